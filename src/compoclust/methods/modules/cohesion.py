"""Whether modules that are found in half of the samples hold together in the other half."""

import numpy as np

from compoclust.methods.arrays import Floats, Ints
from compoclust.methods.kmeans.sweep import kmeans_sweep
from compoclust.methods.models.base import cluster_means
from compoclust.methods.modules.covariation import cleaned, noise_weighing, without
from compoclust.methods.modules.grouping import distinct_rows
from compoclust.methods.profiles.whitening import directions_of, product, spectrum, whitening_axes

_EFFORT = 0.1


def whitened_points(rows: Floats, subjects: Ints, weigh: bool, factors: int) -> Floats:
    """Whitened points from these columns alone, without as many broad factors as the whole had."""
    cleaning = noise_weighing(rows, subjects, weigh)
    if factors:
        cleaning = without(cleaning, spectrum(cleaned(rows, cleaning))[1][:, :factors])
    rows = cleaned(rows, cleaning)
    return product(rows, whitening_axes(rows), unit=True)


def cohesion_kept(found_in: Floats, tried_in: Floats, labels: Ints, clusters: int) -> Floats:
    """For each module, the share of its rows' mean cosine that is left in the other half.

    Its rows are those of the half's own clusters in which it has the majority. With none, it is 0.
    """
    k = int(labels.max()) + 1
    count = min(clusters, distinct_rows(found_in))
    refitted = kmeans_sweep(found_in, [count], effort=_EFFORT).labels[0]
    shared = np.bincount(refitted * k + labels, minlength=count * k).reshape(count, k)
    original, tried = (
        _cohesion(half, shared.argmax(axis=1)[refitted], k) for half in (found_in, tried_in)
    )
    return np.clip(tried / np.where(original > 1e-9, original, np.inf), 0, 1)


def nearest_modules(points: Floats, labels: Ints) -> Ints:
    centers = directions_of(cluster_means(points, labels, int(labels.max()) + 1)[0])
    return np.asarray((points @ centers.T).round(9).argmax(axis=1))


def _cohesion(points: Floats, labels: Ints, k: int) -> Floats:
    """The mean cosine of two different rows of each cluster."""
    means, _, sizes = cluster_means(points, labels, k)
    with_themselves = np.bincount(labels, (points**2).sum(axis=1), k)
    pairs = sizes**2 * (means**2).sum(axis=1) - with_themselves
    return np.asarray(pairs / np.maximum(sizes * (sizes - 1), 1))
