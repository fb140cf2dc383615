"""Offsets: what is subtracted from each sample's logs, to make samples comparable."""

import numpy as np

from compoclust.methods.arrays import Bools, Floats, ordered_mean, transposed
from compoclust.methods.profiles.transforms import unit_length
from compoclust.methods.statistics.missing_values import observed_means

_POLISHES, _FEWEST, _MOST_ROWS = 4, 4, 500
# The quietest rows' mean squared correlation. Real tables of all genes have at most 0.14, and
# tables of a few patterns and nothing else have 0.3 or more.
_STEADY, _MOVING = 0.18, 0.28
# The offsets' variance over the typical row's. Rows that move alike cannot make it this large.
_LARGE, _UNMISTAKABLE = 1.5, 3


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
    """From 0 to 1. If even the quietest rows move in a few patterns, a median only follows those.

    It then tells an offset from a pattern only if the offset is far larger.
    """
    seen = (~unseen).sum(axis=1) >= _FEWEST
    if seen.sum() < _FEWEST**2 or not offsets.any():
        return 1.0
    residuals, unseen = logs[seen] - offsets, unseen[seen]
    residuals -= observed_means(residuals, unseen)[:, None]
    residuals[unseen] = 0
    variances = observed_means(residuals**2, unseen)
    quiet = np.argsort(variances)[: len(variances) // 4]
    rows = unit_length(residuals[quiet[:: len(quiet) // _MOST_ROWS + 1]], 1e-12)
    squares, chance = (rows @ rows.T)[np.triu_indices(len(rows), 1)] ** 2, 1 / (len(offsets) - 1)
    alike = (squares.mean() - chance) / (1 - chance)
    size = offsets.var() / max(np.median(variances), 1e-300)
    steady, large = (
        np.interp(alike, [_STEADY, _MOVING], [1, 0]),
        np.interp(size, [_LARGE, _UNMISTAKABLE], [0, 1]),
    )
    return round(float(max(steady, large)), 6)
