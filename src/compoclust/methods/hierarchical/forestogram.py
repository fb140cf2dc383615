"""The forestogram: rows and columns clustered together (Ghaemi 2017, chapter 4)."""

import math
from dataclasses import dataclass, replace
from numbers import Real

import numpy as np
from numpy.typing import ArrayLike
from scipy.sparse import csr_array

from compoclust.errors import InputError
from compoclust.methods.arrays import Bools, Floats, Ints, as_choice, as_matrix, as_whole
from compoclust.methods.hierarchical.trees import LINKAGES, Tree, build_tree

CRITERIA = ("corrected", "foric")


@dataclass(frozen=True)
class Forest:
    row_labels: Ints  # from 0, along the tree's leaves
    column_labels: Ints
    block_means: Floats  # row groups × column groups, in the input's units
    row_tree: Floats  # scipy's linkage format
    column_tree: Floats
    row_leaves: Ints  # each row's leaf: its own number, unless k-means centres stand in for rows
    column_leaves: Ints
    merges_rows: Bools  # for each merge in order: True if of rows, False if of columns
    heights: Floats  # of each merge
    criterion: Floats  # before any merge, and after each; NaN where undefined
    cut_height: float


def bicluster(
    Y: ArrayLike,
    linkage: str = "ward",
    *,
    criterion: str = "corrected",
    height: float | None = None,
    blocks: int | None = None,
    row_groups: int | None = None,
    column_groups: int | None = None,
) -> Forest:
    """Cluster the rows and the columns of a real matrix into a grid of blocks.

    The forest is cut at `height`, where it first has at most `blocks` blocks, into `row_groups` and
    `column_groups`, or else where `criterion` is least. Above 12,000 rows, the row tree is built on
    1,000 weighted k-means centres.

    >>> Y = np.kron([[0, 5], [5, 0]], np.ones((3, 2))) + np.sin(np.arange(24)).reshape(6, 4) / 10
    >>> bicluster(Y).block_means.shape
    (2, 2)
    """
    return bicluster_units(
        as_matrix(Y, "Y")[:, :, None],
        linkage,
        criterion,
        Cut(height, blocks, row_groups, column_groups),
    )


@dataclass(frozen=True)
class Cut:
    height: float | None = None
    blocks: int | None = None
    row_groups: int | None = None
    column_groups: int | None = None


def bicluster_units(cells: Floats, linkage: str, criterion: str, cut: Cut) -> Forest:
    """The same for rows × columns × m, where each cell is a vector that is never split."""
    as_choice(linkage, "linkage", LINKAGES)
    as_choice(criterion, "criterion", CRITERIA)
    n, p, m = cells.shape
    scaled = cells / (np.abs(cells).max() or 1)
    scaled -= scaled.mean(axis=(0, 1))
    scaled /= scaled.std() or 1
    # Dividing by the root of a vector's length puts the two trees' heights on one scale.
    rows = _shrunk(build_tree(scaled.reshape(n, -1), linkage), math.sqrt(p * m))
    columns = _shrunk(build_tree(scaled.swapaxes(0, 1).reshape(p, -1), linkage), math.sqrt(n * m))

    heights = np.concatenate([rows.linkage[:, 2], columns.linkage[:, 2]])
    order = np.argsort(heights, kind="stable")
    merges_rows, heights = order < len(rows.linkage), heights[order]
    groups = group_counts(merges_rows)
    scores = _criterion_path(scaled, rows, columns, merges_rows, criterion)
    eligible = ~np.isnan(scores)
    if criterion == "corrected":
        eligible &= coarse_enough(groups, n, p)
    at, wanted = _place_cut(cut, heights, groups, np.where(eligible, scores, np.inf))

    row_labels, column_labels = rows.cut(wanted[0]), columns.cut(wanted[1])
    means = block_means(cells, row_labels, column_labels)
    levels = np.concatenate([[0], heights, heights[-1:] * 1.1, [0]])
    return Forest(
        row_labels,
        column_labels,
        means[:, :, 0] if m == 1 else means,
        rows.linkage,
        columns.linkage,
        rows.leaf_of,
        columns.leaf_of,
        merges_rows,
        heights,
        scores,
        float(levels[at : at + 2].mean() if cut.height is None else cut.height),
    )


def group_counts(merges_rows: Bools) -> tuple[Ints, Ints]:
    """The numbers of row and column groups before any merge, and after each."""
    rows, columns = (np.cumsum(np.append(0, kind)) for kind in (merges_rows, ~merges_rows))
    return rows[-1] + 1 - rows, columns[-1] + 1 - columns


def coarse_enough(groups: tuple[Ints, Ints], n: int, p: int) -> Bools:
    """Nearer the leaves than this, the criterion only rewards overfitting."""
    return (groups[0] <= max(n / 2, 1)) & (groups[1] <= max(p / 2, 1))


def trees_of(forest: Forest) -> tuple[Tree, Tree]:
    return Tree(forest.row_tree, forest.row_leaves), Tree(forest.column_tree, forest.column_leaves)


def block_means(cells: Floats, row_labels: Ints, column_labels: Ints) -> Floats:
    for labels in (row_labels, column_labels):
        share = 1 / np.bincount(labels)[labels]
        averager = csr_array((share, (labels, np.arange(len(labels)))))
        cells = (
            (averager @ cells.reshape(len(labels), -1)).reshape(-1, *cells.shape[1:]).swapaxes(0, 1)
        )
    return cells


def _shrunk(tree: Tree, factor: float) -> Tree:
    return replace(tree, linkage=tree.linkage / [1, 1, factor, 1])


def _place_cut(
    cut: Cut, heights: Floats, groups: tuple[Ints, Ints], scores: Floats
) -> tuple[int, list[int]]:
    """The number of merges below the cut, and the numbers of row and column groups."""
    asked = (cut.row_groups, cut.column_groups)
    if (cut.height is not None) + (cut.blocks is not None) + (asked != (None, None)) > 1:
        raise InputError("Cut one way: by height, by blocks, or by row_groups and column_groups.")
    places = np.arange(len(scores))
    for name, count, path in zip(("row_groups", "column_groups"), asked, groups, strict=True):
        if count is not None:
            if as_whole(count, name, 1) > path[0]:
                raise InputError(f"{name} is {count}, but the tree has only {path[0]:,} leaves.")
            # Both counts may never hold at once. The rows then say where the plane is drawn.
            places = places[path[places] == count] if (path[places] == count).any() else places
    if cut.height is not None:
        if not (isinstance(cut.height, Real) and cut.height >= 0):
            raise InputError(f"height must be at least 0, not {cut.height}.")
        at = int(np.searchsorted(heights, cut.height, side="right"))
    elif cut.blocks is not None:
        at = int(np.argmax(groups[0] * groups[1] <= as_whole(cut.blocks, "blocks", 1)))
    else:
        at = int(places[::-1][scores[places][::-1].argmin()])  # on a tie, the coarser
    return at, [count or int(path[at]) for count, path in zip(asked, groups, strict=True)]


def _criterion_path(
    cells: Floats, rows: Tree, columns: Tree, merges_rows: Bools, name: str
) -> Floats:
    """Each merge changes one line of blocks, so the criterion is updated, not computed anew."""
    means = block_means(cells, rows.leaf_of, columns.leaf_of).copy()
    sizes = [np.bincount(tree.leaf_of).astype(np.float64) for tree in (rows, columns)]
    exact = rows.exact and columns.exact
    residual = (
        0.0 if exact else max((cells**2).sum() - sizes[0] @ (means**2).sum(axis=2) @ sizes[1], 0)
    )
    shrinkage = np.log1p(np.outer(*sizes)).sum()
    entropy = sum(-2 * size @ np.log(size / size.sum()) for size in sizes)
    path = [(residual, shrinkage, entropy)]

    sides = [means, means.swapaxes(0, 1)]
    slots = [list(range(tree.leaves)) for tree in (rows, columns)]  # where each node's line is kept
    pairs = [iter(tree.linkage[:, :2].astype(int).tolist()) for tree in (rows, columns)]
    for side in (~merges_rows).astype(int).tolist():
        a, b = (slots[side][node] for node in next(pairs[side]))
        lines, size, across = sides[side], sizes[side], sizes[1 - side]  # merged-away sizes are 0
        first, second, both = size[a], size[b], size[a] + size[b]
        step = lines[b] - lines[a]
        residual += first * second / both * (across @ step**2).sum()
        shrinkage += np.log(
            (1 + both * across) / ((1 + first * across) * (1 + second * across))
        ).sum()
        entropy -= 2 * (first * math.log(both / first) + second * math.log(both / second))
        lines[a] += step * (second / both)
        size[a], size[b] = both, 0
        slots[side].append(a)
        path.append((residual, shrinkage, entropy))

    residuals, shrinkages, entropies = np.array(path).T
    free = cells.size - math.prod(group_counts(merges_rows)) * cells.shape[2]
    divisor = np.where(free > 0, free if name == "corrected" else cells.size, np.nan)
    variance = np.maximum(residuals / divisor, 1e-20)  # blocks with no noise at all
    score = cells.size * (1 + np.log(2 * np.pi * variance)) + cells.shape[2] * shrinkages
    return np.asarray(score + entropies if name == "corrected" else score)
