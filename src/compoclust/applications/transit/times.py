"""Dates and times as fare systems write them."""

import datetime
import re
from collections.abc import Callable, Sequence

import numpy as np

from compoclust.applications.transit.dates import ORDERS, read_date, read_dates
from compoclust.applications.transit.remarks import Remarks
from compoclust.applications.transit.zones import local_times
from compoclust.errors import InputError, quoted
from compoclust.methods.arrays import Ints

_CLOCK = re.compile(
    r"(?:^|(?<=[\sT,_]))(\d\d?):(\d\d)(?::(\d\d)(?:[.,]\d+)?)?\s*(?:([ap])\.?m\.?)?\s*(Z|UTC|GMT|[+-]\d\d(?::?\d\d)?)?$",
    re.I,
)
_COMPACT = re.compile(r"^((?:19|20)\d{6})[T ]?(\d\d)(\d\d)(\d\d)?$")
_DIGITS = re.compile(r"^(\d\d)(\d\d)(\d\d)?$")
_MIDNIGHT = re.compile(r"(00?:00|12:00(?=.*am))(:00(\.0+)?)?\s*(am|Z|UTC)?", re.I)
# Spreadsheets and databases put a time with no date on one of these days.
_NO_DATE = ("", "1899-12-30", "1899-12-31", "1900-01-01", "1970-01-01", "12/30/1899", "30/12/1899")
_EPOCH = datetime.date(1970, 1, 1).toordinal()


def kind_of(cell: str) -> str:
    """`date`, `clock`, `stamp` for both, `midnight` for a stamp that may be a date, or nothing."""
    date, clock = _halves(cell)
    if clock and date in _NO_DATE:
        return "clock"
    days = (read_date(date, order) for order in ORDERS)
    if not any(day and 1970 < day.year < 2100 for day in days):
        return ""
    return "date" if not clock else "midnight" if _MIDNIGHT.fullmatch(clock) else "stamp"


def joined(dates: Sequence[str], times: Sequence[str]) -> list[str]:
    """A spreadsheet adds midnight to a date, and a date of its own to a time. Neither counts."""
    days = {cell: _halves(cell)[0] for cell in set(dates)}
    clocks = {cell: _halves(_DIGITS.sub(_with_colons, cell))[1] or cell for cell in set(times)}
    return [f"{days[date]} {clocks[time]}" for date, time in zip(dates, times, strict=True)]


def parse_times(
    cells: Sequence[str],
    order: str,
    place: Callable[[int], str],
    remarks: Remarks,
    zone: str | None = None,
) -> Ints:
    """Seconds since 1970 on the local clock. `place` names a cell's line."""
    dates: dict[str, int] = {}  # each distinct date's first row
    first_rows, seconds = np.empty((2, len(cells)), dtype=np.int64)
    marks = []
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
        marks.append(clock[5])
    days = np.zeros(len(cells), dtype=np.int64)
    for text, day in read_dates(dates, order, place, remarks).items():
        days[dates[text]] = day.toordinal() - _EPOCH
    return local_times(days[first_rows] * 86_400 + seconds, marks, zone, place)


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
