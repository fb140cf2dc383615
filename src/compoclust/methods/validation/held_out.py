"""What one half of the replicates says of clusters found in the other. See docs/statistics.md."""

from collections.abc import Sequence

import numpy as np

from compoclust.methods.arrays import Floats, Ints
from compoclust.methods.kmeans.engine import summarize

REPRODUCED = 0.5  # a cluster with this score or more
_SOFTNESS = 0.4  # of min_gain: a K that falls this far short of the best counts 1/e as much


def held_out_gains(a: Floats, b: Floats, partitions: Sequence[Ints]) -> tuple[Floats, float]:
    """How much of B's variation each partition's centres in A predict, and all that both share."""
    a, b = a - a.mean(axis=0), b - b.mean(axis=0)
    gains = []
    for labels in partitions:
        sizes = np.bincount(labels)
        in_a, in_b = (summarize(half, labels, len(sizes))[0] for half in (a, b))
        gains.append(sizes @ (in_a * (2 * in_b - in_a)).sum(axis=1))  # Σ|B|² − Σ|B − c|²
    return np.array(gains), float((a * b).sum())


def explained_shares(gains: Floats, shared: float) -> Floats:
    """All 0 if no partition predicts anything: what is shared is then near 0, or below it."""
    if gains.max() <= 1e-12 * max(abs(shared), 1e-12) or shared <= 0:
        return np.zeros(len(gains))
    return np.asarray((gains / max(shared, gains.max())).round(9) + 0)


def supported_k(ks: Ints, explained: Floats, min_gain: float) -> tuple[int, int, int]:
    """K, and the 10% and 90% points of its range. The criterion is flat and noisy near its top, so
    K is a mean in which each counts by how near the top it comes."""
    criterion = explained - min_gain * ks
    if not min_gain:
        return (int(ks[criterion.argmax()]),) * 3
    weights = np.exp((criterion - criterion.max()) / (_SOFTNESS * min_gain))
    weights /= weights.sum()
    k = int(ks[np.abs(ks - weights @ ks).argmin()])
    low, high = ks[np.searchsorted(weights.cumsum(), [0.1, 0.9])].tolist()
    return k, min(low, k), max(high, k)


def nearest(points: Floats, centers: Floats, present: Ints) -> Ints:
    """Among the clusters that are `present`. Of centres that coincide, the first wins."""
    origin = centers[present].mean(axis=0)
    centred = centers[present] - origin
    # Rounded, so that the order of the sums cannot decide a tie.
    unit = float((centred**2).sum(axis=1).max()) or 1.0
    closeness = ((points - origin) @ centred.T - (centred**2).sum(axis=1) / 2) / unit
    return np.asarray(present[closeness.round(9).argmax(axis=1)])


def agreement_beyond_chance(from_a: Ints, from_b: Ints, k: int) -> Floats:
    """For each cluster, Cohen's κ of the two halves on who is in it. 0 if it has all or none."""
    p, q, both = (
        np.bincount(labels, minlength=k) / len(from_a)
        for labels in (from_a, from_b, from_a[from_a == from_b])
    )
    most = (p + q) / 2 - p * q
    return np.asarray((both - p * q) / np.where(most > 0, most, np.inf))
