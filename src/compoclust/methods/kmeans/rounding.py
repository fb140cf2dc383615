"""Keep the search from following the last digits of its input.

Many partitions fit about equally well. The random draws decide among them, and those follow a hash
of the values. So the search sees rounded points, which one read more or less seldom changes.
"""

import math

import numpy as np

from compoclust.methods.arrays import Floats, Ints
from compoclust.methods.kmeans.engine import summarize
from compoclust.methods.validation.held_out import nearest

_OF_LENGTH, _OF_COORDINATE = 1 / 32, 1 / 4  # a step is at most this much of a typical point's
_MOST_CELLS = 200_000  # among more, some cell always rounds the other way
_PER_CLUSTER, _MOST_ROUNDS = 4, 200


def rounded(points: Floats, k: int) -> Floats:
    """The points themselves, if too few would stay apart for `k` clusters."""
    length = float(np.median(np.linalg.norm(points - np.median(points, axis=0), axis=1)))
    if points.size > _MOST_CELLS or not length:
        return points
    most = length * min(_OF_LENGTH, _OF_COORDINATE / math.sqrt(len(points.T)))
    step = 2.0 ** round(math.log2(most))
    coarse = np.rint(points / step) * step + 0.0
    return coarse if len(np.unique(coarse, axis=0)) >= _PER_CLUSTER * k else points


def settled(points: Floats, labels: Ints) -> Ints:
    """Lloyd's iterations from these labels, which need no random draws."""
    clusters = np.arange(labels.max() + 1)
    for _ in range(_MOST_ROUNDS):
        moved = nearest(points, summarize(points, labels, len(clusters))[0], clusters)
        if np.array_equal(moved, labels) or not np.bincount(moved, minlength=len(clusters)).all():
            break
        labels = moved
    return labels
