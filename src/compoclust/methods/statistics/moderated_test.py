"""Which rows differ between conditions: a moderated F-test (Smyth 2004) with a trend.

Each row's variance is drawn towards a prior that depends on the row's mean, as with limma's
`eBayes(trend = TRUE)`.
"""

import math
from dataclasses import dataclass

import numpy as np
from scipy import special

from compoclust.methods.arrays import Bools, Floats, Ints, ordered_mean
from compoclust.methods.statistics.linear_model import Design, natural_spline, project
from compoclust.methods.statistics.missing_values import observed_means


@dataclass(frozen=True)
class Prior:
    """The log of the variance is a natural cubic spline in the mean."""

    knots: Floats
    coefficients: Floats
    freedom: float  # how many degrees of freedom it is worth; may be infinite

    def variances(self, means: Floats) -> Floats:
        return np.exp(project(natural_spline(means, self.knots), self.coefficients[:, None])[:, 0])


def moderated_f_test(
    logs: Floats, design: Design, gaps: Bools | None = None, prior: Prior | None = None
) -> tuple[Floats, Prior]:
    """Each row's p-value, and the prior: fitted to these rows unless it is given.

    The p-value is NaN if the row's gaps leave nothing to test.
    """
    full, null = design.fit(logs, gaps), design.fit(logs, gaps, null=True)
    means = ordered_mean(logs) if gaps is None else observed_means(logs, gaps)
    freedom, tested = full.freedom, null.freedom - full.freedom
    variances, known = full.squares / np.maximum(freedom, 1), freedom > 0
    prior = prior or _fit_prior(means[known], variances[known], freedom[known])
    with np.errstate(divide="ignore", invalid="ignore"):
        weight = freedom / (freedom + prior.freedom)
        moderated = weight * variances + (1 - weight) * prior.variances(means)
        statistic = np.where(tested > 0, np.maximum(null.squares - full.squares, 0), np.nan)
        statistic /= moderated
        if math.isinf(prior.freedom):
            return special.chdtrc(tested, statistic), prior
        return special.fdtrc(tested, freedom + prior.freedom, statistic / tested), prior


def unpooled_f_test(logs: Floats, design: Design, gaps: Bools | None) -> tuple[Floats, Floats]:
    """As Welch's test: each row's noise is taken from the samples that its effect rests on.

    Returns the p-values, and that noise over the pooled one.
    """
    full, null = design.fit(logs, gaps), design.fit(logs, gaps, null=True)
    beyond = np.eye(len(design.full)) - design.full @ design.full.T
    free = np.diag(beyond)
    shares = np.where(free > 1e-9, np.maximum(1 - (design.null**2).sum(axis=1) - free, 0), 0)
    if shares.sum() < 1e-9:  # the effect lies in samples that have no replicates
        return np.ones(len(logs)), np.ones(len(logs))
    scales = shares / shares.sum() / np.maximum(free, 1e-9)
    variances, means = full.residuals**2 @ scales, ordered_mean(full.filled)
    freedom = 1 / (scales @ beyond**2 @ scales)  # Satterthwaite's
    prior = _fit_prior(means, variances, np.full(len(logs), freedom))
    tested, weight = len(design.full.T) - len(design.null.T), freedom / (freedom + prior.freedom)
    with np.errstate(divide="ignore", invalid="ignore"):
        moderated = weight * variances + (1 - weight) * prior.variances(means)
        statistic = np.maximum(null.squares - full.squares, 0) / tested / moderated
        p = special.fdtrc(tested, min(freedom + prior.freedom, 1e6), statistic)
        return np.nan_to_num(p, nan=1), np.nan_to_num(
            variances * full.freedom / full.squares, nan=1
        )


def _fit_prior(means: Floats, variances: Floats, freedom: Ints | Floats) -> Prior:
    """Match the mean and the variance of the log variances with those of a scaled F."""
    order, n = np.lexsort((freedom, variances, means)), len(means)
    if not n:
        return Prior(np.zeros(1), np.zeros(1), 0.0)
    # A variance of 0, or of rounding error, has no useful logarithm.
    typical = np.median(variances)
    floor = 1e-5 * (typical if typical > 1e-20 else 1)
    logs = np.log(np.maximum(variances[order], floor)) - _log_bias(freedom[order])
    terms = 1 + sum(n >= enough for enough in (3, 6, 30))
    knots = np.unique(np.quantile(means, np.linspace(0, 1, terms)))
    basis = natural_spline(means[order], knots)
    solution, _, rank, _ = np.linalg.lstsq(basis, logs)
    coefficients = solution.astype(np.float64)
    if n == rank:  # a single row
        return Prior(knots, coefficients, 0.0)
    excess = ((logs - basis @ coefficients) ** 2).sum() / (n - rank)
    excess -= _trigamma(freedom[order] / 2).mean()
    if excess <= 0:
        return Prior(knots, coefficients, math.inf)
    low, high = 1e-4, 1e12
    for _ in range(64):
        middle = math.sqrt(low * high)
        low, high = (middle, high) if _trigamma(middle / 2) > excess else (low, middle)
    coefficients[0] += _log_bias(low)
    return Prior(knots, coefficients, low)


def _log_bias(freedom: Ints | Floats | float) -> Floats:
    """The mean log of a χ² over its degrees of freedom."""
    return np.asarray(special.digamma(freedom / 2) - np.log(freedom / 2))


def _trigamma(x: Floats | float) -> Floats:
    return np.asarray(special.zeta(2, x))
