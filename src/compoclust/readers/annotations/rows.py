"""An annotation's lines as cells. Unlike a table's, its rows may differ in length."""

import csv
import re
from collections import Counter
from collections.abc import Callable, Iterator
from itertools import islice
from pathlib import Path

from compoclust.errors import InputError
from compoclust.readers.text.decoding import first_bytes, open_text
from compoclust.readers.text.grid import Row, read_grid
from compoclust.readers.text.limits import LONGEST_LINE

Rows = Callable[[], Iterator[Row]]  # each call reads the file from its start

_COMMENTS = ("#", "!")
_WORKBOOKS = (b"PK\x03\x04", b"\xd0\xcf\x11\xe0")
_OPEN_QUOTE = re.compile(r'[,;]"[^"]*$')
_GENE_THEN_TERM = re.compile(r"""(?:"[^"]*"|[^\s,;"]+)([,; ]) *"?(?:GO:|(?:ko|map)\d{5})""")


def read_rows(path: Path, encoding: str | None) -> Rows:
    """The rows that are not blank, comments among them."""
    delimiter = None if first_bytes(path, 4) in _WORKBOOKS else _delimiter(path, encoding)
    if delimiter is None:
        return read_grid(path, encoding).source

    def rows() -> Iterator[Row]:
        lines = enumerate(_lines(path, encoding), 1)
        for number, line in lines:
            # A spreadsheet quotes a cell that has line breaks.
            if delimiter in ",;" and not line.startswith(_COMMENTS):
                while _OPEN_QUOTE.search(line) and line.count('"') % 2:
                    if not (more := next(lines, None)) or more[0] > number + 1000:
                        raise InputError(f"{path}, line {number} has an unclosed quote.")
                    line += more[1]
            if not line.isspace():
                yield number, _cells(line.rstrip("\n"), delimiter)

    return rows


def is_comment(cells: list[str]) -> bool:
    return cells[0].startswith(_COMMENTS)


def _lines(path: Path, encoding: str | None) -> Iterator[str]:
    with open_text(path, encoding) as stream:
        while line := stream.readline(LONGEST_LINE):
            if len(line) == LONGEST_LINE:
                raise InputError(f"{path} has a line of over {LONGEST_LINE >> 20} MiB.")
            yield line


def _delimiter(path: Path, encoding: str | None) -> str | None:
    """Lists in cells would mislead a count of separators. None if only a count can tell."""
    filled = (x for x in _lines(path, encoding) if not x.isspace() and not x.startswith(_COMMENTS))
    lines = list(islice(filled, 500))
    lines = [line for line in lines if "GO:" in line] or lines
    if 4 * sum("\t" in line for line in lines) >= len(lines):
        return "\t"
    votes = Counter(match[1] for match in map(_GENE_THEN_TERM.match, lines) if match)
    return votes.most_common(1)[0][0] if 2 * votes.total() >= len(lines) else None


def _cells(line: str, delimiter: str) -> list[str]:
    if line.startswith('"') or delimiter + '"' in line:
        try:
            return next(csv.reader([line], delimiter=delimiter, strict=True, skipinitialspace=True))
        except csv.Error:  # most tools do not quote, so a lone quote is just text
            pass
    return line.split() if delimiter == " " else line.split(delimiter)
