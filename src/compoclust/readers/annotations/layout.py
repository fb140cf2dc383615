"""Which columns of an annotation hold the genes, the terms and what qualifies them."""

import re
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, field, replace

from compoclust.config.settings import EnrichmentSettings
from compoclust.errors import InputError, listing, no_such_column
from compoclust.readers.annotations.evidence import is_evidence
from compoclust.readers.annotations.formats import TABLE, Format
from compoclust.readers.annotations.spellings import PROSE, Known
from compoclust.readers.annotations.survey import Survey
from compoclust.readers.annotations.terms import FAMILIES, ONTOLOGY_IDS, PATHWAYS, QUALIFIER
from compoclust.readers.text.grid import Row, plain
from compoclust.readers.text.ids import ID_HEADINGS
from compoclust.readers.text.numbers import is_numeral

# Headings, as `plain` spells them.
_GO = ("goid", "goids", "gotermaccession", "go", "gos", "goterm", "goterms")
_SETS = ("termid", "term", "terms", "gsname", "pathwayid", "pathway", "pathways")
_TERM_NAMES = ("gotermname", "name1006", "termname", "goname", "pathwayname")
_EVIDENCE = ("gotermevidencecode", "golinkagetype", "evidence", "evidencecode", "goevidencecode")
_QUALIFIER = re.compile(r"qualifiers?$|relation(ship)?(type)?$|^(is)?negat|^not$")
_LIKE_SETS = re.compile(
    r"term|pathway|^(gene)?set|categor|module|famil|class|group|domain|function|process|signature"
)
_GENES = re.compile(
    r"gene(?!ontology)|symbol|locus|^(transcript|protein|peptide)(stable)?(id|name)?$"
)
_NOT_GENES = re.compile(
    r"hit|blast|ortholog|homolog|arabi|subject|descr|defline|product$|type$|start|end$|length|count"
)
_LIST = re.compile(r"^[^\s,;|]+[,;|] ?\w|^\S*\d \S*\d")
_NOT_OWN_TERMS = re.compile(r"with|extension|definition|parent|ancestor|child|comment")


@dataclass(frozen=True)
class Layout:
    """Columns count from 0."""

    format: Format
    header: list[str]
    header_line: int
    genes: dict[str, int]
    terms: dict[int, str]  # each column's kind: ontology, number, set, or pathway (beside GO)
    alone: frozenset[str] = frozenset()  # whole cells of the columns of sets
    notes: list[str] = field(default_factory=list)


def column_name(header: Sequence[str], at: int) -> str:
    return header[at] if at < len(header) and header[at] else f"column {at + 1}"


def columns_named(header: Sequence[str], columns: Iterable[int]) -> str:
    names = [column_name(header, at) for at in columns]
    return listing(names, 8) if header else listing(names, 8).replace("'", "")


def fixed_layout(known: Format, header: Row) -> Layout:
    """Of a format whose description is whole."""
    assert known.terms is not None
    return Layout(known, header[1], header[0], dict(known.genes), {known.terms: known.kind})


def find_layout(
    source: str, known: Format, table: Survey, ours: Known, options: EnrichmentSettings
) -> Layout:
    """Fill in by content what the format's description omits."""
    generic = known is TABLE or table.headed("term") is not None
    notes = list[str]()
    known = _with_qualifiers(known, table)
    ontology = bool(options.ontology)
    terms, aside = _go_columns(table, known, ontology)
    if options.term_column:
        at = _stated_column(source, table, options.term_column)
        terms, aside = {at: terms.get(at, "ontology" if table.go[at] else "set")}, [*terms, *aside]
    elif aside:
        notes.append(
            f"Left out the GO ids in {columns_named(table.header, aside)}: they are a slim, or "
            "not the gene's own terms."
        )
    taken = {*terms, *aside, *known.qualifiers, known.evidence, known.taxon}
    free = [at for at in range(table.width) if at not in taken] or [0]
    gene_at = _gene_column(table, free, ours) if table.header or not known.genes else 0
    others = [at for at in free if at != gene_at]

    if terms or not generic:
        unread = [] if options.term_column else others
        with_pathways = [at for at in unread if _holds_pathways(table, at, known)]
        if with_pathways and ontology and terms:
            where = columns_named(table.header, with_pathways)
            notes.append(f"To test the pathways in {where}, leave `ontology` unset.")
        else:
            terms |= dict.fromkeys(with_pathways, "pathway")
    elif (chosen := _set_columns(table, others)) or (
        chosen := _guessed_columns(source, table, others, gene_at)
    ):
        terms = dict.fromkeys(chosen, "set")
    if not terms or gene_at in terms:
        raise InputError(
            f"{source} ({known.name}): no column of {'genes' if terms else 'terms'} was found. "
            f"Its first row is {listing(table.header or table.sample[0], 12)}. Export it with GO "
            "or pathway ids beside the genes, or set enrichment.term_column to the gene sets."
        )

    others = [at for at in others if at not in terms]
    if len(terms) == 1:
        known = replace(known, term_names=_name_column(table, others, *terms))
    genes = {} if table.header else dict(known.genes)
    if not genes:
        for at in sorted([gene_at, *(at for at in others if _names_genes(table, at, ours))]):
            name = column_name(table.header, at)
            genes[f"{name}, column {at + 1}" if name in genes else name] = at
    alone = frozenset(x for at in terms if terms[at] == "set" for x in table.filled(at))
    return Layout(known, table.header, table.header_line, genes, terms, alone, notes)


def _with_qualifiers(known: Format, table: Survey) -> Format:
    later = [at for at in range(1, table.width) if at not in table.go]
    evidence = table.headed(*_EVIDENCE)
    if evidence is None and table.width > 2:
        evidence = next((at for at in later if table.holds(at, is_evidence)), None)
    qualifiers = tuple(
        at
        for at in later
        if _QUALIFIER.search(table.heading(at))
        or table.holds(at, QUALIFIER.fullmatch)
        or not (table.heading(at) or table.filled(at))  # NOT is rare, and may not be in the sample
    )
    taxon = table.headed("taxid", "taxonid")
    return replace(known, evidence=evidence, qualifiers=qualifiers, taxon=taxon)


def _go_columns(table: Survey, known: Format, ontology: bool) -> tuple[dict[int, str], list[int]]:
    """Those to read, and those with GO ids that are left out."""
    kinds = dict.fromkeys(sorted(table.go), "ontology")
    if len(kinds) > 1 and 2 * table.go[0] < table.rows:  # a stray line, among the genes
        kinds.pop(0, None)
    kinds |= {
        at: "number"
        for at in range(table.width if not kinds else len(table.header))
        if _holds_go_numbers(table, at, ontology)
    }
    preferred = [at for at in kinds if not _NOT_OWN_TERMS.search(table.heading(at))] or list(kinds)
    preferred = [at for at in preferred if "slim" not in table.heading(at)] or preferred
    # A row with evidence is one annotation, so any other id in it is part of that evidence.
    if known.evidence is not None:
        preferred = [at for at in preferred if table.go[at] == table.go_rows][:1] or preferred
    # Among gene sets, some may be GO's terms or cite one, as MSigDB's do.
    mixed = not ontology and table.go_rows < table.rows and known.name == TABLE.name
    sets_at = table.headed(*_SETS) if mixed else None
    if sets_at is not None and preferred == [sets_at]:
        return {sets_at: "set"}, []
    if sets_at is not None and (
        table.heading(sets_at) == "gsname" or 20 * table.go_rows < table.rows
    ):
        preferred = []
    return {at: kinds[at] for at in preferred}, [at for at in kinds if at not in preferred]


def _holds_go_numbers(table: Survey, at: int, ontology: bool) -> bool:
    """Blast2GO's #GO is a count, and NCBI's gene ids may have seven digits too."""
    if table.heading(at) == "goid" and not table.go:  # a spreadsheet may have dropped the zeros
        return table.holds(at, str.isdecimal)
    if table.heading(at) in _GO:
        return table.holds(at, re.compile(r"\d{7}\b").match)
    return ontology and not table.go and table.holds(at, re.compile(r"0\d{6}\b").match, 0.5)


def _gene_column(table: Survey, free: Sequence[int], ours: Known) -> int:
    """The one that names most of our genes, or else the likeliest."""
    able = [at for at in free if table.heading(at) not in _SETS and _may_name(table, at)] or free
    if len(able) == 1:
        return able[0]
    return max(
        able,
        key=lambda at: (
            ours.count(table.filled(at)),
            table.heading(at) in ID_HEADINGS,
            not table.holds(at, PATHWAYS.fullmatch),
        ),
    )


def _may_name(table: Survey, at: int) -> bool:
    """Numbers and prose have our ids in them by chance."""
    heading = table.heading(at)
    if _NOT_GENES.search(heading) and at:
        return False
    if heading in ID_HEADINGS or _GENES.search(heading):
        return True
    if table.holds(at, is_numeral):
        row_numbers = bool(table.header) and heading in ("", "x", "unnamed0") and table.width > 2
        return "id" in heading or (not row_numbers and at <= (not table.header))
    return at == 0 or not table.holds(at, PROSE.search, 0.3)


def _names_genes(table: Survey, at: int, ours: Known) -> bool:
    heading = table.heading(at)
    likely = heading in ID_HEADINGS or _GENES.search(heading) or (at < 2 and table.filled(at))
    return _may_name(table, at) and bool(likely or ours.count(table.filled(at)))


def _holds_pathways(table: Survey, at: int, known: Format) -> bool:
    """KEGG's BRITE hierarchies have ids of the same form, and ko00001 is the one of all genes."""
    if table.header or known.name != "eggNOG-mapper":
        return "keggpathway" in table.heading(at) and table.holds(at, PATHWAYS.fullmatch, 0.5)
    return table.holds(at, re.compile(r"(?!.*ko0000[01])(ko|map)\d{5}").match)


def _set_columns(table: Survey, others: Sequence[int]) -> list[int]:
    """By a sure heading, or by the form of the ids."""
    if (sure := table.headed(*_SETS)) is not None and table.filled(sure):
        return _with_overflow(table, sure, others)
    able = [at for at in others if _may_hold_sets(table, at)]
    for form in (PATHWAYS, ONTOLOGY_IDS, FAMILIES):
        if fitting := [at for at in able if table.holds(at, form.fullmatch)]:
            return _with_overflow(table, fitting[0], others)
    return []


def _guessed_columns(source: str, table: Survey, others: Sequence[int], gene_at: int) -> list[int]:
    """The one column that could hold sets, apart from one of their names. Of several, none."""
    filled = [at for at in others if table.filled(at)]
    able = [at for at in filled if not table.holds(at, _is_measure)]
    likely = [
        at
        for at in able
        if _LIKE_SETS.search(table.heading(at)) and _may_hold_sets(table, at) and _groups(table, at)
    ]
    if likely:
        chosen, rest = likely[:1], likely[1:]
    elif (
        not able
        or _NOT_GENES.search(table.heading(able[0]))
        or (table.rows > 10 and not _groups(table, able[0]))
    ):
        return []
    else:
        chosen = _with_overflow(table, able[0], filled)
        rest = [at for at in (filled if table.header else able) if at not in chosen]
    rivals = [at for at in rest if not _in_step(table, chosen[0], at)]
    second = chosen[0] == 1 and table.header and len(set(table.filled(1))) > 1
    if rivals and not (likely or second):
        return []
    if rivals := [
        at
        for at in rivals
        if at in able
        and 1 < len(set(table.filled(at))) < len(table.filled(at))
        and not _in_step(table, gene_at, at)
    ]:
        names = columns_named(table.header, [chosen[0], *rivals])
        raise InputError(
            f"{source} has several columns that could hold the gene sets: {names}. Set "
            "enrichment.term_column to one."
        )
    return chosen


def _may_hold_sets(table: Survey, at: int) -> bool:
    return not _GENES.search(table.heading(at)) or "set" in table.heading(at)


def _stated_column(source: str, table: Survey, name: str) -> int:
    names = [column_name(table.header, at) for at in range(table.width)]
    if plain(name) not in map(plain, names):
        raise no_such_column(source, name, "enrichment.term_column", names)
    return names.index(name) if name in names else list(map(plain, names)).index(plain(name))


def _with_overflow(table: Survey, first: int, others: Sequence[int]) -> list[int]:
    """A row may go on with a term to a cell, past the header's end."""

    def forms(at: int) -> set[str]:
        return {re.sub(r"\d", "0", cell) for cell in table.filled(at)}

    later = (at for at in others if at > first and at >= len(table.header))
    return [first, *(at for at in later if forms(at) & forms(first))]


def _name_column(table: Survey, others: Sequence[int], term_at: int) -> int | None:
    if (at := table.headed(*_TERM_NAMES)) is not None:
        return at
    words = re.compile("(?!http).*[a-z]{3}")
    for at in (term_at + 1, term_at - 1):
        if at not in others or not _in_step(table, term_at, at):
            continue
        varied = 2 < len(set(table.filled(at))) < len(table.filled(at))
        likely = varied or table.heading(at) in ("name", "description")
        if likely and table.holds(at, words.match):
            return at
    return None


def _is_measure(cell: str) -> bool:
    return is_numeral(cell) and not cell.isdecimal()


def _groups(table: Survey, at: int) -> bool:
    """Whether any value is shared by rows, or there are lists."""
    cells = table.filled(at)
    return len(set(cells)) < len(cells) or any(_LIST.search(x) for row in table.sample for x in row)


def _in_step(table: Survey, one: int, other: int) -> bool:
    """Whether each value of either column goes with a single one of the other."""
    first, second = table.cells(one), table.cells(other)
    return len(set(zip(first, second, strict=True))) == len(set(first)) == len(set(second))
