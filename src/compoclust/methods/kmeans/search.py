"""Find the best partition for every K by letting neighbouring K improve one another.

The best partition for K - 1 with a cluster added, and the best for K + 1 with one dropped, are both
candidates for K. Each such link gets a number of tries, renewed whenever its source improves.
Trials run in rounds and see only what earlier rounds found, so threads cannot change the result.
"""

import math
from collections.abc import Callable, Sequence
from random import Random

import numpy as np

from compoclust.methods.kmeans.engine import Engine, Move, Solution, summarize
from compoclust.methods.kmeans.points import Points

Progress = Callable[[int, int], object]  # trials done, and a current estimate of their total

_MARGIN = 2  # K values searched on either side of those wanted, as sources
_SMALLEST_ROUND = 16  # trials; keeps the threads busy when few links are left
_SAMPLE = 30_000  # above this many points, search on a weighted sample


def best_partitions(
    engine: Engine,
    points: Points,
    ks: Sequence[int],
    seed: int,
    effort: float,
    progress: Progress = lambda done, total: None,
) -> list[Solution]:
    """A partition for each of `ks`, none of which may exceed the number of points."""
    random = Random(seed)
    size = max(int(_SAMPLE * max(effort, 0.25)), 100 * max(ks))
    sampled = points.n > size
    sample = _sample(engine, points, max(ks), size, random) if sampled else points
    best = _search(engine, sample, ks, random, effort, progress)

    def finish(k: int) -> Solution:
        if not sampled:
            return engine.trial(points, best[k], Move(k, tolerance=0))
        # On this many rows, the last few moves would take most of the time and gain nothing.
        move = Move(k, tolerance=1e-5 / effort, centers=sample.means(best[k].labels, k))
        return engine.trial(points, one_cluster(points)._replace(k=k), move)

    return engine.map(finish, ks[::-1])[::-1]


def _search(
    engine: Engine,
    points: Points,
    wanted: Sequence[int],
    random: Random,
    effort: float,
    progress: Progress,
) -> dict[int, Solution]:
    near = {k + step for k in wanted for step in range(-_MARGIN, _MARGIN + 1)}
    ks = sorted((k for k in near if 2 <= k <= points.n), reverse=True)  # slowest trials first
    best = {1: one_cluster(points)} | {k: Solution(k, np.empty(0, np.int32), math.inf) for k in ks}
    # Small K get more tries: theirs are cheap, and one wrong centre costs them more.
    budget = {k: math.ceil(effort * max(2, 20 * (10 / max(k, 10)) ** 1.5)) for k in ks}
    left = {(source, k): budget[k] for k in ks for source in (k + 1, k - 1) if source in best}
    most = 8 * sum(left.values())  # pure noise could go on improving for ever
    tolerance, notable = 5e-5 / effort, 2e-4 / effort

    links, done = [(1, k) for k in ks], 0
    while links and done < most + len(ks):
        tasks = [
            (best[source], Move(k, tolerance, random.getrandbits(64), best[k].sse))
            for source, k in links
        ]
        for found in engine.map(lambda task: engine.trial(points, *task), tasks):
            k = found.k
            if found.sse < best[k].sse * (1 - notable):
                left.update({(k, to): budget[to] for to in (k - 1, k + 1) if to in budget})
            if found.sse < best[k].sse:
                best[k] = found
        done += len(links)
        progress(done, done + sum(left.values()))
        links = _next_round(left)
    return best


def _next_round(left: dict[tuple[int, int], int]) -> list[tuple[int, int]]:
    """Spend a try on every link that has one, and more if that makes too small a round."""
    links: list[tuple[int, int]] = []
    while len(links) < _SMALLEST_ROUND and (live := [link for link in left if left[link]]):
        links += live
        for link in live:
            left[link] -= 1
    return links


def one_cluster(points: Points) -> Solution:
    return Solution(1, np.zeros(points.n, dtype=np.int32), math.inf)


def _sample(engine: Engine, points: Points, k: int, size: int, random: Random) -> Points:
    """About `size` points, reweighted. Outliers and small clusters are the most likely to stay."""
    move = Move(k, tolerance=0.02, seed=random.getrandbits(64))
    (rough,) = engine.map(lambda start: engine.trial(points, start, move), [one_cluster(points)])
    weights = points.weights[: points.n].astype(np.float64)
    _, errors = summarize(points.rows[: points.n, : points.d].astype(np.float64), rough.labels, k)
    by_error = weights * errors / (weights * errors).sum()
    by_cluster = weights / np.bincount(rough.labels, weights)[rough.labels] / k
    chance = np.minimum(1, size * (by_error + by_cluster + weights / weights.sum()) / 3)
    kept = np.random.default_rng(random.getrandbits(64)).random(points.n) < chance
    return points.reweighted(np.where(kept, weights / chance, 0))
