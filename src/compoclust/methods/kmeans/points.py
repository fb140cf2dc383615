"""Put a table into the kernel's layout, in an order that depends on its values alone."""

from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import NDArray

from compoclust.methods.arrays import Floats, Ints

Singles = NDArray[np.float32]
Hashes = NDArray[np.uint64]

BLOCK, CHUNK = 32, 16  # as in kernel/kernel.h


@dataclass(frozen=True)
class Points:
    """Distinct rows in float32, each with a weight of at least 1."""

    n: int
    d: int
    rows: Singles
    blocks: Singles
    weights: Singles

    @classmethod
    def pack(cls, values: Singles, weights: NDArray[Any]) -> "Points":
        n, d = values.shape
        padded_n = n + -n % BLOCK
        rows = _aligned_zeros(padded_n, d + -d % CHUNK)
        rows[:n, :d] = values
        blocks = _aligned_zeros(padded_n // BLOCK, d, BLOCK)
        blocks[:] = rows[:, :d].reshape(-1, BLOCK, d).transpose(0, 2, 1)
        padded_weights = _aligned_zeros(padded_n)
        padded_weights[:n] = weights
        return cls(n, d, rows, blocks, padded_weights)

    def reweighted(self, weights: NDArray[Any]) -> "Points":
        """The points whose new weight is not zero."""
        kept = np.flatnonzero(weights)
        return Points.pack(self.rows[kept, : self.d], weights[kept])

    def means(self, labels: Ints, k: int) -> Singles:
        """The clusters' weighted means, padded like `rows`."""
        weights = self.weights[: self.n].astype(np.float64)
        means = np.zeros((k, self.rows.shape[1]), dtype=np.float32)
        mass = np.maximum(np.bincount(labels, weights, k), 1)
        for column in range(self.d):
            values = self.blocks[:, column].ravel()[: self.n]
            means[:, column] = np.bincount(labels, weights * values, k) / mass
        return means


def canonical_points(X: Floats) -> tuple[Points, Ints]:
    """The distinct rows of X, and which of them each row of X is.

    Rows and columns are sorted by hashes of their values. Any reordering of X therefore gives the
    kernel the same bytes, and so the same clusters.
    """
    columns = _single_precision(X)
    bits = columns.view(np.uint32)
    # Columns with the same values in another order tie at first; the rows' hashes part them.
    column_keys = np.array([_mix(column).sum() for column in bits])
    row_keys = _row_keys(bits, column_keys)
    column_keys = np.array([_mix(column + row_keys).sum() for column in bits])
    columns = columns[np.argsort(column_keys, kind="stable")]
    positions = _mix(np.arange(len(columns), dtype=np.uint64))
    row_order = np.argsort(_row_keys(columns.view(np.uint32), positions))
    rows = columns.T[row_order]

    first = np.ones(len(rows), dtype=bool)
    first[1:] = (rows[1:] != rows[:-1]).any(axis=1)
    point_of_row = np.empty(len(rows), dtype=np.intp)
    point_of_row[row_order] = np.cumsum(first) - 1
    return Points.pack(rows[first], np.bincount(point_of_row)), point_of_row


def _single_precision(X: Floats) -> Singles:
    """X's columns, centred on their medians and scaled by one power of two to suit float32."""
    columns = np.array(X.T, order="C")
    columns -= np.median(columns, axis=1, keepdims=True)
    # Near 2^30, squares neither overflow when summed nor vanish beside an outlier's.
    np.ldexp(columns, 30 - np.frexp(max(columns.max(), -columns.min()))[1], out=columns)
    spread = max(np.median(np.abs(column)) for column in columns)
    if spread > 2.0**-100:
        # Float32 would keep the rounding noise of values near the median, and that noise (say,
        # from another processor's logarithm) would change the hashes. Snap to a grid first.
        grid = np.ldexp(1.0, np.frexp(spread)[1] - 24)
        columns /= grid
        np.rint(columns, out=columns)
        columns *= grid
    return columns.astype(np.float32) + np.float32(0)  # -0 becomes 0


def _row_keys(bits: NDArray[np.uint32], column_keys: Hashes) -> Hashes:
    keys = np.zeros(bits.shape[1], dtype=np.uint64)
    for column, key in zip(bits, column_keys, strict=True):
        keys += _mix(column + key)
    return keys


def _mix(values: NDArray[np.unsignedinteger[Any]]) -> Hashes:
    """SplitMix64's scrambler."""
    z = values.astype(np.uint64) + np.uint64(0x9E3779B97F4A7C15)
    z = (z ^ (z >> 30)) * np.uint64(0xBF58476D1CE4E5B9)
    z = (z ^ (z >> 27)) * np.uint64(0x94D049BB133111EB)
    return np.asarray(z ^ (z >> 31), dtype=np.uint64)


def _aligned_zeros(*shape: int) -> Singles:
    size = int(np.prod(shape))
    buffer = np.zeros(size + CHUNK, dtype=np.float32)
    start = -buffer.ctypes.data % 64 // 4
    return buffer[start : start + size].reshape(shape)
