"""Where people board: distances between trips (§5.8), and the spatial-temporal matrix (§5.9)."""

import math
from dataclasses import dataclass

import numpy as np

from compoclust.applications.transit.days import CardDays
from compoclust.applications.transit.settings import TransitSettings
from compoclust.applications.transit.taps import Taps
from compoclust.methods.arrays import Bools, Floats, Ints
from compoclust.methods.hierarchical.forestogram import Cut, Forest, bicluster_units

_KM_PER_DEGREE = 111.195


@dataclass(frozen=True)
class Places:
    measures: Floats  # of every card-day, against the typical trip
    forest: Forest
    rows: Ints  # the forest's card-days
    hours: Ints  # and its hours


def group_places(taps: Taps, days: CardDays, options: TransitSettings) -> Places | None:
    """None if no card-day has coordinates for every tap."""
    if not _located(taps, days).any():
        return None
    measures = against_typical_trip(taps, days)
    cells, rows, hours = place_matrix(taps, days)
    wanted = (options.row_groups, options.column_groups)
    groups = [count and min(count, size) for count, size in zip(wanted, cells.shape, strict=False)]
    forest = bicluster_units(cells, options.linkage, "corrected", Cut(None, None, *groups))
    return Places(measures, forest, rows, hours)


def kilometres(places: Floats) -> Floats:
    """East and north of the network's centre. A city is small enough to be flat."""
    center = np.nanmean(places, axis=0)
    return np.asarray((places - center) * _KM_PER_DEGREE * [math.cos(math.radians(center[1])), 1])


def trip_measures(trips: Floats, other: Floats) -> Floats:
    """For trips × boardings × 2 against one trip: summed distance, cosine and Pearson."""
    summed = np.linalg.norm(trips - other, axis=2).sum(axis=1)
    a, b = trips.reshape(len(trips), -1), other.ravel()
    with np.errstate(invalid="ignore", divide="ignore"):
        cosine, pearson = (
            x @ y / np.linalg.norm(x, axis=1) / np.linalg.norm(y)
            for x, y in ((a, b), (a - a.mean(axis=1, keepdims=True), b - b.mean()))
        )
    return np.column_stack([summed, cosine, pearson])


def against_typical_trip(taps: Taps, days: CardDays) -> Floats:
    """Each card-day's `trip_measures` against the mean of those with as many taps.

    NaN where a tap has no coordinates.
    """
    order = np.lexsort((*taps.places.T, taps.seconds, days.of_tap))
    places, lengths = kilometres(taps.places)[order], np.bincount(days.of_tap)
    starts, measures = np.cumsum(lengths) - lengths, np.full((len(lengths), 3), np.nan)
    located = _located(taps, days)
    for length in np.unique(lengths[located]):
        rows = np.flatnonzero(located & (lengths == length))
        trips = places[starts[rows, None] + np.arange(length)]
        measures[rows] = trip_measures(trips, trips.mean(axis=0))
    return measures


def place_matrix(taps: Taps, days: CardDays) -> tuple[Floats, Ints, Ints]:
    """Card-days × hours × 2, holding the first boarding's place and 0 for none; its rows and hours.

    Raw degrees would put every stop at much the same distance from 0, and leave only the times to
    matter. So the network is moved and scaled to span 0.25 to 1.25, as in the thesis's example.
    """
    rows = np.flatnonzero(_located(taps, days))
    hours = np.flatnonzero(days.usage[rows].any(axis=0))
    places = kilometres(taps.places)
    low, high = np.nanquantile(places, [0.005, 0.995], axis=0)
    places = 0.25 + (np.clip(places, low, high) - low) / ((high - low).max() or 1)
    order = np.lexsort((*taps.places.T, taps.seconds))
    order = order[np.isin(days.of_tap[order], rows)]
    first = order[np.unique(days.of_tap[order] * 24 + days.slot[order], return_index=True)[1]]
    cells = np.zeros((len(rows), len(hours), 2))
    cells[np.searchsorted(rows, days.of_tap[first]), np.searchsorted(hours, days.slot[first])] = (
        places[first]
    )
    return cells, rows, hours


def _located(taps: Taps, days: CardDays) -> Bools:
    return np.asarray(np.bincount(days.of_tap, np.isnan(taps.places[:, 0])) == 0)
