"""Other names for genes: from a table, a GTF or GFF, or NCBI's gene_info."""

import re
from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from itertools import islice
from pathlib import Path
from urllib.parse import unquote

from compoclust.errors import InputError, listing
from compoclust.readers.annotations.annotation import Gene
from compoclust.readers.annotations.layout import column_name
from compoclust.readers.annotations.rows import is_comment, read_rows
from compoclust.readers.annotations.survey import find_header
from compoclust.readers.text.decoding import count_lines

Record = dict[str, str]  # names that belong together, by their kind

_GTF_ATTRIBUTE = re.compile(r'(\w+) +"?([^";]*)"?\s*(?:;|$)')
_GTF_PRODUCTS = re.compile(r'(?:gene|transcript|protein)_id +"?([^";]*)')
_GENE_KEYS = ("gene_id", "gene_name", "gene", "locus_tag")
_PRODUCT_KEYS = ("transcript_id", "transcript_name", "protein_id")
_PARTS = re.compile(r"exon|intron|.*utr|.*_codon|region|chromosome|.*match(_part)?", re.IGNORECASE)


@dataclass(frozen=True)
class IdMap:
    source: str
    format: str
    keys: list[str]
    genes: list[Gene]


def read_id_map(path: Path, taxon: int | None, encoding: str | None = None) -> IdMap:
    count_lines(path)
    rows = read_rows(path, encoding)
    body = (cells for _, cells in rows() if not is_comment(cells))
    first = next((cells for _, cells in rows() if not is_comment(cells)), [])
    if len(first) >= 9 and first[3].isdecimal() and first[4].isdecimal() and first[6] in "+-.?":
        features = (cells for cells in body if len(cells) >= 9)
        start = [cells[-1] for _, cells in islice(rows(), 5_000)]
        gtf = any(re.search(r"(?:^|; ?)(?:gene|transcript)_id ", text) for text in start)
        name, records = ("GTF", _gtf(features)) if gtf else ("GFF", _gff(features))
    elif len(first) >= 13 and (first[0] + first[1]).isdecimal() and not first[2].isdecimal():
        name, records = "gene_info", _gene_info(body, taxon)
    else:
        line, header = find_header(list(islice(rows(), 200)))
        name, records = (
            "table",
            (
                {column_name(header, at): cell.strip() for at, cell in enumerate(cells[:12])}
                for number, cells in rows()
                if number > line and not is_comment(cells)
            ),
        )
    listed = list(records)
    keys = list({key: None for record in listed for key in record})
    if len(keys) < 2:
        raise InputError(
            f"{path} ({name}) gives no gene a second name; it starts with {listing(first)}. "
            "`id_map` takes a table of two columns, a GTF or GFF, or NCBI's gene_info."
        )
    genes = dict.fromkeys(tuple([record.get(key, "") for key in keys]) for record in listed)
    return IdMap(str(path), name, keys, list(genes))


def _gene_info(rows: Iterable[list[str]], taxon: int | None) -> Iterator[Record]:
    """Its synonyms are left out, since genes share them."""
    for cells in rows:
        if len(cells) < 10 or cells[9] == "biological-region" or (taxon and cells[0] != str(taxon)):
            continue
        gene = {"GeneID": cells[1], "Symbol": cells[2], "LocusTag": cells[3]}
        yield (gene := gene | _references(cells[5].split("|")))
        if len(cells) > 10 and cells[10] not in ("-", "", cells[2]):
            yield gene | {"Symbol": cells[10]}  # the official one: MT-ND1, where NCBI has ND1


def _references(items: Iterable[str]) -> Record:
    """Each is database:id, where the id may have a prefix of its own: MGI:MGI:104537."""
    references: Record = {}
    for database, _, name in (item.partition(":") for item in items):
        if name and database not in ("AllianceGenome", "GO", "InterPro", "taxon"):
            references[database] = (
                f"{references[database]}|{name}" if database in references else name
            )
    return references


def _gtf(rows: Iterable[list[str]]) -> Iterator[Record]:
    seen = set()
    for cells in rows:
        if (ids := tuple(_GTF_PRODUCTS.findall(cells[8]))) not in seen:
            seen.add(ids)
            attributes = _GTF_ATTRIBUTE.findall(cells[8])
            names = {key: x for key, x in attributes if key in (*_GENE_KEYS, *_PRODUCT_KEYS)}
            yield names | _references(x for key, x in attributes if key == "db_xref")


def _gff(rows: Iterable[list[str]]) -> Iterator[Record]:
    """A feature has its own names and its ancestors', which may come later in the file."""
    features: dict[tuple[str, str], Record] = {}  # by id and parent
    for cells in rows:
        if not _PARTS.fullmatch(cells[2]):
            pairs = (item.strip().partition("=") for item in cells[8].split(";"))
            given = {key: value for key, _, value in pairs}
            names = {
                key: unquote(given[key])
                for key in ("ID", "Name", *_GENE_KEYS, *_PRODUCT_KEYS)
                if key in given
            }
            if cells[2] == "CDS" and re.search(r"(?i)cds[.:_-]?\d+$", names.get("ID", "")):
                del names["ID"]  # of one piece, and so no protein's name
            names |= _references(given.get("Dbxref", "").split(","))
            for parent in given.get("Parent", given.get("Derives_from", "")).split(","):
                features[names.get("ID", ""), unquote(parent)] = names
    parent_of = {name: parent for name, parent in features if name}
    for (_, parent), names in features.items():
        line = [names]
        while parent in parent_of and len(line) < 3:
            line.insert(0, features[parent, parent_of[parent]])
            parent = parent_of[parent]
        record: Record = {}
        for level, feature in zip(("gene", "transcript", "protein"), line, strict=False):
            record |= {f"{level} {x}" if x in ("ID", "Name") else x: feature[x] for x in feature}
        yield record
