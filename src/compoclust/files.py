"""Write files whole or not at all."""

import csv
import math
import os
from collections.abc import Iterable, Iterator, Mapping, Sequence
from contextlib import contextmanager
from pathlib import Path
from typing import Any

import numpy as np

FORMAT_VERSION = 1
PARTIAL = ".compoclust-partial"

Columns = Mapping[str, Any]  # a table: a name, and a list or array of cells


def partial_path(path: Path) -> Path:
    """Where `path` is written before it is moved into place."""
    path.parent.mkdir(parents=True, exist_ok=True)
    return path.with_name(f".{os.getpid()}{PARTIAL}.{path.name}")


@contextmanager
def replacing(path: Path) -> Iterator[Path]:
    partial = partial_path(path)
    try:
        yield partial
        partial.replace(path)
    finally:
        partial.unlink(missing_ok=True)


def columns_of(rows: Sequence[Mapping[str, Any]]) -> dict[str, list[Any]]:
    """Rows that may have different keys, as one table."""
    names = dict.fromkeys(name for row in rows for name in row)
    return {name: [row.get(name) for row in rows] for name in names}


def rows_of(table: Columns) -> Iterator[tuple[Any, ...]]:
    cells = (
        column.tolist() if isinstance(column, np.ndarray) else column for column in table.values()
    )
    return zip(*cells, strict=True)


def write_tsv(path: Path, table: Columns) -> None:
    with path.open("w", encoding="utf-8", newline="") as stream:
        write_rows(stream, table)


def write_rows(stream: Any, table: Columns) -> None:
    writer = csv.writer(stream, delimiter="\t", lineterminator="\n")
    writer.writerow(table)
    writer.writerows(map(_cell, row) for row in rows_of(table))


def write_lines(path: Path, lines: Iterable[str]) -> None:
    path.write_text("".join(f"{line}\n" for line in lines), encoding="utf-8")


def _cell(value: object) -> object:
    if isinstance(value, float):
        return "" if math.isnan(value) else f"{value:.12g}"
    return value
