"""Size factors: what each sample's counts are divided by, to make samples comparable."""

import math
from collections.abc import Callable, Sequence

import numpy as np
from numpy.typing import ArrayLike, NDArray

from compoclust.errors import InputError, listing
from compoclust.methods.arrays import (
    Bools,
    Floats,
    Ints,
    as_choice,
    as_matrix,
    ordered_mean,
    ordered_sum,
    transposed,
)
from compoclust.methods.profiles.offsets import median_offsets


def size_factors(counts: ArrayLike, method: str = "tmm") -> Floats:
    """One size factor for each column of a genes × samples table.

    ``tmm`` and ``upper_quartile`` are edgeR's factors times the column totals, and ``total`` is
    the totals alone; all three are divided by their mean, as is ``median``, the median ratio to
    the rows' levels with zeros passed over. ``deseq`` is DESeq2's median of ratios
    as it is, and ``none`` gives ones.

    >>> size_factors([[10, 30], [20, 60], [5, 15]])
    array([0.5, 1.5])
    """
    matrix = as_matrix(counts, "counts", nonnegative=True)
    names = getattr(counts, "columns", range(matrix.shape[1]))
    return named_size_factors(matrix, method, [str(name) for name in names])


def named_size_factors(counts: Floats, method: str, samples: Sequence[str]) -> Floats:
    as_choice(method, "normalization", METHODS)
    columns = transposed(counts, np.flatnonzero(counts.any(axis=1)))
    totals = np.array([_total(column) for column in columns])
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


def _total(counts: Floats) -> float:
    """Whole numbers add up exactly in any order, so they need no sorting."""
    total = counts.sum()
    return float(
        total if total < 2**53 and (np.rint(counts) == counts).all() else ordered_sum(counts)
    )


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
    both = (counts > 0) & (base > 0)
    if not both.any():
        return 0.0

    def ratios(at: Ints) -> Floats:
        return counts[at] / total / (base[at] / base_total)

    def levels(at: Ints) -> Floats:
        return (_log2(counts[at] / total) + _log2(base[at] / base_total)) / 2

    rough = np.empty(len(counts), dtype=np.float32)
    with np.errstate(all="ignore"):
        keep = _middle(np.divide(counts, base, out=rough), both, lambda at: _log2(ratios(at)), 0.3)
        keep &= _middle(np.multiply(counts, base, out=rough), both, levels, 0.05)
    kept = np.flatnonzero(keep)
    log_ratio = np.log2(ratios(kept))
    if not len(kept) or (_nil(log_ratio) and _nil(np.log2(ratios(np.flatnonzero(both))))):
        return 0.0
    sample, other = counts[kept], base[kept]
    variance = (total - sample) / total / sample + (base_total - other) / base_total / other
    return float(ordered_sum(log_ratio / variance) / ordered_sum(1 / variance))


def _nil(log_ratios: Floats) -> bool:
    return bool(np.abs(log_ratios).max() < 1e-6)


def _middle(
    rough: NDArray[np.float32], used: Bools, exact: Callable[[Ints], Floats], trim: float
) -> Bools:
    """Which of the used rows lie between the trimmed tails, tied rows sharing their mean rank.

    `rough` is in the order of `exact` but for its last bit, so the slow, exact values are needed
    only beside the two cuts. It is overwritten.
    """
    keys = rough.view(np.int32)  # a positive float's bits are in its order
    keys[np.flatnonzero(~used)] = -2
    count = int(np.count_nonzero(used))
    tail = math.floor(count * trim)
    low, high = len(keys) - count + tail, len(keys) - 1 - tail

    def from_rank(rank: float) -> Bools:
        cut = np.partition(keys, int(rank))[int(rank)]
        above, below = keys > cut + 1, keys < cut - 1
        near = np.flatnonzero(above == below)
        ordered = np.sort(values := exact(near))
        ranks = (ordered.searchsorted(values) + ordered.searchsorted(values, "right") - 1) / 2
        above[near] = np.count_nonzero(below) + ranks >= rank
        return np.asarray(above)

    return from_rank(low) & ~from_rank(high + 0.5)


def _log2(values: Floats) -> Floats:
    """The C library's, as in R. The last bit of numpy's differs between processors, and at a cut
    that bit decides ties."""
    distinct = np.unique(values)
    return np.array([math.log2(x) for x in distinct.tolist()])[distinct.searchsorted(values)]


def _deseq(columns: Floats, totals: Floats) -> Floats:
    everywhere = columns.all(axis=0)
    if not everywhere.any():
        raise InputError(
            "Every row has a zero, so DESeq2's median of ratios is undefined. "
            "Set normalization to tmm or total."
        )
    logs = np.log(np.ascontiguousarray(columns[:, everywhere]))
    return np.asarray(np.exp(np.median(logs - ordered_mean(logs.T), axis=1)))


def _median(columns: Floats, totals: Floats) -> Floats:
    zero = columns.T == 0
    return np.exp2(median_offsets(np.log2(np.where(zero, 1, columns.T)), zero))


def _upper_quartile(columns: Floats, totals: Floats) -> Floats:
    """As numpy's quantile, which selects at several places and so is slower."""
    at, beyond = divmod(0.75 * (columns.shape[1] - 1), 1)
    parted = (np.partition(column, int(at)) for column in columns)
    pairs = [(ordered[int(at)], ordered[math.ceil(at + beyond) :].min()) for ordered in parted]
    return np.asarray(np.quantile(pairs, beyond, axis=1))


# Each takes samples × rows, without all-zero rows, and the samples' totals.
METHODS: dict[str, Callable[[Floats, Floats], Floats]] = {
    "tmm": _tmm,
    "deseq": _deseq,
    "upper_quartile": _upper_quartile,
    "total": lambda columns, totals: totals,
    "median": _median,
    "none": lambda columns, totals: np.ones_like(totals),
}
