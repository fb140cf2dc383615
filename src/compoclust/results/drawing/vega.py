"""The look of every figure, and shorthand for Vega-Lite.

Field names and expressions are always ours. Users' text goes in only as data, domains and titles.
Many marks take `fillOpacity` or `strokeOpacity`: with `opacity`, a PNG spends a layer on each.
"""

import math
from collections.abc import Sequence
from typing import Any

import numpy as np

from compoclust.results.drawing.labels import elided, shortened

Spec = dict[str, Any]

INK, GREY, BLUE, RED = "#1f2933", "#9aa5b1", "#2166ac", "#cc3311"
# Paul Tol's muted scheme stays distinct with any common colour blindness. No 40 colours can, so
# they repeat, and a number or a shape always goes with them.
COLORS = ("#332288", "#cc6677", "#117733", "#bb9f32", "#882255", "#44aa99", "#aa4499", "#5aa7d6")
LINE_COLORS = (BLUE, "#d55e00", "#009e73", "#aa4499", "#bb9f32", "#5aa7d6", "#882255", INK)
SHAPES = ("circle", "square", "triangle-up", "diamond", "cross")
DIVERGING = {"scheme": "redblue", "reverse": True, "domainMid": 0, "clamp": True}
BLUES = ["#f4f8fc", "#6ba6d4", "#0b3d78"]
SMALL = {"width": 400, "height": 220}

# Long names tend to differ at their ends, which Vega's own limit would cut off.
_ELIDED = "isString(datum.value) ? truncate(datum.value, 22, 'center') : datum.label"

_CONFIG = {
    "font": "Helvetica, Arial, Liberation Sans, sans-serif",
    "view": {"stroke": None},
    "axis": {
        "labelColor": INK,
        "titleColor": INK,
        "titleFontWeight": "normal",
        "titleFontSize": 12,
        "labelFontSize": 11,
        "gridColor": "#eceff2",
        "domainColor": GREY,
        "tickColor": GREY,
        "labelLimit": 160,
        "labelSeparation": 2,
    },
    "legend": {
        "titleFontWeight": "normal",
        "titleFontSize": 12,
        "labelFontSize": 11,
        "symbolLimit": 60,
        "symbolOpacity": 1,
    },
    "mark": {"color": BLUE},
    "text": {"color": INK},
}


def finished(spec: Spec) -> Spec:
    return {**spec, "config": _CONFIG, "background": "white"}


def data(*transforms: Spec, **columns: Any) -> Spec:
    """Inline data by column, which is a fraction of the size of a list of records."""
    values = {name: plain(column) for name, column in columns.items()}
    return {"data": {"values": [values]}, "transform": [{"flatten": list(values)}, *transforms]}


def plain(values: Any, digits: int = 6) -> list[Any]:
    """Lists for JSON, with so many significant digits and null for what is not finite."""
    if not isinstance(values, np.ndarray):
        return [_number(item, digits) for item in values]
    if values.dtype.kind != "f":
        return plain(values.tolist(), digits) if values.dtype == object else values.tolist()
    with np.errstate(all="ignore"):
        size = np.log10(np.abs(np.where(values == 0, 1, values)), dtype=np.float64)
        scale = 10 ** np.clip(digits - 1 - np.floor(size), 0, 300)
        rounded = np.rint(values * scale) / scale
    if (gaps := ~np.isfinite(rounded)).any():
        rounded = rounded.astype(object)
        rounded[gaps] = None
    return list(rounded.tolist())


def number(field: str, title: str | None = None, **more: Any) -> Spec:
    return {"field": field, "type": "quantitative", "title": title, **more}


def category(field: str, title: str | None = None, order: Sequence[Any] = (), **more: Any) -> Spec:
    """With many categories, only the labels that fit are drawn."""
    scale = {"scale": {"domain": list(dict.fromkeys(order))}} if order else {}
    return {
        "field": field,
        "type": "ordinal",
        "title": title,
        "axis": {"labelOverlap": "parity", "labelExpr": _ELIDED},
        **scale,
        **more,
    }


def whole(field: str, title: str | None = None) -> Spec:
    return number(
        field,
        title,
        axis={"tickMinStep": 1, "labelExpr": "datum.value % 1 ? '' : datum.value"},
        scale={"zero": False, "nice": False, "padding": 8},
    )


def free(field: str, title: str | None = None) -> Spec:
    return number(field, title, scale={"zero": False})


def layer(mark: str | Spec, **encoding: Any) -> Spec:
    return {"mark": mark, "encoding": encoding}


def tips(**titles: str) -> list[Spec]:
    return [{"field": field, "title": title} for field, title in titles.items()]


def grouping(
    field: str,
    title: str | None,
    groups: Sequence[Any],
    shapes: bool = True,
    colors: Sequence[str] = COLORS,
) -> Spec:
    """Colour and shape, which together tell 40 groups apart."""
    groups = list(dict.fromkeys(groups))
    style = {"columns": math.ceil(len(groups) / 14), "labelExpr": _ELIDED}
    legend = style if len(groups) <= 40 else None

    def channel(values: Sequence[str]) -> Spec:
        scale = {"domain": groups, "range": [values[at % len(values)] for at in range(len(groups))]}
        return {"field": field, "type": "nominal", "title": title, "scale": scale, "legend": legend}

    return {"color": channel(colors)} | ({"shape": channel(SHAPES)} if shapes else {})


def marked(field: str, value: float) -> Spec:
    """A dashed line where the choice fell."""
    mark = {"type": "rule", "color": RED, "strokeDash": [4, 3]}
    return {
        "data": {"values": [{}]},
        **layer(mark, **{field: {"datum": value, "type": "quantitative"}}),
    }


def segments(
    lines: Any, mark: Spec | None = None, x: Spec | None = None, y: Spec | None = None, **more: Any
) -> Spec:
    """`lines` has a row of x, y, x2, y2 for each; `more` are further columns."""
    columns = dict(zip(("x", "y", "x2", "y2"), np.reshape(lines, (-1, 4)).T, strict=True))
    ends = {"x2": {"field": "x2"}, "y2": {"field": "y2"}}
    style = {"type": "rule", "color": INK, "strokeCap": "round", **(mark or {})}
    return {
        **data(**columns, **more),
        **layer(style, x=number("x", **(x or {})), y=number("y", **(y or {})), **ends),
    }


def named_ticks(names: Sequence[str], most: int, parameter: str = "names") -> tuple[Spec, Spec]:
    """A parameter, and an axis that labels the positions 0, 1, ... from it."""
    names = [elided(name, 16) for name in shortened(names)]
    values = list(range(0, len(names), math.ceil(len(names) / most)))
    slanted = len(values) * max(map(len, names)) > 1.4 * most
    axis = {
        "values": values,
        "labelExpr": f"{parameter}[datum.value]",
        "grid": False,
        "labelFlush": False,
    }
    axis |= {"labelAngle": -60 if slanted else 0, "labelOverlap": not slanted}
    return {"name": parameter, "value": list(names)}, axis


def _number(item: Any, digits: int) -> Any:
    if isinstance(item, np.generic):
        item = item.item()
    if isinstance(item, float):
        return float(f"{item:.{digits}g}") if math.isfinite(item) else None
    return item
