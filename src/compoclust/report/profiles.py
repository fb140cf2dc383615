"""Small multiples of profiles, one panel a group."""

import math
from collections.abc import Sequence

import numpy as np

from compoclust.methods.arrays import Bools, Floats, Ints
from compoclust.report import vega
from compoclust.report.blocks import Spec
from compoclust.report.vega import layer, number


def small_multiples(
    values: Floats | Bools,
    labels: Ints,
    columns: Sequence[str],
    titles: Sequence[str],
    y_title: str,
    lines: int,
) -> Spec:
    """Each group's mean, its 10-90% band, and up to `lines` of its rows."""
    records, random = [], np.random.default_rng(0)
    for group in np.unique(labels[labels >= 0]).tolist():
        rows = values[labels == group]
        edges = {"low": 0.1, "high": 0.9} if lines else {}
        band = {name: _short(np.quantile(rows, share, axis=0)) for name, share in edges.items()}
        records.append({"group": group, "line": -1, "y": vega.plain(rows.mean(axis=0)), **band})
        for at in np.sort(random.choice(len(rows), min(lines, len(rows)), replace=False)).tolist():
            records.append({"group": group, "line": at, "y": _short(rows[at])})
    names, axis = vega.named_ticks(columns, 12 if len(columns) > 16 else 16)
    x = number(
        "x",
        axis=axis | {"labelFontSize": 10},
        scale={"domain": [0, len(columns) - 1], "nice": False, "padding": 4},
    )
    y_axis: Spec = {"axis": {"tickCount": 4, "labelFontSize": 10, "minExtent": 28}}
    color = {"field": "hue", "type": "nominal", "scale": None}
    mean, rest = ({"transform": [{"filter": f"datum.line {test} 0"}]} for test in ("<", ">="))
    spec: Spec = {
        "data": {"values": records},
        "params": [
            names,
            {"name": "titles", "value": list(titles)},
            {"name": "hues", "value": vega.COLORS},
        ],
        "transform": [
            {"calculate": "sequence(length(datum.y))", "as": "x"},
            {"calculate": "datum.low || []", "as": "low"},
            {"calculate": "datum.high || []", "as": "high"},
            {"calculate": "hues[datum.group % length(hues)]", "as": "hue"},
            {"flatten": ["x", "y", "low", "high"]},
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
            "width": 166,
            "height": 100,
            "layer": [
                mean
                | layer(
                    {"type": "area", "opacity": 0.2, "aria": False},
                    x=x,
                    y=number("low", **y_axis),
                    y2={"field": "high"},
                    color=color,
                ),
                rest
                | layer(
                    {"type": "line", "strokeWidth": 0.6, "opacity": 0.3, "aria": False},
                    x=x,
                    y=number("y", **y_axis),
                    detail={"field": "line"},
                    color=color,
                ),
                mean
                | layer(
                    {"type": "line", "strokeWidth": 2, "color": vega.INK},
                    x=x,
                    y=number("y", **y_axis),
                ),
            ],
        },
    }
    if not lines:
        del spec["spec"]["layer"][:2]
    return spec


def single_profile(columns: Sequence[str], y_title: str) -> Spec:
    """One row against its cluster's mean. The page supplies the data."""
    names, axis = vega.named_ticks(columns, 24)
    x = number("x", axis=axis, scale={"domain": [0, len(columns) - 1], "nice": False, "padding": 6})
    color = {
        "field": "series",
        "title": None,
        "sort": None,
        "scale": {"range": [vega.RED, vega.GREY]},
        "legend": {"orient": "top"},
    }
    return {
        "params": [names],
        **layer(
            {"type": "line", "point": len(columns) < 40}, x=x, y=number("y", y_title), color=color
        ),
        **vega.SMALL,
    }


def _short(values: Floats) -> list[float]:
    return [float(f"{value:.3g}") for value in values.tolist()]
