"""One weight for each sample, shared by all rows (Ritchie et al. 2006)."""

import math

import numpy as np

from compoclust.methods.arrays import Bools, Floats
from compoclust.methods.statistics.hidden_factors import independent_rows, residual_similarity
from compoclust.methods.statistics.linear_model import Design

_PRIOR_ROWS = 10  # imaginary rows in which all samples are equally noisy, as in limma
_HALF_TRUSTED = 50  # independent rows
_ROUNDS, _SETTLED = 200, 1e-4


def estimate_weights(logs: Floats, design: Design) -> Floats:
    """By restricted maximum likelihood. Their geometric mean is 1.

    This uses BLAS, so the caller gives the rows in an order that the input's has no say in.
    """
    weights = np.ones(len(design.weights))
    design = design.weighted(weights)
    if design.residual_freedom < 2:
        return weights
    logs = logs - logs.mean(axis=1, keepdims=True)
    squares = (_residuals(logs, design) ** 2).sum(axis=1)
    logs = logs[squares > 1e-15 * (logs**2).sum(axis=1)]
    if not len(logs):
        return weights
    prior = _PRIOR_ROWS / len(logs)
    for _ in range(_ROUNDS):
        squared = _residuals(logs, design) ** 2
        seen = design.residual_freedom * (squared / squared.sum(axis=1)[:, None]).mean(axis=0)
        expected = 1 - (design.full**2).sum(axis=1)
        step = (seen + prior * design.weights) / (expected + prior)
        weights = design.weights / step
        weights /= np.exp(np.log(weights).mean())
        settled = np.abs(np.log(weights / design.weights)).max() < _SETTLED
        design = design.weighted(weights)
        if settled:
            break
    return weights


def shrunk_weights(weights: Floats, logs: Floats, design: Design) -> Floats:
    """Drawn towards 1, the more so the fewer independent rows the residuals are worth.

    Where a few hidden factors make most of the noise, samples that share one by chance pass for
    precise, and their group for different.
    """
    residuals = _residuals(logs - logs.mean(axis=1, keepdims=True), design.weighted(weights))
    rows = independent_rows(residual_similarity(residuals), design)
    return np.asarray(weights ** (rows / (rows + _HALF_TRUSTED)))


def without_residual(design: Design) -> Bools:
    """The samples that the model fits exactly, such as one that is alone in its condition."""
    return np.asarray((design.full**2).sum(axis=1) > 1 - 1e-9)


def variances_by_depth(counts: Floats, factors: Floats, typical: Floats) -> Floats:
    """How many times noisier than usual each sample's log2 must be, for its number of reads.

    `counts` are the rows' normalised means, and `typical` their variances in a usual sample.
    """
    counts = np.maximum(counts, 1)[:, None]

    def counting(depth: Floats) -> Floats:
        """Poisson noise in a log, and the long drop to a zero."""
        reads = counts * depth
        return np.asarray(
            1 / (math.log(2) ** 2 * (reads + 1)) + np.exp(-reads) * np.log2(counts + 1) ** 2
        )

    usual = counting(np.median(factors, keepdims=True))
    excess = np.maximum(counting(factors) - usual, 0)
    return np.asarray(1 + (excess / np.maximum(typical[:, None], usual)).mean(axis=0))


def _residuals(logs: Floats, design: Design) -> Floats:
    scaled = logs * np.sqrt(design.weights)
    return np.asarray(scaled - (scaled @ design.full) @ design.full.T)
