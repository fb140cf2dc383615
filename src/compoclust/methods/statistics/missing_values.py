"""Gaps: what they would have held, and whether they mean "too little to detect"."""

from dataclasses import dataclass

import numpy as np

from compoclust.methods.arrays import Bools, Floats, ordered_sum

_BANDS, _ROUNDS = 10, 10
_MOSTLY, _FEWEST_GAPS = 2 / 3, 20


@dataclass(frozen=True)
class Dropout:
    limit: float  # of detection: what a row gets in a condition that lacks it altogether
    edges: Floats  # between bands of rows, by their mean
    rates: Floats  # bands × samples: how often a cell is missing by chance


def observed_means(logs: Floats, gaps: Bools) -> Floats:
    return np.asarray(ordered_sum(np.where(gaps, 0, logs)) / np.maximum((~gaps).sum(axis=1), 1))


def filled_in_proportion(counts: Floats, gaps: Bools) -> Floats:
    """A gap gets its row's level times its sample's depth, both fitted to the observed cells."""

    def ratio(observed: Floats, expected: Floats) -> Floats:
        return np.asarray(observed / np.where(expected > 0, expected, np.inf))

    by_row, by_sample, depths = ordered_sum(counts), ordered_sum(counts.T), np.ones(len(counts.T))
    for _ in range(_ROUNDS):
        levels = ratio(by_row, ordered_sum(~gaps * depths))
        depths = ratio(by_sample, ordered_sum(~gaps.T * levels))
    return np.where(gaps, np.outer(levels, depths), counts)


def find_dropout(logs: Floats, gaps: Bools, conditions: Floats) -> Dropout | None:
    """None unless the gaps lie mostly in the lower half of the rows.

    `conditions` are indicators, samples × conditions.
    """
    seen = ~gaps.all(axis=1)
    logs, gaps = logs[seen], gaps[seen]
    if gaps.sum() < _FEWEST_GAPS:
        return None
    means = observed_means(logs, gaps)
    # The other replicates show that the row was there to be found.
    detectable = ((~gaps) @ conditions) @ conditions.T - ~gaps > 0
    low, by_chance = means <= np.median(means), gaps & detectable
    if not any(
        x.sum() >= _FEWEST_GAPS and x[low].sum() >= _MOSTLY * x.sum() for x in (gaps, by_chance)
    ):
        return None
    edges = np.quantile(means, np.arange(1, _BANDS) / _BANDS)
    bands = np.searchsorted(edges, means)
    rates = [
        (by_chance[bands == band].sum(axis=0) + 1) / (detectable[bands == band].sum(axis=0) + 1)
        for band in range(_BANDS)
    ]
    return Dropout(float(np.quantile(logs[~gaps], 0.01)), edges, np.array(rates))


def absence_p_values(logs: Floats, gaps: Bools, conditions: Floats, dropout: Dropout) -> Floats:
    """How likely a row of this level is to miss a whole condition by chance. NaN if it has not.

    `conditions` are samples × conditions: how far each counts as a replicate.
    """
    by_band = np.exp(np.log(dropout.rates) @ conditions)
    chances = by_band[np.searchsorted(dropout.edges, observed_means(logs, gaps))]
    absent = ((~gaps) @ conditions == 0) & (conditions.sum(axis=0) > 1.5)
    least = np.min(chances, axis=1, where=absent, initial=1)
    return np.where(absent.any(axis=1), np.minimum(least * len(conditions.T), 1), np.nan)
