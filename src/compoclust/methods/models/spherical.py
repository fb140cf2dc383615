"""Spherical k-means: rows of unit length go to the centre at the smallest angle."""

import numpy as np

from compoclust.methods.arrays import Floats, Ints
from compoclust.methods.models import kmeans
from compoclust.methods.models.base import Data, Fit, Options, Parameters, cluster_means

_MOST_STEPS = 300


def fit(data: Data, options: Options) -> list[Fit]:
    fits = []
    for k, labels in zip(options.ks, options.sweep(data.points), strict=True):
        for _ in range(_MOST_STEPS):
            updated = _nearest(data.points, cluster_means(data.points, labels, k)[0])
            if np.array_equal(updated, labels) or len(np.unique(updated)) < len(np.unique(labels)):
                break
            labels = updated
        fits.append(kmeans.describe(data.points, labels, k))
    return fits


def assign(parameters: Parameters, data: Data) -> tuple[Ints, Floats]:
    return _nearest(data.points, parameters["means"]), kmeans.assign(parameters, data)[1]


def _nearest(points: Floats, means: Floats) -> Ints:
    lengths = np.linalg.norm(means, axis=1, keepdims=True)
    return np.asarray((points @ (means / np.where(lengths > 0, lengths, 1)).T).argmax(axis=1))
