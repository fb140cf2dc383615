"""Hierarchical clustering of rows that may carry weights, or be too many to compare pairwise."""

import re
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from scipy.cluster import hierarchy
from scipy.spatial.distance import cdist, pdist

from compoclust.methods.arrays import Floats, Ints
from compoclust.methods.kmeans.sweep import summarizing_partition

LINKAGES = ("single", "complete", "average", "ward", "centroid", "median")

# The distances take about 1.2 GB at these sizes. Beyond them, k-means centres are the leaves.
MOST_LEAVES, MOST_WEIGHTED_LEAVES, CENTERS = 12_000, 10_000, 1_000


@dataclass(frozen=True)
class Tree:
    linkage: Floats  # in scipy's format, with heights that never fall
    leaf_of: Ints  # for each row

    @property
    def leaves(self) -> int:
        return len(self.linkage) + 1

    @property
    def exact(self) -> bool:
        return self.leaves == len(self.leaf_of)

    def leaf_order(self) -> Ints:
        return np.asarray(hierarchy.leaves_list(self.linkage) if self.leaves > 1 else [0])

    def nodes(self, groups: int) -> Ints:
        """The node that each leaf is under when that many groups are left."""
        top = np.arange(2 * self.leaves - groups)
        top[self.linkage[: self.leaves - groups, :2].astype(int)] = top[self.leaves :, None]
        for _ in range(self.leaves.bit_length()):  # from parent to grandparent, and so on
            top = top[top]
        return top[: self.leaves]

    def heights_around(self, groups: int) -> tuple[float, float]:
        """The heights between which the tree has that many groups."""
        levels = np.concatenate([[0], self.linkage[:, 2], [np.inf]])
        return float(levels[self.leaves - groups]), float(levels[self.leaves - groups + 1])

    def cut(self, groups: int) -> Ints:
        """Each row's group, numbered from 0 along the leaves."""
        order = self.leaf_order()
        labels = np.empty(self.leaves, dtype=np.intp)
        labels[order] = np.cumsum(np.diff(self.nodes(groups)[order], prepend=-1) != 0) - 1
        return labels[self.leaf_of]

    def newick(self, names: Sequence[str]) -> str:
        """`names` are the leaves'. No recursion, since a chained tree is as deep as it is wide."""
        heights = np.concatenate([np.zeros(self.leaves), self.linkage[:, 2]]).tolist()
        parts: list[str] = []
        stack: list[int | str] = [";\n", len(heights) - 1]
        while stack:
            node = stack.pop()
            if isinstance(node, str):
                parts.append(node)
            elif node < self.leaves:
                bare = re.fullmatch(r"[A-Za-z0-9.-]+", names[node])
                parts.append(names[node] if bare else "'" + names[node].replace("'", "''") + "'")
            else:
                a, b = map(int, self.linkage[node - self.leaves, :2])
                to_a, to_b = (f":{heights[node] - heights[child]:.8g}" for child in (a, b))
                stack += [f"{to_b})", b, f"{to_a},", a, "("]
        return "".join(parts)


def build_tree(X: Floats, method: str, weights: Floats | None = None) -> Tree:
    """A row of weight w counts as w equal rows."""
    leaf_of = np.arange(len(X))
    if len(X) > (MOST_LEAVES if weights is None else MOST_WEIGHTED_LEAVES):
        mass = np.ones(len(X)) if weights is None else weights
        leaf_of = summarizing_partition(X, mass, CENTERS)
        weights = np.bincount(leaf_of, mass).astype(np.float64)
        X = np.column_stack([np.bincount(leaf_of, mass * column) / weights for column in X.T])
    if len(X) == 1:
        return Tree(np.empty((0, 4)), leaf_of)
    if weights is None or method in ("single", "complete", "median"):  # these ignore weights
        linkage = hierarchy.linkage(pdist(X), method)
    else:
        linkage = _weighted_linkage(X, weights, method)
    # Centroid and median linkage can merge below an earlier merge. Raise it to that level.
    linkage[:, 2] = np.maximum.accumulate(np.nan_to_num(linkage[:, 2]))
    return Tree(linkage, leaf_of)


def _weighted_linkage(X: Floats, weights: Floats, method: str) -> Floats:
    """Lance and Williams's updates with nearest neighbours cached; scipy has no weights."""
    n, mass = len(X), weights.astype(np.float64)
    distances = cdist(X, X, "euclidean" if method == "average" else "sqeuclidean")
    if method == "ward":
        for row, row_mass in zip(distances, mass, strict=True):
            row *= 2 * row_mass * mass / (row_mass + mass)
    np.fill_diagonal(distances, np.inf)
    nearest = distances.argmin(axis=1)
    least = distances[np.arange(n), nearest]
    node, count, linkage = np.arange(n), np.ones(n), np.empty((n - 1, 4))
    for step in range(n - 1):
        a = int(least.argmin())
        b, gap = int(nearest[a]), least[a]
        both = mass[a] + mass[b]
        if method == "ward":
            merged = (
                (mass[a] + mass) * distances[a] + (mass[b] + mass) * distances[b] - mass * gap
            ) / (both + mass)
        else:
            merged = (mass[a] * distances[a] + mass[b] * distances[b]) / both
            merged -= mass[a] * mass[b] * gap / both**2 if method == "centroid" else 0
        count[a] += count[b]
        linkage[step] = *sorted((node[a], node[b])), gap, count[a]
        node[a], mass[a] = n + step, both
        distances[a] = distances[:, a] = merged
        distances[b] = distances[:, b] = least[b] = np.inf
        nearest[b] = -1
        closer = merged <= least
        closer &= nearest >= 0
        stale = np.flatnonzero(((nearest == a) | (nearest == b)) & ~closer)
        nearest[closer], least[closer] = a, merged[closer]
        for at in (a, *stale):
            nearest[at] = distances[at].argmin()
            least[at] = distances[at, nearest[at]]
    if method != "average":
        linkage[:, 2] = np.sqrt(np.maximum(linkage[:, 2], 0))
    return linkage
