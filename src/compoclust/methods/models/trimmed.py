"""Trimmed k-means: the SSE of all but the worst-fitting rows (Cuesta-Albertos et al. 1997)."""

import math
from dataclasses import replace

import numpy as np
from scipy.spatial.distance import cdist

from compoclust.methods.arrays import Floats, Ints
from compoclust.methods.models.base import Options, cluster_means

_MOST_STEPS = 200


def trimmed_partitions(points: Floats, options: Options) -> list[Ints]:
    """Labels for each K, with -1 for a trimmed row."""
    kept = len(points) - trimmed_rows(len(points), options.trim)
    # Plain k-means spends centres on outliers. So also start from the largest clusters of a finer
    # partition, and from a sweep of the rows that this leaves in.
    most = min(2 * max(options.ks) + 5, kept, 1000)
    ks = sorted({*options.ks, *(min(2 * k + 5, most) for k in options.ks)})
    plain = dict(zip(ks, replace(options, ks=ks).sweep(points), strict=True))
    best = {}
    for k in options.ks:
        starts = [_largest(points, plain[source], k) for source in (k, min(2 * k + 5, most))]
        best[k] = min((_concentrate(points, start, kept) for start in starts), key=_sse)
    for source in {options.ks[0], options.ks[len(options.ks) // 2], options.ks[-1]}:
        inliers = points[best[source][0] >= 0]
        for k, labels in zip(options.ks, options.sweep(inliers), strict=True):
            best[k] = min(
                best[k], _concentrate(points, _largest(inliers, labels, k), kept), key=_sse
            )
    return [best[k][0] for k in options.ks]


def trimmed_rows(n: int, trim: float) -> int:
    return min(math.ceil(round(n * trim, 9)), max(n - 1, 0))


def _sse(candidate: tuple[Ints, float]) -> float:
    return candidate[1]


def _largest(points: Floats, labels: Ints, k: int) -> Floats:
    means, _, sizes = cluster_means(points, labels, max(k, int(labels.max()) + 1))
    return means[np.argsort(-sizes, kind="stable")[:k]]


def _concentrate(points: Floats, centers: Floats, kept: int) -> tuple[Ints, float]:
    """Alternate between keeping the nearest rows and moving the centres to them."""
    labels, rounding = np.empty(0, dtype=np.intp), 1e-24 * float(np.abs(centers).max()) ** 2
    for _ in range(_MOST_STEPS):
        distances = cdist(points, centers, "sqeuclidean")
        previous, labels = labels, distances.argmin(axis=1)
        errors = distances[np.arange(len(points)), labels]
        # Rows that tie at the cut all stay, or their order would decide.
        labels[errors > np.partition(errors, kept - 1)[kept - 1] * (1 + 1e-9) + rounding] = -1
        means, sse, sizes = cluster_means(points, labels, len(centers))
        if np.array_equal(labels, previous):
            break
        centers = np.where(
            sizes[:, None] > 0, means, points[np.where(labels < 0, 0, errors).argmax()]
        )
    return labels, float(sse.sum())
