"""Write the toy log: `python -m compoclust.applications.transit.simulate FOLDER`."""

import sys
from pathlib import Path

import numpy as np

from compoclust.analysis.columns import Columns
from compoclust.applications.transit.days import card_days, stop_counts
from compoclust.applications.transit.settings import TransitConfig
from compoclust.applications.transit.taps import read_taps
from compoclust.config.plan import resolve
from compoclust.results.writing import write_tsv

# The hours at which each planted kind of rider boards. 24.5 is after midnight.
RIDERS = {
    "commuter": (7.5, 17.5),
    "pupil": (8.5, 14.5),
    "shopper": (12.5,),
    "evening shift": (21.5, 24.5),
}
_STOPS = 48


def simulate_taps(
    cards: int = 120, days: int = 14, seed: int = 1, jitter: float = 0.3
) -> tuple[Columns, Columns]:
    """The log, and each card's kind. `jitter` is the hours' standard deviation."""
    random = np.random.default_rng(seed)
    stops = random.normal([10, 50], [0.05, 0.03], (_STOPS, 2)).round(4)
    kinds, ends = random.integers(len(RIDERS), size=cards), random.integers(_STOPS, size=(cards, 2))
    parts = []
    for kind, hours in enumerate(RIDERS.values()):
        weekend = np.arange(days) % 7 > 4
        chance = np.where(weekend, 0.1, 0.9) if kind < 2 else np.where(weekend, 0.8, 0.5)
        card, day = np.nonzero((kinds == kind)[:, None] & (random.random((cards, days)) < chance))
        for leg, hour in enumerate(hours):
            minutes = 60 * (24 * day + random.normal(hour, jitter, len(day)))
            parts.append(np.column_stack([minutes.astype(int), card, ends[card, leg]]))
    minute, card, stop = np.unique(np.vstack(parts), axis=0).T
    names = np.array([f"card{number:05}" for number in range(1, cards + 1)])
    taps = {
        "card": names[card],
        "time": (np.datetime64("2024-01-01T00:00") + minute.astype("timedelta64[m]")).astype(
            str
        ),  # from a Monday
        "stop": [f"stop{number + 1:02}" for number in stop],
        "longitude": stops[stop, 0],
        "latitude": stops[stop, 1],
    }
    return taps, {"card": names, "kind": np.array(list(RIDERS))[kinds]}


def write_toy_data(folder: Path) -> None:
    folder.mkdir(parents=True, exist_ok=True)
    for name, table in zip(("taps", "truth"), simulate_taps(), strict=True):
        write_tsv(folder / f"{name}.tsv", table)
    # What the workflow makes of that log, as an example of a table that is not genes.
    taps = read_taps(TransitConfig(resolve({"transit": {"taps": str(folder / "taps.tsv")}})))
    write_tsv(folder / "stop_counts.tsv", stop_counts(taps, card_days(taps, day_start=3)))


if __name__ == "__main__":
    write_toy_data(Path(sys.argv[1]))
