"""Put features on one scale, and keep outlying values from setting it."""

import numpy as np

from compoclust.methods.arrays import Floats


def standardize(X: Floats) -> tuple[Floats, Floats, Floats]:
    """The standardised columns, their means and their scales. A constant column becomes 0."""
    center, scale = X.mean(axis=0), np.where(np.ptp(X, axis=0) > 0, X.std(axis=0), np.inf)
    return np.asfortranarray((X - center) / scale), center, scale


def winsorize(X: Floats) -> Floats:
    """Clip each column to its quartiles ± 3 IQR.

    Scaled by a spread that an outlier has set, all other rows would shrink to one point.
    """
    return np.asarray(np.clip(X, *usual_range(X)))


def usual_range(X: Floats) -> tuple[Floats, Floats]:
    """Each column's range, within Tukey's outer fences: 3 interquartile ranges past a quartile.

    That is 4.7 standard deviations of a normal feature. A column that is mostly one value, as a
    rare microbe's is, keeps its whole range.
    """
    ordered, tail = np.sort(X, axis=0), (len(X) - 1) // 4
    low, high = ordered[tail], ordered[-1 - tail]
    reach = np.where(high > low, 3 * (high - low), np.inf)
    return np.maximum(ordered[0], low - reach), np.minimum(ordered[-1], high + reach)
