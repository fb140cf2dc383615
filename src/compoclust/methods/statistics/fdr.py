"""The false discovery rate. scipy.stats has it, but takes half a second to import."""

import numpy as np

from compoclust.methods.arrays import Floats


def benjamini_hochberg(p: Floats) -> Floats:
    order = np.argsort(-p)
    q = np.empty(len(p))
    q[order] = np.minimum.accumulate(p[order] * len(p) / np.arange(len(p), 0, -1))
    return q


def simes(p: Floats) -> Floats:
    """One p-value for each column of tests × rows. A NaN is no test, and no test at all gives 1."""
    made, ranks = np.isfinite(p).sum(axis=0), np.arange(1, len(p) + 1)[:, None]
    return np.asarray(np.fmin.reduce(np.sort(p, axis=0) * (made / ranks), initial=1))


def joint_p_value(p: Floats) -> float:
    """That none of these tests has an effect, by Simes's rule."""
    return float(simes(p[:, None])[0])
