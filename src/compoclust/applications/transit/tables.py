"""The transit workflow's result tables."""

from typing import Any

import numpy as np

from compoclust.analysis.columns import Columns
from compoclust.applications.transit.days import WEEKDAYS, CardDays, stop_counts
from compoclust.applications.transit.projection import PatternClusters
from compoclust.applications.transit.space import Places
from compoclust.applications.transit.taps import Taps
from compoclust.methods.arrays import Ints


def result_tables(
    taps: Taps, days: CardDays, clusters: PatternClusters, places: Places | None
) -> dict[str, Columns | None]:
    """By file name. None for a table that this log has no columns for."""
    patterns, pattern_of, counts = days.patterns()
    labels = clusters.labels[pattern_of]
    card_days = {
        "card": np.array(taps.cards, dtype=object)[days.card],
        "day": days.day.astype("datetime64[D]").astype(str),
        "taps": np.bincount(days.of_tap),
        "pattern": pattern_of + 1,
        "cluster": labels + 1,
    }
    return {
        "card_days.tsv": card_days | (_trips(places) if places else {}),
        "patterns.tsv": {
            "pattern": np.arange(1, len(counts) + 1),
            "card_days": counts,
            "cluster": clusters.labels + 1,
            **dict(zip("xyz", clusters.points.T, strict=True)),
            **dict(zip(days.hours, patterns.T.astype(int), strict=True)),
        },
        "clusters.tsv": _clusters(days, labels),
        "stop_counts.tsv": stop_counts(taps, days) if taps.stops else None,
        "hour_groups.tsv": _hour_groups(days, places) if places else None,
    }


def _trips(places: Places) -> dict[str, Any]:
    groups = np.full(len(places.measures), None)
    groups[places.rows] = (places.forest.row_labels + 1).tolist()
    names = ("trip_km", "trip_cosine", "trip_pearson")
    return {"spatial_group": groups, **dict(zip(names, places.measures.T.round(4), strict=True))}


def _clusters(days: CardDays, labels: Ints) -> Columns:
    sizes = np.bincount(labels)
    return {
        "cluster": np.arange(1, len(sizes) + 1),
        "card_days": sizes,
        **{
            name: np.bincount(labels[days.weekday == at], minlength=len(sizes))
            for at, name in enumerate(WEEKDAYS)
        },
        **{
            hour: np.bincount(labels, used) / sizes
            for hour, used in zip(days.hours, days.usage.T, strict=True)
        },
    }


def _hour_groups(days: CardDays, places: Places) -> Columns:
    hours = [days.hours[at] for at in places.hours]
    return {"hour": hours, "group": places.forest.column_labels + 1}
