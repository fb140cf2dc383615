"""What every model takes and gives."""

import math
from collections.abc import Sequence
from dataclasses import dataclass, field, replace
from typing import Any, Protocol

import numpy as np

from compoclust.methods.arrays import Floats, Ints
from compoclust.methods.kmeans.engine import summarize
from compoclust.methods.kmeans.rounding import rounded, settled
from compoclust.methods.kmeans.sweep import sweep_labels

Parameters = dict[str, Floats]  # each array's first axis is the cluster


@dataclass(frozen=True)
class Data:
    points: Floats
    # Only the Poisson mixture reads these three.
    counts: Floats | None = None
    size_factors: Floats | None = None
    conditions: Sequence[str] = ()

    def rows(self, at: Ints) -> "Data":
        counts = None if self.counts is None else self.counts[at]
        return replace(self, points=self.points[at], counts=counts)


@dataclass(frozen=True)
class Options:
    ks: Sequence[int]
    seed: int = 1
    effort: float = 1.0
    threads: int = 1
    trim: float = 0.0
    covariances: Sequence[str] = ()
    progress: bool = False
    steady: bool = False  # search among rounded points

    def sweep(self, points: Floats) -> Ints:
        """K-means labels for each K."""
        seen = rounded(points, max(self.ks)) if self.steady else points
        labels = sweep_labels(seen, self.ks, self.seed, self.threads, self.effort, self.progress)
        return labels if seen is points else np.array([settled(points, x) for x in labels])


@dataclass(frozen=True)
class Fit:
    k: int
    labels: Ints  # from 0; -1 for a trimmed row. Empty if the fit failed or is only a score
    sse: float
    parameters: Parameters = field(default_factory=dict)
    scores: dict[str, Any] = field(default_factory=dict)  # further columns of selection.tsv

    def sizes(self) -> Ints:
        return np.bincount(self.labels[self.labels >= 0], minlength=self.k)

    def renumbered(self, order: Ints) -> "Fit":
        """With cluster order[j] as cluster j."""
        new_number = np.append(np.argsort(order), -1).astype(np.int16)
        parameters = {name: values[order] for name, values in self.parameters.items()}
        return replace(self, labels=new_number[self.labels], parameters=parameters)


class Model(Protocol):
    def fit(self, data: Data, options: Options) -> list[Fit]:
        """At least one fit for each K."""

    def assign(self, parameters: Parameters, data: Data) -> tuple[Ints, Floats]:
        """Each row's cluster, and its log of weight × density under every cluster."""


def cluster_means(values: Floats, labels: Ints, k: int) -> tuple[Floats, Floats, Ints]:
    """Each cluster's mean, squared error and size, leaving out trimmed rows."""
    if (labels < 0).any():
        values, labels = values[labels >= 0], labels[labels >= 0]
    if not len(labels):
        return np.zeros((k, values.shape[1])), np.zeros(k), np.zeros(k, dtype=np.intp)
    means, errors = summarize(values, labels, k)
    return (
        means,
        np.bincount(labels, errors, k).astype(np.float64),
        np.bincount(labels, minlength=k),
    )


def posterior(log_joint: Floats) -> tuple[Floats, float]:
    """Membership probabilities (rows × clusters) and the log-likelihood."""
    peak = log_joint.max(axis=1, keepdims=True)
    weights = np.exp(log_joint - peak)
    total = weights.sum(axis=1, keepdims=True)
    weights /= total
    return weights, float((peak + np.log(total)).sum())


def information_criteria(log_joint: Floats, labels: Ints, n_parameters: int) -> dict[str, Any]:
    """BIC and ICL, as -2 log-likelihood plus a penalty: lower is better."""
    _, log_likelihood = posterior(log_joint)
    complete = float(log_joint[np.arange(len(labels)), labels].sum())
    penalty = n_parameters * math.log(len(labels))
    return {
        "log_likelihood": log_likelihood,
        "n_parameters": n_parameters,
        "bic": penalty - 2 * log_likelihood,
        "icl": penalty - 2 * complete,
    }
