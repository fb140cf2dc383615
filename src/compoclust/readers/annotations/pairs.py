"""Read an annotation file: a row names a gene and its terms, or else a gene set and its genes."""

import re
from collections.abc import Callable
from functools import lru_cache, partial
from itertools import islice
from pathlib import Path

from compoclust.config.settings import EnrichmentSettings
from compoclust.errors import InputError
from compoclust.readers.annotations import terms as cell_terms
from compoclust.readers.annotations.annotation import Annotation
from compoclust.readers.annotations.evidence import Evidence
from compoclust.readers.annotations.formats import TABLE, recognise
from compoclust.readers.annotations.layout import Layout, columns_named, find_layout, fixed_layout
from compoclust.readers.annotations.rows import Rows, is_comment, read_rows
from compoclust.readers.annotations.spellings import Known
from compoclust.readers.annotations.survey import Survey, find_header, survey
from compoclust.readers.text.decoding import count_lines
from compoclust.readers.text.grid import Row
from compoclust.readers.text.numbers import is_missing

_NOT = re.compile(r"(?:^|[|,] ?)not(?![a-z])|^true$", re.IGNORECASE)
_MOST_GENES = 1_000_000


def read_annotation(
    path: Path, ours: Known, options: EnrichmentSettings, encoding: str | None = None
) -> Annotation:
    rows, evidence = read_rows(path, encoding), Evidence(options)
    head = _head(rows)
    if all(is_comment(cells) for _, cells in head):
        raise InputError(f"{path} has no rows of genes and terms.")
    header = find_header(head)
    known = recognise([cells for _, cells in head], header[1])
    if known.taxon is None:  # NCBI's is huge, and only one species of it is kept
        count_lines(path)

    if ".gmt" in [suffix.lower() for suffix in path.suffixes]:
        annotation = _gene_sets(path, rows, described=True)
    elif known.terms is not None:
        annotation = _pairs(path, rows, fixed_layout(known, header), evidence)
    elif not (table := survey(rows, header)).sample:
        raise InputError(f"{path} has no rows of genes and terms.")
    elif known is TABLE and not options.term_column and _is_set_a_row(table, ours):
        described = 2 * ours.count(table.filled(1)) <= ours.count(table.filled(2))
        annotation = _gene_sets(path, rows, described)
    else:
        layout = find_layout(str(path), known, table, ours, options)
        annotation = _pairs(path, rows, layout, evidence)
    evidence.check(f"{path} ({annotation.format})")
    return annotation


def _head(rows: Rows) -> list[Row]:
    head, body = [], 0
    for row in islice(rows(), 10_000):
        head.append(row)
        if (body := body + (not is_comment(row[1]))) == 200:
            break
    return head


def _pairs(path: Path, rows: Rows, layout: Layout, evidence: Evidence) -> Annotation:
    known, gene_at = layout.format, list(layout.genes.values())
    annotation = Annotation(str(path), known.name, list(layout.genes))
    annotation.notes = [f"Terms are in {columns_named(layout.header, layout.terms)}."]
    annotation.notes += layout.notes
    taxon = evidence.options.taxon
    if taxon and known.taxon is None:
        annotation.notes.append("`taxon` was not applied: it is for NCBI's gene2go.")
    readers = [(at, _reader(kind, layout, annotation)) for at, kind in layout.terms.items()]
    used = [*gene_at, *layout.terms, *known.qualifiers, known.evidence, known.term_names]
    width = 1 + max(at or 0 for at in [*used, known.taxon])

    for line, cells in rows():
        if line <= layout.header_line or is_comment(cells):
            continue
        _require(path, (line, cells), known.fields, known.name)
        cells = cells + [""] * (width - len(cells))
        if taxon and known.taxon is not None and cells[known.taxon].strip() != str(taxon):
            continue
        if known.only and not re.match(known.only[1], cells[known.only[0]]):
            continue
        terms = []
        for at, read in readers:
            if not (cell := cells[at].strip()):
                continue
            if "NOT" in cell:
                cell, count = cell_terms.NEGATED.subn("", cell)
                annotation.negated += count
            terms += read(cell)
        if not terms:
            continue
        if any(_NOT.search(cells[at].strip()) for at in known.qualifiers):
            annotation.negated += len(terms)
        elif not evidence.keeps("" if known.evidence is None else cells[known.evidence]):
            annotation.excluded += len(terms)
        else:
            annotation.terms_of[tuple([cells[at].strip(' "') for at in gene_at])].update(terms)
            if known.term_names is not None and len(terms) == 1:
                annotation.term_names[terms[0]] = cells[known.term_names].strip()
        # GeneIDs are unique across species, so a few species do no harm; NCBI's all would.
        if known.taxon is not None and len(annotation.terms_of) > _MOST_GENES:
            raise InputError(f"{path} covers many species. Set enrichment.taxon (9606 is human).")
    return annotation


def _reader(kind: str, layout: Layout, annotation: Annotation) -> Callable[[str], list[str]]:
    """From a cell to its terms. What else the cell says of them goes to the annotation."""
    kinds: dict[str, Callable[[str], list[str]]] = {
        "ontology": cell_terms.ontology_terms,
        "number": cell_terms.go_numbers,
        "pathway": cell_terms.pathways,
        "set": partial(cell_terms.set_names, alone=layout.alone),
    }

    @lru_cache(50_000)
    def read(cell: str) -> list[str]:
        terms = kinds[kind](cell)
        annotation.term_names.update(cell_terms.names_in(cell))
        if kind == "pathway":
            annotation.pathways.update(terms)
        return terms

    return read


def _is_set_a_row(table: Survey, ours: Known) -> bool:
    """As in GMT: a set's name, its description, and then a gene to a cell."""
    if table.width < 3 or max(table.go, default=0) > 1:
        return False
    names, widths = table.cells(0), set(map(len, table.sample))
    later = [ours.count(table.filled(at)) for at in range(2, min(table.width, 12))]
    if not any(later):
        uneven = min(widths) > 2 and max(widths) > min(widths) + 1
        return uneven and not table.header and not ours.count([*names, *table.cells(1)])
    if table.header and not ours.count(table.header[2:]):
        return False
    several = len(widths) > 1 or sum(map(bool, later)) > 1
    return several and len(set(names)) > 0.9 * len(names) and sum(later) > ours.count(names)


def _gene_sets(path: Path, rows: Rows, described: bool) -> Annotation:
    annotation = Annotation(str(path), "GMT" if described else "a gene set a row", ["id"])
    for line, cells in rows():
        if is_comment(cells) and len(cells) < 3:
            continue
        _require(path, (line, cells), 2 * described, "GMT")
        name, *genes = map(str.strip, cells)
        description = genes.pop(0) if described else ""
        if not is_missing(description) and "://" not in description:
            annotation.term_names[name] = description
        for gene in filter(None, genes):
            annotation.terms_of[gene,].add(name)
    return annotation


def _require(path: Path, row: Row, fields: int, name: str) -> None:
    if len(row[1]) < fields:
        raise InputError(
            f"{path}, line {row[0]} has {len(row[1])} tab-separated fields, but {name} has at "
            f"least {fields}. The file may be cut short."
        )
