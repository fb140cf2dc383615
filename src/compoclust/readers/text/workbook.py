"""A worksheet of an xlsx, xls, xlsb or ods file as rows of text."""

import datetime
import re
import warnings
import zipfile
from collections.abc import Callable, Iterable, Iterator, Sequence
from contextlib import closing, contextmanager
from pathlib import Path
from typing import IO
from xml.parsers import expat

from compoclust.errors import InputError, listing, quoted
from compoclust.readers.text import limits
from compoclust.readers.text.decoding import first_bytes
from compoclust.readers.text.numbers import is_numeral

Cells = list[tuple[int, list[str]]]
Book = tuple[list[str], Callable[[str], Iterable[Sequence[object]]]]  # titles, and a title's rows

_ZIPPED = {"xl/workbook.bin": "xlsb", "content.xml": "ods", "_rels/.rels": "xlsx"}
_ABOUT_THE_BOOK = re.compile(r"read.?me|legend|^notes?$|^(table of )?contents?$", re.IGNORECASE)
_ABOUT_SAMPLES = re.compile(r"^samples?(.?(sheet|info\w*))?$|meta.?data|design|col.?data", re.I)


def read_worksheet(
    path: Path, name: str | None, holding: str | None
) -> tuple[str, Callable[[], Iterator[tuple[int, list[str]]]], int]:
    """The format's description, the rows that are not blank, and the last row's number."""
    kind = "xlsx" if first_bytes(path, 2) == b"PK" else "xls"
    try:
        kind = kind if kind == "xls" else _zipped_kind(path)
        with _opened(path, kind) as book:
            title, rows = _chosen_sheet(path, book, name, holding)
    except (InputError, MemoryError, ImportError, KeyboardInterrupt):
        raise
    except BaseException as error:  # any error of zipfile or the XML parser, or a panic in Rust
        raise InputError(
            f"{path} is not a readable {kind} workbook ({error}). Save it as .xlsx or CSV."
        ) from None

    # A table need not start in column A, and blank cells at a row's end are not stored.
    left = min((next(at for at, cell in enumerate(cells) if cell) for _, cells in rows), default=0)
    width = max((len(cells) for _, cells in rows), default=0)
    description = f"{kind}, sheet {quoted(title)}"
    if (others := [other for other in book[0] if other != title]) and not name:
        description += f" (set `sheet` to read {listing(others)} instead)"
    return (
        description,
        lambda: ((line, (cells + [""] * width)[left:width]) for line, cells in rows),
        rows[-1][0] if rows else 0,
    )


def _zipped_kind(path: Path) -> str:
    with zipfile.ZipFile(path) as archive:
        limits.check_bytes(path, sum(member.file_size for member in archive.infolist()))
        members = archive.namelist()
        if "content.xml" in members:
            with archive.open("content.xml") as content:
                _check_repeats(path, content)
    if "word/document.xml" in members:
        raise InputError(f"{path} is a Word document. Save the table as TSV or xlsx.")
    if kind := next((kind for member, kind in _ZIPPED.items() if member in members), None):
        return kind
    qiime = any(member.endswith("/metadata.yaml") for member in members)
    raise InputError(
        f"{path} is a {'QIIME 2 artifact, which is a ' * qiime}zip archive of {listing(members, 3)}"
        f". Unpack it, and name {'its feature-table.biom' if qiime else 'the file or the folder'}."
    )


def _check_repeats(path: Path, content: IO[bytes]) -> None:
    """In ods, one element may stand for any number of cells, and calamine would make them all."""
    row = column = height = width = written = size = 0  # the sheets count as one below another
    down = across = 1

    def start(tag: str, attributes: dict[str, str]) -> None:
        nonlocal row, column, height, width, written, size, down, across
        if tag == "table:table":
            row = height
        elif tag == "table:table-row":
            down = int(attributes.get("table:number-rows-repeated", 1))
            row, column = row + down, 0
        elif tag in ("table:table-cell", "table:covered-table-cell"):
            across = int(attributes.get("table:number-columns-repeated", 1))
            column += across
            if any(key.startswith("office:") for key in attributes):  # it has a value
                height, width, written = row, max(width, column), written + 1
                limits.check_worksheet(path, height, width, written)
                grow(len(attributes.get("office:string-value", "")))
        elif tag == "text:s":  # so many spaces
            grow(int(attributes.get("text:c", 1)))

    def grow(characters: int) -> None:
        nonlocal size
        size += characters * down * across
        limits.check_bytes(path, 4 * size)  # calamine and Python each keep copies

    parser = expat.ParserCreate()
    parser.StartElementHandler = start
    parser.CharacterDataHandler = lambda text: grow(len(text.strip()))
    parser.ParseFile(content)


@contextmanager
def _opened(path: Path, kind: str) -> Iterator[Book]:
    with path.open("rb") as stream:
        if kind != "xlsx":
            from python_calamine import CalamineWorkbook

            with CalamineWorkbook.from_filelike(stream) as other:
                yield other.sheet_names, lambda x: other.get_sheet_by_name(x).to_python(False)
            return
        # Calamine is faster, but reads #DIV/0! as a blank, and has no limit on a sheet's size.
        from openpyxl import load_workbook

        with warnings.catch_warnings():
            warnings.simplefilter("ignore")  # about styles and extensions that are not read
            with closing(load_workbook(stream, read_only=True, data_only=True)) as book:
                for sheet in book.worksheets:
                    sheet.reset_dimensions()  # the stored size is often wrong
                titles = [sheet.title for sheet in book.worksheets]
                yield titles, lambda title: book[title].iter_rows(values_only=True)


def _chosen_sheet(
    path: Path, book: Book, name: str | None, holding: str | None
) -> tuple[str, Cells]:
    titles, values_of = book
    if name and name not in titles:
        raise InputError(f"{path} has no sheet {quoted(name)}. It has {listing(titles)}.")

    def unlikely(title: str) -> tuple[bool, bool]:
        misfit = bool(_ABOUT_SAMPLES.search(title)) != (holding == "samples")
        return bool(_ABOUT_THE_BOOK.search(title)), bool(holding) and misfit

    first: tuple[str, Cells] = (name or titles[0], [])
    for title in [name] if name else sorted(titles, key=unlikely):
        rows = _filled_rows(path, values_of(title))
        if rows and _is_table(rows, holding):
            return title, rows
        first = first if first[1] else (title, rows)
    return first


def _is_table(rows: Cells, holding: str | None) -> bool:
    if holding == "numbers":
        some = rows[:200]
        return 2 * sum(sum(map(is_numeral, cells)) > 1 for _, cells in some) >= len(some)
    return holding is None or 2 * sum(len(cells) > 1 for _, cells in rows) > len(rows) > 2


def _filled_rows(path: Path, values: Iterable[Sequence[object]]) -> Cells:
    rows: Cells = []
    width = written = 0
    for line, row in enumerate(values, 1):
        # A format alone may stretch a row to the last column, so find its end in few steps.
        end = filled = len(row) - row.count(None)
        while len(start := row[:end]) - start.count(None) < filled:
            end *= 2
        cells = ["" if value is None else _text(value) for value in start]
        if not "".join(cells).strip():
            continue
        while not cells[-1].strip():
            cells.pop()
        rows.append((line, cells))
        width, written = max(width, len(cells)), written + filled
        limits.check_worksheet(path, len(rows), width, written)
    return rows


def _text(value: object) -> str:
    if isinstance(value, float) and value.is_integer() and abs(value) < 1e15:
        return str(int(value))
    if isinstance(value, datetime.datetime) and value.time() == datetime.time():
        return value.date().isoformat()
    return str(value)
