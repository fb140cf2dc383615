"""Cluster-wise stability by the bootstrap (Hennig 2007)."""

import warnings
from concurrent.futures import ThreadPoolExecutor
from dataclasses import replace

import numpy as np

from compoclust.methods.arrays import Floats, Ints
from compoclust.methods.kmeans.points import canonical_points
from compoclust.methods.kmeans.resampling import Resampler, worth_resampling
from compoclust.methods.models import kmeans
from compoclust.methods.models.base import Data, Fit, Model, Options
from compoclust.methods.progress import counted
from compoclust.methods.validation.agreement import contingency, jaccard

_MOST_ROWS = 30_000
_EFFORT = 0.15  # of the main fit's


def stability(model: Model, data: Data, fit: Fit, options: Options, refits: int) -> Floats:
    """Each cluster's best Jaccard overlap with a fresh fit to resampled rows, averaged.

    A resample that misses a cluster altogether says nothing about it and is not counted.
    """
    if not refits:
        return np.full(fit.k, np.nan)
    # Draw in an order that does not depend on the input's.
    points, point_of_row = canonical_points(data.points)
    order = np.argsort(point_of_row, kind="stable")
    quick = model is kmeans and not options.trim and worth_resampling(points, fit.k)
    resampler = Resampler(points, point_of_row, fit.k, options.seed) if quick else None
    single = replace(
        options, ks=[fit.k], effort=options.effort * _EFFORT, threads=1, progress=False
    )

    def refit(rows: Ints, seed: int) -> Ints:
        if resampler:
            return resampler.labels(rows, seed, single.effort)
        return model.fit(data.rows(rows), replace(single, seed=seed))[0].labels

    def overlaps(number: int) -> Floats:
        random = np.random.default_rng([options.seed, number])
        rows = order[random.integers(len(order), size=min(len(order), _MOST_ROWS))]
        again = refit(rows, int(random.integers(2**31)))
        best = np.full(fit.k, np.nan)
        if len(again):
            once = np.unique(rows, return_index=True)[1]
            table = contingency(fit.labels[rows[once]], again[once])
            best[: len(table)] = np.where(table.any(axis=1), jaccard(table).max(axis=1), np.nan)
        return best

    with warnings.catch_warnings(), ThreadPoolExecutor(options.threads) as pool:
        # A resample of a small table may have fewer distinct rows than K.
        warnings.filterwarnings("ignore", "X has only")
        by_refit = pool.map(overlaps, range(refits))
        scores = np.array([next(by_refit) for _ in counted(range(refits))]).reshape(refits, fit.k)
    seen = np.isfinite(scores).sum(axis=0)
    return np.asarray(np.nansum(scores, axis=0) / np.where(seen > 0, seen, np.nan))
