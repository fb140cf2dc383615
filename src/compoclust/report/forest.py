"""The forestogram in three dimensions, flattened to a heatmap, and its criterion."""

from collections import defaultdict
from collections.abc import Sequence
from typing import Any

import numpy as np

from compoclust.methods.arrays import Floats, Ints
from compoclust.methods.hierarchical.forestogram import (
    Forest,
    block_means,
    coarse_enough,
    group_counts,
    trees_of,
)
from compoclust.methods.hierarchical.overview import Overview, overview_level
from compoclust.report.blocks import Block, Figure, Spec
from compoclust.report.dendrogram import Top, top_of
from compoclust.results.drawing import vega
from compoclust.results.drawing.canvas import Colors, evenly, images, marks, upright_labels
from compoclust.results.drawing.labels import with_room
from compoclust.results.drawing.vega import data, free, layer, number

_TRUNKS = 40  # more than this, and the forest hides itself
_MOST_CELLS, _MOST_COLUMNS = 60_000, 500
_WIDTH, _HEIGHT, _LEFT, _ABOVE = 350, 460, 90, 40  # the heatmap, and the trees beside it


def forest_blocks(forest: Forest, values: Floats, columns: Sequence[str], noun: str) -> list[Block]:
    """`values` is the matrix that colours the blocks."""
    overview, colors = overview_level(forest, values), Colors.of(values)
    return [
        _flat(forest, overview, values, colors, columns, noun),
        _solid(forest, overview, values, colors, noun),
        _criterion(forest),
    ]


def _solid(forest: Forest, overview: Overview, values: Floats, colors: Colors, noun: str) -> Figure:
    # Where there is room, a few trunks a block show how the blocks formed.
    finer = 2 if 4 * overview.shape[0] * overview.shape[1] <= _TRUNKS else 1
    rows, columns = (
        top_of(tree, finer * groups, even=True)
        for tree, groups in zip(trees_of(forest), overview.shape, strict=True)
    )
    # The square root keeps the last few merges from dwarfing the rest.
    branches = _branches(rows, columns)
    summit = max(float(forest.heights.max(initial=0)), *overview.heights) or 1
    branches[:, [2, 5]] = np.sqrt(branches[:, [2, 5]] / summit)
    plane = float(np.sqrt(overview.heights[0] / summit))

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
            fill=colors.encoding("Mean"),
            detail={"field": "tile"},
            order={"field": "corner"},
            **at,
        ),
        lines(_borders(overview, rows, columns), color="white", strokeWidth=2 if finer > 1 else 0),
        lines(below, color="#52606d", strokeWidth=0.7, strokeOpacity=0.6),
        data(
            *_projected("x", "y", "z"),
            x=corners[:, 0],
            y=corners[:, 1],
            z=[plane] * 4,
            corner=range(4),
        )
        | layer(
            polygon
            | {"fill": "#f2c14e", "fillOpacity": 0.12, "stroke": "#b8860b", "strokeWidth": 1},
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
    level = len(set(overview.heights)) == 1
    caption = (
        f"The same blocks merge as the trees rise, now across {noun} and now across columns. The "
        f"yellow plane is their height{'' if level else f' for the {noun}'}. Blocks are drawn "
        f"equally large, with up to {_TRUNKS} trunks, and heights on a square-root scale. In the "
        "page, drag to rotate."
    )
    return Figure(
        "forestogram",
        "The forestogram",
        caption,
        {"params": params, "layer": layers, "width": 450, "height": 500},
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
    level: dict[tuple[int, int], float] = defaultdict(float)
    merges = sorted(
        [(*merge, 0) for merge in rows.merges] + [(*merge, 1) for merge in columns.merges],
        key=lambda merge: merge[3],
    )
    alive, lines = [set(rows.tips), set(columns.tips)], []
    for a, b, parent, height, side in merges:
        drawn = len(alive[0]) * len(alive[1]) <= _TRUNKS
        for other in sorted(alive[1 - side]) if drawn else ():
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


def _boundaries(top: Top, labels: Ints) -> Floats:
    """Where the group changes along the tips, and the two ends."""
    groups = labels[np.unique(top.tip_of, return_index=True)[1]]
    return top.edges[np.flatnonzero(np.diff(groups, prepend=-1, append=-1))]


def _borders(overview: Overview, rows: Top, columns: Top) -> Floats:
    across = [(0, y, 0, 1, y, 0) for y in _boundaries(rows, overview.row_labels)]
    return np.array(
        across + [(x, 0, 0, x, 1, 0) for x in _boundaries(columns, overview.column_labels)]
    )


def _flat(
    forest: Forest,
    overview: Overview,
    values: Floats,
    colors: Colors,
    names: Sequence[str],
    noun: str,
) -> Figure:
    trees = trees_of(forest)
    rows, columns = (np.argsort(tree.cut(tree.leaves), kind="stable") for tree in trees)
    across = evenly(columns, _MOST_COLUMNS)
    down = evenly(rows, _MOST_CELLS // len(across))
    row_top, column_top = top_of(trees[0], max(2 * overview.shape[0], 30)), top_of(trees[1], 60)
    ys, xs = (
        np.cumsum([0, *np.bincount(labels)]) * side / len(labels)
        for labels, side in ((overview.row_labels, _HEIGHT), (overview.column_labels, _WIDTH))
    )

    def margin(height: float, side: int) -> float:
        summit = max(trees[side].linkage[:, 2].max(initial=0), overview.heights[side]) or 1
        return float(-3 - (_LEFT, _ABOVE)[side] * np.sqrt(height / summit))

    def rules(lines: list[Any], **style: Any) -> Spec:
        ends = dict(zip(("x", "y", "x2", "y2"), np.reshape(lines, (-1, 4)).T, strict=True))
        return marks({"type": "rule", "aria": False, **style}, **ends)

    branches = [
        (margin(a, 0), y * _HEIGHT, margin(b, 0), y2 * _HEIGHT) for y, a, y2, b in row_top.lines()
    ] + [
        (x * _WIDTH, margin(a, 1), x2 * _WIDTH, margin(b, 1)) for x, a, x2, b in column_top.lines()
    ]
    left, upper = map(margin, overview.heights, (0, 1))
    middles = (ys[:-1] + ys[1:]) / 2
    numbered = np.flatnonzero(with_room(middles, 11))
    layers = [
        images([colors.image(values[np.ix_(down, across)])], _WIDTH, [0], [_HEIGHT]),
        rules(
            [(0, y, _WIDTH, y) for y in _clear(ys)] + [(x, 0, x, _HEIGHT) for x in _clear(xs)],
            color="white",
            strokeWidth=1.5,
        ),
        rules(branches, color=vega.INK, strokeWidth=0.7),
        rules(
            [(left, 0, left, _HEIGHT), (0, upper, _WIDTH, upper)], color=vega.RED, strokeDash=[4, 3]
        ),
        marks(
            {"type": "rect", "aria": False},
            x=_WIDTH + 3,
            x2=_WIDTH + 9,
            y=ys[:-1],
            y2=ys[1:],
            color=[(vega.INK, vega.GREY)[at % 2] for at in range(len(middles))],
        ),
        marks(
            {"type": "text", "align": "left", "fontSize": 10},
            x=_WIDTH + 13,
            y=middles[numbered],
            text=numbered + 1,
        ),
        upright_labels(
            [names[at] for at in columns],
            (np.arange(len(columns)) + 0.5) * _WIDTH / len(columns),
            _HEIGHT + 5,
            below=True,
        ),
        colors.key("Value"),
    ]
    cut, shape = forest.block_means.shape[:2], overview.shape
    caption = (
        f"The cut gives {cut[0]:,} × {cut[1]} blocks"
        + (
            ", which explain"
            if shape == cut
            else f", too many to draw. These {shape[0]} × {shape[1]}, the overview, explain"
        )
        + f" {overview.explained:.0%} of the variation. The dashed lines are their level, and the "
        "numbers their overview_group."
    )
    if (len(down), len(across)) != values.shape:
        caption += (
            f" Of {len(values):,} {noun} × {len(names):,} columns, {len(down):,} × "
            f"{len(across):,} are drawn, at even steps."
        )
    if not trees[0].exact:
        caption += (
            f" There were too many {noun} to compare pairwise, so the tree is built on "
            f"{trees[0].leaves:,} weighted k-means centres."
        )
    spec = {"layer": layers, "width": _WIDTH + 20, "height": _HEIGHT}
    return Figure("forest_heatmap", "The blocks", caption, spec)


def _clear(edges: Floats) -> Floats:
    """The inner edges, except where a line would hide a thin group."""
    wide = np.diff(edges) >= 5
    return edges[1:-1][wide[:-1] & wide[1:]]


def _criterion(forest: Forest) -> Figure:
    rows, columns = group_counts(forest.merges_rows)
    shown = np.unique(len(rows) - np.geomspace(1, len(rows), 400).round().astype(int))
    coarse = coarse_enough((rows, columns), len(forest.row_labels), len(forest.column_labels))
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
