"""How good out-of-fold predictions are, and how sure that is. The unit is the subject."""

import math

import numpy as np
from scipy import stats

from compoclust.methods.arrays import Floats, Ints

_RESAMPLES = 1000
# Of two samples in different folds, each helps to predict the other. Their chance agreement so
# counts twice, which doubles a correlation's variance when there is no signal.
_RECIPROCITY = 2


def score(predicted: Floats, y: Floats, subject: Ints, seed: int) -> dict[str, float]:
    """With 95% intervals from resampling subjects. An outcome of two values also gets its AUC."""
    count = int(subject.max()) + 1
    draws = np.random.default_rng(seed).multinomial(count, np.full(count, 1 / count), _RESAMPLES)
    # How often each sample is drawn. The first row is the study itself.
    times = np.vstack([np.ones(count), draws])[:, subject]
    a, b = _centred_ranks(predicted, times), _centred_ranks(y, times)
    varied = (times * b * b).sum(axis=1) > 0
    a, b, times = a[varied], b[varied], times[varied]
    spread = np.sqrt((times * a * a).sum(axis=1) * (times * b * b).sum(axis=1))
    rho = np.clip((times * a * b).sum(axis=1) / np.where(spread > 0, spread, 1), -1, 1)
    scores = {
        "spearman": float(rho[0]),
        "p_value": _p_value(float(rho[0]), y, _RECIPROCITY * _repetition(a[0], b[0], subject)),
        "rmse": float(np.sqrt(np.mean((predicted - y) ** 2))),
        **_interval("spearman", rho),
    }
    if len(np.unique(y)) == 2:
        cases = times * (y == y.max())
        pairs = cases.sum(axis=1) * (times - cases).sum(axis=1)
        auc = 0.5 + (cases * a).sum(axis=1) / pairs
        scores |= {"auc": float(auc[0]), **_interval("auc", auc)}
    return scores


def _centred_ranks(values: Floats, times: Floats) -> Floats:
    """Each value's rank less the mean rank, in each resample. Ties share their ranks."""
    order = np.argsort(values)
    below = np.pad(times[:, order].cumsum(axis=1), ((0, 0), (1, 0)))
    first, last = (np.searchsorted(values[order], values, side) for side in ("left", "right"))
    return np.asarray((below[:, first] + below[:, last] - below[:, -1:]) / 2)


def _interval(name: str, values: Floats) -> dict[str, float]:
    low, high = np.quantile(values[1:], [0.025, 0.975]).tolist()
    return {f"{name}_low": low, f"{name}_high": high}


def _repetition(a: Floats, b: Floats, subject: Ints) -> float:
    """How many samples are worth one independent sample to a correlation: the design effect.

    It is 1 unless a subject's samples are alike in both a and b, and their number if equal in both.
    """
    sizes = np.bincount(subject)
    pairs = float(sizes @ (sizes - 1))
    if not (pairs and a.any()):
        return 1.0
    alike = [(np.bincount(subject, x) ** 2).sum() / (x @ x) - 1 for x in (a, b)]
    return 1 + max(0.0, float(alike[0] * alike[1])) * len(subject) / pairs


def _p_value(rho: float, y: Floats, repetition: float) -> float:
    """Of ρ > 0. It is never below the chance of guessing the outcome's order outright."""
    n = len(y) / repetition
    freedom = max(n - 2, 1)
    tail = stats.t.sf(rho * math.sqrt(freedom / max(1 - rho**2, 1e-300)), freedom)
    ties = np.unique(y, return_counts=True)[1] / repetition
    guess = math.exp(sum(math.lgamma(max(tie, 1) + 1) for tie in ties) - math.lgamma(n + 1))
    return min(1.0, max(float(tail), guess))
