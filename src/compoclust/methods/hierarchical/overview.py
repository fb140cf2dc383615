"""A level of a forest that is coarse enough to read. See docs/forestogram.md."""

from dataclasses import dataclass

import numpy as np

from compoclust.methods.arrays import Floats, Ints
from compoclust.methods.hierarchical.forestogram import Forest, block_means, trees_of
from compoclust.methods.hierarchical.trees import Tree

MOST_GROUPS = 30  # on either side
_ENOUGH = 0.95  # of what the most groups would explain


@dataclass(frozen=True)
class Overview:
    row_labels: Ints  # from 0; each is a union of the cut's groups
    column_labels: Ints
    explained: float  # the share of the cells' variation that lies between its blocks
    heights: tuple[float, float]  # at which the row tree and the column tree have these groups

    @property
    def shape(self) -> tuple[int, int]:
        return int(self.row_labels.max()) + 1, int(self.column_labels.max()) + 1


def overview_level(forest: Forest, values: Floats) -> Overview:
    """The cut, if it has few row groups. Else the fewest blocks that explain nearly as much.

    Each tree is cut at its own height: in a long table, all columns have merged long before the
    rows are down to a few groups, and one column of blocks explains nothing.
    """
    trees, shape = trees_of(forest), forest.block_means.shape[:2]
    if shape[0] <= MOST_GROUPS:
        explained = _explained(values, forest.row_labels, forest.column_labels)
    else:
        shares = _every_level(values, trees, (MOST_GROUPS, min(shape[1], MOST_GROUPS)))
        enough = [cut for cut in shares if shares[cut] >= _ENOUGH * max(shares.values())]
        shape = min(enough, key=lambda cut: (cut[0] * cut[1], -shares[cut]))
        explained = shares[shape]
    return Overview(
        trees[0].cut(shape[0]),
        trees[1].cut(shape[1]),
        explained,
        (_height(forest, trees[0], shape[0]), _height(forest, trees[1], shape[1])),
    )


def _explained(values: Floats, rows: Ints, columns: Ints) -> float:
    return _between(_block_sums(values, rows, columns))


def _every_level(
    values: Floats, trees: tuple[Tree, Tree], finest: tuple[int, int]
) -> dict[tuple[int, int], float]:
    """The share explained, by the numbers of row and column groups."""
    sums = _block_sums(values, trees[0].cut(finest[0]), trees[1].cut(finest[1]))
    rows, columns = map(_starts, trees, finest)
    return {
        (len(i), len(j)): _between(np.add.reduceat(np.add.reduceat(sums, i), j, axis=1))
        for i in rows
        for j in columns
    }


def _starts(tree: Tree, finest: int) -> list[Ints]:
    """For each coarser level, the first of the finest groups in each of its own."""
    one_of_each = np.unique(tree.cut(finest), return_index=True)[1]
    return [
        np.unique(tree.cut(groups)[one_of_each], return_index=True)[1]
        for groups in range(1, finest + 1)
    ]


def _block_sums(values: Floats, rows: Ints, columns: Ints) -> Floats:
    """Each block's sum and size, with the values centred and their squares summing to 1."""
    values = values / (np.abs(values).max() or 1)
    values = values - values.mean()
    means = block_means(values[:, :, None] / (np.linalg.norm(values) or 1), rows, columns)[:, :, 0]
    sizes = np.outer(np.bincount(rows), np.bincount(columns))
    return np.dstack([means * sizes, sizes])


def _between(sums: Floats) -> float:
    return round(float((sums[:, :, 0] ** 2 / sums[:, :, 1]).sum()), 9)


def _height(forest: Forest, tree: Tree, groups: int) -> float:
    """The cut's own height, unless the tree has another number of groups there."""
    low, high = tree.heights_around(groups)
    on_plane = low <= forest.cut_height <= high
    return forest.cut_height if on_plane else min((low + high) / 2, 1.1 * low)
