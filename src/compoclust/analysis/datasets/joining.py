"""Join the data sets' rows to those of the first, by id, by name or through an id map."""

from collections import defaultdict
from collections.abc import Iterator, Mapping, Sequence
from contextlib import contextmanager
from dataclasses import replace
from itertools import permutations
from pathlib import Path

import numpy as np

from compoclust.analysis.enrichment.id_spellings import Column, link
from compoclust.config.settings import JoinSettings
from compoclust.errors import InputError, listing, quoted
from compoclust.findings import Finding, about
from compoclust.methods.arrays import Bools, Ints
from compoclust.methods.statistics.missing_values import observed_means
from compoclust.privacy import file_name
from compoclust.readers.sheets.experiment import Experiment
from compoclust.readers.tables.extras import read_subset
from compoclust.readers.tables.orthologues import read_orthologues
from compoclust.readers.tables.reading import NO_EFFECT
from compoclust.readers.tables.table import Dataset, Scaling, Table

Pairs = set[tuple[int, int]]
_HARDLY_ANY, _FEWEST = 0.05, 10  # matches: as a share of the shorter table, and in all


@contextmanager
def naming(name: str) -> Iterator[None]:
    try:
        yield
    except InputError as error:
        if not name:
            raise
        raise InputError(f"In the data set {quoted(name)}: {error}") from None


def join_tables(tables: Sequence[Table], settings: JoinSettings) -> Table:
    """One table passes through."""
    if len(tables) == 1:
        return tables[0]
    first, datasets, notes, findings = tables[0], list[Dataset](), list[str](), list[Finding]()
    details = []  # these come last, as the terminal shows only the first notes
    for table, (name, options) in zip(tables, settings.datasets.items(), strict=True):
        rows, size = (
            np.arange(len(first.ids)),
            f"{len(table.ids):,} rows and {len(table.samples)} samples",
        )
        details += [
            f"{name}: {x}"
            for x in (f"{file_name(table.source)} ({table.format}) has {size}.", *table.notes)
        ]
        if datasets:
            rows, said = _match(datasets[0], table, name, settings)
            notes += [f"{name}: {text}" for text in said]
        # A shared setting may be meant for another set.
        findings += about(name, (each for each in table.findings if each.code != NO_EFFECT))
        datasets.append(Dataset(name, table, rows, options["held_out"]))
    clustered = [each for each in datasets if not each.held_out]
    in_all = np.all([each.rows >= 0 for each in clustered], axis=0)
    lost = (f"{x.name} loses {len(x.table.ids) - len(set(x.rows[in_all])):,}" for x in clustered)
    summary = f"{in_all.sum():,} rows are in every data set that is clustered; {', '.join(lost)}."
    if in_all.sum() < min(_FEWEST, len(first.ids)):
        raise InputError(f"Only {summary} Set `held_out` for a data set that has few of them.")
    few = 2 * in_all.sum() < min(len(each.table.ids) for each in clustered)
    if few:
        findings.insert(0, Finding("few_shared_rows", summary))
    else:
        notes.insert(0, summary)
    chosen = np.all([x.table.chosen[x.rows] | (x.rows < 0) for x in clustered], axis=0)
    if settings.subset:
        listed, unknown = read_subset(
            Path(settings.subset), first.ids, first.names, settings.encoding
        )
        chosen, findings = chosen & listed, findings + unknown
    gaps = np.hstack([_gaps(each) for each in datasets])
    return replace(
        first,
        source=", ".join(each.name for each in datasets),
        format=f"{len(datasets)} data sets",
        experiment=_side_by_side(datasets),
        values=np.where(gaps, 0, np.hstack([each.table.values[each.rows] for each in datasets])),
        applied={},
        scaling=Scaling(),
        incomplete=in_all & np.any([x.table.incomplete[x.rows] for x in clustered], axis=0),
        gaps=gaps if gaps.any() else None,
        chosen=chosen,
        size_factors=None,
        notes=notes + details,
        findings=findings,
        joined=datasets,
    )


def _match(
    first: Dataset, table: Table, name: str, settings: JoinSettings
) -> tuple[Ints, list[str]]:
    """For each of the first set's rows, the other's row or -1; and what to say of that."""
    ours, theirs = (
        {"ids": each.ids} | ({"names": each.names} if each.names else {})
        for each in (first.table, table)
    )
    ways = {
        f"comparing its {b} with the {a} of {first.name}": _pairs(ours[a], theirs[b])
        for a in ours
        for b in theirs
    }
    shorter = min(len(table.ids), len(first.table.ids))
    needed = max(_HARDLY_ANY * shorter, min(_FEWEST, shorter))
    # A map of either set serves. If their ids hardly match without one, so does any other set's.
    lenders = [name, first.name]
    if max(map(_matched, ways.values())) < needed:
        lenders += settings.datasets
    if path := next(filter(None, (settings.datasets[x]["id_map"] for x in lenders)), None):
        columns = read_orthologues(Path(path), settings.datasets[name]["encoding"])
        # What is stated wins, unless the map has no use: the sets are of one species, say.
        mapped = max(_through(ours, columns, theirs), key=_matched)
        if _matched(mapped) >= _FEWEST:
            ways = {f"through {Path(path).name}": mapped}
    way = max(ways, key=lambda way: _matched(ways[way]))
    matches = defaultdict(list)
    for row, other in ways[way]:
        matches[row].append(other)
    if len(matches) < needed:
        fix = (
            f"Check that {path} has both kinds."
            if path
            else "Give it an `id_map` that joins the two."
        )
        raise InputError(
            f"Only {len(matches):,} rows of the data set {quoted(name)} match those of "
            f"{quoted(first.name)}. Its ids look like {listing(table.ids[:3])}, and theirs like "
            f"{listing(first.table.ids[:3])}. {fix}"
        )
    gaps = np.zeros(table.values.shape, dtype=bool) if table.gaps is None else table.gaps
    means, rows = observed_means(table.values, gaps), np.full(len(first.table.ids), -1)
    for row, others in matches.items():
        rows[row] = max(others, key=lambda at: (not table.incomplete[at], means[at], table.ids[at]))
    said = [f"Matched {len(matches):,} of the {len(rows):,} rows of {first.name}, {way}."]
    if several := sum(len(others) > 1 for others in matches.values()):
        said.append(f"{several:,} of them have several matches, and take the one of highest mean.")
    if sharing := int((np.bincount(rows[rows >= 0])[rows[rows >= 0]] > 1).sum()):
        said.append(f"{sharing:,} of them share their match with another.")
    return rows, said


def _pairs(ours: list[str], theirs: list[str]) -> Pairs:
    """The places of the cells that name the same gene. A cell may list several."""
    places: list[dict[str, list[int]]] = [defaultdict(list), defaultdict(list)]
    for by_cell, cells in zip(places, (ours, theirs), strict=True):
        for at, cell in enumerate(cells):
            by_cell[cell].append(at)
    return {
        (a, b)
        for linked in link(Column(ours), Column(theirs)).pairs
        for a in places[0][linked.ours.cell]
        for b in places[1][linked.theirs.cell]
    }


def _through(
    ours: Mapping[str, list[str]], columns: list[list[str]], theirs: Mapping[str, list[str]]
) -> Iterator[Pairs]:
    """The rows that share a line of the map, for each pair of its columns."""

    def by_line(keys: Mapping[str, list[str]], cells: list[str]) -> dict[int, list[int]]:
        rows = defaultdict(list)
        for row, line in max((_pairs(names, cells) for names in keys.values()), key=_matched):
            rows[line].append(row)
        return rows

    left, right = ([by_line(keys, cells) for cells in columns] for keys in (ours, theirs))
    for a, b in permutations(range(len(columns)), 2):
        yield {
            (x, y) for line, rows in left[a].items() for x in rows for y in right[b].get(line, ())
        }


def _matched(pairs: Pairs) -> int:
    return len({row for row, _ in pairs})


def _gaps(dataset: Dataset) -> Bools:
    table, rows = dataset.table, dataset.rows
    absent = np.repeat(((rows < 0) | table.incomplete[rows])[:, None], len(table.samples), axis=1)
    return absent if table.gaps is None else absent | table.gaps[rows]


def _side_by_side(datasets: Sequence[Dataset]) -> Experiment:
    """Only the samples' names: each set keeps its own design."""
    return Experiment(
        [x.label(sample) for x in datasets for sample in x.table.samples],
        [x.label(condition) for x in datasets for condition in x.table.conditions],
    )
