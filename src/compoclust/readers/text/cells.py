"""A grid's columns as text and as numbers."""

from collections.abc import Iterator, Sequence
from itertools import chain, islice
from typing import Any

import numpy as np

from compoclust.config.settings import ReadSettings
from compoclust.errors import InputError, quoted, setting
from compoclust.methods.arrays import Floats
from compoclust.readers.text.grid import Grid, Row
from compoclust.readers.text.numbers import NotANumber, NumberReader

_CELLS_AT_A_TIME = 200_000
WORTH_ARROW = 4_000_000  # cells; with fewer, importing it takes longer than it saves


def read_columns(
    grid: Grid, text_at: Sequence[int], number_at: Sequence[int], options: ReadSettings
) -> tuple[list[list[str]], Floats, list[int]]:
    """Some columns as text and some as numbers, and each row's line."""
    first = min(number_at, default=0)
    span = range(first, first + len(number_at))
    adjacent = slice(span.start, span.stop) if list(number_at) == list(span) else None

    def numbers_of(cells: list[str]) -> list[str]:
        return cells[adjacent] if adjacent else [cells[at] for at in number_at]

    def numeric_cells() -> Iterator[Row]:
        return ((line, numbers_of(cells)) for line, cells in grid.rows())

    reader = NumberReader(str(grid.path), numeric_cells, options.decimal)
    if grid.delimiter and number_at and grid.lines * len(grid.header) >= WORTH_ARROW:
        from compoclust.readers.text.bulk import read_in_bulk

        if parsed := read_in_bulk(grid, text_at, number_at, reader, options.encoding):
            return parsed
    texts: list[list[str]] = [[] for _ in text_at]
    lines: list[int] = []
    values = np.empty((grid.lines, len(number_at)))  # pages that stay unused cost nothing
    rows = grid.rows()
    while chunk := list(islice(rows, max(1, _CELLS_AT_A_TIME // len(grid.header)))):
        for column, at in zip(texts, text_at, strict=True):
            column.extend(cells[at].strip() for _, cells in chunk)
        try:
            numbers = reader.read(
                list(chain.from_iterable(numbers_of(cells) for _, cells in chunk))
            )
        except NotANumber as error:
            row, at = divmod(error.position, len(number_at))
            line, cells = chunk[row]
            aside = [*options.annotation_columns, grid.header[number_at[at]]]
            raise InputError(
                f"{grid.path}, line {line} (row {quoted(cells[text_at[0]])}), column "
                f"{quoted(grid.header[number_at[at]]) if grid.headed else number_at[at] + 1}: "
                f"{quoted(cells[number_at[at]])} is not a number. Correct it. If the column is no "
                f"sample, and no sheet lists it, set {setting('annotation_columns', aside)}."
            ) from None
        if len(lines) + len(chunk) > len(values):  # mixed line endings hid some lines
            values = np.concatenate([values, np.empty((len(values) + len(chunk), len(number_at)))])
        values[len(lines) : len(lines) + len(chunk)] = numbers.reshape(len(chunk), len(number_at))
        lines.extend(line for line, _ in chunk)
    return texts, values[: len(lines)], lines


def as_text(values: Any) -> list[str]:
    def text(value: object) -> str:
        if isinstance(value, float):
            return "" if value != value else str(int(value) if value.is_integer() else value)
        missing = value is None or type(value).__name__ in ("NAType", "NaTType")  # of pandas
        return "" if missing else str(value)

    return [text(value) for value in values.tolist()]
