"""Tell boardings from a log's other taps: exits, and top-ups.

Notes and warnings reach the report, so they name a column and quote none of its values.
"""

import re
from collections.abc import Collection, Iterable
from itertools import islice

from compoclust.applications.transit.columns import words_of
from compoclust.applications.transit.remarks import Remarks
from compoclust.applications.transit.settings import TransitSettings
from compoclust.errors import InputError, listing, quoted, setting
from compoclust.readers.text.grid import Grid

_MOST_KINDS = 30
# Words of values.
_ENTRY = {"in", "on", "entry", "enter", "entrance", "board", "boarding", "einstieg", "entrada"}
_EXIT = {"exit", "alight", "alighting", "ausstieg", "salida", "sortie", "uitstappen"}
_MAYBE_EXIT = {"out", "off"}
_TAP = {"tap", "touch", "check", "tag", "swipe", "scan", "gate", "metro", "rail", "subway", "train"}
_NO_TAP = {"no", "not", "missing", "peak", "bound", "service", "opt", "street"}
_JOINED = re.compile(rf"\b({'|'.join(sorted(_TAP))})(?=(in|out|on|off)\b)", re.I)
_TOP_UP = re.compile(r"top.?up|recharge|reload|add.?value|refund|充值", re.I)
_CHINESE = {
    "出站": " exit ",
    "下车": " exit ",
    "入站": " entry ",
    "进站": " entry ",
    "上车": " entry ",
}
# Headings of the kind of tap, as their words spell them.
_KIND_OF_TAP = re.compile(
    r"((tap|touch|transaction|trans|txn|trx|event|deal|trade|record|validation) ?)?"
    r"(type|kind|event|action)( code)?|tap|in ?out|on ?off|entry ?exit|交易类型"
)


def kind_columns(grid: Grid, taken: Collection[int]) -> list[int]:
    """The other columns with few enough values to say what kind a tap is."""
    head = zip(*(row for _, row in islice(grid.rows(), 200)), strict=True)
    return [at for at, x in enumerate(head) if at not in taken and len(set(x)) <= _MOST_KINDS]


def not_boardings(
    grid: Grid, column: int, cells: Iterable[str], options: TransitSettings, remarks: Remarks
) -> set[str]:
    """The column's values whose taps to leave out. Refuses if that is in doubt."""
    heading, values = grid.header[column], sorted(set(cells))
    if len(values) > _MOST_KINDS:
        return set()
    of_taps = bool(_KIND_OF_TAP.fullmatch(" ".join(words_of(heading)) or heading))
    words = {value: _words(value) for value in values}
    paired = any(each & _ENTRY for each in words.values())
    exits = {x for x, each in words.items() if _may_be_exit(each, of_taps or paired)}
    sure = {x for x in exits if of_taps or words[x] & (_EXIT | _TAP)}
    sure |= set(filter(_TOP_UP.search, values if of_taps else ()))
    # A bare `type` is as likely the fare's or the vehicle's.
    coded = of_taps and heading.lower() not in ("type", "kind") and _are_codes(values)

    if column in (grid.required(name, "transit.keep") for name in options.keep):
        if sure:
            remarks.warnings.append(
                f"transit.keep counts as boardings the taps that {quoted(heading)} marks as exits "
                "or top-ups."
            )
        return set()
    if exits - sure or (coded and not exits) or len(sure) == len(values):
        raise _in_doubt(grid, heading, values, exits | sure)
    return sure


def _words(value: str) -> set[str]:
    for mark, word in _CHINESE.items():
        value = value.replace(mark, word)
    return set(words_of(_JOINED.sub(r"\1 ", value.replace("_", " "))))


def _may_be_exit(words: set[str], likely: bool) -> bool:
    """Unless the column is `likely` to have exits, a word such as a stop's name rules it out."""
    marks = words & (_EXIT | _MAYBE_EXIT)
    if not marks or words & (_ENTRY | _NO_TAP):
        return False
    return len(words) <= 3 if likely else words <= marks | _TAP and not words <= _MAYBE_EXIT


def _are_codes(values: list[str]) -> bool:
    return len(values) > 1 and all(x.isdecimal() or (x.isascii() and len(x) < 3) for x in values)


def _in_doubt(grid: Grid, heading: str, values: list[str], exits: set[str]) -> InputError:
    key, rest = f"transit.keep.{heading}", [value for value in values if value not in exits]
    some = f", as in {setting(key, rest)}" if exits and rest else ""
    return InputError(
        f"{grid.path}: {quoted(heading)} may mark exits, which are not boardings. Its values are "
        f"{listing(values, _MOST_KINDS)}. List those of boardings in transit.keep{some}. To count "
        f"every tap, set {setting(key, values)}."
    )
