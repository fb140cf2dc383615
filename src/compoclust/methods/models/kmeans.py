"""K-means as a model, with membership probabilities from spherical Gaussians."""

from concurrent.futures import ThreadPoolExecutor
from functools import partial

import numpy as np

from compoclust.methods.arrays import Floats, Ints, by_blocks
from compoclust.methods.models.base import Data, Fit, Options, Parameters, cluster_means


def fit(data: Data, options: Options) -> list[Fit]:
    if options.trim:
        from compoclust.methods.models.trimmed import trimmed_partitions

        partitions = trimmed_partitions(data.points, options)
    else:
        partitions = list(options.sweep(data.points))
    with ThreadPoolExecutor(options.threads) as pool:
        return list(pool.map(partial(describe, data.points), partitions, options.ks))


def describe(points: Floats, labels: Ints, k: int) -> Fit:
    """Godichon-Baggioni et al. (2019) §3.3, with the variance taken per coordinate."""
    means, errors, sizes = cluster_means(points, labels, k)
    d = points.shape[1]
    variances = errors / np.maximum(sizes, 1) / d
    # A single row, or equal rows, have no variance. A tiny one keeps them, and only them, certain.
    pooled = errors.sum() / sizes.sum() / d or means.var(axis=0).mean() or 1.0
    parameters = {
        "weights": sizes / sizes.sum(),
        "means": means,
        "variances": np.maximum(variances, 1e-8 * pooled),
    }
    return Fit(k, labels.astype(np.int16), float(errors.sum()), parameters)


def assign(parameters: Parameters, data: Data) -> tuple[Ints, Floats]:
    distances = squared_distances(data.points, parameters["means"])
    distances[:, parameters["weights"] == 0] = np.inf
    return distances.argmin(axis=1), log_joint(parameters, distances, data.points.shape[1])


def log_joint(parameters: Parameters, distances: Floats, d: int) -> Floats:
    variances = parameters["variances"]
    with np.errstate(divide="ignore"):  # an empty cluster
        prior = np.log(parameters["weights"])
    return prior - 0.5 * d * np.log(2 * np.pi * variances) - distances / (2 * variances)


def squared_distances(points: Floats, centers: Floats) -> Floats:
    def of(rows: Floats) -> Floats:
        distances = np.empty((len(centers), len(rows)))
        for out, center in zip(distances, centers, strict=True):
            step = rows - center
            np.einsum("ij,ij->i", step, step, out=out)
        return distances.T

    return np.asfortranarray(by_blocks(of, points))
