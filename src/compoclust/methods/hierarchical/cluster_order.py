"""Number clusters so that neighbours have similar mean profiles."""

import numpy as np

from compoclust.methods.arrays import Floats, Ints
from compoclust.methods.models.base import Fit, cluster_means
from compoclust.methods.models.kmeans import squared_distances


def numbered_by_profile(fit: Fit, profiles: Floats) -> Fit:
    if not len(fit.labels):
        return fit
    means, _, sizes = cluster_means(profiles, fit.labels, fit.k)
    return fit.renumbered(cluster_order(means, sizes))


def cluster_order(means: Floats, sizes: Ints) -> Ints:
    """A short path through the means, starting at the end with more rows.

    scipy's optimal leaf ordering does much the same, but importing it takes as long as the sweep.
    """
    # Largest first, so that the order in which the search found the clusters plays no part.
    # Only a mixture can have clusters that no row prefers; they go last.
    by_size = np.lexsort((means.max(axis=1).round(10), -sizes))
    used, empty = by_size[sizes[by_size] > 0], by_size[sizes[by_size] == 0]
    distances = np.sqrt(squared_distances(means[used], means[used]))
    # Whole numbers: rounding noise cannot break a tie, and the loop below must end.
    path = _short_path(np.rint(distances * (2**30 / (distances.max() or 1))))
    return np.concatenate([used[path if path[0] < path[-1] else path[::-1]], empty])


def _short_path(distances: Floats) -> Ints:
    """Reverse whichever stretch shortens the path most, until none does (2-opt)."""
    k = len(distances)
    padded = np.pad(distances, (0, 1))  # a stop at no distance from any other closes the path
    tour = np.array([k, *range(k), k])
    apart = ~np.tri(k + 1, k=1, dtype=bool)
    while True:
        along = padded.take(tour, 0).take(tour, 1)
        steps = along.diagonal(1)
        saving = (steps[:, None] + steps - along[:-1, :-1] - along[1:, 1:]) * apart
        if saving.max() <= 0:
            return tour[1:-1]
        first, last = np.unravel_index(saving.argmax(), saving.shape)
        tour[first + 1 : last + 1] = tour[last:first:-1].copy()
