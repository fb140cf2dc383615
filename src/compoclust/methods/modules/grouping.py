"""Merge fine clusters into modules, and say which rows belong to them."""

import numpy as np

from compoclust.methods.arrays import Bools, Floats, Ints, merge_near_rows
from compoclust.methods.kmeans.points import Singles
from compoclust.methods.models.base import Parameters, cluster_means
from compoclust.methods.modules.chance import FEWEST_BY_CHANCE, beyond_chance, chance_rows
from compoclust.methods.modules.covariation import FEWEST_ROWS
from compoclust.methods.profiles.whitening import directions_of, product, row_order

# Clusters, or a row and its module, belong together above this cosine of their whitened points.
# Unrelated ones are near 0, and this is halfway to being the same.
ALIKE = 0.5


def merge(points: Floats, labels: Ints, down_to: int | None = None) -> Ints:
    """Join clusters by average linkage while they are alike, or else until so many are left.

    A row whose label is -1 is in none. The labels leave no gaps.
    """
    count = int(labels.max()) + 1
    centers = _centers(points, labels, count)
    cosines, module = centers @ centers.T, np.arange(count)
    for k in range(count, down_to or 1, -1):
        shares = (module == np.arange(k)[:, None]) / np.bincount(module)[:, None]
        between = np.where(np.tri(k, dtype=bool), -np.inf, (shares @ cosines @ shares.T).round(9))
        if down_to is None and between.max() <= ALIKE:
            break
        first, second = np.unravel_index(between.argmax(), between.shape)
        module = np.where(module == second, first, module - (module > second))
    return np.append(module, -1)[labels]


def settle(rows: Floats, points: Floats, labels: Ints, between: Bools) -> tuple[Ints, Parameters]:
    """Every row's module or -1, from those that `labels` gives to some, and what `place` needs.

    `rows` are the cleaned rows, and `points` the whitened ones. `between` is the survey's.
    """
    order = row_order(rows)
    rows, points, labels = rows[order], points[order], labels[order]
    chance = chance_rows(rows, between, max(len(rows), FEWEST_BY_CHANCE))
    # A row fits a centre that it helped to make, so first it must fit that of the others.
    labels, _ = _members(rows, points, labels, chance, leave_out=True)
    while True:
        labels = without_gaps(labels)
        settled, parameters = _members(rows, points, labels, chance, leave_out=False)
        if not len(lost := np.setdiff1d(labels[labels >= 0], settled)):
            return settled[np.argsort(order)], parameters
        labels = np.where(np.isin(labels, lost), -1, labels)


def place(rows: Floats, points: Floats, parameters: Parameters) -> Ints:
    """Each row's nearest module, or -1 if it does not follow that one."""
    labels, cosines = _nearest(points, parameters["directions"])
    fits = np.einsum("ij,ij->i", rows, parameters["profiles"][labels])
    return np.where((cosines > ALIKE) & (fits >= parameters["least_fits"][labels]), labels, -1)


def distinct_rows(points: Floats) -> int:
    """As k-means counts them, or fewer. With one component there are only two directions."""
    return merge_near_rows(points, 1e-5)[1]


def without_gaps(labels: Ints) -> Ints:
    return np.asarray(np.unique(np.append(labels, -1), return_inverse=True)[1][:-1] - 1)


def _members(
    rows: Floats, points: Floats, labels: Ints, chance: Singles, leave_out: bool
) -> tuple[Ints, Parameters]:
    count = int(labels.max()) + 1
    if not count:
        return labels, {}
    means, _, sizes = cluster_means(rows, labels, count)
    directions, profiles = _centers(points, labels, count), directions_of(means)
    nearest, cosines = _nearest(points, directions)
    fits = (rows @ profiles.T)[np.arange(len(rows)), nearest]
    if leave_out:  # the cosine with the module's sum less the row, which has length 1
        in_nearest = nearest == labels
        total = (np.linalg.norm(means, axis=1) * sizes)[labels[in_nearest]]
        along = total * fits[in_nearest]
        fits[in_nearest] = (along - 1) / np.sqrt(np.maximum(total**2 - 2 * along + 1, 1e-9))
    # A hair lower, so that the row that sets it passes again with other rounding.
    least = (
        beyond_chance(fits, (chance @ profiles.T.astype(np.float32)).max(axis=1).astype(np.float64))
        - 1e-12
    )
    follows = (cosines > ALIKE) & (fits >= least)
    follows &= np.bincount(nearest, follows)[nearest] >= FEWEST_ROWS
    rule = {"directions": directions, "profiles": profiles, "least_fits": np.full(count, least)}
    return np.where(follows, nearest, -1), rule


def _centers(points: Floats, labels: Ints, count: int) -> Floats:
    order = row_order(points)
    return directions_of(cluster_means(points[order], labels[order], count)[0])


def _nearest(points: Floats, directions: Floats) -> tuple[Ints, Floats]:
    cosines = product(points, directions.T).round(9)
    return cosines.argmax(axis=1), cosines.max(axis=1)
