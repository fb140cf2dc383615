"""Give every principal component that stands above the noise the same say.

A few large programmes hold most of a table's variance, and k-means would spend all its clusters on
them. The whitened coordinates are the factor scores of probabilistic PCA (Tipping and Bishop 1999).
"""

import numpy as np

from compoclust.methods.arrays import Floats, Ints

MOST_AXES = 50
# Marchenko and Pastur's edge is for rows with equal noise. Real ones spread the spectrum further.
_SPREAD = 1.5
_BLOCK = 500  # rows at a time, which spares a copy of the table


def whitening_axes(rows: Floats) -> Floats:
    """Columns × components, for centred rows of unit length. There is at least one."""
    variances, directions = spectrum(rows)
    if len(variances) < 2:
        return directions if len(variances) else np.zeros((rows.shape[1], 1))
    count = int(np.clip(above_noise(variances, max(rows.shape)), 1, MOST_AXES))
    kept, noise = variances[:count], variances[count]
    return np.asarray(directions[:, :count] * np.sqrt(kept - noise) / kept * np.sqrt(len(rows)))


def above_noise(variances: Floats, size: int) -> int:
    """How many components noise could not give, in a table whose longer side has this size."""
    left = np.arange(len(variances), 0, -1)
    rest = np.cumsum(variances[::-1])[::-1] / left
    return int(np.argmax(variances <= rest * (1 + _SPREAD * np.sqrt(left / size)) ** 2))


def spectrum(rows: Floats) -> tuple[Floats, Floats]:
    """The principal components' variances, largest first, and their directions. None is zero."""
    order, products = row_order(rows), np.zeros((rows.shape[1], rows.shape[1]))
    for start in range(0, len(rows), _BLOCK):
        some = rows[order[start : start + _BLOCK]]
        products += some.T @ some
    variances, directions = np.linalg.eigh(products)
    kept = np.flatnonzero(variances > 1e-9 * max(variances[-1], 1e-9))[::-1]
    directions = directions[:, kept]
    # Which way a direction points is otherwise up to LAPACK.
    signs = np.sign(directions[np.abs(directions).round(9).argmax(axis=0), np.arange(len(kept))])
    return variances[kept], directions * signs


def product(rows: Floats, matrix: Floats, *, unit: bool = False) -> Floats:
    """rows @ matrix, with the same bits in any order of the rows. BLAS rounds by a row's place.

    `unit` gives the results' directions.
    """
    order, result = row_order(rows), np.empty((len(rows), matrix.shape[1]))
    for start in range(0, len(rows), _BLOCK):
        at = order[start : start + _BLOCK]
        result[at] = directions_of(rows[at] @ matrix) if unit else rows[at] @ matrix
    return result


def row_order(rows: Floats) -> Ints:
    """An order that depends on the values alone, and is as good as random."""
    keys = np.einsum("ij,j->i", rows, np.random.default_rng(0).normal(size=rows.shape[1]))
    return np.argsort(keys * 1000 % 1, kind="stable")


def column_order(rows: Floats) -> Ints:
    """The same for the columns of rows of unit length. Sums of whole numbers are exact."""
    whole = np.rint(rows * 2**26)
    return np.lexsort((np.abs(whole).sum(axis=0), whole.sum(axis=0)))


def centered_directions(logs: Floats) -> Floats:
    """As `transforms.standardized`, and faster, for columns whose order is settled."""
    rows = logs - logs.mean(axis=1, keepdims=True)
    lengths = np.sqrt(np.einsum("ij,ij->i", rows, rows))
    rows /= np.where(lengths > 1e-12 * np.abs(logs[:, 0]), lengths, np.inf)[:, None]
    return np.asarray(rows)


def directions_of(rows: Floats) -> Floats:
    """Rows at unit length. One that is only rounding error has no direction, and becomes 0."""
    lengths = np.sqrt(np.einsum("ij,ij->i", rows, rows))[:, None]
    return np.asarray(rows / np.where(lengths > 1e-9, lengths, np.inf))
