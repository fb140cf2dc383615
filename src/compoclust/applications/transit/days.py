"""From taps to card-days: one card on one service day."""

from dataclasses import dataclass

import numpy as np

from compoclust.analysis.columns import Columns
from compoclust.applications.transit.taps import Taps
from compoclust.methods.arrays import Bools, Ints

SLOTS = 24
WEEKDAYS = ("Mon", "Tue", "Wed", "Thu", "Fri", "Sat", "Sun")


@dataclass(frozen=True)
class CardDays:
    card: Ints
    day: Ints  # since 1970
    usage: Bools  # card-days × hours from the start of the service day
    hours: list[str]
    of_tap: Ints  # each tap's card-day
    slot: Ints  # each tap's hour

    @property
    def weekday(self) -> Ints:
        return (self.day + 3) % 7  # 1970 began on a Thursday

    def patterns(self) -> tuple[Bools, Ints, Ints]:
        """The distinct rows of `usage`, which of them each card-day has, and their counts."""
        codes = np.packbits(self.usage, axis=1).astype(np.int64) @ [1 << 16, 1 << 8, 1]
        _, first, pattern_of, counts = np.unique(
            codes, return_index=True, return_inverse=True, return_counts=True
        )
        return self.usage[first], pattern_of, counts


def card_days(taps: Taps, day_start: int) -> CardDays:
    day, slot = np.divmod(taps.seconds // 3600 - day_start, SLOTS)
    key = taps.card * (np.ptp(day) + 1) + day - day.min()
    _, first, of_tap = np.unique(key, return_index=True, return_inverse=True)
    usage = np.zeros((len(first), SLOTS), dtype=bool)
    usage[of_tap, slot] = True
    hours = [f"{(day_start + hour) % 24:02}h" for hour in range(SLOTS)]
    return CardDays(taps.card[first], day[first], usage, hours, of_tap, slot)


def stop_counts(taps: Taps, days: CardDays) -> Columns:
    """Stops × hours. Hours with no tap are left out, since a table may have no all-zero column."""
    known = taps.stop >= 0
    counts = np.zeros((len(taps.stops), SLOTS), dtype=np.int64)
    np.add.at(counts, (taps.stop[known], days.slot[known]), 1)
    return {"id": taps.stops} | {
        hour: column for hour, column in zip(days.hours, counts.T, strict=True) if column.any()
    }
