"""The forestogram in three dimensions, flattened to a heatmap, and its criterion."""

from collections.abc import Sequence

import numpy as np

from compoclust.methods.arrays import Floats
from compoclust.methods.forest import Forest, block_means, group_counts
from compoclust.methods.trees import Tree
from compoclust.report import vega
from compoclust.report.blocks import Block, Figure, Spec
from compoclust.report.dendrogram import Top, top_of
from compoclust.report.vega import data, free, layer, number

_TRUNKS = (16, 8)  # more than this, and the forest hides itself
_TILES = (250, 60)


def forest_blocks(forest: Forest, values: Floats, columns: Sequence[str], noun: str) -> list[Block]:
    """`values` is the matrix that colours the blocks."""
    trees = Tree(forest.row_tree, forest.row_leaves), Tree(forest.column_tree, forest.column_leaves)
    return [
        _solid(forest, trees, values, noun),
        _flat(forest, trees, values, columns, noun),
        _criterion(forest),
    ]


def _cut_heights(forest: Forest, trees: tuple[Tree, Tree]) -> list[float]:
    """The plane's height, unless a tree was cut into a number of groups that it lacks there."""
    heights = []
    for tree, groups in zip(trees, forest.block_means.shape, strict=False):
        levels = np.concatenate([[0], tree.linkage[:, 2], [np.inf]])
        low, high = levels[tree.leaves - groups :][:2]
        on_plane = low <= forest.cut_height <= high
        heights.append(forest.cut_height if on_plane else min((low + high) / 2, 1.1 * low))
    return heights


def _color(values: Floats) -> Spec:
    low, high = (float(x) for x in np.quantile(values, [0.02, 0.98]))
    if low < 0 < high:
        return number(
            "value", "Mean", scale=vega.DIVERGING | {"domain": [-max(-low, high), max(-low, high)]}
        )
    return number(
        "value", "Mean", scale={"range": vega.BLUES, "domain": [low, high], "clamp": True}
    )


def _solid(forest: Forest, trees: tuple[Tree, Tree], values: Floats, noun: str) -> Figure:
    groups = forest.block_means.shape[:2]
    # Two to three trunks for each block at the cut show both the blocks and how they formed.
    counts = [
        min(max(min(2 * g, most), min(g, 2 * most), 4), tree.leaves)
        for g, most, tree in zip(groups, _TRUNKS, trees, strict=True)
    ]
    rows, columns = (
        top_of(tree, count, even=True) for tree, count in zip(trees, counts, strict=True)
    )
    summit = max(float(forest.heights.max(initial=0)), forest.cut_height) or 1
    # The square root keeps the last few merges from dwarfing the rest.
    branches = _branches(rows, columns)
    branches[:, [2, 5]] = np.sqrt(branches[:, [2, 5]] / summit)
    plane = float(np.sqrt(forest.cut_height / summit))

    means = block_means(values[:, :, None], rows.tip_of, columns.tip_of)[:, :, 0]
    i, j = np.indices(means.shape).reshape(2, -1)
    corners = np.array([(0, 0), (1, 0), (1, 1), (0, 1)])
    tiles = data(
        *_projected("x", "y", "z"),
        tile=np.repeat(np.arange(means.size), 4),
        corner=np.tile(np.arange(4), means.size),
        x=columns.edges[j[:, None] + corners[:, 0]].ravel(),
        y=rows.edges[i[:, None] + corners[:, 1]].ravel(),
        z=np.zeros(4 * means.size),
        value=np.repeat(means.ravel(), 4),
    )
    at = {
        "x": number("u", axis=None, scale={"domain": [-0.78, 0.78], "nice": False}),
        "y": number("v", axis=None, scale={"domain": [-0.74, 0.74], "nice": False}),
    }
    polygon = {"type": "line", "interpolate": "linear-closed", "aria": False}
    below, above = _split_at(branches, plane)

    def lines(ends: Floats, **style: object) -> Spec:
        named = dict(zip(("x", "y", "z", "x2", "y2", "z2"), ends.T, strict=True))
        rule = layer(
            {"type": "rule", "strokeCap": "round", "aria": False, **style},
            x2={"field": "u2"},
            y2={"field": "v2"},
            **at,
        )
        return {
            **data(*_projected("x", "y", "z"), *_projected("x2", "y2", "z2", "2"), **named),
            **rule,
        }

    layers = [
        tiles
        | layer(
            polygon | {"stroke": "white", "strokeWidth": 0.5},
            fill=_color(means),
            detail={"field": "tile"},
            order={"field": "corner"},
            **at,
        ),
        lines(_borders(forest, rows, columns), color=vega.INK, strokeWidth=1.6),
        lines(below, color="#52606d", strokeWidth=0.7, opacity=0.75),
        data(
            *_projected("x", "y", "z"),
            x=corners[:, 0],
            y=corners[:, 1],
            z=[plane] * 4,
            corner=range(4),
        )
        | layer(
            polygon
            | {"fill": "#f2c14e", "fillOpacity": 0.28, "stroke": "#b8860b", "strokeWidth": 1},
            order={"field": "corner"},
            **at,
        ),
        lines(above, color=vega.INK, strokeWidth=1.6),
        data(
            *_projected("x", "y", "z"),
            x=[0.5, 1.14],
            y=[-0.1, 0.5],
            z=[0, 0],
            text=["columns", noun],
        )
        | layer({"type": "text", "fontSize": 13, "color": vega.INK}, text={"field": "text"}, **at),
    ]
    params = [
        {
            "name": "turn",
            "value": 28,
            "bind": {"input": "range", "min": -180, "max": 180, "step": 1, "name": "Turn "},
        },
        {
            "name": "tilt",
            "value": 28,
            "bind": {"input": "range", "min": 0, "max": 90, "step": 1, "name": "Tilt "},
        },
    ]
    level = len(set(_cut_heights(forest, trees))) == 1
    caption = (
        f"Blocks merge as the trees rise, now across {noun} and now across columns. The cut gives "
        f"{groups[0]} × {groups[1]} blocks, outlined on the floor. The yellow plane is its height"
        f"{'' if level else f' for the {noun}; the columns are cut at another'}. The top "
        f"{counts[0]} × {counts[1]} branches are drawn, equally wide, with heights on a "
        "square-root scale. In the page, drag to rotate."
    )
    return Figure(
        "forestogram",
        "The forestogram",
        caption,
        {"params": params, "layer": layers, "width": 640, "height": 560},
    )


def _projected(x: str, y: str, z: str, suffix: str = "") -> list[Spec]:
    turn, tilt = "turn * PI / 180", "tilt * PI / 180"
    east, north = f"(datum.{x} - 0.5)", f"(datum.{y} - 0.5)"
    depth = f"({north} * cos({turn}) - {east} * sin({turn}))"
    return [
        {"calculate": f"{east} * cos({turn}) + {north} * sin({turn})", "as": f"u{suffix}"},
        {
            "calculate": f"{depth} * sin({tilt}) + (datum.{z} - 0.4) * cos({tilt})",
            "as": f"v{suffix}",
        },
    ]


def _branches(rows: Top, columns: Top) -> Floats:
    """Rows of x, y, z, x, y, z. A merge joins two trunks in every group of the other side."""
    level = {(i, j): 0.0 for i in rows.tips for j in columns.tips}
    merges = sorted(
        [(*merge, 0) for merge in rows.merges] + [(*merge, 1) for merge in columns.merges],
        key=lambda merge: merge[3],
    )
    alive, lines = [set(rows.tips), set(columns.tips)], []
    for a, b, parent, height, side in merges:
        for other in sorted(alive[1 - side]):
            first, second, both = (
                (other, node) if side else (node, other) for node in (a, b, parent)
            )
            ends = [(columns.place[j], rows.place[i]) for i, j in (first, second)]
            lines += [
                (*end, level[block], *end, height)
                for end, block in zip(ends, (first, second), strict=True)
            ]
            lines.append((*ends[0], height, *ends[1], height))
            level[both] = height
        alive[side] = alive[side] - {a, b} | {parent}
    return np.array(lines, dtype=np.float64).reshape(-1, 6)


def _split_at(branches: Floats, plane: float) -> tuple[Floats, Floats]:
    below, above = branches[branches[:, 2] <= plane], branches[branches[:, 5] > plane]
    below[:, 5], above[:, 2] = np.minimum(below[:, 5], plane), np.maximum(above[:, 2], plane)
    return below, above


def _boundaries(top: Top, labels: np.ndarray) -> Floats:
    """Where the group changes along the tips, and the two ends."""
    groups = labels[np.unique(top.tip_of, return_index=True)[1]]
    return top.edges[np.flatnonzero(np.diff(groups, prepend=-1, append=-1))]


def _borders(forest: Forest, rows: Top, columns: Top) -> Floats:
    across = [(0, y, 0, 1, y, 0) for y in _boundaries(rows, forest.row_labels)]
    return np.array(
        across + [(x, 0, 0, x, 1, 0) for x in _boundaries(columns, forest.column_labels)]
    )


def _flat(
    forest: Forest, trees: tuple[Tree, Tree], values: Floats, names: Sequence[str], noun: str
) -> Figure:
    rows, columns = (top_of(tree, most) for tree, most in zip(trees, _TILES, strict=True))
    means = block_means(values[:, :, None], rows.tip_of, columns.tip_of)[:, :, 0]
    i, j = np.indices(means.shape).reshape(2, -1)
    # One canvas: the heatmap fills the unit square, and the trees stand in its margins.
    x: Spec = {"axis": None, "scale": {"domain": [-0.24, 1], "nice": False}}
    y: Spec = {"axis": None, "scale": {"domain": [1, -0.2], "nice": False}}
    summit = max(float(forest.heights.max(initial=0)), forest.cut_height) or 1

    def margin(top: Top, depth: float) -> Floats:
        lines = top.lines()
        lines[:, [1, 3]] = -0.005 - depth * np.sqrt(lines[:, [1, 3]] / summit)
        return lines

    cuts = np.sqrt(np.array(_cut_heights(forest, trees)) / summit)
    left, upper = -0.005 - cuts * np.array([0.23, 0.19])
    tiles = data(
        x=columns.edges[j],
        x2=columns.edges[j + 1],
        y=rows.edges[i],
        y2=rows.edges[i + 1],
        value=means.ravel(),
    )
    color = _color(means)
    layers = [
        tiles
        | layer(
            {"type": "rect", "aria": False, "strokeWidth": 0.5},
            x=number("x", **x),
            x2={"field": "x2"},
            y=number("y", **y),
            y2={"field": "y2"},
            fill=color,
            stroke=color | {"legend": None},
        ),
        vega.segments(
            np.vstack([margin(rows, 0.23)[:, [1, 0, 3, 2]], margin(columns, 0.19)]),
            {"strokeWidth": 0.7, "aria": False},
            x,
            y,
        ),
        vega.segments(_borders(forest, rows, columns)[:, [0, 1, 3, 4]], {"strokeWidth": 1.1}, x, y),
        vega.segments(
            [(left, 0, left, 1), (0, upper, 1, upper)],
            {"color": vega.RED, "strokeDash": [4, 3]},
            x,
            y,
        ),
    ]
    if means.shape[1] == len(names):
        labels = data(
            x=(columns.edges[:-1] + 0.5 / len(names))[columns.tip_of],
            y=np.ones(len(names)),
            text=names,
        )
        style = {
            "type": "text",
            "angle": 270,
            "align": "right",
            "dx": -5,
            "limit": 130,
            "fontSize": 11 if len(names) < 40 else 8,
            "color": vega.INK,
        }
        layers.append(
            labels | layer(style, x=number("x", **x), y=number("y", **y), text={"field": "text"})
        )
    caption = (
        "The forest from above and from two sides. Black lines bound the blocks, and the dashed "
        "lines are the cut."
    )
    if means.shape != values.shape:
        caption += (
            f" {len(values):,} {noun} × {len(names):,} columns are drawn as the means of "
            f"{len(means)} × {means.shape[1]} branches."
        )
    if not trees[0].exact:
        caption += (
            f" There were too many {noun} to compare pairwise, so the tree is built on "
            f"{trees[0].leaves:,} weighted k-means centres."
        )
    return Figure(
        "forest_heatmap", "The blocks", caption, {"layer": layers, "width": 640, "height": 560}
    )


def _criterion(forest: Forest) -> Figure:
    rows, columns = group_counts(forest.merges_rows)
    shown = np.unique(len(rows) - np.geomspace(1, len(rows), 400).round().astype(int))
    # Nearer the leaves than this, the criterion only rewards overfitting, and no cut is made.
    coarse = (rows <= max(len(forest.row_labels) / 2, 1)) & (
        columns <= max(len(forest.column_labels) / 2, 1)
    )
    shown = shown[coarse[shown]]
    curve = data(
        blocks=(rows * columns)[shown],
        rows=rows[shown],
        columns=columns[shown],
        value=forest.criterion[shown],
    )
    x = number("blocks", "Blocks", scale={"type": "log", "nice": False}, axis={"grid": False})
    line = curve | layer(
        {"type": "line", "point": {"size": 12}},
        x=x,
        y=free("value", "Criterion"),
        tooltip=vega.tips(rows="Row groups", columns="Column groups", value="Criterion"),
    )
    spec = {
        "layer": [line, vega.marked("x", int(np.prod(forest.block_means.shape[:2])))],
        **vega.SMALL,
    }
    return Figure(
        "forest_criterion",
        "Where to cut",
        "Lower is better. The dashed line is the cut in use; the settings can place it elsewhere.",
        spec,
    )
