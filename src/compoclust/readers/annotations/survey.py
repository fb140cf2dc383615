"""A first look at a file: its header, and what its columns hold."""

import re
from collections import Counter
from collections.abc import Callable, Sequence
from dataclasses import dataclass

from compoclust.readers.annotations.rows import Rows, is_comment
from compoclust.readers.annotations.terms import has_go
from compoclust.readers.text.grid import Row, plain
from compoclust.readers.text.ids import ID_HEADINGS, NAME_HEADINGS
from compoclust.readers.text.numbers import is_missing

_SAMPLE, _LONGEST = 5_000, 300
_HEADING = re.compile(
    "|".join([*ID_HEADINGS, *NAME_HEADINGS])
    + r"|(?:go|term|pathway|kegg|sequence|locus|protein|transcript|query)"
    r"(?:s|ids?|names?|terms?|accession)?|(?:gs|set|seq|tax|pac)(?:id|name)"
    r"|entry|qpid|accession|category|geneontology\w*"
    r"|(?:gene|transcript|protein)stableid\w*|gotermaccession"
)


@dataclass(frozen=True)
class Survey:
    header: list[str]  # empty if there is none
    header_line: int
    sample: list[list[str]]  # rows from all over the file, with long cells cut short
    go: Counter[int]  # by column: how many of the file's rows have a GO id there
    go_rows: int
    rows: int

    @property
    def width(self) -> int:
        return max([len(self.header), *map(len, self.sample)])

    def heading(self, at: int) -> str:
        return plain(self.header[at]) if at < len(self.header) else ""

    def headed(self, *names: str) -> int | None:
        """The column with the first of these plain names that is present."""
        headings = list(map(plain, self.header))
        return next((headings.index(name) for name in names if name in headings), None)

    def cells(self, at: int) -> list[str]:
        return [cells[at] if at < len(cells) else "" for cells in self.sample]

    def filled(self, at: int) -> list[str]:
        return [cell for cell in self.cells(at) if not is_missing(cell)]

    def holds(self, at: int, test: Callable[[str], object], share: float = 0.9) -> bool:
        """Whether the column has cells, and this share of them pass."""
        counts = Counter(self.filled(at))
        return sum(n for cell, n in counts.items() if test(cell)) >= max(1, share * counts.total())


def find_header(head: Sequence[Row]) -> Row:
    """Line 0 and no cells if there is none. It may be commented out, or stand below a title."""
    body = [cells for _, cells in head if not is_comment(cells) and any(map(has_go, cells))]
    go_at = {at for cells in body for at, cell in enumerate(cells) if has_go(cell)}
    heading_row: Row = (0, [])
    for line, written in head:
        cells = [cell.strip() for cell in written]
        if sum(map(bool, cells)) < 2 or cells[0].startswith(("!", "##")):
            continue
        if any(map(has_go, cells)) and not is_comment(cells):
            break
        above = [cells[at] for at in go_at if at < len(cells)]
        if any(_HEADING.fullmatch(plain(cell)) for cell in cells) or any(map(_is_word, above)):
            heading_row = (line, cells)
        if not is_comment(cells):
            break
    widths = {len(cells) for line, cells in head if line > heading_row[0] and cells[-1].strip()}
    if (
        heading_row[0]
        and widths == {len(heading_row[1]) + 1}
        and min(go_at, default=2) > 1
        and not is_comment(heading_row[1])
    ):
        return heading_row[0], ["", *heading_row[1]]  # R gives its row names no heading
    return heading_row


def survey(rows: Rows, header: Row) -> Survey:
    """Every row is looked at, since a column's first term may come late."""
    sample: list[list[str]] = []
    go, go_rows, count, stride = Counter[int](), 0, 0, 1
    for line, cells in rows():
        if line <= header[0] or is_comment(cells):
            continue
        with_go = [at for at, cell in enumerate(cells) if has_go(cell)]
        for at in with_go:
            go[at] += 1
        go_rows += bool(with_go)
        if count % stride == 0:
            sample.append([_shortened(cell.strip()) for cell in cells])
            if len(sample) == 2 * _SAMPLE:
                sample, stride = sample[::2], 2 * stride
        count += 1
    return Survey(header[1], header[0], sample, go, go_rows, count)


def _is_word(cell: str) -> bool:
    return not is_missing(cell) and bool(re.fullmatch(r"[A-Za-z][^:]*", cell))


def _shortened(cell: str) -> str:
    """To whole items, if it is a list."""
    return re.sub(r"[\s,;|][^\s,;|]*$", "", cell[:_LONGEST]) if len(cell) > _LONGEST else cell
