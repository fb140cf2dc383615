"""A table that says which ids are the same gene: two columns, or a line for each orthogroup."""

from itertools import zip_longest
from pathlib import Path

from compoclust.errors import InputError
from compoclust.readers.text.grid import read_grid


def read_orthologues(path: Path, encoding: str | None) -> list[list[str]]:
    """Its columns, any header among the cells. A cell may list several ids."""
    rows = [cells for _, cells in read_grid(path, encoding).source()]
    columns = [[cell.strip() for cell in cells] for cells in zip_longest(*rows, fillvalue="")]
    if len(columns) < 2:
        raise InputError(f"{path} has one column, but `id_map` needs the ids of both data sets.")
    return columns
