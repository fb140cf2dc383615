"""Sizes beyond which input is refused before it can exhaust the machine. See docs/input.md."""

from pathlib import Path

from compoclust.errors import InputError

MOST_BYTES = 2 * 1024**3  # of one file, decompressed
LONGEST_LINE = 32 * 1024**2
MOST_CELLS = 250_000_000
MOST_ROWS = 10_000_000
MOST_SAMPLES = 100_000


def check_shape(source: Path | str, rows: int, samples: int) -> None:
    if rows * samples > MOST_CELLS or rows > MOST_ROWS or samples > MOST_SAMPLES:
        raise InputError(
            f"{source}: {rows:,} rows × {samples:,} columns is too large. The limits are "
            f"{MOST_CELLS:,} cells, {MOST_ROWS:,} rows and {MOST_SAMPLES:,} samples. "
            "Filter the rows, or pool or leave out samples."
        )


def check_bytes(source: Path, size: int) -> None:
    if size > MOST_BYTES:
        raise InputError(
            f"{source} is too large: uncompressed, it is over the limit of "
            f"{MOST_BYTES / 1024**3:g} GiB. Filter it, or save a table as Parquet."
        )


def check_sparse(path: Path, rows: int, columns: int, entries: int) -> None:
    if max(rows, columns) > MOST_ROWS or entries > MOST_CELLS:
        check_shape(path, rows, columns)
