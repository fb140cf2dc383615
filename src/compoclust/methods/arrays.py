"""Array types, the one input check, and sums that do not depend on the order of their terms."""

import math
from collections.abc import Callable, Collection
from numbers import Real
from typing import Any, TypeVar

import numpy as np
from numpy.typing import ArrayLike, NDArray

from compoclust.errors import InputError, quoted, suggestion

Floats = NDArray[np.float64]
Ints = NDArray[np.signedinteger[Any]]
Bools = NDArray[np.bool_]
Item = TypeVar("Item", bound=np.generic)

_BLOCK_VALUES = 50_000


def as_matrix(values: ArrayLike, name: str, *, nonnegative: bool = False) -> Floats:
    """A finite, contiguous float64 matrix, or an error that says where it is not."""
    if hasattr(values, "toarray"):
        raise InputError(f"{name} is sparse, and must be dense. Convert it with .toarray().")
    try:
        if np.iscomplexobj(values):
            raise TypeError("it is complex")
        matrix = np.ascontiguousarray(values, dtype=np.float64)
    except (TypeError, ValueError) as error:
        raise InputError(f"{name} must be a dense table of real numbers: {error}.") from None
    if matrix.ndim != 2 or matrix.size == 0:
        raise InputError(f"{name} must have rows and columns, but its shape is {matrix.shape}.")
    refuse(~np.isfinite(matrix), matrix, name, "NaN and infinite values are not allowed")
    if nonnegative:
        refuse(matrix < 0, matrix, name, "negative values are not allowed")
    return matrix


def refuse(bad: Bools, matrix: Floats, name: str, reason: str) -> None:
    if bad.any():
        row, column = np.unravel_index(bad.argmax(), bad.shape)
        raise InputError(f"{name}[{row}, {column}] is {matrix[row, column]:g}: {reason}.")


def as_whole(value: object, name: str, least: int) -> int:
    if isinstance(value, bool) or not isinstance(value, int | np.integer) or value < least:
        raise InputError(f"{name} must be a whole number of at least {least}, not {value!r}.")
    return int(value)


def as_number(value: object, name: str) -> float:
    if isinstance(value, bool) or not isinstance(value, Real) or not math.isfinite(value):
        raise InputError(f"{name} must be a finite number, not {value!r}.")
    return float(value)


def as_choice(value: object, name: str, choices: Collection[str]) -> str:
    if not isinstance(value, str) or value not in choices:
        raise InputError(f"Unknown {name} {quoted(value)}. {suggestion(value, choices)}")
    return value


def by_blocks(rowwise: Callable[[Floats], NDArray[Item]], values: Floats) -> NDArray[Item]:
    """`rowwise(values)`, for a function that treats each row alone.

    It is given a few rows at a time, so its temporary copies stay in the processor's cache.
    """
    step = rows_in_block(values)
    first = rowwise(values[:step])
    result = np.empty((len(values), *first.shape[1:]), first.dtype)
    result[:step] = first
    for start in range(step, len(values), step):
        result[start : start + step] = rowwise(values[start : start + step])
    return result


def transposed(values: Floats, rows: Ints | None = None) -> Floats:
    """A contiguous copy of all rows, or of some, turned in pieces that stay in the cache."""
    at = np.arange(len(values)) if rows is None else rows
    turned, step = np.empty((values.shape[1], len(at))), rows_in_block(values)
    for start in range(0, len(at), step):
        turned[:, start : start + step] = values[at[start : start + step]].T
    return turned


def rows_in_block(values: Floats) -> int:
    return max(1, _BLOCK_VALUES // max(1, int(values.shape[1])))


def ordered_sum(values: Floats) -> Floats:
    """Sum along the last axis in sorted order, so that reordering changes no bit of the result."""
    return by_blocks(_sorted_sum, values) if values.ndim == 2 else _sorted_sum(values)


def _sorted_sum(values: Floats) -> Floats:
    total: Floats = np.sort(np.ascontiguousarray(values), axis=-1).sum(axis=-1)
    return total


def ordered_mean(values: Floats) -> Floats:
    return ordered_sum(values) / int(values.shape[-1])


def close(parts: Floats) -> Floats:
    """Scale each row to sum to 1."""
    return parts / ordered_sum(parts)[:, None]


def merge_near_rows(values: Floats, step: float) -> tuple[Floats, int]:
    """Make rows equal that round to the same multiples of `step`; also count those that differ."""
    weights = np.random.default_rng(0).integers(2**63, size=values.shape[1], dtype=np.uint64)

    def hashes(rows: Floats) -> NDArray[np.uint64]:
        bits = (np.rint(rows / step) + 0).view(np.uint64)
        return np.asarray(((bits ^ (bits >> 32)) * (2 * weights + 1)).sum(axis=1))

    keys = by_blocks(hashes, values)
    _, group, sizes = np.unique(keys, return_inverse=True, return_counts=True)
    shared = np.flatnonzero(sizes[group] > 1)
    if len(shared):
        # The least value in each column is one that the order of the rows cannot change.
        shared = shared[np.argsort(group[shared], kind="stable")]
        repeats = sizes[sizes > 1]
        least = np.minimum.reduceat(values[shared], np.cumsum(repeats) - repeats)
        values = values.copy()
        values[shared] = np.repeat(least, repeats, axis=0)
    return values, len(sizes)
