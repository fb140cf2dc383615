"""Rows that move with no others, and which real rows do better than those."""

import numpy as np

from compoclust.methods.arrays import Bools, Floats, Ints
from compoclust.methods.kmeans.points import Singles
from compoclust.methods.profiles.whitening import row_order
from compoclust.methods.statistics.fdr import joint_p_value

FDR = 0.01
FEWEST_BY_CHANCE = 2000
_LEAST_P = 0.001  # as from the rotation test. The far tail of a fitted law means little
_BLOCK = 256


def chance_rows(rows: Floats, between: Bools, count: int) -> Singles:
    """Rows whose every value is drawn from another real row's in that column, less their mean.

    A sample stays as noisy as it was, and keeps its outliers. A row keeps the share of its variance
    that is in the columns `between` subjects. The draws are fixed, so that the seed has no say.
    """
    random, varying = np.random.default_rng(0), varying_rows(rows)
    columns = np.empty((rows.shape[1], len(varying)), dtype=np.float32)
    for start in range(0, len(varying), _BLOCK):  # within the cache, a transpose is far quicker
        columns[:, start : start + _BLOCK] = rows[varying[start : start + _BLOCK]].T
    drawn = np.empty((len(columns), count), dtype=np.float32)
    for out, column in zip(drawn, columns, strict=True):
        out[:] = column[random.integers(len(varying), size=count)] - column.mean()
    for part in (between, ~between) if between.any() else ():
        lengths = np.resize(np.linalg.norm(columns[part], axis=0), count)
        drawn[part] *= lengths / np.maximum(np.linalg.norm(drawn[part], axis=0), 1e-9)
    if len(varying) > len(columns):
        # Centring and removing batches leave fewer dimensions, in which chance does better.
        unused = _unused_directions(rows[varying[: 4 * len(columns) + 500]]).astype(np.float32)
        drawn -= unused @ (unused.T @ drawn)
    drawn /= np.maximum(np.sqrt(np.einsum("ij,ij->j", drawn, drawn)), 1e-9)
    return drawn.T


def varying_rows(rows: Floats) -> Ints:
    """Those that are not flat, in an order that depends on their values alone."""
    order = row_order(rows)
    return order[np.asarray(rows.any(axis=1))[order]]


def _unused_directions(some: Floats) -> Floats:
    """A few times as many rows as there are columns span all that the others do."""
    variances, directions = np.linalg.eigh(some.T @ some)
    return np.asarray(directions[:, variances <= 1e-9 * variances[-1]])


def closeness_p_value(observed: Floats, by_chance: Floats, partners: int, rank: int) -> float:
    """Does any row have a closer neighbour of this `rank` than if each were rotated by itself?

    Rotated rows' correlations follow a beta law. Its dimension is the one that `by_chance` shows.
    """
    from scipy.special import betainc

    def chances(correlations: Floats, dimensions: Floats) -> Floats:
        one = betainc(dimensions / 2, dimensions / 2, np.clip((1 - correlations) / 2, 0, 1))
        return np.asarray(betainc(rank, partners - rank, one))

    tried, high = np.geomspace(0.1, 1e5, 2000), np.quantile(by_chance, [1 - FDR])
    dimension = tried[[np.abs(np.log(chances(high, tried) / FDR + 1e-300)).argmin()]]
    return max(joint_p_value(chances(observed, dimension)), _LEAST_P)


def beyond_chance(observed: Floats, by_chance: Floats) -> float:
    """The least of `observed` that passes at the false discovery rate. Infinite if none does."""
    ranked = np.sort(observed)[::-1]
    share = 1 - np.searchsorted(np.sort(by_chance), ranked) / len(by_chance)
    passed: Bools = share * len(observed) <= FDR * np.arange(1, len(observed) + 1)
    return float(ranked[passed].min(initial=np.inf))
