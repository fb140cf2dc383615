"""Each cluster's level in each sample, and how closely its rows follow that."""

from dataclasses import dataclass

import numpy as np

from compoclust.methods.arrays import Floats, Ints
from compoclust.methods.models.base import cluster_means
from compoclust.methods.profiles.whitening import centered_directions


@dataclass(frozen=True)
class Scores:
    values: Floats  # clusters × samples, with mean 0 and standard deviation 1. NaN if it is empty
    membership: Floats  # each clustered row's correlation with its cluster's. NaN if it has none


def score_clusters(logs: Floats, labels: Ints, k: int) -> Scores:
    """The mean of the members' z-scores, so that each has the same say.

    It is all but their first principal component, WGCNA's eigengene, and has no sign to choose.
    """
    if not k:
        return Scores(np.empty((0, logs.shape[1])), np.full(len(logs), np.nan))
    rows = centered_directions(logs)
    means, _, sizes = cluster_means(rows, labels, k)
    means = centered_directions(means)
    fits = np.einsum("ij,ij->i", rows, means[labels])
    defined = (labels >= 0) & (fits != 0)  # a flat row or score has no correlation
    values = np.where(sizes[:, None] > 0, means * np.sqrt(logs.shape[1] - 1), np.nan)
    return Scores(values.round(6) + 0, np.where(defined, fits, np.nan).round(6) + 0)
