"""Read a log of taps."""

from dataclasses import dataclass
from itertools import compress
from pathlib import Path
from typing import TypeVar

import numpy as np

from compoclust.applications.transit.boardings import kind_columns, not_boardings
from compoclust.applications.transit.cards import rounded_ids
from compoclust.applications.transit.columns import find_columns, no_card_column
from compoclust.applications.transit.remarks import Remarks
from compoclust.applications.transit.settings import TransitConfig, TransitSettings
from compoclust.applications.transit.times import joined, parse_times
from compoclust.errors import InputError, quoted
from compoclust.methods.arrays import Floats, Ints
from compoclust.readers.text.degrees import read_degrees
from compoclust.readers.text.grid import Grid, read_grid

_Key = TypeVar("_Key")
_USUAL_TAPS_A_DAY, _MOST_TAPS_A_DAY = 10, 50  # of one rider


@dataclass(frozen=True)
class Taps:
    cards: list[str]  # distinct and sorted
    card: Ints
    seconds: Ints  # since 1970, on the local clock
    stops: list[str]  # distinct and sorted; empty without such a column
    stop: Ints  # -1 if unknown
    places: Floats  # longitude and latitude, NaN if unknown
    notes: list[str]
    warnings: list[str]


def read_taps(config: TransitConfig) -> Taps:
    options = config.transit
    grid = read_grid(Path(str(options.taps)), config.encoding, config.sheet)
    at = find_columns(grid, options)
    named = ", ".join(f"{name} is {quoted(grid.header[column])}" for name, column in at.items())
    remarks = Remarks([f"Columns: {named}."])
    lines, cells = _boardings(grid, at, options, remarks)

    def place(row: int) -> str:
        return f"{grid.path}, line {lines[row]}"

    if "" in cells.get("card", ()):
        raise InputError(
            f"{place(cells['card'].index(''))}: the card is empty. Fill it in, or remove the line."
        )
    if lost := rounded_ids(cells.get("card", []), options.rounded_cards, place, remarks):
        lines, cells = _without(lost, cells["card"], lines, cells)
    times = joined(cells["date"], cells["time"]) if "date" in cells else cells["time"]
    places = np.full((len(lines), 2), np.nan)
    for axis, name in enumerate(("longitude", "latitude")):
        if name in cells:
            places[:, axis] = read_degrees(cells[name], name, place)
    places[np.isnan(places).any(axis=1) | ~places.any(axis=1)] = (
        np.nan
    )  # devices write 0, 0 for unknown

    seconds = parse_times(times, options.date_order, place, remarks, options.time_zone)
    cards, card = _coded(cells.get("card", ["card"] * len(lines)))
    stops, stop = _coded(cells.get("stop", [""] * len(lines)))
    if "card" not in cells:
        _check_one_card(grid, seconds, stop, options, remarks)
    if not (seconds % 86_400).any():
        if not options.time:
            raise InputError(
                f"{grid.path}: every tap is at midnight, so {quoted(grid.header[at['time']])} "
                "seems to hold only dates. Set transit.time to the column of times of day, or to "
                "that one if the times are true."
            )
        remarks.warnings.append("Every tap is at midnight in the column that transit.time names.")
    return Taps(cards, card, seconds, stops, stop, places, remarks.notes, remarks.warnings)


def _check_one_card(
    grid: Grid, seconds: Ints, stop: Ints, options: TransitSettings, remarks: Remarks
) -> None:
    """Of a log with no column of cards."""
    daily = np.unique(seconds // 86_400, return_counts=True)[1]
    visits = np.unique(np.column_stack([seconds, stop])[stop >= 0], axis=0)
    in_two_places = len(np.unique(visits[:, 0])) < len(visits)
    if options.one_card:
        if daily.max() > _MOST_TAPS_A_DAY:
            remarks.warnings.append(
                f"transit.one_card counts {daily.max():,} taps in a day as one rider's."
            )
    elif in_two_places or daily.max() > _MOST_TAPS_A_DAY or np.median(daily) > _USUAL_TAPS_A_DAY:
        raise no_card_column(grid)
    else:
        remarks.notes.append(
            "No column could name a rider, and one could have made all the taps, so they count as "
            "one card's."
        )


def _boardings(
    grid: Grid, at: dict[str, int], options: TransitSettings, remarks: Remarks
) -> tuple[list[int], dict[str, list[str]]]:
    """The lines of the taps that count, and their cells in each of the columns `at`."""
    filters = [
        (grid.required(name, "transit.keep"), set(map(str, values)))
        for name, values in options.keep.items()
    ]
    kinds = kind_columns(grid, at.values())
    cells: dict[int, list[str]] = {column: [] for column in (*at.values(), *kinds)}
    lines, skipped = [], 0
    for line, row in grid.rows():
        if any(row[column].strip() not in values for column, values in filters):
            skipped += 1
            continue
        lines.append(line)
        for column, own in cells.items():
            own.append(row[column].strip())
    if not lines:
        raise InputError(f"{grid.path} has no taps that transit.keep lets through.")
    if skipped:
        remarks.notes.append(f"transit.keep left out {skipped:,} taps.")
    for kind in kinds:
        if others := not_boardings(grid, kind, cells[kind], options, remarks):
            before = len(lines)
            lines, cells = _without(others, cells[kind], lines, cells)
            remarks.notes.append(
                f"Left out {before - len(lines):,} taps that {quoted(grid.header[kind])} marks "
                "as exits or top-ups. To choose otherwise, list its values in transit.keep."
            )
    return lines, {name: cells[column] for name, column in at.items()}


def _without(
    values: set[str], column: list[str], lines: list[int], cells: dict[_Key, list[str]]
) -> tuple[list[int], dict[_Key, list[str]]]:
    """The taps that have none of these values in that column."""
    kept = [cell not in values for cell in column]
    return list(compress(lines, kept)), {x: list(compress(own, kept)) for x, own in cells.items()}


def _coded(cells: list[str]) -> tuple[list[str], Ints]:
    position = {name: at for at, name in enumerate(sorted(set(cells) - {""}))}
    return list(position), np.array([position.get(cell, -1) for cell in cells])
