"""How far partitions of the same rows agree. Labels count from 0; -1 marks a row left out.

scikit-learn has the two indices, but importing it takes longer than a whole k-means sweep.
"""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from itertools import combinations

import numpy as np

from compoclust.methods.arrays import Floats, Ints


def contingency(a: Ints, b: Ints) -> Ints:
    """Rows by cluster in `a` and in `b`, counting those that both have."""
    height, width = int(a.max()) + 2, int(b.max()) + 2
    cells = np.bincount((a.astype(np.intp) + 1) * width + b + 1, minlength=height * width)
    return cells.reshape(height, width)[1:, 1:]


def adjusted_rand(table: Ints) -> float:
    together, in_a, in_b, pairs = _pair_counts(table)
    if not pairs:
        return math.nan
    expected, most = in_a * in_b / pairs, (in_a + in_b) / 2
    return (together - expected) / (most - expected) if most > expected else 1.0


def fowlkes_mallows(table: Ints) -> float:
    together, in_a, in_b, _ = _pair_counts(table)
    return together / math.sqrt(in_a * in_b) if together else 0.0


def jaccard(table: Ints) -> Floats:
    """The overlap of each cluster of one partition with each of the other."""
    union = table.sum(axis=1, keepdims=True) + table.sum(axis=0) - table
    return np.asarray(table / np.maximum(union, 1))


@dataclass(frozen=True)
class Agreement:
    ari: Floats  # [partitions, partitions]
    # For each row: the Jaccard overlap of its two clusters, averaged over pairs of partitions.
    consistency: Floats


def compare_partitions(partitions: Sequence[Ints]) -> Agreement:
    ari = np.eye(len(partitions))
    overlap, pairs = np.zeros((2, len(partitions[0])))
    for (i, a), (j, b) in combinations(enumerate(partitions), 2):
        table = contingency(a, b)
        ari[i, j] = ari[j, i] = adjusted_rand(table)
        shared = (a >= 0) & (b >= 0)
        if table.size:
            overlap += jaccard(table)[a, b] * shared
        pairs += shared
    return Agreement(ari, overlap / np.where(pairs > 0, pairs, np.nan))


def _pair_counts(table: Ints) -> list[float]:
    groups = (table, table.sum(axis=1), table.sum(axis=0), table.sum())
    return [float(np.sum(sizes * (sizes - 1.0)) / 2) for sizes in groups]
