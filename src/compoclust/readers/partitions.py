"""A table of ids and their clusters, as we and other tools write it."""

import re
from collections.abc import Collection
from dataclasses import dataclass, field, replace
from pathlib import Path

from compoclust.errors import InputError, listing, quoted
from compoclust.readers.text.grid import Grid, plain, read_grid
from compoclust.readers.text.ids import ID_HEADINGS, NAME_HEADINGS
from compoclust.readers.text.numbers import is_numeral

_CLUSTER_HEADINGS = (
    *("cluster", "clusters", "clusterid", "module", "modules", "modulecolor", "modulecolors"),
    *("modulelabel", "modulelabels", "mergedcolors", "color", "colors", "label", "labels", "group"),
)
_MISSING = ("", "na", "nan", "<na>", "#n/a", "null", "none")
_LEFT_OUT = ("grey", "gray", "megrey", "me0", "unassigned", "-1", "0")
_MOST_CLUSTERS = 2_000


@dataclass(frozen=True)
class Partition:
    source: str
    keys: dict[str, list[str]]  # the columns that name the rows, by heading, the ids first
    clusters: list[str | None]  # None for a row in no cluster
    notes: list[str] = field(default_factory=list)  # what was guessed


def read_partition(
    path: Path, named: Collection[str] = (), keep: Collection[str] = ()
) -> Partition:
    """`named` are headings that the column of clusters may have, and `keep` are labels that stand
    for a cluster, though they usually mean none."""
    grid = replace(read_grid(path), needed=1)
    rows = [[cell.strip() for cell in cells] for _, cells in grid.rows()]
    if not rows:
        raise InputError(f"{path} has no rows.")
    if all(re.fullmatch(r"C\d+ \(\d+ genes\)", name) for name in grid.header):  # clust's
        header, at = ["id", "cluster"], 1
        rows = [
            [cell, name.split()[0]]
            for row in rows[1:]
            for cell, name in zip(row, grid.header, strict=True)
            if cell
        ]
    else:
        header, at = grid.header, _cluster_column(grid, rows, named)
        if header[at] not in named and _is_label(header[at], [row[at] for row in rows]):
            header, rows = [""] * len(header), [header, *rows]
    labels = [re.sub(r"^(-?\d+)\.0+$", r"\1", row[at]) for row in rows]
    labels = ["" if label.lower() in _MISSING else label for label in labels]
    distinct = set(labels) - {""}
    if len(distinct) > _MOST_CLUSTERS or any(re.fullmatch(r"-?0\.\d+", x) for x in distinct):
        raise InputError(
            f"Column {quoted(header[at] or at + 1)} of {path} does not hold clusters: it has "
            f"{len(distinct):,} values, such as {listing(sorted(distinct), 3)}. Name the right "
            "one with --column."
        )
    # Tools that mark the rest with -1 count their clusters from 0.
    kept = {*keep, *(["0"] if "-1" in distinct else [])}
    none = sorted(label for label in distinct - kept if label.lower() in _LEFT_OUT)
    notes = [
        f"In {path}, {quoted(label)} is taken for no cluster ({labels.count(label):,} rows). "
        f"If it is one, add --keep={label}."
        for label in none
    ]
    clusters = [label if label and label not in none else None for label in labels]
    return Partition(str(path), _keys(header, rows, at), clusters, notes)


def _cluster_column(grid: Grid, rows: list[list[str]], named: Collection[str]) -> int:
    if len(grid.header) < 2:
        raise InputError(f"{grid.path} needs a column of ids and a column of clusters.")
    if (at := grid.column(*named, *_CLUSTER_HEADINGS)) is not None:
        return at
    others = [at for at in range(len(grid.header)) if not _counts_rows([x[at] for x in rows])]
    if len(grid.header) == 2 or len(others) == 2:
        pair = others if len(others) == 2 else [0, 1]
        return min(reversed(pair), key=lambda at: len({row[at] for row in rows}))
    raise InputError(
        f"{grid.path} has no column called cluster or module. Name one of "
        f"{listing(grid.header, 12)} with --column."
    )


def _is_label(heading: str, labels: list[str]) -> bool:
    """Then the file has no header."""
    return heading in labels or bool(re.fullmatch(r"-?[\d.]+|NA", heading))


def _keys(header: list[str], rows: list[list[str]], clusters_at: int) -> dict[str, list[str]]:
    columns = {at: [row[at] for row in rows] for at in range(len(header)) if at != clusters_at}
    named = [at for at in columns if plain(header[at]) in (*ID_HEADINGS, *NAME_HEADINGS)]
    first = min(columns)
    # R and pandas write the rows' numbers first, and those of two tables would match.
    if not header[first] and _counts_rows(columns[first]):
        texts = [at for at, cells in columns.items() if _are_names(cells)]
        first = min([*named, *texts], default=first)
    return {header[at] or f"column {at + 1}": columns[at] for at in (first, *named)}


def _are_names(cells: list[str]) -> bool:
    return 2 * len(set(cells)) > len(cells) and not any(map(is_numeral, cells))


def _counts_rows(cells: list[str]) -> bool:
    """In any order, and with gaps, as after sorting or filtering."""
    return all(cell.isdecimal() for cell in cells) and len(set(cells)) == len(cells)
