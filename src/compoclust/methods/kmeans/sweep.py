"""The validating front of the k-means search."""

import math
import warnings
from collections.abc import Iterable, Sequence
from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from compoclust.errors import InputError
from compoclust.methods.arrays import Floats, Ints, as_matrix, as_whole, refuse
from compoclust.methods.kmeans.engine import Engine, Move, Solution, one_cluster, summarize
from compoclust.methods.kmeans.points import canonical_points
from compoclust.methods.kmeans.search import best_partitions
from compoclust.methods.progress import progress_bar

MOST_CLUSTERS = 1000


@dataclass(frozen=True)
class Sweep:
    ks: Ints
    sse: Floats
    labels: Ints  # [len(ks), n], from 0
    kernel: str  # the instruction set that ran


def kmeans_sweep(
    X: ArrayLike,
    ks: Iterable[int] = range(2, 41),
    *,
    seed: int = 1,
    threads: int = 1,
    effort: float = 1.0,
    progress: bool = False,
) -> Sweep:
    """Cluster the rows of X for every K in `ks`, minimising the sum of squared errors.

    The result depends on the values, `ks`, `seed` and `effort`, but not on `threads` or on the
    order of the rows or columns. Time grows roughly in proportion to `effort`. With `progress`,
    a bar is drawn if standard error is a terminal. Equal rows always share a cluster, so a K above
    the number of distinct rows gives a warning and fewer clusters.

    >>> fit = kmeans_sweep([[0.0], [1.0], [10.0], [11.0]], ks=[1, 2])
    >>> fit.sse
    array([101.,   1.])
    """
    matrix = as_matrix(X, "X")
    if not np.iterable(ks):
        raise InputError(f"ks must list the values of K, such as [5] or range(2, 41), not {ks!r}.")
    wanted = [as_whole(k, "Each K", 1) for k in ks]
    labels = sweep_labels(matrix, wanted, seed, threads, effort, progress)

    def sse(partition: Ints) -> float:
        return float(summarize(matrix, partition, int(partition.max()) + 1)[1].sum())

    with Engine(threads) as engine:
        return Sweep(np.array(wanted), np.array(engine.map(sse, list(labels))), labels, engine.path)


def sweep_labels(
    X: Floats, wanted: Sequence[int], seed: int, threads: int, effort: float, progress: bool
) -> Ints:
    """The labels of `kmeans_sweep` alone, which saves two passes over X for each K."""
    matrix = as_matrix(X, "X")
    refuse(np.abs(matrix) > 1e150, matrix, "X", "its square would overflow; rescale the values")
    seed, threads = as_whole(seed, "seed", 0), as_whole(threads, "threads", 1)
    if not len(wanted):
        raise InputError("ks is empty. Give at least one K.")
    if max(wanted) > min(len(matrix), MOST_CLUSTERS):
        raise InputError(
            f"K = {max(wanted)} is too large: X has {len(matrix):,} rows, "
            f"and the limit for any table is {MOST_CLUSTERS:,} clusters."
        )
    if not (isinstance(effort, int | float | np.number) and 0 < effort < math.inf):
        raise InputError(f"effort must be a number above 0, not {effort!r}.")

    points, point_of_row = canonical_points(matrix)
    if points.n < max(wanted):
        message = f"X has only {points.n} distinct rows, so no K gives more clusters than that."
        warnings.warn(message, stacklevel=3)
    possible = sorted({min(k, points.n) for k in wanted})
    labels = np.empty((len(wanted), len(matrix)), dtype=np.int32)
    with Engine(threads) as engine, progress_bar("k-means", progress) as advance:
        points, places = engine.arrange(points)
        point_of_row = places[point_of_row]
        by_k = {s.k: s for s in best_partitions(engine, points, possible, seed, effort, advance)}
    for partition, k in zip(labels, wanted, strict=True):
        np.take(by_k[min(k, points.n)].labels, point_of_row, out=partition)
    return labels


def summarizing_partition(X: Floats, weights: Floats, k: int, seed: int = 1) -> Ints:
    """Up to `k` small clusters to stand in for the rows. A rough fit is enough."""
    points, point_of_row = canonical_points(X)
    points = points.reweighted(np.bincount(point_of_row, weights / weights.min()))
    # The points are in no order, so the first of them are a random sample.
    sample = points.reweighted(points.weights[: min(points.n, 30 * k)])
    k = min(k, sample.n)

    def work(engine: Engine) -> Solution:
        rough = engine.trial(sample, one_cluster(sample), Move(k, tolerance=1e-3, seed=seed))
        move = Move(k, tolerance=0.02, centers=rough.centers)
        return engine.trial(points, one_cluster(points)._replace(k=k), move)

    with Engine(threads=1) as engine:
        (solution,) = engine.map(work, [engine])
    return np.unique(solution.labels[point_of_row], return_inverse=True)[1]
