"""Read a large, regular text table with pyarrow.csv.

It reads only what it is sure to read as `cells.read_columns` does, and refuses nothing: at the
first irregular line or cell it gives up, and that function starts again.
"""

import csv
import re
from collections.abc import Iterator, Sequence
from itertools import islice
from typing import Any

import numpy as np
import pyarrow as pa
from pyarrow.csv import ConvertOptions, ParseOptions, ReadOptions, read_csv

from compoclust.methods.arrays import Floats
from compoclust.readers.text.decoding import open_text
from compoclust.readers.text.grid import Grid
from compoclust.readers.text.numbers import MISSING, NumberReader

_CELLS_AT_A_TIME = 1_000_000
_FEWEST_LINES = 300  # at a time, since Arrow pays for each column anew
_NULLS = ["NaN", *MISSING, *map(str.upper, MISSING), *map(str.title, MISSING)]
_NO_MARK = "\n"  # a decimal mark that no cell can hold
_SIMPLY_QUOTED = re.compile(r'"[^"]*"')
# Between spaces, a backslash escapes, and any other white space separates too.
_PLAIN_BETWEEN_SPACES = bytes(range(32, 127)).replace(b"\\", b"")


def read_in_bulk(
    grid: Grid,
    text_at: Sequence[int],
    number_at: Sequence[int],
    reader: NumberReader,
    encoding: str | None,
) -> tuple[list[list[str]], Floats, list[int]] | None:
    # R quotes its row numbers, which may be neither ids nor samples.
    texts: dict[int, list[str]] = {at: [] for at in {0}.difference(number_at).union(text_at)}
    lines: list[int] = []
    values = np.empty((grid.lines, len(number_at)))
    decimal = _NO_MARK  # settling the mark can take a pass over the file, which counts do not need
    try:
        for numbers, block in _blocks(grid, encoding):
            try:
                table = _parse(block, grid, list(texts), number_at, decimal)
            except pa.ArrowInvalid:
                decimal = reader.decimal
                table = _parse(block, grid, list(texts), number_at, decimal)
            quotes = 0
            for at, column in texts.items():
                cells = table[str(at)].to_pylist()
                quotes += "".join(cells).count('"')
                column.extend(map(_unquoted, cells))
            if quotes != block.count(b'"'):  # any other quote may hide a separator
                return None
            values[len(lines) : len(lines) + len(numbers)] = _numbers(table, len(texts))
            lines += numbers
    except ValueError:  # as Arrow's errors and ours are
        return None
    if not all(texts[text_at[0]]):  # a line with no id may be blank
        return None
    return [texts[at] for at in text_at], values[: len(lines)], lines


def _blocks(grid: Grid, encoding: str | None) -> Iterator[tuple[list[int], bytes]]:
    """The numbers and the text of the lines that are not blank, which Arrow does not tell."""
    skipped = grid.header_line + grid.headed - 1
    with open_text(grid.path, encoding) as stream:
        numbered = islice(enumerate(stream, 1), skipped, None)
        filled = ((number, line) for number, line in numbered if not line.isspace())
        while rows := list(
            islice(filled, max(_FEWEST_LINES, _CELLS_AT_A_TIME // len(grid.header)))
        ):
            numbers, lines = zip(*rows, strict=True)
            yield list(numbers), "".join(lines).encode()


def _parse(
    block: bytes, grid: Grid, text_at: Sequence[int], number_at: Sequence[int], decimal: str
) -> Any:
    """A table of the text columns, and then the numbers."""
    _check_separators(block, grid.delimiter.encode())
    types = {str(at): pa.float64() for at in number_at} | {str(at): pa.string() for at in text_at}
    return read_csv(
        pa.py_buffer(b"\n" + block),  # at the very start, Arrow would drop a U+FEFF
        ReadOptions(
            column_names=list(map(str, range(len(grid.header)))),
            block_size=len(block) + 1,
            use_threads=False,
        ),
        ParseOptions(delimiter=grid.delimiter, quote_char=False),
        ConvertOptions(
            column_types=types,
            include_columns=list(map(str, (*text_at, *number_at))),
            null_values=_NULLS,
            decimal_point=decimal,
        ),
    )


def _check_separators(block: bytes, delimiter: bytes) -> None:
    half = csv.field_size_limit() // 2
    if any(block.find(delimiter, at, at + half) < 0 for at in range(0, len(block) - half, half)):
        raise ValueError("a cell may be too long for the csv module")
    if delimiter == b" ":
        words = b" " + block.replace(b"\n", b" ").removesuffix(b" " * block.endswith(b"\n")) + b" "
        if b"  " in words or words.translate(None, _PLAIN_BETWEEN_SPACES):
            raise ValueError("more than single spaces separate the cells")


def _unquoted(cell: str) -> str:
    if '"' in cell and not _SIMPLY_QUOTED.fullmatch(cell):
        raise ValueError("a quote may hide a separator")
    return cell.strip('"').strip()


def _numbers(table: Any, first: int) -> Floats:
    (batch,) = table.select(range(first, table.num_columns)).to_batches()
    values = batch.to_tensor(null_to_nan=True).to_numpy()  # other ways to numpy import pandas
    if np.isnan(values).sum() != sum(column.null_count for column in batch.columns):
        raise ValueError("Arrow takes -nan for a number")
    return np.asarray(values)
