"""Put times on the network's own clock, which is the one that habits follow."""

import datetime
from collections.abc import Callable, Sequence
from zoneinfo import ZoneInfo, ZoneInfoNotFoundError

import numpy as np

from compoclust.errors import InputError, quoted
from compoclust.methods.arrays import Ints

_STEP = 900  # clocks change only on a quarter of an hour


def local_times(
    seconds: Ints, marks: Sequence[str | None], zone: str | None, place: Callable[[int], str]
) -> Ints:
    """`marks` are what follows each time, such as Z or +08:00. A time with none is local."""
    offsets = {mark: _offset(mark) for mark in set(marks) if mark}
    if not offsets:
        return seconds
    if zone is None:
        # Beside other offsets, +00:00 is a local winter time.
        utc = {x for x in offsets if x.upper() in ("Z", "UTC") or not any(offsets.values())}
        if utc:
            raise InputError(
                f"{place(min(map(marks.index, utc)))}: the time is in UTC, which may not be the "
                "riders' clock. Set transit.time_zone to the network's, such as America/Toronto, "
                "or to UTC to use the times as they are."
            )
        return seconds
    marked = np.array([mark is not None for mark in marks])
    instants = seconds[marked] - np.array([offsets[mark] for mark in marks if mark])
    steps, step_of = np.unique(instants // _STEP, return_inverse=True)
    local, clock = seconds.copy(), _zone(zone)
    shifts = [datetime.datetime.fromtimestamp(_STEP * x, clock).utcoffset() for x in steps.tolist()]
    local[marked] = instants + np.array(shifts, "timedelta64[s]").astype(np.int64)[step_of]
    return local


def _offset(mark: str) -> int:
    if mark.isalpha():
        return 0
    digits = mark[1:].replace(":", "")
    return int(f"{mark[0]}1") * (3600 * int(digits[:2]) + 60 * int(digits[2:] or 0))


def _zone(name: str) -> ZoneInfo:
    try:
        return ZoneInfo(name)
    except (ZoneInfoNotFoundError, ValueError, OSError):
        raise InputError(
            f"transit.time_zone cannot be {quoted(name)}. Give a name from the tz database, such "
            "as America/Toronto or UTC."
        ) from None
