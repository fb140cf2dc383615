"""Read a large, regular text table with pyarrow.csv.

It reads only what it is sure to read as `cells.read_columns` does, and refuses nothing: at the
first irregular line or cell it gives up, and that function starts again.
"""

import csv
import re
from collections.abc import Iterator, Sequence
from itertools import islice

import numpy as np
import pyarrow as pa
from pyarrow.csv import ConvertOptions, ParseOptions, ReadOptions, read_csv

from compoclust.methods.arrays import Floats
from compoclust.readers.text.decoding import open_text
from compoclust.readers.text.grid import Grid
from compoclust.readers.text.numbers import MISSING, NumberReader

_CELLS_AT_A_TIME = 250_000  # stays in the processor's cache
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
    width, first, last = len(grid.header), min(number_at), max(number_at)
    if any(first <= at <= last for at in text_at):
        return None
    texts: list[list[str]] = [[] for _ in text_at]
    lines: list[int] = []
    values = np.empty((grid.lines, len(number_at)))
    adjacent = list(number_at) == list(range(first, last + 1))
    wanted = slice(None) if adjacent else np.subtract(number_at, first)
    decimal = _NO_MARK  # settling the mark can take a pass over the file, which counts do not need
    try:
        for numbers, block in _blocks(grid, encoding):
            others, spans = _cut(block, grid.delimiter, first, last, width)
            for column, at in zip(texts, text_at, strict=True):
                column += map(str.strip, others[at])
            # All in one column, since Arrow pays for each column anew, and there may be 100,000.
            stacked = "\n".join(["number", *spans, ""]).replace(grid.delimiter, "\n").encode()
            try:
                parsed = _parse(stacked, decimal)
            except pa.ArrowInvalid:
                parsed = _parse(stacked, decimal := reader.decimal)
            values[len(lines) : len(lines) + len(block)] = parsed.reshape(len(block), -1)[:, wanted]
            lines += numbers
    except ValueError:  # as Arrow's errors and ours are
        return None
    if not all(texts[0]):  # a line with no id may be blank
        return None
    return texts, values[: len(lines)], lines


def _blocks(grid: Grid, encoding: str | None) -> Iterator[tuple[list[int], list[str]]]:
    """The numbers and the text of the lines that are not blank."""
    skipped = grid.header_line + grid.headed - 1
    with open_text(grid.path, encoding) as stream:
        numbered = islice(enumerate(stream, 1), skipped, None)
        filled = ((number, line.rstrip("\n")) for number, line in numbered if not line.isspace())
        while rows := list(islice(filled, max(1, _CELLS_AT_A_TIME // len(grid.header)))):
            yield [number for number, _ in rows], [line for _, line in rows]


def _cut(
    block: list[str], delimiter: str, first: int, last: int, width: int
) -> tuple[dict[int, list[str]], list[str]]:
    """The columns outside first..last, and each line's text within them."""
    _check_separators(delimiter.join(block).encode(), delimiter.encode())
    if {line.count(delimiter) for line in block} != {width - 1}:
        raise ValueError("a line has too many or too few cells")
    before = [cell for line in block for cell in line.split(delimiter, first)]
    others, spans = {at: before[at :: first + 1] for at in range(first)}, before[first :: first + 1]
    if step := width - last - 1:
        after = [cell for span in spans for cell in span.rsplit(delimiter, step)]
        others |= {last + at: after[at :: step + 1] for at in range(1, step + 1)}
        spans = after[:: step + 1]
    for at, cells in others.items():
        others[at] = list(map(_unquoted, cells)) if '"' in "".join(cells) else cells
    return others, spans


def _parse(column: bytes, decimal: str) -> Floats:
    (batch,) = read_csv(
        pa.py_buffer(column),
        ReadOptions(block_size=len(column), use_threads=False),
        ParseOptions(delimiter="\t", quote_char=False, ignore_empty_lines=False),
        ConvertOptions(
            column_types={"number": pa.float64()}, null_values=_NULLS, decimal_point=decimal
        ),
    ).to_batches()
    values = batch.to_tensor(null_to_nan=True).to_numpy()  # other ways to numpy import pandas
    if np.isnan(values).sum() != batch["number"].null_count:
        raise ValueError("Arrow takes -nan for a number")
    return np.asarray(values)


def _check_separators(block: bytes, delimiter: bytes) -> None:
    half = csv.field_size_limit() // 2
    if any(block.find(delimiter, at, at + half) < 0 for at in range(0, len(block) - half, half)):
        raise ValueError("a cell may be too long for the csv module")
    if delimiter == b" ":
        words = b" " + block + b" "
        if b"  " in words or words.translate(None, _PLAIN_BETWEEN_SPACES):
            raise ValueError("more than single spaces separate the cells")


def _unquoted(cell: str) -> str:
    if '"' in cell and not _SIMPLY_QUOTED.fullmatch(cell):
        raise ValueError("a quote may hide a separator")
    return cell.strip('"')
