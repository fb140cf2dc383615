"""Dates and times as fare systems write them. Day and month are never guessed."""

import datetime
import re
from collections.abc import Callable, Sequence
from contextlib import suppress

import numpy as np

from compoclust.errors import InputError, quoted
from compoclust.methods.arrays import Ints

# A zone is ignored: habits follow the clock on the wall.
_CLOCK = re.compile(
    r"(?:^|(?<=[\sT,_]))(\d\d?):(\d\d)(?::(\d\d)(?:[.,]\d+)?)?\s*(?:([ap])\.?m\.?)?\s*(?:Z|UTC|GMT|[+-]\d\d(?::?\d\d)?)?$",
    re.I,
)
_COMPACT = re.compile(r"^((?:19|20)\d{6})[T ]?(\d\d)(\d\d)(\d\d)?$")
_DIGITS = re.compile(r"^(\d\d)(\d\d)(\d\d)?$")
_MIDNIGHT = re.compile(r"(00?:00|12:00(?=.*am))(:00(\.0+)?)?\s*(am|Z|UTC)?", re.I)
# Spreadsheets and databases put a time with no date on one of these days.
_NO_DATE = ("", "1899-12-30", "1899-12-31", "1900-01-01", "1970-01-01", "12/30/1899", "30/12/1899")
_YEAR_FIRST = re.compile(r"(\d{4})[-/.年](\d\d?)[-/.月](\d\d?)日?|(\d{4})(\d\d)(\d\d)")
_YEAR_LAST = re.compile(r"(\d\d?)[-/.](\d\d?)[-/.](\d{4}|\d\d)")
_MONTHS = ("jan", "feb", "mar", "apr", "may", "jun", "jul", "aug", "sep", "oct", "nov", "dec")
_EPOCH = datetime.date(1970, 1, 1).toordinal()


def kind_of(cell: str) -> str:
    """`date`, `clock`, `stamp` for both, `midnight` for a stamp that may be a date, or nothing."""
    date, clock = _halves(cell)
    if clock and date in _NO_DATE:
        return "clock"
    for day_first in (True, False):
        with suppress(ValueError, OverflowError):
            if 1970 < _date(date, day_first).year < 2100:
                return (
                    "date" if not clock else "midnight" if _MIDNIGHT.fullmatch(clock) else "stamp"
                )
    return ""


def joined(dates: Sequence[str], times: Sequence[str]) -> list[str]:
    """A spreadsheet adds midnight to a date, and a date of its own to a time. Neither counts."""
    days = {cell: _halves(cell)[0] for cell in set(dates)}
    clocks = {cell: _halves(_DIGITS.sub(_with_colons, cell))[1] or cell for cell in set(times)}
    return [f"{days[date]} {clocks[time]}" for date, time in zip(dates, times, strict=True)]


def parse_times(cells: Sequence[str], order: str, place: Callable[[int], str]) -> Ints:
    """Seconds since 1970 on the local clock. `place` names a cell's line."""
    dates: dict[str, int] = {}  # each distinct date's first row
    first_rows, seconds = np.empty((2, len(cells)), dtype=np.int64)
    for row, cell in enumerate(cells):
        date, clock = _split(cell)
        if (
            not clock
            or int(clock[1]) > (12 if clock[4] else 47)
            or max(int(clock[2]), int(clock[3] or 0) - 1) > 59
        ):
            raise InputError(
                f"{place(row)}: {quoted(cell)} is not a date and time. Write it like 2024-01-31 "
                "08:15."
            )
        # Timetables write 25:10 for ten past one on the next morning.
        hour = int(clock[1]) % 12 + 12 * (clock[4].lower() == "p") if clock[4] else int(clock[1])
        seconds[row] = 3600 * hour + 60 * int(clock[2]) + int(clock[3] or 0)
        first_rows[row] = dates.setdefault(date, row)
    day_first = _day_first(dates, order, place)
    days = np.zeros(len(cells), dtype=np.int64)
    for text, row in dates.items():
        try:
            days[row] = _date(text, day_first).toordinal() - _EPOCH
        except ValueError:
            raise InputError(
                f"{place(row)}: {quoted(cells[row])} has no valid date. Write it like 2024-01-31, "
                "or check transit.date and transit.date_order."
            ) from None
    return days[first_rows] * 86_400 + seconds


def _split(cell: str) -> tuple[str, re.Match[str] | None]:
    """What stands before the clock, and the clock."""
    text = cell if ":" in cell else _COMPACT.sub(lambda m: f"{m[1]} {_with_colons(m)}", cell)
    clock = _CLOCK.search(text)
    return (text[: clock.start()].strip(" T,_") if clock else text), clock


def _halves(cell: str) -> tuple[str, str]:
    date, clock = _split(cell)
    return date, clock[0] if clock else ""


def _with_colons(digits: re.Match[str]) -> str:
    return ":".join(filter(None, digits.groups()[-3:]))


def _day_first(dates: dict[str, int], order: str, place: Callable[[int], str]) -> bool:
    if order != "auto":
        return order == "dmy"
    pairs = {text: (int(m[1]), int(m[2])) for text in dates if (m := _YEAR_LAST.fullmatch(text))}
    day_first, month_first = (
        [text for text, pair in pairs.items() if pair[at] > 12] for at in (0, 1)
    )
    if day_first and month_first:
        raise InputError(
            f"{place(dates[day_first[0]])} has {quoted(day_first[0])}, but "
            f"{place(dates[month_first[0]])} has {quoted(month_first[0])}. Write all dates one "
            "way."
        )
    doubtful = [text for text, (a, b) in pairs.items() if a != b]
    if doubtful and not (day_first or month_first):
        raise InputError(
            f"{place(dates[doubtful[0]])}: {quoted(doubtful[0])} is ambiguous, as it could start "
            "with the day or the month, and no other date settles it. Set transit.date_order to "
            "dmy or mdy."
        )
    return bool(day_first)


def _date(text: str, day_first: bool) -> datetime.date:
    if match := _YEAR_FIRST.fullmatch(text):
        year, month, day = (int(part) for part in match.groups() if part)
    elif match := _YEAR_LAST.fullmatch(text):
        a, b, year = map(int, match.groups())
        day, month = (a, b) if day_first else (b, a)
    else:  # 31 Jan 2024, Wed, January 31, 2024, or 31-Jan-24
        (month,) = (
            _MONTHS.index(word) + 1
            for word in re.findall(r"(?<![a-z])[a-z]{3}", text.lower())
            if word in _MONTHS
        )
        a, b = map(int, re.findall(r"\d+", text))
        year, day = (a, b) if a > 31 else (b, a)
    return datetime.date(year + 2000 * (year < 100), month, day)
