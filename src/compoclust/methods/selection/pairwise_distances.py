"""What validity indices need of the pairwise distances, for many partitions in one pass.

Rows that share a cluster in every partition form an atom. The kernel reduces a block's distances
to atoms once, and only that is regrouped for each partition. Memory is linear in the rows.
"""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from compoclust import _kernel
from compoclust.methods.arrays import Floats, Ints
from compoclust.methods.kmeans.engine import kernel_path

_ROWS = 32  # PAIR_ROWS in kernel/kernel.h
_BATCH = 32 * _ROWS


@dataclass(frozen=True)
class PairSummary:
    """The matrices are clusters × clusters, over ordered pairs of rows."""

    total: Floats
    least: Floats  # meaningful off the diagonal
    most: Floats
    silhouette: Floats  # each cluster's mean


def summarize_pairs(X: Floats, partitions: Sequence[Ints]) -> list[PairSummary]:
    """Each partition's labels must be 0..K-1, all used."""
    labels = np.column_stack(partitions).astype(np.int32)
    order = np.lexsort(labels.T)
    X, labels = np.ascontiguousarray(X[order]), labels[order]
    ends = np.flatnonzero(np.append((labels[1:] != labels[:-1]).any(axis=1), True)) + 1
    sizes = [np.bincount(column) for column in labels.T]
    first = np.cumsum([0, *map(len, sizes)])
    atoms = ends.astype(np.int32), (labels[ends - 1] + first[:-1]).astype(np.int32)
    summaries = [
        PairSummary(np.zeros((k, k)), np.full((k, k), np.inf), np.zeros((k, k)), np.zeros(k))
        for k in map(len, sizes)
    ]
    path = kernel_path()
    for begin in range(0, len(X), _BATCH):
        rows = X[begin : begin + _BATCH]
        blocks = np.pad(rows, ((0, -len(rows) % _ROWS), (0, 0))).reshape(-1, _ROWS, X.shape[1])
        out = np.empty((len(blocks), first[-1], 3, _ROWS))
        for block, part in zip(blocks, out, strict=True):
            _kernel.pairs(path, X, *atoms, block.T.copy(), part)
        reach = out.transpose(2, 0, 3, 1).reshape(3, -1, first[-1])[:, : len(rows)]
        for at, summary in enumerate(summaries):
            batch_labels = labels[begin : begin + _BATCH, at]
            _add(summary, reach[:, :, first[at] : first[at + 1]], batch_labels, sizes[at])
    return summaries


def _add(summary: PairSummary, reach: Floats, labels: Ints, sizes: Ints) -> None:
    total, least, most = reach
    np.add.at(summary.total, labels, total)
    np.minimum.at(summary.least, labels, least)
    np.maximum.at(summary.most, labels, most)
    rows = np.arange(len(labels))
    within = total[rows, labels] / np.maximum(sizes[labels] - 1, 1)
    means = total / sizes
    means[rows, labels] = np.inf
    nearest = means.min(axis=1)
    larger = np.maximum(within, nearest)
    defined = (sizes[labels] > 1) & (larger > 0)  # otherwise 0, as Rousseeuw has it
    widths = np.where(defined, nearest - within, 0) / np.where(defined, larger, 1)
    np.add.at(summary.silhouette, labels, widths / sizes[labels])
