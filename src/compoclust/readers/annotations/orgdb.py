"""Annotation from a Bioconductor OrgDb package, and the graph from GO.db.

Each is an SQLite file. R is asked only where it is, because loading AnnotationDbi takes many times
as long as the queries. Packages and keytypes of another layout do go through AnnotationDbi.
"""

import logging
import sqlite3
from collections.abc import Collection, Iterable, Sequence
from contextlib import closing
from pathlib import Path
from typing import Any

from compoclust.config.settings import EnrichmentSettings
from compoclust.errors import InputError, listing
from compoclust.readers.annotations.annotation import Annotation, Gene
from compoclust.readers.annotations.evidence import Evidence
from compoclust.readers.annotations.obo import Ontology, Term
from compoclust.readers.annotations.spellings import lineage, loosest
from compoclust.readers.rbridge import call_r

_LOCATE = """
function(package) {
  if (!grepl("^[A-Za-z][A-Za-z0-9.]*$", package) || !nzchar(system.file(package = package)))
    stop("the R package is not installed. Install it with BiocManager::install().", call. = FALSE)
  file <- system.file("extdata", sub("[.]db$", ".sqlite", package), package = package)
  c(file, as.character(utils::packageVersion(package)))
}
"""
_ASK = """
function(package, keytype, keys) suppressMessages({
  db <- getExportedValue(package, package)
  if (is.null(keytype)) return(AnnotationDbi::keytypes(db))
  if (is.null(keys)) return(as.character(AnnotationDbi::keys(db, keytype)))
  found <- AnnotationDbi::select(db, unlist(keys), c("GO", "EVIDENCE"), keytype)
  lapply(found[!is.na(found$GO), c(keytype, "GO", "EVIDENCE")], as.character)
})
"""
_DEFAULT = "ENSEMBL"
# Where the packages built on NCBI's genes keep each keytype, in the order that they are tried.
_COLUMNS = {
    "ENSEMBL": ("ensembl", "ensembl_id"),
    "ENTREZID": ("genes", "gene_id"),
    "FLYBASE": ("flybase", "flybase_id"),
    "WORMBASE": ("wormbase", "wormbase_id"),
    "ZFIN": ("zfin", "zfin_id"),
    "SYMBOL": ("gene_info", "symbol"),
    "ENSEMBLTRANS": ("ensembl_trans", "trans_id"),
    "ENSEMBLPROT": ("ensembl_prot", "prot_id"),
    "UNIPROT": ("uniprot", "uniprot_id"),
    "MGI": ("mgi", "mgi_id"),
    "FLYBASECG": ("flybase_cg", "flybase_cg_id"),
    "REFSEQ": ("refseq", "accession"),
}
_TRIED = (*_COLUMNS, "TAIR", "ORF", "SGD", "GID", "COMMON")
_NAMESPACES = {"BP": "biological_process", "MF": "molecular_function", "CC": "cellular_component"}


class _Package:
    def __init__(self, name: str) -> None:
        self.name = name
        self.file, self.version = call_r(_LOCATE, name, purpose=f"Reading {name}")
        if self.file:  # so that a workflow reads the package again once it is upgraded
            description = Path(self.file).parents[1] / "DESCRIPTION"
            logging.getLogger("compoclust").info("source: %s", description)

    def query(self, sql: str) -> list[Any]:
        try:
            address = f"{Path(self.file).absolute().as_uri()}?immutable=1"
            with closing(sqlite3.connect(address, uri=True)) as database:
                return database.execute(sql).fetchall()
        except sqlite3.Error as error:
            raise InputError(f"Reading {self.name}: {error}. Install it again.") from None


class _OrgDb(_Package):
    def __init__(self, name: str) -> None:
        super().__init__(name)
        self.direct: list[str] = []  # the keytypes that need no AnnotationDbi
        if self.file and ("EG",) in self.query("SELECT value FROM metadata WHERE name='CENTRALID'"):
            present = self.query(
                "SELECT t.name, c.name FROM sqlite_master t, pragma_table_info(t.name) c"
            )
            if ("go", "go_id") in present:
                self.direct = [key for key, column in _COLUMNS.items() if column in present]

    def ask(self, keytype: str | None = None, keys: list[str] | None = None) -> Any:
        return call_r(_ASK, self.name, keytype, keys, purpose=f"Reading {self.name}")

    def keys(self, keytype: str) -> list[str]:
        if keytype not in self.direct:
            return list(self.ask(keytype))
        table, column = _COLUMNS[keytype]
        # Most of its rows are not genes that have a term.
        sql = f"SELECT DISTINCT {column} FROM {table} WHERE _id IN (SELECT _id FROM go)"
        return [key for (key,) in self.query(sql)]

    def rows(self, keytype: str, keys: set[str]) -> Iterable[tuple[str, str, str]]:
        """Gene, term and evidence."""
        if keytype not in self.direct:
            return zip(*self.ask(keytype, sorted(keys)), strict=True)
        table, column = _COLUMNS[keytype]
        annotated = self.query(f"SELECT {column}, go_id, evidence FROM go JOIN {table} USING (_id)")
        return (row for row in annotated if row[0] in keys)

    def symbols(self, keytype: str, keys: set[str]) -> dict[Gene, str]:
        if keytype == "SYMBOL" or not {keytype, "SYMBOL"} <= set(self.direct):
            return {}
        table, column = _COLUMNS[keytype]
        symbols = self.query(f"SELECT {column}, symbol FROM gene_info JOIN {table} USING (_id)")
        return {(key,): symbol for key, symbol in symbols if key in keys}


def read_orgdb(names: Sequence[str], options: EnrichmentSettings) -> Annotation:
    """Only the genes that may be among `names` are read."""
    database = _OrgDb(str(options.orgdb))
    keytype, keys, notes = _choose_keytype(database, names, options.keytype)
    annotation = Annotation(database.name, f"OrgDb {database.version}", [keytype], notes=notes)
    evidence = Evidence(options)
    for gene, term, code in database.rows(keytype, keys):
        if evidence.keeps(code):
            annotation.terms_of[gene,].add(term)
        else:
            annotation.excluded += 1
    annotation.symbols = database.symbols(keytype, keys)
    evidence.check(database.name)
    return annotation


def _choose_keytype(
    database: _OrgDb, names: Sequence[str], keytype: str
) -> tuple[str, set[str], list[str]]:
    """With its keys that are like our names. Only the default gives way to a better one."""
    ours = {loosest(x) for name in set(names) for x in lineage(name)}
    if keytype == _DEFAULT:
        present = database.direct or list(database.ask())
        tried = [key for key in _TRIED if key in present]
    elif keytype in database.direct or keytype in database.ask():
        tried = [keytype]
    else:
        raise InputError(
            f"{database.name} has no such keytype as {keytype!r}. Set enrichment.keytype to one of "
            f"{', '.join(database.ask())}."
        )
    best, matched, examples = keytype, set[str](), list[str]()
    for each in tried:
        keys = database.keys(each)
        examples += [f"{each} {listing(keys[:2])}"]
        shared = {key for key in keys if loosest(key) in ours}
        if len(shared) > 2 * len(matched):
            best, matched = each, shared
        if 4 * len(matched) > min(len(ours), len(keys)) and best == each:
            break
    if not matched:
        raise InputError(
            f"None of our ids ({listing(names[:3])}) has a term in {database.name}. The keytypes "
            f"that were tried look like this: {'; '.join(examples)}. Set enrichment.keytype (now "
            f"{keytype}) or enrichment.id_map, or use the package for this species."
        )
    notes = [f"Our ids fit keytype {best}, not {keytype}, so that was used."] * (best != keytype)
    return best, matched, notes


def read_godb(relations: Collection[str]) -> Ontology:
    package = _Package("GO.db")
    terms = {
        term: Term(name, _NAMESPACES[space])
        for term, name, space in package.query("SELECT go_id, term, ontology FROM go_term")
        if space in _NAMESPACES
    }
    for space in _NAMESPACES:
        for child, parent, kind in package.query(
            f"SELECT a.go_id, b.go_id, relationship_type FROM go_{space}_parents edge "
            "JOIN go_term a USING (_id) JOIN go_term b ON b._id = edge._parent_id"
        ):
            if kind.replace(" ", "_").replace("isa", "is_a") in relations:
                terms[child].parents.append(parent)
    return Ontology(terms)
