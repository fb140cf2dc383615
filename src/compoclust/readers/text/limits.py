"""Sizes beyond which input is refused before it can exhaust the machine. See docs/input.md."""

from pathlib import Path

from compoclust.errors import InputError

MOST_BYTES = 2 * 1024**3  # of one file, decompressed
LONGEST_LINE = 32 * 1024**2
MOST_CELLS = 250_000_000
MOST_ROWS = 10_000_000
MOST_SAMPLES = 100_000
MOST_CONFIG = 4 * 1024**2  # characters
MOST_FOLDERS = 32  # one within another, in an archive
MOST_IMPLIED = 20_000_000  # cells or numbers that a file declares without writing them out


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
    if max(rows, columns) > MOST_ROWS:
        check_shape(path, rows, columns)
    check_entries(path, entries)


def check_entries(path: Path, entries: int, most: int | None = None) -> None:
    if entries > (most := most or MOST_CELLS):
        raise InputError(
            f"{path} is too large: it declares {entries:,} values, and the limit is {most:,}. "
            "Filter it, or write it again if it is damaged."
        )


def check_worksheet(path: Path, rows: int, columns: int, written: int) -> None:
    """A worksheet is read as a rectangle, however few of its cells are written."""
    if rows * columns > max(MOST_IMPLIED, 10 * written):
        raise InputError(
            f"{path} is too large: blank or repeated cells stretch it to {columns:,} columns and "
            f"at least {rows:,} rows, over the limit of {MOST_IMPLIED:,} cells. Delete stray "
            "cells beside and below the table, or save it as CSV."
        )
    check_shape(path, rows, columns)
