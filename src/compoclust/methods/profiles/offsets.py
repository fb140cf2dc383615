"""Offsets: what is subtracted from each sample's logs, to make samples comparable."""

import numpy as np

from compoclust.methods.arrays import Bools, Floats, ordered_mean, transposed
from compoclust.methods.profiles.transforms import unit_length
from compoclust.methods.statistics.missing_values import observed_means

_POLISHES, _FEWEST, _MOST_ROWS = 4, 4, 500
# Trust fades between the two ends of each, so that no result jumps.
_ALIKE = 0.18, 0.28  # real tables of all genes have up to 0.14, and those of a few patterns 0.3
_LARGE = 1.5, 3  # the offsets' variance over the median row's
_REMOVED = 0.2, 0.4  # of the offsets' variance, from the quiet rows
_SLIGHT = 1, 2  # the offsets' variance over the quiet rows' noise


def median_offsets(logs: Floats, unseen: Bools) -> Floats:
    """Each column's median distance from the rows' levels, over the cells that were seen.

    Plain medians of the columns would be biased by which rows a column lacks. The offsets have
    mean 0, and a column that has nothing to go by gets 0.
    """
    offsets, known = np.zeros(len(logs.T)), ~unseen.all(axis=0)
    if not unseen.any():
        offsets = np.median(transposed(logs - ordered_mean(logs)[:, None]), axis=1)
    elif known.any():
        cells = np.ix_(~unseen.all(axis=1), known)
        logs, unseen = logs[cells], unseen[cells]
        columns = transposed(np.where(unseen, np.nan, logs))
        estimate = np.nanmedian(columns, axis=1)
        for _ in range(_POLISHES):  # a row's level depends on the offsets of the columns it has
            estimate = np.nanmedian(columns - observed_means(logs - estimate, unseen), axis=1)
        offsets[known] = estimate - ordered_mean(estimate)
    return np.asarray(offsets - ordered_mean(offsets))


def trust_in_offsets(logs: Floats, unseen: Bools, offsets: Floats) -> float:
    """From 0 to 1. A median follows whatever most rows do, which need not be an offset."""
    seen = (~unseen).sum(axis=1) >= _FEWEST
    if seen.sum() < _FEWEST**2 or not offsets.any():
        return 1.0
    logs, unseen = logs[seen], unseen[seen]
    before, after = (_centered(each, unseen) for each in (logs, logs - offsets))
    variances = observed_means(after**2, unseen)

    # If even the quietest rows move in a few patterns, an offset must be far larger than those.
    quiet = np.argsort(variances)[: len(variances) // 4]
    alike = _mean_squared_correlation(after[quiet[:: len(quiet) // _MOST_ROWS + 1]])
    size = offsets.var() / max(np.median(variances), 1e-300)
    told = max(np.interp(alike, _ALIKE, [1, 0]), np.interp(size, _LARGE, [0, 1]))

    # An offset lies on every row. If a quarter of them are steady as they are, there is none.
    noise = max(np.quantile(variances, 0.25), 1e-300)
    removed = (np.quantile(observed_means(before**2, unseen), 0.25) - noise) / offsets.var()
    shared = max(
        np.interp(removed, _REMOVED, [0, 1]), np.interp(offsets.var() / noise, _SLIGHT, [1, 0])
    )
    return round(float(min(told, shared)), 6)


def _centered(logs: Floats, unseen: Bools) -> Floats:
    return np.where(unseen, 0, logs - observed_means(logs, unseen)[:, None])


def _mean_squared_correlation(rows: Floats) -> float:
    """Beyond chance."""
    rows, chance = unit_length(rows, 1e-12), 1 / (rows.shape[1] - 1)
    squares = (rows @ rows.T)[np.triu_indices(len(rows), 1)] ** 2
    return float((squares.mean() - chance) / (1 - chance))
