"""The sample sheet: which samples, in what order, under which conditions."""

from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass, replace
from pathlib import Path

from compoclust.config.settings import ReadSettings
from compoclust.errors import InputError, no_such_column, quoted
from compoclust.readers.sheets.geo import is_series_matrix, sample_columns
from compoclust.readers.sheets.r_frames import read_frame
from compoclust.readers.text.decoding import count_lines, first_bytes
from compoclust.readers.text.grid import Row, plain, read_grid, text_rows
from compoclust.readers.text.robjects import is_r_file

SAMPLE_HEADINGS = (
    *("sample", "sampleid", "samplename", "samples", "name", "names", "id", "run", "runid"),
    *("library", "libraryname", ""),
)
FILE_HEADINGS = ("file", "files", "filename", "filepath", "path", "countfile", "countsfile")


@dataclass(frozen=True)
class Sheet:
    source: str
    columns: dict[str, list[str]]
    lines: list[int]
    sample_column: str
    fixed: bool = False  # the user named the sample column
    all_needed: bool = False  # the table must have every sample
    text: Sequence[Row] = ()  # all of the file, header and titles too
    fault: str = ""  # why it cannot be read as a header and one line a sample
    unit: str = "line"  # what `lines` counts
    stated: tuple[str, ...] = ()  # the terms of a DESeqDataSet's design, as "a" or "a:b"

    @property
    def names(self) -> list[str]:
        return self.columns[self.sample_column]

    def heading(self, spellings: Sequence[str]) -> str | None:
        return find_heading(list(self.columns), spellings)

    def spelling(self, name: str) -> str | None:
        return name if name in self.columns else self.heading([plain(name)])

    def about(self) -> dict[str, list[str]]:
        """The columns that say something about the samples."""
        return {
            name: cells
            for name, cells in self.columns.items()
            if name != self.sample_column and plain(name) not in (*FILE_HEADINGS, "")
        }

    def column(self, name: str, setting: str) -> list[str]:
        heading = self.spelling(name)
        if heading is None:
            raise no_such_column(self.source, name, setting, self.columns)
        return self.columns[heading]

    def files(self) -> list[Path]:
        heading = self.heading(FILE_HEADINGS)
        if heading is None:
            raise InputError(f"No counts are set, and {self.source} has no `file` column.")
        files = self.filled(self.columns[heading], "file")
        self.refuse_repeats(files, "file")
        return [Path(self.source).parent / file for file in files]

    def filled(self, cells: list[str], what: str) -> list[str]:
        if "" in cells:
            line = self.lines[cells.index("")]
            raise InputError(f"{self.source}, {self.unit} {line}: the {what} is empty. Fill it in.")
        return cells

    def refuse_repeats(self, cells: list[str], what: str, detail: str = "") -> None:
        for name, count in Counter(cells).items():
            if count > 1:
                lines = [str(line) for line, x in zip(self.lines, cells, strict=True) if x == name]
                raise InputError(
                    f"{self.source}, lines {', '.join(lines[:5])}: duplicate {what} "
                    f"{quoted(name)}{detail}. Give each sample one line and a name of its own."
                )

    def keep(self, rows: Sequence[int]) -> "Sheet":
        columns = {name: [cells[at] for at in rows] for name, cells in self.columns.items()}
        return replace(self, columns=columns, lines=[self.lines[at] for at in rows])


def read_sheet(path: Path, options: ReadSettings) -> Sheet:
    """A sheet with a header, and one line a sample."""
    sheet = open_sheet(path, options)
    if sheet.fault:
        raise InputError(sheet.fault)
    return sheet


def open_sheet(path: Path, options: ReadSettings) -> Sheet:
    """A sheet in any layout. If it is not the usual one, only its table can tell which it is."""
    head = first_bytes(path)
    if is_r_file(head):
        return _from_columns(path, read_frame(path), options)
    if is_series_matrix(head):
        count_lines(path)
        columns, _ = sample_columns(text_rows(path, options.encoding))
        return replace(_from_columns(path, columns, options), unit="sample")
    grid = read_grid(path, options.encoding, holding="samples")
    text = [(line, [cell.strip() for cell in cells]) for line, cells in grid.source()]
    if grid.delimiter == " " and len(text) > 1 and plain(" ".join(text[0][1])) in SAMPLE_HEADINGS:
        (_, header), *names = [(line, [" ".join(cells)]) for line, cells in text]
        return sheet_of(str(path), header, names, options)  # one column, with spaces in it
    try:
        if not (rows := list(grid.rows())):
            raise InputError(f"{path} has a header but no samples.")
        return replace(sheet_of(str(path), grid.header, rows, options), text=text)
    except InputError as error:
        if options.sample_column:
            raise
        return Sheet(str(path), {"": []}, [], "", text=text, fault=str(error))


def _from_columns(path: Path, columns: dict[str, list[str]], options: ReadSettings) -> Sheet:
    rows = list(enumerate(map(list, zip(*columns.values(), strict=True)), 1))
    return sheet_of(str(path), list(columns), rows, options)


def sheet_of(source: str, header: Sequence[str], rows: list[Row], options: ReadSettings) -> Sheet:
    columns: dict[str, list[str]] = {}
    for at, name in enumerate(header):
        cells = [row[at].strip() for _, row in rows]
        if name in columns and header[0] == "Source Name":  # SDRF repeats its headings
            name = f"{name} {at + 1}"
        if any(cells) and name in columns:
            raise InputError(f"{source} has the column {quoted(name)} twice. Remove one.")
        if any(cells) or name:
            columns[name] = cells
    heading = find_heading(list(columns), SAMPLE_HEADINGS)
    if options.sample_column:
        wanted = options.sample_column
        heading = wanted if wanted in columns else find_heading(list(columns), [plain(wanted)])
        if heading is None:
            raise no_such_column(source, wanted, "sample_column", columns)
    heading = next(iter(columns)) if heading is None else heading
    lines = [line for line, _ in rows]
    return Sheet(source, columns, lines, heading, bool(options.sample_column))


def find_heading(headings: Sequence[str], spellings: Sequence[str]) -> str | None:
    by_key = {plain(heading): heading for heading in reversed(headings)}
    return next((by_key[key] for key in spellings if key in by_key), None)
