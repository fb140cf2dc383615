"""Find the best partition for every K by letting neighbouring K improve one another.

The best partition for K - 1 with a cluster added, and the best for K + 1 with one dropped, are both
candidates for K. Each such link gets a number of tries, renewed whenever its source improves.
Trials run in rounds and see only what earlier rounds found, so threads cannot change the result.
"""

import math
from collections.abc import Callable, Sequence
from itertools import chain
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
    best = _Search(engine, sample, ks, random, effort).run(progress)

    def finish(k: int) -> Solution:
        if not sampled:
            return engine.trial(points, best[k], Move(k, tolerance=0))
        # On this many rows, the last few moves would take most of the time and gain nothing.
        move = Move(k, tolerance=1e-5 / effort, centers=sample.means(best[k].labels, k))
        return engine.trial(points, one_cluster(points)._replace(k=k), move)

    return engine.map(finish, ks[::-1])[::-1]


class _Search:
    def __init__(
        self, engine: Engine, points: Points, wanted: Sequence[int], random: Random, effort: float
    ) -> None:
        self.engine, self.points, self.random, self.effort = engine, points, random, effort
        self.tolerance, self.notable = 5e-5 / effort, 2e-4 / effort
        near = {k + step for k in wanted for step in range(-_MARGIN, _MARGIN + 1)}
        self.ks = sorted((k for k in near if 2 <= k <= points.n), reverse=True)  # slowest first
        self.best = {k: one_cluster(points)._replace(k=k) for k in (1, *self.ks)}
        # The middle K get most tries. Small ones have few optima, and large ones are slow.
        self.budget = {k: math.ceil(effort * max(5, min(k, 8, 8 * (20 / k) ** 2))) for k in self.ks}
        self.tries = {
            (source, k): self.budget[k]
            for k in self.ks
            for source in (k + 1, k - 1)
            if source in self.best
        }
        self.done = 0

    def run(self, progress: Progress) -> dict[int, Solution]:
        self._round([(1, k) for k in self.ks])
        self._settle(progress)
        self._wander()
        self._settle(progress)
        return self.best

    def _settle(self, progress: Progress) -> None:
        most = self.done + 12 * sum(self.budget.values())  # pure noise could improve for ever
        while self.done < most and (links := self._next_links()):
            self._round(links)
            progress(self.done, self.done + sum(self.tries.values()))

    def _next_links(self) -> list[tuple[int, int]]:
        """Spend a try on every link that has one, and more if that makes too small a round."""
        links: list[tuple[int, int]] = []
        while len(links) < _SMALLEST_ROUND and (live := [x for x in self.tries if self.tries[x]]):
            links += live
            for link in live:
                self.tries[link] -= 1
        return links

    def _round(self, links: list[tuple[int, int]]) -> None:
        tasks = [
            (
                self.best[source],
                Move(k, self.tolerance, self.random.getrandbits(64), self.best[k].sse),
            )
            for source, k in links
        ]
        for found in self.engine.map(lambda task: self.engine.trial(self.points, *task), tasks):
            self._offer(found)

    def _wander(self) -> None:
        """Walk down the small K and up again, keeping each step even if it is worse.

        By now all K share one layout of centres, and single steps cannot reach another.
        """
        path = self.ks[-25:-6] if len(self.ks) > 10 else self.ks

        def walk(seed: int) -> list[Solution]:
            random, steps = Random(seed), [self.best[path[0]]]
            for k in path[1:] + path[-2::-1]:
                move = Move(k, self.tolerance, random.getrandbits(64))
                steps.append(self.engine.trial(self.points, steps[-1], move))
            return steps[1:]

        seeds = [self.random.getrandbits(64) for _ in range(int(4 * self.effort) if path else 0)]
        for at in range(0, len(seeds), 12):  # a batch at a time, to bound the memory
            for found in chain.from_iterable(self.engine.map(walk, seeds[at : at + 12])):
                self._offer(found)

    def _offer(self, found: Solution) -> None:
        k = found.k
        self.done += 1
        if found.sse < self.best[k].sse * (1 - self.notable):
            self.tries |= {(k, to): self.budget[to] for to in (k - 1, k + 1) if to in self.budget}
        if found.sse < self.best[k].sse:
            self.best[k] = found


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
