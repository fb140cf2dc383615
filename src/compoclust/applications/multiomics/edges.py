"""Test whether features correlate beyond the outcome, with the subject as the unit.

The features were selected for following the outcome, so they would correlate through it alone.
"""

from collections.abc import Sequence

import numpy as np
from scipy import special, stats

from compoclust.methods.arrays import Floats, Ints
from compoclust.methods.statistics.linear_model import basis


def partial_correlations(ranks: Floats, subject: Ints, y: Floats) -> tuple[Floats, Floats, Floats]:
    """Of every two columns: the correlation within subjects, that between them, and one p-value.

    The two tests share the error rate by their degrees of freedom. NaN is no correlation to test.
    """
    sizes, n = np.bincount(subject), len(subject)
    average = (subject == np.arange(len(sizes))[:, None]) / sizes[:, None]
    outcome = stats.rankdata(y) / n - 0.5
    means, line = average @ ranks, average @ np.vander(outcome, 2)
    peers = [np.flatnonzero(sizes == size)[:, None] for size in np.unique(sizes)]
    between, p_value = _test(means, line, peers, len(sizes))
    if n == len(sizes):
        return np.full_like(between, np.nan), between, p_value
    visits, visit = samples_by_size(subject, y), np.empty(n)
    for rows in visits:
        visit[rows] = stats.rankdata(y[rows], axis=1)
    # A course is seldom straight, and may follow the visits' order more closely than the outcome.
    curve = np.column_stack([outcome, outcome**2, visit, visit**2])
    within, p_within = _test(
        ranks - means[subject], curve - (average @ curve)[subject], visits, n - len(sizes)
    )
    share = (n - len(sizes)) / (n - 1)
    return within, between, np.minimum(np.minimum(p_within / share, p_value / (1 - share)), 1)


def samples_by_size(subject: Ints, y: Floats) -> list[Ints]:
    """For each number of samples, its subjects × their samples in the outcome's order."""
    order, sizes = np.lexsort((y, subject)), np.bincount(subject)
    return [order[sizes[subject[order]] == size].reshape(-1, size) for size in np.unique(sizes)]


def _test(
    X: Floats, given: Floats, peers: Sequence[Ints], dimensions: int
) -> tuple[Floats, Floats]:
    """A t-test on as many dimensions as give the variance that shuffling the `peers` would.

    That is fewer than `dimensions` where subjects have slopes of their own, or differ in noise.
    """
    known = basis(given)
    X = X - known @ (known.T @ X)
    lengths = np.linalg.norm(X, axis=0)
    varies = lengths > 1e-8
    X = X / np.where(varies, lengths, np.inf)
    variance = np.zeros((X.shape[1],) * 2)
    for rows in peers:
        for visit in rows.T:
            moments = np.einsum("sf,svf->vf", X[visit], X[rows])
            variance += moments.T @ moments / len(rows)
    left = 1 / np.maximum(variance, 1 / dimensions) - known.shape[1]
    tested = np.outer(varies, varies) & (left > 1 + 1e-9)
    left, r = np.where(tested, left, 2), np.clip(X.T @ X, -1, 1)
    p_value = special.betainc((left - 1) / 2, 0.5, np.maximum(1 - _unskewed(r, X, left) ** 2, 0))
    return np.where(tested, r, np.nan), np.where(tested, p_value, 1)


def _unskewed(r: Floats, X: Floats, dimensions: Floats) -> Floats:
    """Shrink |r| by Wilson and Hilferty's cube root, as far as chance has a long tail.

    Two features that are mostly 0, as rare microbes are, often agree in their few other samples.
    """
    skew = (X**3).sum(axis=0) * len(X) ** 0.5
    excess = np.maximum((X**4).sum(axis=0) * len(X) - 3, 0)
    tail = np.maximum(np.sign(r) * np.outer(skew, skew), np.sqrt(np.outer(excess, excess)))
    tail, z = tail / np.sqrt(dimensions), np.abs(r) * np.sqrt(dimensions)
    root = np.cbrt(1 + tail * z / 2)
    normal = 3 * z / (root**2 + root + 1) + tail / 6  # 6 (root - 1) / tail, but defined at 0
    return np.asarray(np.minimum(z, normal) / np.sqrt(dimensions))
