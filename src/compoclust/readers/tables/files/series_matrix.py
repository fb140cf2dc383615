"""GEO's series matrix: a table of values below lines that describe the samples."""

from collections.abc import Iterator
from pathlib import Path

from compoclust.config.settings import ReadSettings
from compoclust.errors import InputError
from compoclust.readers.sheets.geo import ACCESSION, sample_columns
from compoclust.readers.sheets.sheet import Sheet
from compoclust.readers.tables.files.delimited import read_delimited
from compoclust.readers.tables.raw import RawTable
from compoclust.readers.text import limits
from compoclust.readers.text.decoding import count_lines
from compoclust.readers.text.grid import Grid, Row, text_rows


def read_series_matrix(path: Path, sheet: Sheet | None, options: ReadSettings) -> RawTable:
    lines = count_lines(path) + 1
    about, begin = sample_columns(text_rows(path, options.encoding))

    def table_rows() -> Iterator[Row]:
        for line, cells in text_rows(path, options.encoding):
            if cells[0].startswith("!series_matrix_table_end"):
                return
            if begin and line > begin:
                yield line, cells
        raise InputError(f"{path} is a GEO series matrix that is cut short. Download it again.")

    rows = table_rows()
    header_line, header = next(rows, (0, []))
    if next(rows, None) is None:
        raise InputError(
            f"{path} is a GEO series matrix with no values, as is usual for sequencing. Name the "
            "series's supplementary table or _RAW.tar, and give this file with --samples."
        )
    limits.check_shape(path, lines - header_line, len(header) - 1)
    grid = Grid(path, "GEO series matrix", header, header_line, table_rows, lines)
    table = read_delimited(grid, None, options)
    if table.samples == about.pop(ACCESSION):
        table.sample_table = about
    return table
