"""A delimited text file or a worksheet as rows of text, with its header found."""

import csv
import re
from collections import Counter
from collections.abc import Callable, Iterable, Iterator
from dataclasses import dataclass, field, replace
from itertools import islice, takewhile
from pathlib import Path

from compoclust.errors import InputError, no_such_column, quoted
from compoclust.readers.text import limits
from compoclust.readers.text.decoding import count_lines, first_bytes, open_text
from compoclust.readers.text.known import refuse_known

Row = tuple[int, list[str]]  # the line number, and the cells

_DELIMITERS = {"\t": "tab", ";": "semicolon", ",": "comma", "|": "bar", " ": "space"}
_WORD = re.compile(r'"((?:[^"\\]|\\.)*)"(?!\S)|(\S+)')
_WRAPPED = re.compile(r'"(?:[^"]++|"")*+"\n?')
_LOOK_AHEAD = 60


@dataclass(frozen=True)
class Grid:
    path: Path
    format: str
    header: list[str]
    header_line: int
    source: Callable[[], Iterator[Row]]  # every row that is not blank, the header among them
    lines: int  # an upper bound on the rows
    above: list[str] = field(default_factory=list)  # comments and titles before the header
    headed: bool = True
    delimiter: str = ""  # empty for a worksheet
    worksheet: bool = False
    needed: int | None = None  # if set, a line may stop after this many fields

    def rows(self) -> Iterator[Row]:
        """The rows below the header, each as wide as it."""
        width, first = len(self.header), self.header_line + self.headed
        short: list[Row] = []
        line = 0
        for line, cells in self.source():
            if line < first:
                continue
            if len(cells) != width:
                if cells[0].startswith("#"):
                    continue
                may_stop = self.needed is not None and self.needed <= len(cells) < width
                short = short or [(line, cells)] * may_stop
                cells = (
                    cells + [""] * (width - len(cells)) if may_stop else self._fitted(line, cells)
                )
            yield line, cells
        if short and short[0][0] == line:  # only the last line is short, as if it were cut
            self._fitted(*short[0])

    def without_header(self) -> "Grid":
        """The same file, if what was taken for a header is its first row."""
        return replace(self, headed=False)

    def column(self, *names: str) -> int | None:
        """The column with the first of these names that is present, however it is spelled."""
        keys = [plain(name) for name in self.header]
        return next((keys.index(plain(name)) for name in names if plain(name) in keys), None)

    def required(self, name: str, setting: str) -> int:
        at = self.header.index(name) if name in self.header else self.column(name)
        if at is None:
            raise no_such_column(self.path, name, setting, self.header)
        return at

    def _fitted(self, line: int, cells: list[str]) -> list[str]:
        width = len(self.header)
        if any(cell.strip() for cell in cells[width:]) or any(self.header[len(cells) :]):
            raise InputError(
                f"{self.path}, line {line} (row {quoted(cells[0])}) has {len(cells)} fields, but "
                f"the header on line {self.header_line} has {width}. Mend or remove that line; "
                "the file may be cut short, or a name may contain the separator or a line break."
            )
        return (cells + [""] * width)[:width]


def plain(name: str) -> str:
    """A column's name without case, spaces or punctuation."""
    return re.sub(r"[\W_]+", "", name.casefold())


def read_grid(
    path: Path, encoding: str | None = None, sheet: str | None = None, holding: str | None = None
) -> Grid:
    """`holding` is "numbers" or "samples", and helps to find the worksheet."""
    head = first_bytes(path)
    if head.startswith((b"PK\x03\x04", b"\xd0\xcf\x11\xe0")):
        from compoclust.readers.text.workbook import read_worksheet

        name, source, lines = read_worksheet(path, sheet, holding)
        return replace(_with_header(path, name, source, lines, row_names=False), worksheet=True)
    refuse_known(path, head, as_counts=holding == "numbers")
    lines = count_lines(path) + 1
    if inner := _within_quotes(path, encoding):
        name = f"{_DELIMITERS[inner]}-separated text, with each line in quotes"
        return _with_header(path, name, lambda: _unwrapped(path, encoding, inner), lines, True)
    delimiter = _delimiter(path, encoding)
    name = f"{_DELIMITERS[delimiter]}-separated text"
    grid = _with_header(path, name, lambda: text_rows(path, encoding, delimiter), lines, True)
    return replace(grid, delimiter=delimiter)


def text_rows(path: Path, encoding: str | None, delimiter: str = "\t") -> Iterator[Row]:
    """Every line that is not blank, with no thought of a header."""
    with open_text(path, encoding) as stream:
        yield from _split(path, stream, delimiter)


def _within_quotes(path: Path, encoding: str | None) -> str:
    """The delimiter, if a spreadsheet took each line for one cell and saved it in quotes."""
    with open_text(path, encoding) as stream:
        lines = list(islice(takewhile(_WRAPPED.fullmatch, filter(str.strip, stream)), 3))
    for delimiter in "\t;," * (len(lines) == 3):
        if lines[0].count(delimiter) and lines[1].count(delimiter) > 1:
            return delimiter
    return ""


def _unwrapped(path: Path, encoding: str | None, delimiter: str) -> Iterator[Row]:
    with open_text(path, encoding) as stream:
        lines = (x.strip()[1:-1].replace('""', '"') if _WRAPPED.fullmatch(x) else x for x in stream)
        yield from _split(path, lines, delimiter)


def _with_header(
    path: Path, name: str, source: Callable[[], Iterator[Row]], lines: int, row_names: bool
) -> Grid:
    rows = _head(source())
    if not rows:
        raise InputError(f"{path} is empty.")
    width = _usual(len(cells) for _, cells in rows[len(rows) // 2 :])
    filled = _usual(_filled(cells) for _, cells in rows[len(rows) // 2 :])
    above = []
    while len(rows) > 1 and _is_preamble(rows[0][1], width, filled):
        above.append(" ".join(rows.pop(0)[1]).strip())
    line, header = rows[0][0], [cell.strip() for cell in rows[0][1]]
    body = [cells for _, cells in rows[1:]]
    if row_names and body and len(header) == width - 1:
        # R leaves out the row names' heading; other tools end each row with a separator.
        trailing = not any(cells[-1].strip() for cells in body)
        header = [*header, ""] if trailing else ["", *header]
    limits.check_shape(path, lines - line - 1, len(header) - 1)
    return Grid(path, name, header, line, source, lines, above)


def _is_preamble(cells: list[str], width: int, filled: int) -> bool:
    if cells[0].startswith("#"):  # but a header may be commented out, as in "#OTU ID"
        return len(cells) != width or _filled(cells) < filled or cells[0].startswith("# Program")
    if len(cells) == width and not cells[0].strip() and _filled(cells) == width - 1:
        return False  # only the ids' heading is blank
    if len(cells) == width - 1 == 1:  # could be R's header for one sample; a title is likelier
        return True
    return _filled(cells) < max(filled // 2, min(filled - (len(cells) < width), 2))


def _head(items: Iterable[Row]) -> list[Row]:
    """The leading comments, and enough rows after them to judge the file by."""
    head: list[Row] = []
    rows = size = 0
    for item in islice(items, 10_000):
        head.append(item)
        rows += not item[1][0].startswith("#")
        size += sum(map(len, item[1]))
        if rows >= _LOOK_AHEAD or (rows > 2 and size > 1 << 21):
            break
    if rows > 1:  # comments must not outvote the rows
        comments = [item for item in head if item[1][0].startswith("#")]
        dropped = {line for line, _ in comments[:-1]} if len(comments) >= rows else set()
        head = [item for item in head if item[0] not in dropped]
    return head


def _delimiter(path: Path, encoding: str | None) -> str:
    """The one that cuts most lines into the same number of fields."""
    with open_text(path, encoding) as stream:
        whole = ((number, [line]) for number, line in enumerate(stream) if line.strip())
        lines = [cells[0] for _, cells in _head(whole)]
    if lines and (declared := re.fullmatch(r'"?sep=([\t;,|])"?\s*', lines[0])):
        return declared[1]
    lines = [line for line in lines if not line.startswith("#")] or lines

    def score(delimiter: str) -> float:
        widths = [len(_split_line(line, delimiter)) for line in lines]
        usual = _usual(widths[len(widths) // 2 :])
        if usual < 2:
            return 0
        # Lines may be short of their last cells, but only a space is common within a cell.
        widest = usual if delimiter == " " else max(usual, widths[0])
        share = sum(max(usual - 1, 2) <= width <= widest for width in widths) / len(widths)
        # A tab is never there by chance, and a space often is.
        return share * {"\t": 4, " ": 0.5}.get(delimiter, 1)

    return max(_DELIMITERS, key=score) if lines else "\t"


def _split(path: Path, lines: Iterable[str], delimiter: str) -> Iterator[Row]:
    if delimiter in "\t ":
        for number, line in enumerate(lines, 1):
            if not line.isspace():
                cells = _split_line(line, delimiter)
                if cells[0].strip() or _filled(cells):
                    yield number, cells
        return
    # A lone quote in a comment would swallow the lines below it.
    lines = (x.replace('"', "") if x.startswith("#") and x.count('"') % 2 else x for x in lines)
    reader = csv.reader(lines, delimiter=delimiter, skipinitialspace=True)
    try:
        for cells in reader:
            if cells and (cells[0].strip() or _filled(cells)):
                yield reader.line_num, cells
    except csv.Error as error:
        raise InputError(
            f"{path}, line {reader.line_num}: {error}. Look for an unclosed quote above it."
        ) from None


def _split_line(line: str, delimiter: str) -> list[str]:
    line = line.rstrip("\n")
    if '"' not in line:
        return line.split() if delimiter == " " else line.split(delimiter)
    if delimiter == " ":
        return [bare or re.sub(r"\\(.)", r"\1", inner) for inner, bare in _WORD.findall(line)]
    try:
        return next(csv.reader([line], delimiter=delimiter, strict=True, skipinitialspace=True))
    except csv.Error:  # most tools that write tabs do not quote, so a lone quote is just text
        return line.split(delimiter)


def _filled(cells: list[str]) -> int:
    return sum(1 for cell in cells if cell.strip())


def _usual(values: Iterable[int]) -> int:
    counts = Counter(values)
    return max(counts, key=lambda value: (counts[value], value))
