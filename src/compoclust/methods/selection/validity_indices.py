"""The 33 cluster validity indices of Tsagris, Adam and Kontemeniotis (2025), §3."""

from collections.abc import Sequence

import numpy as np
from numpy.typing import ArrayLike

from compoclust.errors import InputError
from compoclust.methods.arrays import Floats, Ints, as_matrix
from compoclust.methods.kmeans.engine import summarize
from compoclust.methods.selection.pairwise_distances import PairSummary, summarize_pairs

LOWER_IS_BETTER = ("BRI", "DBI", "DRI", "LDRI", "LSSI", "MRI", "RTI", "SSI", "XBI")
HIGHER_IS_BETTER = (
    *("BHI", "CHI", "DI"),
    *(f"GDI{between}{within}" for between in "12345" for within in "123"),
    *("KWI", "PBMI", "PBI", "RLI", "SI", "TWBI"),
)
INDICES = (*LOWER_IS_BETTER, *HIGHER_IS_BETTER)
# Most of the others run to an end of the range of K, whatever the data.
RECOMMENDED = ("DBI", "RTI", "GDI33", "GDI43", "SI")


def validity_indices(X: ArrayLike, labels: ArrayLike) -> dict[str, float]:
    """All 33 indices of one partition. One that is undefined, as by a singular matrix, is NaN.

    >>> validity_indices([[0.0], [2.0], [10.0], [12.0]], ["a", "a", "b", "b"])["DBI"]
    0.2
    """
    matrix = as_matrix(X, "X")
    try:
        given = np.asarray(labels)
        names, codes = np.unique(given, return_inverse=True)
    except (TypeError, ValueError):
        raise InputError("labels must be one list of numbers or names, none missing.") from None
    if given.shape != (len(matrix),):
        raise InputError(f"labels must be one for each of X's {len(matrix):,} rows.")
    if len(names) < 2 or (given != given).any():
        raise InputError("labels must name at least two clusters, and none may be missing.")
    return all_indices(matrix, [codes])[0]


def all_indices(X: Floats, partitions: Sequence[Ints]) -> list[dict[str, float]]:
    """The indices of each partition, the distances being computed once. -1 leaves a row out."""
    results = [dict.fromkeys(INDICES, np.nan) for _ in partitions]
    by_rows: dict[bytes, list[int]] = {}
    for at, labels in enumerate(partitions):
        if len(np.unique(labels[labels >= 0])) > 1:
            by_rows.setdefault((labels >= 0).tobytes(), []).append(at)
    for mask, group in by_rows.items():
        kept = np.frombuffer(mask, dtype=bool)
        rows, codes = (
            X[kept],
            [np.unique(partitions[at][kept], return_inverse=True)[1] for at in group],
        )
        for at, labels, pairs in zip(group, codes, summarize_pairs(rows, codes), strict=True):
            with np.errstate(all="ignore"):
                values = _from_scatter(rows, labels) | _from_distances(rows, labels, pairs)
            results[at] |= {name: float(x) for name, x in values.items() if np.isfinite(x)}
    return results


def _from_scatter(X: Floats, labels: Ints) -> dict[str, float]:
    sizes = np.bincount(labels)
    (n, d), k = X.shape, len(sizes)
    means, squares = summarize(X, labels, k)
    errors, residuals, offsets = (
        np.bincount(labels, squares),
        X - means[labels],
        means - X.mean(axis=0),
    )
    within, log_dets = np.zeros((d, d)), np.empty(k)
    for j in range(k):
        scatter = (members := residuals[labels == j]).T @ members
        within += scatter
        log_dets[j] = _log_det(scatter / sizes[j])
    between = (offsets.T * sizes) @ offsets
    log_within = _log_det(within)
    log_ratio = _log_det(within + between) - log_within
    explained = np.trace(between) / errors.sum()
    return {
        "BRI": sizes @ np.log(errors / sizes),
        "DRI": np.exp(log_ratio),
        "LDRI": n * log_ratio,
        "LSSI": np.log(explained),
        "SSI": float(sizes @ log_dets),
        "BHI": np.mean(errors / sizes),
        "CHI": explained * (n - k) / (k - 1),
        "KWI": k**2 * np.exp(log_within),
        "RLI": np.sqrt(np.mean(np.diag(between) / np.diag(within + between)) / k),
        "TWBI": np.nan if np.isnan(log_within) else np.trace(np.linalg.solve(within, between)),
    }


def _from_distances(X: Floats, labels: Ints, pairs: PairSummary) -> dict[str, float]:
    sizes = np.bincount(labels).astype(np.float64)
    n, k = len(X), len(sizes)
    means, squares = summarize(X, labels, k)
    radii = np.bincount(labels, np.sqrt(squares))  # summed distances from the centre
    spread = radii / sizes
    apart = np.array([np.linalg.norm(means - mean, axis=1) for mean in means])
    others = ~np.eye(k, dtype=bool)
    separations = [
        matrix[others].min()
        for matrix in (
            pairs.least,
            pairs.most,
            pairs.total / np.outer(sizes, sizes),
            apart,
            np.add.outer(radii, radii) / np.add.outer(sizes, sizes),
        )
    ]
    # The second is half the mean distance, as in clusterCrit and in the paper's own results.
    half_mean = np.diag(pairs.total) / np.maximum(2 * sizes * (sizes - 1), 1)
    diameters = [np.diag(pairs.most).max(), half_mean.max(), 2 * spread.max()]
    n_pairs, n_within = n * (n - 1) / 2, sizes @ (sizes - 1) / 2
    mean_within = np.trace(pairs.total) / 2 / n_within
    mean_between = pairs.total[others].sum() / 2 / (n_pairs - n_within)
    from_center = np.linalg.norm(X - X.mean(axis=0), axis=1).sum()
    return {
        "DBI": np.where(others, np.add.outer(spread, spread) / apart, 0).max(axis=1).mean(),
        "MRI": mean_within / mean_between,
        "RTI": squares.mean() / separations[3] ** 2,
        "XBI": squares.mean() / separations[0] ** 2,
        "DI": separations[0] / diameters[0],
        "PBMI": (from_center / radii.sum() * apart.max() / k) ** 2,
        "PBI": (mean_within - mean_between) * np.sqrt(n_within * (n_pairs - n_within)) / n_pairs,
        "SI": pairs.silhouette.mean(),
        **{
            f"GDI{i}{j}": separation / diameter
            for i, separation in enumerate(separations, 1)
            for j, diameter in enumerate(diameters, 1)
        },
    }


def _log_det(scatter: Floats) -> float:
    """NaN if singular. That is judged on the correlations, so the columns' units do not matter."""
    scale = np.sqrt(np.diag(scatter))
    if not scale.all():
        return np.nan
    values = np.linalg.eigvalsh(scatter / np.outer(scale, scale))
    return float(np.log(values).sum() + 2 * np.log(scale).sum()) if values[0] > 1e-12 else np.nan
