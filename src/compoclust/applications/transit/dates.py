"""A log's dates, and the order of their year, month and day. Day and month are never guessed."""

import datetime
import re
from collections.abc import Callable, Mapping
from contextlib import suppress

from compoclust.applications.transit.remarks import Remarks
from compoclust.errors import InputError, quoted

ORDERS = ("dmy", "mdy", "ymd")
_FULL_YEAR_FIRST = re.compile(r"(\d{4})[-/.年](\d\d?)[-/.月](\d\d?)日?|(\d{4})(\d\d)(\d\d)")
_NUMBERS = re.compile(r"(\d\d?)[-/.](\d\d?)[-/.](\d{4}|\d\d?)")
_MONTHS = ("jan", "feb", "mar", "apr", "may", "jun", "jul", "aug", "sep", "oct", "nov", "dec")
# Days mistaken for years spread a month over decades. The right reading is so many times shorter,
# and has a date at least every so many days.
_SHORTER, _LONGEST_GAP = 3, 31

Reading = dict[str, datetime.date]  # of those texts that are dates in one order


def read_date(text: str, order: str) -> datetime.date | None:
    with suppress(ValueError, OverflowError):
        if match := _FULL_YEAR_FIRST.fullmatch(text):
            return datetime.date(*(int(part) for part in match.groups() if part))
        if match := _NUMBERS.fullmatch(text):
            year, month, day = (match[order.index(part) + 1] for part in "ymd")
        else:  # 31 Jan 2024, Wed, January 31, 2024, or 31-Jan-24
            words = re.findall(r"(?<![a-z])[a-z]{3}", text.lower())
            (month,) = (_MONTHS.index(word) + 1 for word in words if word in _MONTHS)
            day, year = re.findall(r"\d+", text)
            if int(day) > 31 or (order == "ymd" and len(year) <= 2):
                day, year = year, day
        if len(year) > 1:
            century = 0 if len(year) > 2 else 2000 if int(year) < 69 else 1900  # as in POSIX
            return datetime.date(century + int(year), int(month), int(day))
    return None


def read_dates(
    rows: Mapping[str, int], order: str, place: Callable[[int], str], remarks: Remarks
) -> Reading:
    """`rows` has each distinct date's first row, and `place` names a row's line."""
    readings = {x: {text: day for text in rows if (day := read_date(text, x))} for x in ORDERS}
    valid = {name: days for name, days in readings.items() if len(days) == len(rows)}
    if not valid or order not in ("auto", *valid):
        raise _invalid(rows, readings if order == "auto" else {order: readings[order]}, place)
    likely = _likely(valid)
    first = readings[likely[0]]
    if order != "auto":
        if all(valid[order] != valid[name] for name in likely) and _is_dense(first, valid[order]):
            remarks.warnings.append(
                f"As transit.date_order is {order}, the dates run {_range(valid[order])}. As "
                f"{likely[0]}, they would run {_range(first)}."
            )
        return valid[order]
    for text, row in rows.items():
        if len({valid[name][text] for name in likely}) > 1:
            choices = " or ".join(f"{name} (for {valid[name][text]})" for name in likely)
            raise InputError(
                f"{place(row)}: {quoted(text)} is ambiguous, and no other date settles it. Set "
                f"transit.date_order to {choices}."
            )
    if any(days != first for days in valid.values()):
        remarks.notes.append(
            f"The dates were read as {likely[0]}, and run {_range(first)}; transit.date_order "
            "chooses another order."
        )
    return first


def _likely(valid: Mapping[str, Reading]) -> list[str]:
    """The orders that remain once the span has shown, if it can, at which end the year is."""
    year_last = [name for name in valid if name != "ymd"]
    if year_last and "ymd" in valid:
        shortest = min((valid[name] for name in year_last), key=_span)
        if _is_dense(valid["ymd"], shortest):
            return ["ymd"]
        # Beside a month's name, a short year comes last by convention.
        if _is_dense(shortest, valid["ymd"]) or not any(map(_NUMBERS.fullmatch, shortest)):
            return year_last
    return list(valid)


def _is_dense(days: Reading, other: Reading) -> bool:
    """Whether these are a log's days, and the other reading scatters them over years."""
    close = _span(days) <= _LONGEST_GAP * len(days)
    return close and _span(other) > max(_SHORTER * _span(days), 364)


def _span(days: Reading) -> int:
    return (max(days.values()) - min(days.values())).days


def _range(days: Reading) -> str:
    return f"from {min(days.values())} to {max(days.values())}"


def _invalid(
    rows: Mapping[str, int], readings: Mapping[str, Reading], place: Callable[[int], str]
) -> InputError:
    most = max(readings.values(), key=len)
    text = next(text for text in rows if text not in most)
    for days in readings.values():
        if text in days:
            other = next(each for each in rows if each not in days)
            return InputError(
                f"{place(rows[other])} has {quoted(other)}, but {place(rows[text])} has "
                f"{quoted(text)}. Write all dates one way."
            )
    return InputError(
        f"{place(rows[text])}: {quoted(text)} is no valid date. Write it like 2024-01-31, or check "
        "transit.date and transit.date_order."
    )
