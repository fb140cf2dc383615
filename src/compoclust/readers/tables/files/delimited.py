"""Tables with a header and a column for each sample, in text or in a worksheet."""

import re
from collections.abc import Iterator, Sequence
from dataclasses import replace
from itertools import islice, pairwise

from compoclust.config.settings import ReadSettings
from compoclust.errors import InputError, setting
from compoclust.readers.sheets.sheet import Sheet
from compoclust.readers.tables.columns.roles import Roles, assign_roles, head_size
from compoclust.readers.tables.columns.tools import FEATURE_COUNTS
from compoclust.readers.tables.raw import RawTable
from compoclust.readers.text.cells import read_columns
from compoclust.readers.text.grid import Grid, Row, plain
from compoclust.readers.text.ids import ID_HEADINGS, NAME_HEADINGS
from compoclust.readers.text.numbers import is_numeral


def read_delimited(grid: Grid, sheet: Sheet | None, options: ReadSettings) -> RawTable:
    padded = replace(grid, needed=1)
    head = [cells for _, cells in islice(padded.rows(), head_size(len(grid.header)))]
    if not head:
        raise InputError(f"{grid.path} has a header but no rows.")

    def rows(columns: Sequence[int]) -> Iterator[list[str]]:
        return ([cells[at].strip() for at in columns] for _, cells in padded.rows())

    columns = list(zip(*head, strict=True))
    roles = assign_roles(str(grid.path), grid.header, columns, rows, sheet, options)
    listed = roles.match or (sheet and set(roles.samples.values()) <= set(sheet.names))
    if not (options.id_column or listed or roles.long):
        _refuse_headless(grid, roles)
    # A line may lack its last cells if they are text: were a number lost, text would move into
    # its place, and be refused there.
    last = max(at for at, text in enumerate(roles.text) if not text or at in roles.ids)
    if any(roles.text[last + 1 :]):
        grid = replace(grid, needed=max([last, *roles.samples]) + 1)
    texts, values, lines = read_columns(grid, roles.text_columns, list(roles.samples), options)
    table = roles.table(str(grid.path), _format(grid), texts, values, lines)
    # A title may name its author, so it is not quoted.
    if any(not line.startswith(("#", "sep=")) for line in grid.above):
        table.notes.insert(
            0, f"Skipped the text above the header, which is line {grid.header_line}."
        )
    return table


def read_gct(grid: Grid, sheet: Sheet | None, options: ReadSettings) -> RawTable:
    """GCT 1.2, and 1.3 with its extra columns and rows of metadata."""
    _, (line, sizes), (header_line, header) = islice(_padded(grid.source()), 3)
    counts = [int(cell) if cell.strip().isdigit() else -1 for cell in sizes if cell.strip()]
    if len(counts) not in (2, 4) or min(counts) < 0:
        raise InputError(f"{grid.path}, line {line}: a GCT file gives its size here.")
    rows, samples, row_fields, column_fields = [*counts, 1, 0][:4]
    grid = replace(
        grid, header=[cell.strip() for cell in header], header_line=header_line, above=[]
    )
    about = list(islice(grid.rows(), column_fields))
    grid = replace(grid, header_line=about[-1][0]) if about else grid
    aside = (*options.annotation_columns, *grid.header[1 : 1 + row_fields])
    ids = options.id_column or grid.header[0]
    table = read_delimited(grid, sheet, replace(options, annotation_columns=aside, id_column=ids))
    if len(table.ids) != rows or len(grid.header) != 1 + row_fields + samples:
        raise InputError(
            f"{grid.path}, line {line} promises {rows:,} rows and {samples} samples, but there "
            f"are {len(table.ids):,} and {len(grid.header) - 1 - row_fields}. The file may be cut "
            "short."
        )
    table.format = "GCT"
    return table


def _refuse_headless(grid: Grid, roles: Roles) -> None:
    names, heading = list(filter(None, roles.samples.values())), grid.header[roles.ids[0]]
    if not names or not all(map(is_numeral, names)):
        return
    if plain(heading) in ("", *ID_HEADINGS, *NAME_HEADINGS):
        return
    steps = [float(name) for name in names if re.fullmatch(r"-?\d+(\.\d+)?", name)]
    times = len(steps) == len(names) > 3 and all(a < b for a, b in pairwise(steps))
    if not times or re.search(r"\d", heading):
        raise InputError(
            f"{grid.path}, line {grid.header_line} looks like a row of numbers, not a header. Add "
            f"a line of sample names; if this is one, set {setting('id_column', heading)}."
        )


def _format(grid: Grid) -> str:
    if grid.header[:6] == FEATURE_COUNTS:
        return "featureCounts"
    if grid.header[0] == "tracking_id":
        return f"{grid.format}, as Cufflinks writes it"
    if grid.header[:2] == ["gene_id", "gene_name"]:
        return f"{grid.format}, as nf-core writes it"
    return grid.format


def _padded(rows: Iterator[Row]) -> Iterator[Row]:
    yield from rows
    while True:
        yield 2, [""]
