"""The small files beside a table: a gene list, size factors, coordinates."""

from collections.abc import Sequence
from pathlib import Path

import numpy as np

from compoclust.config.settings import ReadSettings
from compoclust.errors import InputError, listing, quoted
from compoclust.findings import Finding
from compoclust.methods.arrays import Bools, Floats
from compoclust.readers.sheets.names import match_names
from compoclust.readers.sheets.sheet import SAMPLE_HEADINGS
from compoclust.readers.text.cells import read_columns
from compoclust.readers.text.degrees import read_degrees
from compoclust.readers.text.grid import plain, read_grid
from compoclust.readers.text.ids import ID_HEADINGS, NAME_HEADINGS, without_version
from compoclust.readers.text.numbers import is_numeral


def read_subset(
    path: Path, ids: Sequence[str], names: Sequence[str], encoding: str | None
) -> tuple[Bools, list[Finding]]:
    """Which rows are listed, and a word on the entries that are no row."""
    grid = read_grid(path, encoding).without_header()
    rows = [
        [cell.strip() for cell in cells]
        for line, cells in grid.source()
        if line >= grid.header_line
    ]
    if grid.delimiter == " " and set(ids) & {" ".join(cells) for cells in rows}:
        rows = [[" ".join(cells)] for cells in rows]  # the ids themselves have spaces
    known = {without_version(name) for name in (*ids, *names)} - {""}
    # A list may be a whole table of results; take the column that names most rows.
    columns = [[row[at] for row in rows if len(row) > at] for at in range(min(3, len(grid.header)))]
    listed = max(columns, key=lambda cells: sum(without_version(x) in known for x in cells))
    if len(rows) == 1:
        listed = rows[0]
    elif listed[0] not in known and (
        len(grid.header) > 1 or plain(listed[0]) in ("x", *ID_HEADINGS, *NAME_HEADINGS)
    ):
        listed = listed[1:]
    wanted = set(map(without_version, listed)) - {""}
    if not wanted & known:
        raise InputError(
            f"None of the ids in {path} ({listing(listed, 3)}) is in the table "
            f"({listing(ids[:3])}). List ids or gene names as the table has them."
        )
    chosen = np.array([without_version(name) in wanted for name in ids])
    if names:
        chosen |= np.array([name in wanted for name in names])
    unknown = sorted(wanted - known)
    text = f"{len(unknown):,} ids of `subset` are not in the table: {listing(unknown, 4)}."
    return chosen, [Finding("subset_unknown", text)] * bool(unknown)


def read_size_factors(path: Path, samples: Sequence[str], options: ReadSettings) -> Floats:
    grid = read_grid(path, options.encoding)
    factor_at = grid.column("size_factor", "size_factors", "factor")
    if factor_at is None and len(grid.header) != 2:
        raise InputError(f"{path} needs the columns `sample` and `size_factor`.")
    if factor_at is None and is_numeral(grid.header[1]):
        grid = grid.without_header()
    (names,), values, _ = read_columns(
        grid, [grid.column(*SAMPLE_HEADINGS) or 0], [1 if factor_at is None else factor_at], options
    )
    matched = match_names(samples, names) if names else {}
    if len(set(names)) < len(names) or len(matched) < len(samples):
        raise InputError(
            f"{path} must have one size factor for each sample. It has {listing(names, 10)}, and "
            f"lacks {listing([name for name in samples if name not in matched], 10)}."
        )
    factors = values[[matched[name] for name in samples], 0]
    for name, factor in zip(samples, factors, strict=True):
        if not 0 < factor < np.inf:
            raise InputError(
                f"{path}: sample {quoted(name)} has size factor {factor:g}. It must be above 0."
            )
    return factors


def read_coordinates(path: Path, ids: Sequence[str], encoding: str | None) -> Floats:
    """Longitude and latitude for each id, NaN where there are none."""
    grid = read_grid(path, encoding)
    east, north = grid.column("longitude", "lon", "long", "lng"), grid.column("latitude", "lat")
    if east is None or north is None:
        raise InputError(f"{path} needs the columns `longitude` and `latitude`, after one of ids.")
    others = [at for at in range(len(grid.header)) if at not in (east, north)]
    if not others:
        raise InputError(f"{path} needs a column of ids.")
    rows = list(grid.rows())
    columns = [[cells[at].strip() for _, cells in rows] for at in range(len(grid.header))]
    texts = [columns[at] for at in others]
    values = np.column_stack(
        [
            read_degrees(columns[at], axis, lambda row: f"{path}, line {rows[row][0]}")
            for at, axis in ((east, "longitude"), (north, "latitude"))
        ]
    )
    wanted = set(ids)
    position = {
        name: at for at, name in enumerate(max(texts, key=lambda x: len(wanted.intersection(x))))
    }
    if not wanted & position.keys():
        raise InputError(
            f"None of the ids in {path} ({listing(texts[0][:3])}) is in the table "
            f"({listing(ids[:3])})."
        )
    return np.vstack([values, [np.nan, np.nan]])[[position.get(name, -1) for name in ids]]
