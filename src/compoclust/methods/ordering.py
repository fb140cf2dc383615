"""Number clusters so that neighbours have similar mean profiles."""

import numpy as np
from scipy.cluster.hierarchy import leaves_list, linkage

from compoclust.methods.arrays import Floats, Ints
from compoclust.methods.models.base import Fit, cluster_means


def numbered_by_profile(fit: Fit, profiles: Floats) -> Fit:
    if not len(fit.labels):
        return fit
    means, _, sizes = cluster_means(profiles, fit.labels, fit.k)
    return fit.renumbered(cluster_order(means, sizes))


def cluster_order(means: Floats, sizes: Ints) -> Ints:
    """The optimal leaf order of an average-linkage tree, starting at the end with more rows."""
    # Largest first, so that the order in which the search found the clusters plays no part.
    # Only a mixture can have clusters that no row prefers; they go last.
    by_size = np.lexsort((np.sort(means, axis=1)[:, -1].round(10), -sizes))
    used, empty = by_size[sizes[by_size] > 0], by_size[sizes[by_size] == 0]
    if len(used) < 3:
        return by_size
    leaves = leaves_list(linkage(means[used], "average", optimal_ordering=True))
    return np.concatenate([used[leaves if leaves[0] < leaves[-1] else leaves[::-1]], empty])
