"""Whether a group of rows moves together more than random rows of like expression."""

import numpy as np

from compoclust.methods.arrays import Floats, Ints

_DRAWS, _BANDS = 999, 10


def coherence(directions: Floats, labels: Ints, k: int) -> Floats:
    """Each cluster's mean cosine between two of its rows. NaN with fewer than two.

    `directions` have length 1, or 0 if they are flat. A label below 0 is no cluster.
    """
    rows = np.flatnonzero(labels >= 0)
    return _coherence(directions, rows, labels[rows], k)


def coherence_p_values(directions: Floats, labels: Ints, levels: Floats, k: int) -> Floats:
    """Against rows drawn from the same tenth of `levels`. The draws follow the rows' order."""
    rows, random = np.flatnonzero(labels >= 0), np.random.default_rng(0)
    edges = np.quantile(levels, np.arange(1, _BANDS) / _BANDS)
    bands = np.searchsorted(edges, levels)
    in_bands = [np.flatnonzero(bands == band) for band in np.unique(bands)]
    observed, beaten = coherence(directions, labels, k), np.ones(k)
    others = np.arange(len(labels))
    for _ in range(_DRAWS):
        for in_band in in_bands:
            others[in_band] = random.permutation(in_band)
        beaten += _coherence(directions, others[rows], labels[rows], k) >= observed - 1e-12
    return np.where(np.isnan(observed), np.nan, beaten / (_DRAWS + 1))


def _coherence(directions: Floats, rows: Ints, labels: Ints, k: int) -> Floats:
    from scipy import sparse  # here, since every job of `assign` imports this module

    members = sparse.csr_array((np.ones(len(rows)), (labels, rows)), (k, len(directions)))
    sizes, not_flat = np.bincount(labels, minlength=k), members @ directions.any(axis=1)
    pairs = np.where(sizes > 1, sizes * (sizes - 1), np.nan)
    return np.asarray((((members @ directions) ** 2).sum(axis=1) - not_flat) / pairs)
