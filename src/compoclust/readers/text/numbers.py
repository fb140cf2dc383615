"""Turn cells into numbers, never guessing what a comma or a point means."""

import math
import re
from collections.abc import Callable, Iterable, Sequence
from functools import cached_property, lru_cache

import numpy as np

from compoclust.errors import InputError, quoted
from compoclust.methods.arrays import Floats

MISSING = {"", "na", "n/a", "#n/a", "nan", "null", "none", "<na>", "-", ".", "filtered"}

_SPACES = "[ \u00a0\u202f\u2009'’]"
_NUMERAL = re.compile(
    rf"[-+−]?(\d|[.,]\d)([\d.,]|{_SPACES})*([eE][-+]?\d+)?|[-+]?inf(inity)?", re.I
)
_EITHER_WAY = re.compile(r"[-+−]?[1-9]\d{0,2}[.,]\d{3}")
_NOT_PLAIN = re.compile(r"[^0-9.eE+\-]")


def is_missing(cell: str) -> bool:
    return cell.strip().lower() in MISSING


def is_numeral(cell: str) -> bool:
    return bool(_NUMERAL.fullmatch(cell.strip()))


def rough_number(cell: str) -> float:
    """Under whichever decimal mark makes it one, or NaN. Good only to judge a column by."""
    return next((x for mark in ".," if (x := _number(cell, mark)) is not None), math.nan)


def mostly_text(cells: Iterable[str]) -> bool:
    """1.1.1.1 and 4,12,7 are text: they are a number under neither decimal mark."""
    filled = [cell for cell in cells if not is_missing(cell)]
    votes = [_number(cell, ".") is None and _number(cell, ",") is None for cell in filled]
    return 2 * sum(votes) > len(votes)


class NotANumber(Exception):
    def __init__(self, position: int) -> None:
        self.position = position


class NumberReader:
    """Reads one file's numbers. `all_cells` is walked only if a decimal mark has to be settled."""

    def __init__(
        self,
        source: str,
        all_cells: Callable[[], Iterable[tuple[int, Sequence[str]]]],
        decimal: str | None,
    ) -> None:
        self._source, self._all_cells, self._given = source, all_cells, decimal

    def read(self, cells: Sequence[str]) -> Floats:
        """NaN where a cell is missing. Raises NotANumber."""
        joined = "".join(cells)
        if joined.encode(errors="replace").isdigit():  # plain counts parse five times faster
            whole = np.fromstring(" ".join(cells), np.int64, sep=" ")
            if len(whole) == len(cells) and whole.max() < 2**53:
                return whole.astype(np.float64)
        decimal = self.decimal if "." in joined or "," in joined else "."
        if decimal == "." and not _NOT_PLAIN.search(joined):
            try:
                return np.fromiter(map(float, cells), np.float64, len(cells))
            except ValueError:
                pass
        values = [_number(cell, decimal) for cell in cells]
        if None in values:
            raise NotANumber(values.index(None))
        return np.array(values, dtype=np.float64)

    @cached_property
    def decimal(self) -> str:
        if self._given:
            return self._given
        doubt, thousands_unmarked = None, False
        for line, cells in self._all_cells():
            for cell in map(str.strip, cells):
                marks = [mark for mark in cell if mark in ".,"]
                if not marks or not is_numeral(cell):
                    thousands_unmarked |= len(cell) > 3 and cell.isdigit()
                elif _EITHER_WAY.fullmatch(cell):
                    doubt = doubt or (line, cell)
                elif marks.count(marks[-1]) == 1:
                    return marks[-1]
                elif _number(cell, other := "," if marks[-1] == "." else ".") is not None:
                    return other  # this mark repeats, so it groups thousands
        if not doubt or ("." in doubt[1] and thousands_unmarked):
            return "."
        line, cell = doubt
        raise InputError(
            f"{self._source}, line {line}: {quoted(cell)} could be a decimal or have a thousands "
            "separator, and no other number settles it. Set `decimal` to the decimal mark, . or ,"
        )


@lru_cache(maxsize=1 << 16)
def _number(cell: str, decimal: str) -> float | None:
    text = cell.strip().replace("−", "-")
    if is_missing(text):
        return math.nan
    if not _NUMERAL.fullmatch(text):
        return None
    whole, mark, fraction = text.partition(decimal)
    group = f"(?:{_SPACES}|{re.escape('.' if decimal == ',' else ',')})"
    if re.fullmatch(rf"[-+]?[1-9]\d{{0,2}}(?:{group}\d{{3}})+", whole):
        whole = re.sub(group, "", whole)
    try:
        return None if "." in whole else float(whole + ("." if mark else "") + fraction)
    except ValueError:
        return None
