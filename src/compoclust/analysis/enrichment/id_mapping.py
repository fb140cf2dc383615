"""Find our rows for an annotation's genes, by the columns that fit best or through an id map."""

import re
from collections import Counter, defaultdict
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass
from pathlib import Path

from compoclust.analysis.enrichment import id_spellings
from compoclust.analysis.enrichment.id_spellings import Column, link
from compoclust.analysis.enrichment.symbols import symbols_of
from compoclust.errors import listing, quoted
from compoclust.readers.annotations.annotation import Annotation, Gene
from compoclust.readers.annotations.id_map import IdMap
from compoclust.readers.text.grid import plain

# What a match counts for in choosing columns, so that names that fit as they are win.
_WORTH = {
    id_spellings.VERSION: 1.0,
    id_spellings.LIST: 1.0,
    id_spellings.PREFIX: 0.85,
    id_spellings.CASE: 0.85,
    id_spellings.THEIR_PRODUCT: 0.85,
    id_spellings.OUR_PRODUCT: 0.1,
}


@dataclass(frozen=True)
class Match:
    """Of one of our columns with one of theirs."""

    ours: str
    key: int
    rows: dict[str, set[int]]  # by their cell
    steps: dict[int, frozenset[str]]  # by row
    apart: int

    @property
    def worth(self) -> float:
        kinds = Counter(self.steps.values())
        return sum(n * min(map(_WORTH.__getitem__, x), default=1) for x, n in kinds.items())

    def described(self, theirs: str) -> str:
        counts = Counter(step for steps in self.steps.values() for step in steps)
        how = "; ".join(f"{counts[step]:,} {step}" for step in _WORTH if counts[step])
        text = f"comparing {self.ours} with {theirs}" + (how and f" ({how})") + "."
        if self.apart:
            text += f" Left {self.apart:,} unmatched, where case or a prefix tells two genes apart."
        return text


@dataclass(frozen=True)
class Matched:
    rows_of: dict[Gene, set[int]]
    notes: list[str]
    warnings: list[str]
    symbols: dict[int, str]  # by row, if we have no names of our own


def match_genes(
    ids: Sequence[str], names: Sequence[str], annotation: Annotation, id_map: IdMap | None
) -> Matched:
    genes = list(annotation.terms_of)
    theirs = _columns(annotation.keys, genes)
    ours = {"our ids": _positions(ids), "our gene names": _positions(names)}
    matched = Matched({gene: set() for gene in genes}, [], [], {})

    def take(match: Match, through: str) -> None:
        for gene in genes:
            matched.rows_of[gene].update(match.rows.get(gene[match.key], ()))
        how = match.described(f"its {quoted(annotation.keys[match.key])}")
        matched.notes.append(f"Matched {len(match.steps):,} of {len(ids):,} rows{through}, {how}")

    def name(source: str, keys: Sequence[str], rows_of: Mapping[Gene, set[int]]) -> None:
        key, symbols = ("", {}) if names else symbols_of(ids, keys, rows_of)
        if new := {row: symbols[row] for row in symbols.keys() - matched.symbols.keys()}:
            matched.symbols.update(new)
            where = f"{quoted(key)} in {Path(source).name}"
            matched.notes.append(f"The report names {len(new):,} rows by {where}.")

    done: set[int] = set()
    if id_map:
        first = _best(_matches(ours, _columns(id_map.keys, id_map.genes)))
        if first and (mapped := _through(id_map, first, theirs, matched.notes)):
            take(mapped, " through it")
            done = set(mapped.steps)
        if first:
            rows_of = {gene: first.rows.get(gene[first.key], set()) for gene in id_map.genes}
            name(id_map.source, id_map.keys, rows_of)
    rest = {
        kind: {name: left for name, rows in rows_by_name.items() if (left := rows - done)}
        for kind, rows_by_name in ours.items()
    }
    direct = _best(_matches(rest, theirs))
    # Among the few rows that a map leaves, a likeness in the stem alone is probably chance.
    if direct and (not done or direct.worth > len(direct.steps) / 2):
        take(direct, " more without it" * bool(done))
    # A map may be given for its symbols alone.
    if id_map and not done and not (matched.symbols and direct):
        matched.warnings.append(
            f"id_map {Path(id_map.source).name} was of no use: it does not join our ids to the "
            f"annotation's. Its names look like {listing(filter(None, id_map.genes[0]))}."
        )
    if annotation.symbols:
        rows_of = {
            (*gene, annotation.symbols.get(gene, "")): matched.rows_of[gene] for gene in genes
        }
        name(annotation.source, [*annotation.keys, "SYMBOL"], rows_of)
    else:
        name(annotation.source, annotation.keys, matched.rows_of)
    return matched


def _through(
    id_map: IdMap, first: Match, theirs: Sequence[Column], notes: list[str]
) -> Match | None:
    """`first` is our rows' match with the map."""
    reached = [gene for gene in id_map.genes if gene[first.key] in first.rows]
    onward = {}
    for at in sorted(range(len(id_map.keys)), key=lambda at: at == first.key):
        rows = defaultdict[str, set[int]](set)
        for gene in reached:
            rows[gene[at]] |= first.rows[gene[first.key]]
        # A column of chromosomes or taxa has numbers like gene ids, each for many of our rows.
        if 20 * len(rows) > len(first.rows):
            onward[f"the map's {quoted(id_map.keys[at])}"] = rows
    if second := _best(_matches(onward, theirs, lists=True)):
        notes.append(
            f"Found {len(first.steps):,} rows in the id map {Path(id_map.source).name} "
            f"({id_map.format}), {first.described(f'its {quoted(id_map.keys[first.key])}')}"
        )
    return second


def _positions(names: Sequence[str]) -> dict[str, set[int]]:
    rows = defaultdict(set)
    for row, name in enumerate(names):
        rows[name].add(row)
    return rows


def _columns(keys: Sequence[str], genes: Sequence[Gene]) -> list[Column]:
    columns = []
    for at, key in enumerate(keys):
        cells = [gene[at] for gene in genes]
        if key == "synonyms":  # GAF's, which may have spaces and commas within them
            columns.append(Column(cells, lambda cell: cell.split("|")))
        elif plain(key) == "genenames":
            columns.append(_uniprot_names(cells))
        else:
            columns.append(Column(cells))
    return columns


def _uniprot_names(cells: Sequence[str]) -> Column:
    """Each gene's name comes before its synonyms, and a synonym may be another gene's name."""

    def by_gene(cell: str) -> list[list[str]]:
        return [words for gene in re.split("; ?|,", cell) if (words := gene.split())]

    taken = {words[0] for cell in cells for words in by_gene(cell)}
    return Column(
        cells,
        lambda cell: [
            x
            for spellings in by_gene(cell)
            for x in spellings
            if x == spellings[0] or x not in taken
        ],
    )


def _matches(
    ours: Mapping[str, Mapping[str, set[int]]], theirs: Sequence[Column], lists: bool = False
) -> Iterable[Match]:
    for kind, rows_of in ours.items():
        column = Column(rows_of, lambda cell: cell.split("|") if lists else [])
        for key, other in enumerate(theirs):
            links = link(column, other)
            match = Match(kind, key, defaultdict(set), {}, links.apart)
            for our, their, steps in links.pairs:
                match.rows[their.cell] |= rows_of[our.cell]
                for row in rows_of[our.cell]:
                    match.steps[row] = match.steps.get(row, steps) | steps
            yield match


def _best(matches: Iterable[Match]) -> Match | None:
    """Synonyms and names are shared between genes, so later columns must do clearly better."""
    best, most = None, 0.0
    for match in matches:
        if match.worth > 1.1 * most:
            best, most = match, match.worth
    return best
