"""The false discovery rate. scipy.stats has it, but takes half a second to import."""

import numpy as np

from compoclust.methods.arrays import Floats


def benjamini_hochberg(p: Floats) -> Floats:
    order = np.argsort(-p)
    q = np.empty(len(p))
    q[order] = np.minimum.accumulate(p[order] * len(p) / np.arange(len(p), 0, -1))
    return q
