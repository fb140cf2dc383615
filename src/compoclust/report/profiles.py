"""Small multiples of profiles, one panel a group."""

import math
from collections.abc import Sequence

import numpy as np

from compoclust.analysis.summaries.axis import Axis
from compoclust.methods.arrays import Bools, Floats, Ints
from compoclust.report.blocks import Spec
from compoclust.results.drawing import vega
from compoclust.results.drawing.labels import shortened, with_room
from compoclust.results.drawing.vega import layer, number

_WIDTH = 166  # of a panel


def small_multiples(
    values: Floats | Bools,
    labels: Ints,
    columns: Sequence[str],
    titles: Sequence[str],
    y_title: str,
    lines: int,
    course: Axis | None = None,
) -> Spec:
    """Each group's mean, its 10-90% band, and up to `lines` of its rows.

    Given a time `course`, the columns are its points.
    """
    records, random = [], np.random.default_rng(0)
    for group in np.unique(labels[labels >= 0]).tolist():
        rows = values[labels == group]
        edges = vega.plain(np.quantile(np.sort(rows.T), [0.1, 0.9], axis=1), 3) if lines else []
        band = dict(zip(("low", "high"), edges, strict=False))
        records.append({"group": group, "line": -1, "y": vega.plain(rows.mean(axis=0)), **band})
        drawn = np.sort(random.choice(len(rows), min(lines, len(rows)), replace=False))
        for at, y in enumerate(vega.plain(rows[drawn], 3)):
            records.append({"group": group, "line": at, "y": y})
    names, axis = vega.named_ticks(columns, 12 if len(columns) > 16 else 16)
    x = number(
        "x",
        axis=axis | {"labelFontSize": 10},
        scale={"domain": [0, len(columns) - 1], "nice": False, "padding": 4},
    )
    y_axis: Spec = {"axis": {"tickCount": 4, "labelFontSize": 10, "minExtent": 28}}
    color: Spec = {"field": "hue", "type": "nominal", "scale": None}
    params, derived, mean_color = [names], [], {"value": vega.INK}
    if course:
        x, ticks = _time_axis(course)
        series = [(shortened(course.lines, 22) or [""])[at] for at in course.line_of]
        params = [
            ticks,
            {"name": "times", "value": course.places},
            {"name": "series", "value": series},
        ]
        derived = [
            {"calculate": "times[datum.x]", "as": "time"},
            {"calculate": "series[datum.x]", "as": "series"},
        ]
        if course.lines:
            color = mean_color = vega.grouping(
                "series", None, shortened(course.lines, 22), shapes=False, colors=vega.LINE_COLORS
            )["color"]
    mean, rest = ({"transform": [{"filter": f"datum.line {test} 0"}]} for test in ("<", ">="))
    spec: Spec = {
        "data": {"values": records},
        "params": [
            *params,
            {"name": "titles", "value": list(titles)},
            {"name": "hues", "value": vega.COLORS},
        ],
        "transform": [
            {"calculate": "sequence(length(datum.y))", "as": "x"},
            {"calculate": "datum.low || []", "as": "low"},
            {"calculate": "datum.high || []", "as": "high"},
            {"calculate": "hues[datum.group % length(hues)]", "as": "hue"},
            {"flatten": ["x", "y", "low", "high"]},
            *derived,
        ],
        "facet": {
            "field": "group",
            "type": "ordinal",
            "title": y_title,
            "header": {
                "labelExpr": "titles[datum.value]",
                "labelFontSize": 12,
                "labelFontWeight": "bold",
                "labelPadding": 4,
                "titleOrient": "left",
                "titleFontWeight": "normal",
                "titleFontSize": 12,
            },
        },
        "align": "all",
        "columns": min(5, math.ceil(len(titles) / math.ceil(len(titles) / 5))),
        "spacing": {"row": 14, "column": 10},
        "resolve": {"scale": {"y": "independent"}, "axis": {"x": "independent"}},
        "spec": {
            "width": _WIDTH,
            "height": 100,
            "layer": [
                mean
                | layer(
                    {"type": "area", "fillOpacity": 0.2, "aria": False},
                    x=x,
                    y=number("low", **y_axis),
                    y2={"field": "high"},
                    color=color,
                ),
                rest
                | layer(
                    {"type": "line", "strokeWidth": 0.6, "strokeOpacity": 0.3, "aria": False},
                    x=x,
                    y=number("y", **y_axis),
                    detail={"field": "line"},
                    color=color,
                ),
                mean
                | layer(
                    {"type": "line", "strokeWidth": 2},
                    x=x,
                    y=number("y", **y_axis),
                    color=mean_color,
                ),
            ],
        },
    }
    if not lines:
        del spec["spec"]["layer"][:2]
    return spec


def _time_axis(course: Axis) -> tuple[Spec, Spec]:
    """The encoding, and the parameter that has its labels."""
    places, texts = (np.array(column) for column in zip(*course.ticks, strict=True))
    kept = with_room(places * _WIDTH, np.array([7.0 * len(text) + 4 for text in texts]))
    axis = {
        "values": places[kept].tolist(),
        "labelExpr": "ticks.texts[indexof(ticks.places, datum.value)]",
        "grid": False,
        "labelFontSize": 10,
        "labelFlush": False,
    }
    scale = {"domain": [0, 1], "nice": False, "padding": 4}
    ticks = {"name": "ticks", "value": {"places": places.tolist(), "texts": texts.tolist()}}
    return number("time", course.title, axis=axis, scale=scale), ticks
