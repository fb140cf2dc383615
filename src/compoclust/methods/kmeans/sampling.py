"""A weighted sample to search on, in place of very many points."""

from random import Random
from typing import NamedTuple

import numpy as np

from compoclust.methods.arrays import Floats, Ints
from compoclust.methods.kmeans.engine import Engine, Move, one_cluster, summarize
from compoclust.methods.kmeans.points import Points

_SAMPLE = 30_000  # points, at an effort of 1


def sample_size(k: int, effort: float) -> int:
    return max(int(_SAMPLE * max(effort, 0.25)), 100 * k)


class Outline(NamedTuple):
    """A rough partition, which tells what a sample must not miss."""

    k: int
    labels: Ints
    errors: Floats

    @classmethod
    def of(cls, engine: Engine, points: Points, k: int, random: Random) -> "Outline":
        move = Move(k, tolerance=0.02, seed=random.getrandbits(64))
        (rough,) = engine.map(lambda one: engine.trial(points, one, move), [one_cluster(points)])
        values = points.rows[: points.n, : points.d].astype(np.float64)
        return cls(k, rough.labels, summarize(values, rough.labels, k)[1])

    def thinned(self, weights: Floats, size: int, random: Random) -> Floats:
        """New weights, about `size` of them above 0. Outliers and small clusters tend to stay."""
        by_error = weights * self.errors / ((weights * self.errors).sum() or 1)
        by_cluster = weights / np.bincount(self.labels, weights).clip(1)[self.labels] / self.k
        chance = np.minimum(1, size * (by_error + by_cluster + weights / weights.sum()) / 3)
        kept = np.random.default_rng(random.getrandbits(64)).random(len(weights)) < chance
        return np.asarray(weights / np.where(kept, chance, np.inf))
