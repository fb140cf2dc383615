"""The semi-circle projection, and clusters of the patterns that it places."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from compoclust.methods.arrays import Floats, Ints, as_matrix, refuse
from compoclust.methods.hierarchical.trees import Tree, build_tree

_MOST_TRIED = 12


def semicircle_projection(usage: ArrayLike) -> Floats:
    """Place each row of boardings by time slot in three dimensions.

    With n boardings in slots 1..L, the radius is (1 + 1/n)ⁿ and the angle is π·mean(slot)/L. Then
    x = r·sin, y = r·cos, and z is the slots' standard deviation. No boardings is the origin.

    >>> semicircle_projection([[0, 1, 0, 0], [1, 0, 1, 0]]).round(3) + 0
    array([[2.   , 0.   , 0.   ],
           [2.25 , 0.   , 1.414]])
    """
    counts = as_matrix(usage, "usage", nonnegative=True)
    refuse(counts != counts.round(), counts, "usage", "boardings are whole numbers")
    slots = np.arange(1.0, counts.shape[1] + 1)
    n, total, squares = counts.sum(axis=1), counts @ slots, counts @ slots**2
    some = np.maximum(n, 1)
    radius = np.where(n > 0, (1 + 1 / some) ** some, 0)
    angle = np.pi * total / some / len(slots)
    spread = np.sqrt((n * squares - total**2) / some / np.maximum(n - 1, 1))
    return np.column_stack([radius * np.sin(angle), radius * np.cos(angle), spread])


@dataclass(frozen=True)
class PatternClusters:
    tree: Tree  # its rows are the patterns
    labels: Ints
    points: Floats


def cluster_patterns(
    patterns: Floats, weights: Floats, linkage: str, k: int | None
) -> PatternClusters:
    """Weighted by how often each pattern occurs, which equals clustering every card-day."""
    points = semicircle_projection(patterns)
    places, place_of = np.unique(points, axis=0, return_inverse=True)  # many patterns coincide
    mass = np.bincount(place_of.ravel(), weights).astype(np.float64)
    tree = build_tree(places, linkage, mass)
    tree = Tree(tree.linkage, tree.leaf_of[place_of.ravel()])
    return PatternClusters(tree, tree.cut(min(k or _widest_gap(tree), tree.leaves)), points)


def _widest_gap(tree: Tree) -> int:
    """The number of groups at which one merge is most times higher than the one before.

    A silhouette will not do: with so many equal rows, it rewards a cluster for every pattern.
    """
    heights = tree.linkage[::-1, 2][:_MOST_TRIED]
    return 2 + int((heights[:-1] / heights[1:]).argmax()) if len(heights) > 1 else 2
