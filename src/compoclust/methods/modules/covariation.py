"""What a table's rows share, before any is clustered: noisy samples, broad factors, neighbours."""

from dataclasses import dataclass

import numpy as np

from compoclust.methods.arrays import Bools, Floats, Ints
from compoclust.methods.kmeans.points import Singles
from compoclust.methods.modules.chance import (
    FEWEST_BY_CHANCE,
    beyond_chance,
    chance_rows,
    closeness_p_value,
    varying_rows,
)
from compoclust.methods.profiles.whitening import (
    above_noise,
    column_order,
    directions_of,
    product,
    spectrum,
)

FEWEST_ROWS = 10  # in a module
_NEIGHBORS = FEWEST_ROWS // 2
_MOST_PARTNERS, _MOST_COLUMNS, _BLOCK = 10_000, 128, 250  # these bound the time and memory
_MOST_WEIGHT = 4  # times the upper quartile's, or two copies of one sample would outvote the rest
_CLIFF = 3  # a broad factor has this many times the variance of the next component
_MOST_FACTORS = 5
_FOR_FACTORS = 40  # samples. In fewer, the leading components are the experiment itself


@dataclass(frozen=True)
class Covariation:
    order: Ints  # of the columns, by their values: sums in this order do not depend on the table's
    cleaning: Floats  # takes a row in that order to columns of equal, separate noise
    between: Bools  # which of those columns are the means of subjects with several samples
    weights: Floats  # of the samples, with a geometric mean of 1
    factors: int  # the broad ones, which `cleaning` removes
    factor_share: float  # of the variance
    connected: Bools  # the rows that have closer neighbours than chance gives
    p_value: float  # that any has


def measure_covariation(rows: Floats, subjects: Ints, weigh: bool) -> Covariation:
    """`rows` are centred and have unit length. Samples with the same number share a subject."""
    order = column_order(rows)
    rows, subjects = rows.take(order, axis=1), subjects[order]
    weighing = noise_weighing(rows, subjects, weigh)
    weighed = cleaned(rows, weighing)
    weights, between = _sample_weights(weighing)[np.argsort(order)], _subject_means(subjects)
    variances, directions = spectrum(weighed)
    if count := _above_a_cliff(variances, max(rows.shape)):
        factors, rest = np.hsplit(directions, [count])
        shares = (product(weighed, factors) ** 2).sum(axis=1)
        usual = _CLIFF * count / rows.shape[1]
        if np.median(shares) > usual:
            cleaning = without(weighing, factors)
            connected, p = _connected(cleaned(rows, cleaning), between, rest)
            # Large modules make such a cliff too, but do not lie on the other modules' rows.
            if connected.sum() >= FEWEST_ROWS and np.median(shares[connected]) > usual:
                share = float(shares.mean().round(6))
                return Covariation(order, cleaning, between, weights, count, share, connected, p)
    return Covariation(
        order, weighing, between, weights, 0, 0.0, *_connected(weighed, between, directions)
    )


def cleaned(rows: Floats, cleaning: Floats) -> Floats:
    return product(rows, cleaning, unit=True)


def without(cleaning: Floats, factors: Floats) -> Floats:
    return np.asarray(cleaning - cleaning @ factors @ factors.T)


def noise_weighing(rows: Floats, subjects: Ints, weigh: bool) -> Floats:
    """Divide each column by the spread that the others cannot predict, and centre by those weights.

    A subject's samples first become their mean and their contrasts, so that a row's lasting level
    in that subject counts once.
    """
    turn = _means_and_contrasts(subjects)
    scales = np.ones(len(turn))
    if weigh and len(rows) >= 2 * len(turn) + 50:  # fewer rows would predict a column by chance
        variances, directions = spectrum(rows)
        precisions = (turn.T @ directions) ** 2 @ (1 / variances)
        if usual := np.quantile(precisions, 0.75):
            scales = np.sqrt(np.minimum(precisions / usual, _MOST_WEIGHT))
    level = directions_of((turn.sum(axis=0) * scales)[None]).T
    return without(turn * scales, level)


def _means_and_contrasts(subjects: Ints) -> Floats:
    """A rotation of the samples, by Helmert's matrix within each subject."""
    turn = np.eye(len(subjects))
    for subject in np.flatnonzero(np.bincount(subjects) > 1):
        samples = np.flatnonzero(subjects == subject)
        block = np.triu(np.ones((len(samples), len(samples))), 1) - np.diag(np.arange(len(samples)))
        block[:, 0] = 1
        turn[np.ix_(samples, samples)] = block / np.linalg.norm(block, axis=0)
    return turn


def _subject_means(subjects: Ints) -> Bools:
    _, firsts, sizes = np.unique(subjects, return_index=True, return_counts=True)
    return np.isin(np.arange(len(subjects)), firsts[sizes > 1])


def _sample_weights(weighing: Floats) -> Floats:
    weights = (weighing**2).sum(axis=1)
    weights[weights < 1e-9] = np.median(weights) or 1  # a batch of one sample leaves nothing of it
    return np.asarray(weights / np.exp(np.log(weights).mean())).round(4)


def _above_a_cliff(variances: Floats, size: int) -> int:
    """How many leading components stand far above all the rest, if they are few among many."""
    if len(variances) + 1 < _FOR_FACTORS:
        return 0
    most = min(_MOST_FACTORS, above_noise(variances, size) // 3)
    cliffs = np.flatnonzero(variances[:most] > _CLIFF * variances[1 : most + 1])
    return int(cliffs.max(initial=-1)) + 1


def _connected(rows: Floats, between: Bools, leading: Floats) -> tuple[Bools, float]:
    """With the table's p-value. A large table's rows are compared in its `leading` components."""
    varying, connected = varying_rows(rows), np.zeros(len(rows), dtype=bool)
    if len(varying) < FEWEST_ROWS:
        return connected, 1.0
    partners = min(len(varying), _MOST_PARTNERS)
    real = rows.astype(np.float32)[varying]
    chance = chance_rows(rows, between, max(partners, FEWEST_BY_CHANCE))
    if len(real) > _MOST_PARTNERS / 2 and leading.shape[1] > _MOST_COLUMNS:
        axes = leading[:, :_MOST_COLUMNS].astype(np.float32)
        real, chance = real @ axes, chance @ axes
        for each in (real, chance):
            each /= np.maximum(np.linalg.norm(each, axis=1, keepdims=True), 1e-9)
    observed = _closeness(real, real[:partners])
    by_chance = _closeness(chance[:FEWEST_BY_CHANCE], chance[:partners])
    connected[varying] = observed >= beyond_chance(observed, by_chance)
    return connected, closeness_p_value(observed, by_chance, partners, _NEIGHBORS)


def _closeness(rows: Singles, partners: Singles) -> Floats:
    """Each row's correlation with its fifth-nearest partner. Both start with the same rows."""
    closeness, block = np.empty(len(rows)), np.empty((_BLOCK, len(partners)), dtype=np.float32)
    for start in range(0, len(rows), _BLOCK):
        some = rows[start : start + _BLOCK]
        correlations = np.matmul(some, partners.T, out=block[: len(some)])
        np.fill_diagonal(correlations[:, start:], -1)
        if len(partners) == _MOST_PARTNERS:  # the best of every ten is as telling, and quicker
            correlations = correlations.reshape(len(some), 10, -1).max(axis=1)
        correlations.partition(-_NEIGHBORS, axis=1)
        closeness[start : start + _BLOCK] = correlations[:, -_NEIGHBORS]
    return closeness
