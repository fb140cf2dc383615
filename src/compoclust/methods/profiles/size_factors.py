"""Size factors: what each sample's counts are divided by, to make samples comparable."""

import math
from collections.abc import Callable, Sequence

import numpy as np
from numpy.typing import ArrayLike

from compoclust.errors import InputError, listing
from compoclust.methods.arrays import Bools, Floats, as_choice, as_matrix, ordered_mean, ordered_sum

_Log2 = Callable[[Floats], Floats]


def size_factors(counts: ArrayLike, method: str = "tmm") -> Floats:
    """One size factor for each column of a genes × samples table.

    ``tmm`` and ``upper_quartile`` are edgeR's factors times the column totals, and ``total`` is
    the totals alone; all three are divided by their mean. ``deseq`` is DESeq2's median of ratios
    as it is, and ``none`` gives ones.

    >>> size_factors([[10, 30], [20, 60], [5, 15]])
    array([0.5, 1.5])
    """
    matrix = as_matrix(counts, "counts", nonnegative=True)
    names = getattr(counts, "columns", range(matrix.shape[1]))
    return named_size_factors(matrix, method, [str(name) for name in names])


def named_size_factors(counts: Floats, method: str, samples: Sequence[str]) -> Floats:
    as_choice(method, "normalization", METHODS)
    used = np.flatnonzero(counts.any(axis=1))
    columns = np.empty((counts.shape[1], len(used)))
    for start in range(0, len(used), 256):  # turned in pieces that stay in the processor's cache
        columns[:, start : start + 256] = counts[used[start : start + 256]].T
    totals = ordered_sum(columns)
    if not totals.all():
        empty = listing(samples[j] for j in np.flatnonzero(totals == 0).tolist())
        raise InputError(f"Every count of sample {empty} is 0. Leave it out.")
    factors = METHODS[method](columns, totals)
    if not factors.all():
        sparse = listing(samples[j] for j in np.flatnonzero(factors == 0).tolist())
        raise InputError(
            f"The upper quartile of sample {sparse} is 0, so it cannot be a size factor. "
            "Set normalization to tmm or total."
        )
    return factors if method == "deseq" else factors / ordered_mean(factors)


def _tmm(columns: Floats, totals: Floats) -> Floats:
    """Robinson and Oshlack (2010), with edgeR's defaults and its choice of reference sample."""
    quartiles = _upper_quartile(columns, totals) / totals
    if np.median(quartiles) < 1e-20:
        merit = ordered_sum(np.sqrt(columns))
    else:
        merit = -np.abs(quartiles - ordered_mean(quartiles))
    base = int(merit.argmax())
    logs = [
        _trimmed_log_ratio(column, total, columns[base], totals[base])
        for column, total in zip(columns, totals, strict=True)
    ]
    return np.asarray(np.exp2(logs) * totals)


def _trimmed_log_ratio(counts: Floats, total: float, base: Floats, base_total: float) -> float:
    both = np.flatnonzero((counts > 0) & (base > 0))
    counts, base = counts[both], base[both]
    share, base_share = counts / total, base / base_total
    log_ratio = np.log2(share / base_share)
    if not len(both) or np.abs(log_ratio).max() < 1e-6:
        return 0.0
    keep = _middle(lambda log2, at: log2(share[at] / base_share[at]), 0.3)
    keep &= _middle(lambda log2, at: (log2(share[at]) + log2(base_share[at])) / 2, 0.05)
    if not keep.any():
        return 0.0
    kept = np.flatnonzero(keep)
    counts, base = counts[kept], base[kept]
    variance = (total - counts) / total / counts + (base_total - base) / base_total / base
    return float(ordered_sum(log_ratio[kept] / variance) / ordered_sum(1 / variance))


def _middle(statistic: Callable[[_Log2, Bools | slice], Floats], trim: float) -> Bools:
    """Which values lie between the trimmed tails, tied values sharing their mean rank."""
    values = statistic(np.log2, slice(None))
    low = math.floor(len(values) * trim)
    high = len(values) - 1 - low
    # The last bit of numpy's log2 differs between processors, and at a cut that bit decides ties.
    # There, use the C library's, as R does.
    cuts = np.sort(values)[
        [low, high]
    ]  # sorting is vectorised, and beats a partition at two places
    near = (np.abs(values - cuts[0]) < 1e-9) | (np.abs(values - cuts[1]) < 1e-9)
    if ((exact := statistic(np.vectorize(math.log2), near)) != values[near]).any():
        values[near] = exact
        cuts = np.sort(values)[[low, high]]
    keep: Bools = (values > cuts[0]) & (values < cuts[1])
    for cut in cuts:
        tied = values == cut
        keep[tied] = (
            low <= np.count_nonzero(values < cut) + (np.count_nonzero(tied) - 1) / 2 <= high
        )
    return keep


def _deseq(columns: Floats, totals: Floats) -> Floats:
    everywhere = columns.all(axis=0)
    if not everywhere.any():
        raise InputError(
            "Every row has a zero, so DESeq2's median of ratios is undefined. "
            "Set normalization to tmm or total."
        )
    logs = np.log(np.ascontiguousarray(columns[:, everywhere]))
    return np.asarray(np.exp(np.median(logs - ordered_mean(logs.T), axis=1)))


def _upper_quartile(columns: Floats, totals: Floats) -> Floats:
    return np.asarray(np.quantile(columns, 0.75, axis=1))


# Each takes samples × rows, without all-zero rows, and the samples' totals.
METHODS: dict[str, Callable[[Floats, Floats], Floats]] = {
    "tmm": _tmm,
    "deseq": _deseq,
    "upper_quartile": _upper_quartile,
    "total": lambda columns, totals: totals,
    "none": lambda columns, totals: np.ones_like(totals),
}
