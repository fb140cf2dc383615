"""The Poisson mixture of Rau, Maugis-Rabusseau, Martin-Magniette and Celeux (2015).

In cluster k, row i's count in a sample of condition j has mean wᵢ·s·λⱼₖ, where wᵢ is the row's
total and s the sample's share of the size factors. Only the conditions' totals tell clusters apart.
"""

import numpy as np
from scipy.special import gammaln, xlogy

from compoclust.methods.arrays import Floats, Ints, close
from compoclust.methods.models.base import (
    Data,
    Fit,
    Options,
    Parameters,
    cluster_means,
    information_criteria,
    posterior,
)
from compoclust.methods.profiles.condition_means import by_condition

_MOST_STEPS = 1000
_TOLERANCE = 1e-6  # log-likelihood a row
_TINY = 1e-12


def fit(data: Data, options: Options) -> list[Fit]:
    totals, shares, constant = _sufficient(data)
    n, conditions = totals.shape
    # The square root evens out Poisson noise, which suits k-means.
    starts = options.sweep(np.sqrt(close(totals / shares + 0.5)))
    fits = []
    for k, start in zip(options.ks, starts, strict=True):
        membership, previous = np.eye(k)[start], -np.inf
        for _ in range(_MOST_STEPS):
            parameters = {
                "weights": np.maximum(membership.mean(axis=0), _TINY),
                "rates": close(membership.T @ totals + _TINY) / shares,
            }
            joint = _log_joint(parameters, totals, constant)
            membership, log_likelihood = posterior(joint)
            if log_likelihood - previous < _TOLERANCE * n:
                break
            previous = log_likelihood
        labels = joint.argmax(axis=1).astype(np.int16)
        scores = information_criteria(joint, labels, k - 1 + n + k * (conditions - 1))
        sse = float(cluster_means(data.points, labels, k)[1].sum())
        fits.append(Fit(k, labels, sse, parameters, scores))
    return fits


def assign(parameters: Parameters, data: Data) -> tuple[Ints, Floats]:
    totals, _, constant = _sufficient(data)
    joint = _log_joint(parameters, totals, constant)
    return joint.argmax(axis=1), joint


def _sufficient(data: Data) -> tuple[Floats, Floats, Floats]:
    """Totals by condition, the conditions' shares, and each row's terms that no cluster changes."""
    assert data.counts is not None
    assert data.size_factors is not None
    counts, shares = data.counts, data.size_factors / data.size_factors.sum()
    weight = counts.sum(axis=1)
    constant = (xlogy(counts, weight[:, None] * shares) - gammaln(counts + 1)).sum(axis=1) - weight
    totals, _ = by_condition(counts, data.conditions)
    return totals, by_condition(shares[None], data.conditions)[0][0], constant


def _log_joint(parameters: Parameters, totals: Floats, constant: Floats) -> Floats:
    return (
        totals @ np.log(parameters["rates"]).T + np.log(parameters["weights"]) + constant[:, None]
    )
