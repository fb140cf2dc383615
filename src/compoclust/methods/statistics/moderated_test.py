"""Which rows differ between conditions: a moderated F-test (Smyth 2004) with a trend.

Each row's variance is drawn towards a prior that depends on the row's mean, as with limma's
`eBayes(trend = TRUE)`.
"""

import math
from dataclasses import dataclass

import numpy as np
from scipy import special

from compoclust.methods.arrays import Floats, ordered_mean, ordered_sum
from compoclust.methods.statistics.linear_model import Design, project


@dataclass(frozen=True)
class Prior:
    """The log of the variance is a natural cubic spline in the mean."""

    knots: Floats
    coefficients: Floats
    freedom: float  # how many degrees of freedom it is worth; may be infinite

    def variances(self, means: Floats) -> Floats:
        return np.exp(project(_spline(means, self.knots), self.coefficients[:, None])[:, 0])


def moderated_f_test(
    logs: Floats, design: Design, prior: Prior | None = None
) -> tuple[Floats, Prior]:
    """Each row's p-value, and the prior: fitted to these rows unless it is given."""
    nuisance, contrasts = design.bases()
    freedom, tested = design.residual_freedom(), contrasts.shape[1]
    means, model = ordered_mean(logs), np.hstack([nuisance, contrasts])
    centered = logs - means[:, None]
    effects = project(centered, model)
    variances = ordered_sum((centered - project(effects, model.T)) ** 2) / freedom
    prior = prior or _fit_prior(means, variances, freedom)
    weight = freedom / (freedom + prior.freedom)
    moderated = weight * variances + (1 - weight) * prior.variances(means)
    statistic = ordered_sum(effects[:, -tested:] ** 2) / moderated
    if math.isinf(prior.freedom):
        return special.chdtrc(tested, statistic), prior
    return special.fdtrc(tested, freedom + prior.freedom, statistic / tested), prior


def _fit_prior(means: Floats, variances: Floats, freedom: int) -> Prior:
    """Match the mean and the variance of the log variances with those of a scaled F."""
    order, n = np.lexsort((variances, means)), len(means)
    # A variance of 0, or of rounding error, has no useful logarithm.
    typical = np.median(variances)
    floor = 1e-5 * (typical if typical > 1e-20 else 1)
    logs = np.log(np.maximum(variances[order], floor)) - _log_bias(freedom)
    terms = 1 + sum(n >= enough for enough in (3, 6, 30))
    knots = np.unique(np.quantile(means, np.linspace(0, 1, terms)))
    basis = _spline(means[order], knots)
    solution, _, rank, _ = np.linalg.lstsq(basis, logs)
    coefficients = solution.astype(np.float64)
    if n == rank:  # a single row
        return Prior(knots, coefficients, 0.0)
    excess = ((logs - basis @ coefficients) ** 2).sum() / (n - rank) - _trigamma(freedom / 2)
    if excess <= 0:
        return Prior(knots, coefficients, math.inf)
    low, high = 1e-4, 1e12
    for _ in range(64):
        middle = math.sqrt(low * high)
        low, high = (middle, high) if _trigamma(middle / 2) > excess else (low, middle)
    coefficients[0] += _log_bias(low)
    return Prior(knots, coefficients, low)


def _log_bias(freedom: float) -> float:
    """The mean log of a χ² over its degrees of freedom."""
    return float(special.digamma(freedom / 2) - math.log(freedom / 2))


def _trigamma(x: float) -> float:
    return float(special.zeta(2, x))


def _spline(x: Floats, knots: Floats) -> Floats:
    """A basis of the natural cubic splines, with the constant first."""
    if len(knots) < 2:
        return np.ones((len(x), 1))
    x, knots = ((each - knots[0]) / np.ptp(knots) for each in (x, knots))
    cubes = np.maximum(x[:, None] - knots, 0) ** 3
    steps = (cubes[:, :-1] - cubes[:, -1:]) / (1 - knots[:-1])
    return np.column_stack([np.ones(len(x)), x, steps[:, :-1] - steps[:, -1:]])
