"""Split and parse a large, regular text table with Arrow.

It reads only what it is sure to read as `cells.read_columns` does, and refuses nothing: at the
first irregular line or cell it gives up, and that function starts again.

pyarrow.csv pays for each column. It takes 1.4 times as long on 60,000 × 300 counts, and over twice
the time and the memory on 1,000 × 10,000.
"""

import csv
import re
from collections.abc import Iterator, Sequence
from itertools import islice
from typing import Any

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from compoclust.errors import InputError
from compoclust.methods.arrays import Floats
from compoclust.readers.text.decoding import open_text
from compoclust.readers.text.grid import Grid
from compoclust.readers.text.numbers import MISSING, NumberReader

_CELLS_AT_A_TIME = 250_000  # stays in the processor's cache
_COUNTS_AT_A_TIME = 40_000  # larger temporary arrays would be asked of the system anew each time
_SIMPLY_QUOTED = re.compile(r'"[^"]*"')
# Between spaces, a backslash escapes, and any other white space separates too.
_PLAIN_BETWEEN_SPACES = bytes(range(32, 127)).replace(b"\\", b"")


class _Irregular(Exception):
    pass


def read_in_bulk(
    grid: Grid,
    text_at: Sequence[int],
    number_at: Sequence[int],
    reader: NumberReader,
    encoding: str | None,
) -> tuple[list[list[str]], Floats, list[int]] | None:
    width = len(grid.header)
    texts: list[list[str]] = [[] for _ in text_at]
    lines: list[int] = []
    values = np.empty((grid.lines, len(number_at)))
    wanted, ranks = (
        np.isin(np.arange(width), number_at),
        np.unique(number_at, return_inverse=True)[1],
    )
    order = slice(None) if (ranks == np.arange(len(ranks))).all() else ranks
    lead = width - len(number_at)
    trailing = max((0, *text_at)) < lead and bool(wanted[lead:].all())
    try:
        for numbers, block in _blocks(grid, encoding):
            counted = _counts(block, grid.delimiter, lead, len(number_at)) if trailing else None
            block, found = counted or (block, None)
            trailing = bool(counted)  # other blocks are unlikely to do better
            cells = _split(block, grid.delimiter, lead if counted else width)
            starts = np.arange(len(block))[:, None] * (lead if counted else width)
            own = [cells.take(_places(starts + at)).to_pylist() for at in (0, *text_at)]
            first, *rest = (list(map(_unquoted, column)) for column in own)
            # Any other quote may hide a separator. With no first cell, a line may be blank.
            seen = dict(zip((0, *text_at), own, strict=True)).values()
            quotes = sum(cell.count('"') for column in seen for cell in column)
            if quotes != sum(line.count('"') for line in block if '"' in line) or not all(first):
                return None
            for column, more in zip(texts, rest, strict=True):
                column += more
            if found is None:
                # Filtering is faster than taking, but keeps the file's order.
                bits = pa.py_buffer(np.packbits(np.tile(wanted, len(block)), bitorder="little"))
                chosen = cells.filter(pa.Array.from_buffers(pa.bool_(), len(cells), [None, bits]))
                found = _numbers(chosen, reader).reshape(len(block), -1)
            values[len(lines) : len(lines) + len(block)] = found[:, order]
            lines += numbers
    except (_Irregular, InputError, ValueError):  # Arrow's errors are ValueErrors
        return None
    return texts, values[: len(lines)], lines


def _blocks(grid: Grid, encoding: str | None) -> Iterator[tuple[list[int], list[str]]]:
    skipped = grid.header_line + grid.headed - 1
    with open_text(grid.path, encoding) as stream:
        numbered = islice(enumerate(stream, 1), skipped, None)
        filled = ((number, line.rstrip("\n")) for number, line in numbered if not line.isspace())
        while rows := list(islice(filled, max(1, _CELLS_AT_A_TIME // len(grid.header)))):
            yield [number for number, _ in rows], [line for _, line in rows]


def _counts(
    block: list[str], delimiter: str, lead: int, columns: int
) -> tuple[list[str], Floats] | None:
    """The lines cut after their leading cells, and the rest, if that is all whole numbers.

    Adding up digits place by place takes 30% less time than splitting and casting.
    """
    tails = [line.split(delimiter, lead)[-1] for line in block]
    frame = (delimiter * (columns - 1) + "\n").encode()
    found, step = np.empty((len(block), columns)), max(1, _COUNTS_AT_A_TIME // columns)
    for start in range(0, len(block), step):
        own = found[start : start + step]
        text = "\n".join([*tails[start : start + step], ""]).encode()
        if text.translate(None, b"0123456789") != frame * len(own):
            return None
        digits = np.frombuffer(text, np.uint8) - ord("0")  # the separators wrap round to above 9
        ends = np.flatnonzero(digits > 9)
        sizes = np.diff(ends, prepend=-1) - 1
        if sizes.min() < 1 or sizes.max() > 15:  # missing, or not exact in a float
            return None
        totals = own.reshape(-1)
        totals[:] = digits[ends - 1]
        for place in range(1, sizes.max()):
            longer = np.flatnonzero(sizes > place)
            totals[longer] += digits[ends[longer] - 1 - place] * 10.0**place
    return [line[: -len(tail) - 1] for line, tail in zip(block, tails, strict=True)], found


def _split(block: list[str], delimiter: str, width: int) -> Any:
    lines = [line.encode() for line in block]
    ends = np.cumsum([0, *map(len, lines)], dtype=np.int32)
    whole = pa.StringArray.from_buffers(
        len(lines), pa.py_buffer(ends), pa.py_buffer(b"".join(lines))
    )
    rows = pc.split_pattern(whole, delimiter)
    cells = rows.flatten()
    sizes = pc.min_max(pc.binary_length(cells)).as_py()
    if (np.diff(_values(rows.offsets, np.int32)) != width).any() or sizes[
        "max"
    ] >= csv.field_size_limit():
        raise _Irregular
    if delimiter == " ":
        odd = _bytes(cells).translate(None, _PLAIN_BETWEEN_SPACES)
        if odd or not sizes["min"]:
            raise _Irregular
    return cells


def _unquoted(cell: str) -> str:
    if '"' in cell and not _SIMPLY_QUOTED.fullmatch(cell):
        raise _Irregular
    return cell.strip('"').strip()


def _numbers(cells: Any, reader: NumberReader) -> Floats:
    marks = _bytes(cells).translate(None, b"0123456789")
    if marks.translate(None, b".,eE+") or not pc.min(pc.binary_length(cells)).as_py():
        missing = pc.is_in(pc.ascii_lower(cells), pa.array(MISSING))
        cells = pc.if_else(missing, None, cells)
        if _bytes(cells.drop_null()).translate(None, b"0123456789.,eE+-"):
            raise _Irregular
    if (b"." in marks or b"," in marks) and reader.decimal == ",":
        if b"." in marks:
            raise _Irregular
        cells = pc.replace_substring(cells, ",", ".")
    if cells.null_count:
        return np.asarray(cells.cast(pa.float64()).to_numpy(zero_copy_only=False))
    if not marks and pc.max(pc.binary_length(cells)).as_py() <= 15:  # faster, and as exact
        return _values(cells.cast(pa.int64()), np.int64).astype(np.float64)
    return _values(cells.cast(pa.float64()), np.float64)


# Arrays go to and from Arrow as buffers, since its own conversions first import pandas.


def _places(numbers: Any) -> Any:
    data = pa.py_buffer(np.ascontiguousarray(numbers, np.int64))
    return pa.Array.from_buffers(pa.int64(), numbers.size, [None, data])


def _values(array: Any, kind: type) -> Floats:
    return np.frombuffer(array.buffers()[1], kind)[array.offset : array.offset + len(array)]


def _bytes(cells: Any) -> bytes:
    """All of a string array's text."""
    _, offsets, data = cells.buffers()
    ends = np.frombuffer(offsets, np.int32)[cells.offset :]
    return bytes(data[ends[0] : ends[len(cells)]]) if data else b""
