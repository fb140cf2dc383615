"""Find the best partition for every K by letting neighbouring K improve one another.

The best partition for K - 1 with a cluster added, and the best for K + 1 with one dropped, are both
candidates for K. Each such link gets a number of tries, renewed whenever its source improves.
Trials run in rounds and see only what earlier rounds found, so threads cannot change the result.
"""

import math
from collections.abc import Callable, Sequence
from itertools import chain
from random import Random
from typing import NamedTuple

import numpy as np

from compoclust.methods.kmeans.engine import Engine, Move, Solution, one_cluster
from compoclust.methods.kmeans.points import CHUNK, Points
from compoclust.methods.kmeans.sampling import Outline, sample_size

Progress = Callable[[int, int], object]  # trials done, and a current estimate of their total

_MARGIN = 2  # K values searched on either side of those wanted, as sources
_SMALLEST_ROUND = 16  # trials; keeps the threads busy when few links are left
_SKETCH = 32  # principal components, at the least, in which a wide table is searched first
_MANY = 20  # with this many clusters, good partitions differ only here and there
_GUIDED = 0.4  # the share of their trials that change towards the rival
_MEMO_BYTES = 150e6  # if the best partitions' memos would take more, none are kept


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
    sample, size = points, sample_size(max(ks), effort)
    if points.n > size:
        weights = points.weights[: points.n].astype(np.float64)
        thinned = Outline.of(engine, points, max(ks), random).thinned(weights, size, random)
        sample = engine.arrange(points.reweighted(thinned))[0]
    columns = sketch_columns(sample, max(ks)) if sample.arranged else 0
    sketch = engine.sketch(sample, columns) if columns else None
    return search_views(engine, Views(points, sample, sketch), ks, random, effort, progress)


def sketch_columns(points: Points, k: int) -> int:
    """In how many principal components to search first; 0 if the table is too narrow to gain."""
    columns = max(_SKETCH, CHUNK * math.ceil(0.8 * k / CHUNK))
    return columns if points.d >= 3 * columns else 0


class Views(NamedTuple):
    """The search goes from the smallest view of the points to the whole."""

    points: Points
    sample: Points  # the points themselves, unless they are many
    sketch: Points | None  # the sample in its leading principal components


def search_views(
    engine: Engine,
    views: Views,
    ks: Sequence[int],
    random: Random,
    effort: float,
    progress: Progress = lambda done, total: None,
) -> list[Solution]:
    points, sample, sketch = views
    search = _Search(engine, sample, ks, random, effort, progress)
    if sketch:
        rough = _Search(engine, sketch, ks, random, effort, progress)
        rough.run()
        search.refine(rough)
    else:
        search.run()

    def finish(k: int) -> Solution:
        if sample is points:
            return engine.trial(points, search.best[k], Move(k, tolerance=0))
        # On this many rows, the last few moves would take most of the time and gain nothing.
        move = Move(k, tolerance=1e-5 / effort, centers=search.best[k].centers)
        return engine.trial(points, one_cluster(points)._replace(k=k), move)

    return engine.map(finish, ks[::-1])[::-1]


class _Search:
    def __init__(
        self,
        engine: Engine,
        points: Points,
        wanted: Sequence[int],
        random: Random,
        effort: float,
        progress: Progress,
    ) -> None:
        self.engine, self.points, self.random, self.effort = engine, points, random, effort
        self.tolerance, self.notable = 5e-5 / effort, 2e-4 / effort
        near = {k + step for k in wanted for step in range(-_MARGIN, _MARGIN + 1)}
        self.ks = sorted((k for k in near if 2 <= k <= points.n), reverse=True)  # slowest first
        nothing = one_cluster(points)
        self.best = {k: nothing._replace(k=k) for k in (1, *self.ks)}
        self.remember = sum(points.n * (12 + k / 8) for k in self.ks) < _MEMO_BYTES
        self.progress, self.done = progress, 0

    def run(self) -> None:
        # The middle K get most tries. Small ones have few optima, and large ones are slow.
        self._allow(lambda k: max(5, min(k, 8, 8 * (20 / k) ** 2)))
        step = 4 if self.points.arranged else 1
        self._seed([k for at, k in enumerate(self.ks) if k <= _MANY or at % step == 0])
        self._settle()
        self._wander(int(4 * self.effort) * (2 if self.points.arranged else 1))
        self._settle()

    def refine(self, rough: "_Search") -> None:
        """Go on, briefly, from a search of the same points in fewer columns."""
        self.done = rough.done
        self._allow(lambda k: 1)
        starts = [Solution(k, rough.best[k].labels, math.inf) for k in self.ks]
        self._try([(s, Move(s.k, self.tolerance, remember=self.remember)) for s in starts])
        self._settle()

    def _allow(self, tries: Callable[[int], float]) -> None:
        self.budget = {k: math.ceil(self.effort * tries(k)) for k in self.ks}
        self.tries = {
            (source, k): self.budget[k]
            for k in self.ks
            for source in (k + 1, k - 1)
            if source in self.best
        }

    def _seed(self, ks: list[int]) -> None:
        """These K start from nothing, and the others from them."""
        links, ready = [(1, k) for k in ks], {1}
        while links:
            self._round(links)
            ready |= {k for _, k in links}
            links = [(source, k) for source, k in self.tries if source in ready and k not in ready]

    def _settle(self) -> None:
        most = self.done + 12 * sum(self.budget.values())  # pure noise could improve for ever
        while self.done < most and (links := self._next_links()):
            self._round(links)
            self.progress(self.done, self.done + sum(self.tries.values()))

    def _next_links(self) -> list[tuple[int, int]]:
        """Spend a try on every link that has one, and more if that makes too small a round."""
        links: list[tuple[int, int]] = []
        while len(links) < _SMALLEST_ROUND and (live := [x for x in self.tries if self.tries[x]]):
            links += live
            for link in live:
                self.tries[link] -= 1
        return links

    def _round(self, links: list[tuple[int, int]]) -> None:
        self._try([(self.best[source], self._move(k)) for source, k in links])

    def _move(self, k: int) -> Move:
        rival, seed = self.best[k], self.random.getrandbits(64)
        # The source may be better than the rival in one place, and worse in another. Giving it a
        # centre that the rival has, or taking one that the rival lacks, joins the best of both.
        guided = self.points.arranged and k >= _MANY and self.random.random() < _GUIDED
        guide = rival.centers if guided else None
        return Move(k, self.tolerance, seed, rival.sse, guide=guide, remember=self.remember)

    def _try(self, tasks: list[tuple[Solution, Move]]) -> None:
        for solution in self.engine.map(lambda task: self.engine.trial(self.points, *task), tasks):
            self._offer(solution)
        self.done += len(tasks)

    def _wander(self, walks: int) -> None:
        """Walk down the small K and up again, keeping each step even if it is worse.

        By now all K share one layout of centres, and single steps cannot reach another.
        """
        path = self.ks[-25:-6] if len(self.ks) > 10 else self.ks
        steps = path[1:] + path[-2::-1]

        def walk(seed: int) -> list[Solution]:
            random, step, better = Random(seed), self.best[path[0]], []
            for k in steps:
                move = Move(k, self.tolerance, random.getrandbits(64), remember=self.remember)
                step = self.engine.trial(self.points, step, move)
                if step.sse < self.best[k].sse:
                    better.append(step)
            return better

        seeds = [self.random.getrandbits(64) for _ in range(walks if path else 0)]
        for at in range(0, len(seeds), 12):  # a batch at a time, to bound the memory
            for solution in chain.from_iterable(self.engine.map(walk, seeds[at : at + 12])):
                self._offer(solution)
        self.done += len(seeds) * len(steps)

    def _offer(self, solution: Solution) -> None:
        k = solution.k
        if solution.sse < self.best[k].sse * (1 - self.notable):
            self.tries |= {(k, to): self.budget[to] for to in (k - 1, k + 1) if to in self.budget}
        if solution.sse < self.best[k].sse:
            self.best[k] = solution
