"""The top of a tree as line segments."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from compoclust.methods.arrays import Floats, Ints
from compoclust.methods.hierarchical.trees import Tree
from compoclust.report.blocks import Spec
from compoclust.results.drawing import vega


@dataclass(frozen=True)
class Top:
    """A tree from the level at which it has a few groups, its tips, upwards."""

    tip_of: Ints  # for each row; tips are numbered from left to right
    edges: Floats  # tip j spans edges[j]..edges[j + 1], within 0..1
    place: dict[int, float]  # of every node from the tips up
    merges: list[tuple[int, int, int, float]]  # two nodes, their parent, and its height

    @property
    def tips(self) -> list[int]:
        return list(self.place)[: len(self.edges) - 1]

    def lines(self) -> Floats:
        """Rows of place, height, place, height."""
        level = dict.fromkeys(self.tips, 0.0)
        lines = []
        for a, b, parent, height in self.merges:
            level[parent] = height
            lines += [(self.place[node], level[node], self.place[node], height) for node in (a, b)]
            lines.append((self.place[a], height, self.place[b], height))
        return np.array(lines, dtype=np.float64).reshape(-1, 4)


def top_of(tree: Tree, tips: int, even: bool = False) -> Top:
    """Tips are as wide as they have rows, or with `even` all equally wide."""
    tips = min(tips, tree.leaves)
    tip_of, nodes = tree.cut(tips), tree.nodes(tips)[tree.leaf_of]
    edges = (
        np.linspace(0, 1, tips + 1) if even else np.cumsum([0, *np.bincount(tip_of)]) / len(tip_of)
    )
    first_rows = np.unique(tip_of, return_index=True)[1]
    place = dict(
        zip(nodes[first_rows].tolist(), ((edges[:-1] + edges[1:]) / 2).tolist(), strict=True)
    )
    merges = []
    for step in range(tree.leaves - tips, tree.leaves - 1):
        a, b, parent = int(tree.linkage[step, 0]), int(tree.linkage[step, 1]), tree.leaves + step
        place[parent] = (place[a] + place[b]) / 2
        merges.append((a, b, parent, float(tree.linkage[step, 2])))
    return Top(tip_of, edges, place, merges)


def dendrogram(top: Top, labels: Sequence[str], title: str, cut: float | None = None) -> Spec:
    """`top` must be even, and `labels` are its tips'."""
    names, axis = vega.named_ticks(labels, 60)
    lines = top.lines() * [len(labels), 1, len(labels), 1] - [0.5, 0, 0.5, 0]
    x = {
        "title": title,
        "axis": axis,
        "scale": {"domain": [-0.5, len(labels) - 0.5], "nice": False},
    }
    layers = [vega.segments(lines, x=x, y={"title": "Height", "axis": {"grid": False}})]
    layers += [] if cut is None else [vega.marked("y", cut)]
    return {
        "params": [names],
        "layer": layers,
        "width": min(900, max(400, 14 * len(labels))),
        "height": 220,
    }
