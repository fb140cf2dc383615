"""K-means on many resamples of one large, wide table.

Putting such a table into the kernel's layout takes longer than a quick fit, so it is done once,
and a resample is a weight for each point.
"""

from random import Random

import numpy as np

from compoclust.methods.arrays import Ints
from compoclust.methods.kmeans.engine import Engine
from compoclust.methods.kmeans.points import Points
from compoclust.methods.kmeans.sampling import Outline, sample_size
from compoclust.methods.kmeans.search import Views, search_views, sketch_columns

_LARGE = 1_000_000  # values


def worth_resampling(points: Points, k: int) -> bool:
    return points.n * points.d >= _LARGE and points.n >= 10 * k and bool(sketch_columns(points, k))


class Resampler:
    def __init__(self, points: Points, point_of_row: Ints, k: int, seed: int) -> None:
        with Engine(threads=1) as engine:
            self._points, places = engine.arrange(points)
            self._outline = Outline.of(engine, self._points, k, Random(seed))
        self._point_of_row = places[point_of_row]

    def labels(self, rows: Ints, seed: int, effort: float) -> Ints:
        """A fresh partition of these rows, which may repeat."""
        drawn, random, k = self._point_of_row[rows], Random(seed), self._outline.k
        weights = np.bincount(drawn, minlength=self._points.n).astype(np.float64)
        sample = points = self._points.reweighted(weights, arranged=True)
        if points.n > (size := sample_size(k, effort)):
            thinned = self._outline.thinned(weights, size, random)
            sample = self._points.reweighted(thinned, arranged=True)
        k = min(k, sample.n)
        with Engine(threads=1) as engine:
            # The components must be the resample's own, and found from a start of its own. Any
            # that it shares with the main fit make cuts through noise look more stable.
            sketch = engine.sketch(_columns_shuffled(sample, random), sketch_columns(sample, k))
            (solution,) = search_views(engine, Views(points, sample, sketch), [k], random, effort)
        return solution.labels.take(np.cumsum(weights > 0)[drawn] - 1)


def _columns_shuffled(points: Points, random: Random) -> Points:
    order = random.sample(range(points.d), points.d)
    values = points.rows[: points.n].take(order, axis=1)
    return Points.pack(values, points.weights[: points.n], points.arranged)
