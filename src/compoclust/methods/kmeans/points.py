"""Put a table into the kernel's layout, in an order that depends on its values alone."""

import math
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from compoclust import _kernel
from compoclust.methods.arrays import Floats, Ints, transposed

Singles = NDArray[np.float32]

BLOCK, CHUNK = 32, 16  # as in kernel/kernel.h


class Points(NamedTuple):
    """Distinct rows in float32, each with a weight of at least 1. The kernel takes this tuple."""

    rows: Singles
    blocks: Singles
    weights: Singles
    n: int
    d: int
    arranged: bool  # each block holds points that lie close together

    @classmethod
    def pack(cls, values: Singles, weights: NDArray[Any], arranged: bool = False) -> "Points":
        n, d = values.shape
        rows = _padded_rows(n, d)
        rows[:n, :d] = values
        return cls._of_rows(rows, d, weights, arranged)

    def at(self, places: Ints, weights: NDArray[Any], arranged: bool) -> "Points":
        rows = _padded_rows(len(places), self.d)
        self.rows.take(places, axis=0, out=rows[: len(places)], mode="clip")  # "raise" would copy
        return self._of_rows(rows, self.d, weights, arranged)

    def reweighted(self, weights: NDArray[Any], arranged: bool = False) -> "Points":
        """The points whose new weight is not zero."""
        kept = np.flatnonzero(weights)
        return self.at(kept, weights[kept], arranged)

    @classmethod
    def _of_rows(cls, rows: Singles, d: int, weights: NDArray[Any], arranged: bool) -> "Points":
        blocks = _aligned_zeros(len(rows) // BLOCK, d, BLOCK)
        blocks[:] = rows[:, :d].reshape(-1, BLOCK, d).transpose(0, 2, 1)
        padded_weights = _aligned_zeros(len(rows))
        padded_weights[: len(weights)] = weights
        return cls(rows, blocks, padded_weights, len(weights), d, arranged)


def canonical_points(X: Floats) -> tuple[Points, Ints]:
    """The distinct rows of X, and which of them each row of X is.

    Rows and columns are sorted by hashes of their values. Any reordering of X therefore gives the
    kernel the same bytes, and so the same clusters.
    """
    columns = _single_precision(X)
    row_keys, column_keys = (np.zeros(size, dtype=np.uint64) for size in X.shape)
    # Columns with the same values in another order tie at first; the rows' hashes part them.
    for of_columns in (True, False, True):
        _kernel.hash_keys(columns, row_keys, column_keys, of_columns)
    columns = columns[np.argsort(column_keys, kind="stable")]
    # Then each column's key is the hash of its position.
    positions = np.arange(len(columns), dtype=np.uint32)
    _kernel.hash_keys(positions, np.zeros(1, dtype=np.uint64), column_keys, True)
    _kernel.hash_keys(columns, row_keys, column_keys, False)
    row_order = np.argsort(row_keys)
    columns = columns.take(row_order, axis=1)

    first = np.ones(len(X), dtype=bool)
    first[1:] = (columns[:, 1:] != columns[:, :-1]).any(axis=0)
    point_of_row = np.empty(len(X), dtype=np.intp)
    point_of_row[row_order] = np.cumsum(first) - 1
    distinct = columns if first.all() else columns.compress(first, axis=1)
    return Points.pack(distinct.T, np.bincount(point_of_row)), point_of_row


def _single_precision(X: Floats) -> Singles:
    """X's columns, centred on their medians and scaled by one power of two to suit float32."""
    columns = transposed(X)
    columns -= np.array([_median(column) for column in columns])[:, None]
    # Near 2^30, squares neither overflow when summed nor vanish beside an outlier's.
    _scale(columns, 30 - math.frexp(max(columns.max(), -columns.min()))[1])
    spread = max(_median(np.abs(column)) for column in columns)
    if spread > 2.0**-100:
        # Float32 would keep the rounding noise of values near the median, and that noise (say,
        # from another processor's logarithm) would change the hashes. Snap to a grid first.
        grid = math.frexp(spread)[1] - 24
        _scale(columns, -grid)
        np.rint(columns, out=columns)
        _scale(columns, grid)
    singles = columns.astype(np.float32)
    singles += 0  # -0 becomes 0
    return singles


def _median(values: Floats) -> float:
    """As numpy's, which takes several times as long."""
    half = len(values) // 2
    parted = np.partition(values, half)
    return float(parted[half] if len(values) % 2 else (parted[:half].max() + parted[half]) / 2)


def _scale(values: Floats, exponent: int) -> None:
    """By a power of two, which may itself be too large for a float."""
    if exponent > 1000:
        values *= 2.0**1000
        exponent -= 1000
    values *= 2.0**exponent


def _padded_rows(n: int, d: int) -> Singles:
    return _aligned_zeros(n + -n % BLOCK, d + -d % CHUNK)


def _aligned_zeros(*shape: int) -> Singles:
    size = math.prod(shape)
    buffer = np.zeros(size + CHUNK, dtype=np.float32)
    start = -buffer.ctypes.data % 64 // 4
    return buffer[start : start + size].reshape(shape)
