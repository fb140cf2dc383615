"""Times and doses as people write them: 6h, day 3, 0-2h, 1h30min, E14.5, 10 uM, 2024-05-01."""

import datetime
import re
from collections.abc import Sequence
from contextlib import suppress
from itertools import pairwise
from typing import Any

from compoclust.errors import InputError, listing, quoted

# Each unit's spellings, and its size. Units convert only within one scale.
_CLOCK = {
    "s": ("s|secs?|seconds?", 1),
    "min": ("mins?|minutes?|mpi", 60),
    "h": ("h|hrs?|hours?|hp[a-z]|ha[a-z]|zt|ct", 3600),
    "days": ("d|days?|dp[a-z]|da[a-z]|div", 86400),
    "weeks": ("w|wks?|weeks?|wp[a-z]", 7 * 86400),
    "months": ("mos?|months?", 365.25 * 86400 / 12),
    "years": ("y|yrs?|years?", 365.25 * 86400),
}
_ANY_TIME = ("t", "tp", "time", "timepoint", "dose")
_PREFIXES = {"p": 1, "n": 10**3, "u": 10**6, "m": 10**9, "": 10**12}
_NUMBER = r"(?:\d+(?:[.,]\d+)?|\.\d+)(?:[eE][-+]?\d{1,2}(?!\d))?"
_UNIT = r"(?:[^\W\d_]|[%°])(?:[^\W\d_]|[/ ])*?"
_ONE = re.compile(
    rf"(?P<before>{_UNIT})?[ _.]*(?P<sign>[-+]?) ?(?P<low>{_NUMBER})"
    rf"(?: ?(?:{_UNIT})??(?:-|–| to ) ?(?P<high>{_NUMBER}))?[ _-]*(?P<after>{_UNIT})?\.?"
)
_DASHED = re.compile(r"[^\W\d_]+-\d")
_OF_THE_DAY = re.compile(r"(\d+)[:h]([0-5]\d)(?::([0-5]\d))?")
_AM_OR_PM = re.compile(r"(1[0-2]|0?[1-9])(?:[:.]([0-5]\d))? ?(am|pm|AM|PM|a\.m\.|p\.m\.)")  # not pM
_PARTS = re.compile(r"(\d+) ?([a-z]+)[ _]*")


class NotATime(Exception):
    def __init__(self, cell: str, reason: str = "has no single number in it") -> None:
        self.cell, self.reason = cell, reason


def read_times(cells: Sequence[str], heading: str, source: str) -> tuple[list[float], str]:
    """Each cell's value in one unit, and a title for the axis."""
    try:
        values, unit = _values(cells)
    except NotATime as error:
        raise InputError(
            f"{source}: `time` names column {quoted(heading)}, but {quoted(error.cell)} "
            f"{error.reason}. Write each as a number with its unit, such as 0h, 30min or day 3. "
            "For stages with no number, use `condition`, and order the sheet's lines."
        ) from None
    if doubt := _dash_in_doubt(cells, values) or _clock_in_doubt(cells, values):
        raise InputError(f"{source}: `time` names column {quoted(heading)}, {doubt}")
    return values, f"{heading} ({unit})" if unit and unit not in heading.split() else heading


def _dash_in_doubt(cells: Sequence[str], values: list[float]) -> str:
    """Nobody writes day-0 for minus nothing, or lists the days before an event backwards."""
    listed = _rises(values) or _rises(cells)
    if not all(map(_DASHED.match, cells)) or 0 in values or listed:
        return ""
    word, _, rest = cells[0].partition("-")
    return (
        f"where the dash in {quoted(cells[0])} may be a minus or may only separate. Write "
        f"{quoted(f'{word} -{rest}')} for a time before zero, or {quoted(f'{word} {rest}')} for "
        "one after."
    )


def _clock_in_doubt(cells: Sequence[str], values: list[float]) -> str:
    """A course may cross midnight if it is listed so, or has its longest pause by day."""
    clock = all(_OF_THE_DAY.fullmatch(x) or _AM_OR_PM.fullmatch(x) for x in cells)
    in_turn = list(dict.fromkeys(values))
    if not clock or max(values) >= 24 or len(in_turn) < 2:
        return ""
    hours = sorted(in_turn)
    pause, night = max(b - a for a, b in pairwise(hours)), hours[0] + 24 - hours[-1]
    if _rises(values):  # the sheet may be sorted, so a long pause after 00:00 still leaves doubt
        doubt = pause > 12 and any(re.match(r"0\d:|.*m$", cell, re.I) for cell in cells)
    else:
        start = in_turn.index(hours[0])
        doubt = pause >= night or in_turn[start:] + in_turn[:start] == hours
    if not doubt:
        return ""
    return (
        f"whose times of day ({listing(dict.fromkeys(cells), 4)}) may cross midnight. Count on "
        "past it, as in 20:00, 24:00, 28:00, or write the hours since the start, such as 4h."
    )


def _rises(cells: Sequence[Any]) -> bool:
    return all(a < b for a, b in pairwise(dict.fromkeys(cells)))


def looks_timed(cells: Sequence[str]) -> bool:
    """Whether these are different numbers in a unit of time or dose."""
    try:
        values, unit = _values(cells)
    except NotATime:
        return False
    # H1, M2 and D3 are as often a cell line, a mouse and a donor. Nobody has a donor 0,
    # but there may be a sample S0.
    coded = any(re.match(r"[A-Za-z]\d+$", cell) for cell in cells)
    coded = coded and (0 not in values or unit == "s")
    cultures = {cell.upper() for cell in cells} == {"2D", "3D"}
    return bool(_scale(unit)[0]) and len(set(values)) > 1 and not (coded or cultures)


def same_time(cells: Sequence[str], written: str) -> str | None:
    """The cell that has this time. A name such as control_0 is no time."""
    with suppress(NotATime):
        unit = _value(written, dashed=False)[1]
        used = {_value(cell, dashed=False)[1] for cell in cells}
        if _scale(unit)[0] or unit in used or unit.casefold() in ("", "m", *_ANY_TIME):
            # Beside the written time, a dash that only separates would pass for a minus.
            dashed = all(map(_DASHED.match, cells))
            spellings = [
                x.replace("-", " ", dashed and bool(_DASHED.match(x))) for x in (*cells, written)
            ]
            *times, wanted = _values(spellings)[0]
            return cells[times.index(wanted)] if wanted in times else None
    return None


def _values(cells: Sequence[str]) -> tuple[list[float], str]:
    distinct = list(dict.fromkeys(cells))
    with suppress(ValueError, TypeError):
        if all(re.match(r"\d{4}-\d\d-\d\d", cell) for cell in distinct):
            dates = [datetime.datetime.fromisoformat(cell) for cell in cells]
            first = min(dates)
            return [(date - first).total_seconds() / 86400 for date in dates], "days"
    # In "day-1, day-2" the dash only separates; in "day-1, day0" it is a minus.
    dashed = all(map(_DASHED.match, distinct))
    parsed = {cell: _value(cell, dashed) for cell in distinct}
    units = {unit: cell for cell, (value, unit) in parsed.items() if value}
    # Zero is zero in any unit, but P0 is not on the scale of E12.5.
    if not any(_scale(unit)[0] for unit in units) and units.keys() - {"", "m"}:
        units |= {
            x: cell for cell, (_, x) in parsed.items() if x.casefold() not in ("", *_ANY_TIME)
        }
    if "m" in units and {"h", "s", "min"} & units.keys():
        parsed = {cell: (x, "min" if unit == "m" else unit) for cell, (x, unit) in parsed.items()}
        units["min"] = units.pop("m")
    if len(units) < 2:
        return [parsed[cell][0] for cell in cells], next(iter(units), "")
    if len(scales := {_scale(unit)[0] or unit: cell for unit, cell in units.items()}) > 1:
        first_cell, *others = scales.values()
        raise NotATime(first_cell, f"cannot be put on one scale with {listing(others)}")
    sizes = {cell: value * _scale(unit)[1] for cell, (value, unit) in parsed.items()}
    used = [unit for _, unit in parsed.values() if unit in units]
    unit = max(units, key=lambda unit: (used.count(unit), -_scale(unit)[1]))
    return [float(f"{sizes[cell] / _scale(unit)[1]:.12g}") for cell in cells], unit


def _value(cell: str, dashed: bool) -> tuple[float, str]:
    text = re.sub("[µμ]", "u", cell.strip().replace("−", "-"))
    if twelve := _AM_OR_PM.fullmatch(text):
        return int(twelve[1]) % 12 + int(twelve[2] or 0) / 60 + 12 * (twelve[3][0] in "pP"), "h"
    if clock := _OF_THE_DAY.fullmatch(text):
        return sum(int(part or 0) / 60**at for at, part in enumerate(clock.groups())), "h"
    parts = _PARTS.findall(text)
    if len(parts) > 1 and not _PARTS.sub("", text):
        scales = [_scale("min" if unit == "m" else _unit(unit)) for _, unit in parts]
        sizes = [size for scale, size in scales if scale == "time"]
        if len(sizes) == len(parts) and sizes == sorted(set(sizes), reverse=True):
            seconds = sum(int(n) * size for (n, _), size in zip(parts, sizes, strict=True))
            return seconds / 3600, "h"
    if not (match := _ONE.fullmatch(text)):
        raise NotATime(cell)
    if re.search(r"(?<![\d.])[1-9]\d{0,2},\d{3}(?!\d)", text):
        raise NotATime(cell, "could be a decimal or have a thousands separator")
    ends = [float(end.replace(",", ".")) for end in (match["low"], match["high"]) if end]
    if match["sign"] == "-" and not dashed:
        ends[0] = -ends[0]
    if ends != sorted(ends):
        raise NotATime(cell)
    before, after = (_unit(match[side] or "") for side in ("before", "after"))
    if before and after and before.casefold() not in _ANY_TIME:
        return sum(ends) / len(ends), f"{before} {after}"  # as in WT_6h: more than a time
    return sum(ends) / len(ends) + 0.0, after or before


def _unit(written: str) -> str:
    written = written.strip()
    for unit, (spellings, _) in _CLOCK.items():
        if re.fullmatch(rf"({spellings})( (post|after|old).*)?", written.casefold()):
            return unit
    return written


def _scale(unit: str) -> tuple[str, float]:
    if unit in _CLOCK:
        return "time", _CLOCK[unit][1]
    if dose := re.fullmatch(r"([pnum])(M|Gy|g(?:/\w+)?)|(M|Gy|g/\w+)", unit):
        return (dose[2] or dose[3]).casefold(), _PREFIXES[dose[1] or ""]
    return "", 1
