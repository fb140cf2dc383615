"""Which reader a file gets. To add a format, write its reader and list its first bytes here."""

import re
from collections.abc import Callable
from pathlib import Path

from compoclust.config.settings import ReadSettings
from compoclust.errors import InputError
from compoclust.readers.sheets.geo import is_series_matrix
from compoclust.readers.sheets.sheet import Sheet
from compoclust.readers.tables.columns.long import names_samples
from compoclust.readers.tables.files.delimited import read_delimited, read_gct
from compoclust.readers.tables.files.frames import read_parquet
from compoclust.readers.tables.files.matrix_market import read_matrix_market
from compoclust.readers.tables.files.microbiome import (
    is_shared,
    read_hdf5,
    read_json_biom,
    read_shared,
)
from compoclust.readers.tables.files.rds import read_r
from compoclust.readers.tables.files.series_matrix import read_series_matrix
from compoclust.readers.tables.per_sample.tools import layout_of
from compoclust.readers.tables.raw import RawTable
from compoclust.readers.text.decoding import first_bytes
from compoclust.readers.text.grid import Grid, read_grid
from compoclust.readers.text.robjects import R_MAGIC

# Unless the table is transposed, a reader may use the sample sheet to read only its samples.
Reader = Callable[[Path, Sheet | None, ReadSettings], RawTable]

_BY_FIRST_BYTES: dict[bytes, Reader] = {
    rb"PAR1\x15": read_parquet,
    rb"\x89HDF": read_hdf5,
    rb"%%MatrixMarket": read_matrix_market,
    R_MAGIC: read_r,
    rb'(\xef\xbb\xbf)?\s*\{\s*"': read_json_biom,
}


def read_file(path: Path, sheet: Sheet | None, options: ReadSettings) -> RawTable:
    head = first_bytes(path)
    for magic, reader in _BY_FIRST_BYTES.items():
        if re.match(magic, head):
            return reader(path, sheet, options)
    if is_series_matrix(head):
        return read_series_matrix(path, sheet, options)
    grid = read_grid(path, options.encoding, options.sheet, holding="numbers")
    table = _read_grid(grid, sheet, options)
    if grid.worksheet:
        table.takes.add("sheet")
    return table


def _read_grid(grid: Grid, sheet: Sheet | None, options: ReadSettings) -> RawTable:
    if next(grid.source())[1][0].strip() in ("#1.2", "#1.3"):
        return read_gct(grid, sheet, options)
    if is_shared(grid):
        return read_shared(grid, options)
    layout = layout_of(grid, options)
    if layout and layout.tool != "id and count" and not names_samples(grid.header):
        raise InputError(
            f"{grid.path} is {layout.tool} output for one sample only, and clustering needs at "
            "least two. Name the folder, or a quoted glob of all the samples' files."
        )
    return read_delimited(grid, sheet, options)
