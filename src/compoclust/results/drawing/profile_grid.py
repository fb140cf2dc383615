"""Each cluster's profile in a panel of one figure, laid out by the pixel to suit a printed page."""

import math
from collections import defaultdict
from collections.abc import Sequence
from dataclasses import dataclass, field
from itertools import pairwise
from typing import Any

import numpy as np

from compoclust.analysis.summaries.axis import Axis, round_ticks
from compoclust.analysis.summaries.cluster_profiles import Curves
from compoclust.methods.arrays import Floats
from compoclust.results.drawing import vega
from compoclust.results.drawing.canvas import FAINT, WIDEST, evenly, marks
from compoclust.results.drawing.labels import FONT, cut_to_fit, text_width, with_room, wrapped
from compoclust.results.drawing.vega import Spec

MOST_NAMED = 10  # rows in one panel
_LINE, _INSET = 13, 5  # pixels for a line of text, and before a panel's first point
_DASHES = ([1, 0], [5, 3], [1, 3])  # for when the colours repeat
_ROW_COLORS = ("#d55e00", "#009e73", "#aa4499", vega.INK, "#bb9f32", "#882255", "#44aa99")
_MOST_DOTS = 24  # a line of more points is drawn without them
_STYLES: dict[str, Spec] = {  # in the order of drawing
    "grid": {"type": "rule", "strokeWidth": 0.6, "aria": False},
    "band": {"type": "area", "fillOpacity": 0.17, "aria": False},
    "line": {"type": "line", "strokeJoin": "round", "aria": False},
    "dot": {"type": "point", "opacity": 1, "strokeWidth": 0.8, "aria": False},
    "text": {"type": "text", "fontSize": FONT},
}


@dataclass(frozen=True)
class Panel:
    number: int
    size: int
    weak: bool = False
    heading: str = ""
    rows: Sequence[tuple[str, Floats]] = ()  # to draw singly: a name, and its level at each point


@dataclass
class _Sheet:
    """Marks that are gathered into one layer for each style, since a layer is what takes time."""

    layers: dict[tuple[str, str], tuple[Spec, list[Spec]]] = field(default_factory=dict)

    def add(self, kind: str, style: Spec, **channels: Any) -> None:
        self.layers.setdefault((kind, repr(style)), (style, []))[1].append(channels)

    def text(self, text: str, x: float, y: float, color: str = vega.INK, **style: Any) -> None:
        self.add("text", style, x=x, y=y, text=text, color=color)

    def rule(self, x: float, y: float, x2: float, y2: float, color: str = vega.GREY) -> None:
        self.add("grid", {}, x=x, y=y, x2=x2, y2=y2, color=color)

    def finished(self) -> list[Spec]:
        layers, order = [], list(_STYLES)
        for kind, key in sorted(self.layers, key=lambda layer_key: order.index(layer_key[0])):
            style, items = self.layers[kind, key]
            columns = defaultdict[str, list[Any]](list)
            for at, item in enumerate(items):
                count = np.size(item["x"])
                joined = {"detail": at} if kind in ("band", "line") else {}
                for name, value in (item | joined).items():
                    value = np.round(value, 1).tolist() if name[0] in "xy" else value
                    columns[name] += value if isinstance(value, list) else [value] * count
            layers.append(
                marks(_STYLES[kind] | style, **{key: np.array(x) for key, x in columns.items()})
            )
        return layers


def profile_grid(curves: Curves, panels: Sequence[Panel]) -> Spec:
    """`panels` go with the rows of `curves`."""
    axis, sheet, count = curves.axis, _Sheet(), len(panels)
    most = 4 if count <= 16 else 5 if count <= 35 else 6
    across = math.ceil(count / math.ceil(count / (most - bool(axis.sets))))
    ranges = [_range(curves, at, panel) for at, panel in enumerate(panels)]
    ticks = [round_ticks(*span, 4.4 if across > 5 else 5.4) for span in ranges]
    margin = 12 + max(text_width(_number(tick), FONT) for of_panel in ticks for tick in of_panel)
    step = min((WIDEST - 30) // across, 250)
    width = step - margin
    height = round(width * (0.4 if across > 5 else 0.55 if count > 8 else 0.7))
    top = _key(sheet, axis, any(panel.weak for panel in panels), margin, across * step)
    first = top
    for start in range(0, count, across):
        row = range(start, min(start + across, count))
        lefts = [margin + step * (at - start) for at in row]
        top += max(_head(sheet, axis, panels[at], lefts[at - start], top, width) for at in row)
        below = 0.0
        for at, left in zip(row, lefts, strict=True):
            box = _Box(left, top, width, height, *ranges[at])
            _draw(sheet, box, curves, at, panels[at], ticks[at])
            if not curves.ranked and (at + across >= count or (axis.times and across <= 5)):
                below = max(below, _name_points(sheet, box, axis))
        # Under a row that the last does not fill, names hang into the empty places.
        top += height + 10 + below * (start + across >= count or bool(axis.times))
    sheet.text(curves.title, -8, (first + top) / 2, angle=270, fontSize=FONT + 1)
    if (
        title := f"{axis.count()}, from each cluster's lowest to its highest" * curves.ranked
        or axis.title
    ):
        middle = (margin + across * step) / 2
        sheet.text(title, middle, top, fontSize=FONT + 1, limit=across * step - margin)
    return {"layer": sheet.finished(), "width": across * step, "height": top}


@dataclass(frozen=True)
class _Box:
    left: float
    top: float
    width: float
    height: float
    low: float
    high: float

    def x(self, places: Sequence[float] | Floats) -> Floats:
        return np.interp(places, [0, 1], [self.left + _INSET, self.left + self.width - _INSET])

    def y(self, values: Sequence[float] | Floats) -> Floats:
        return np.interp(values, [self.low, self.high], [self.top + self.height, self.top])


def _range(curves: Curves, at: int, panel: Panel) -> tuple[float, float]:
    """Log ratios get at least ±0.5, so that what is nearly flat looks it."""
    drawn = [curves.low[at], curves.mean[at], curves.high[at], *(row for _, row in panel.rows)]
    values = np.append(drawn, [-0.5, 0.5] * curves.logs)
    values = values[np.isfinite(values)]
    margin = 0.05 * float(np.ptp(values)) or abs(float(values[0])) or 1
    return float(values.min()) - margin, float(values.max()) + margin


def _number(value: float) -> str:
    return f"{value:.10g}".replace("-", "−")


def _line_style(line: int) -> tuple[str, Spec]:
    turn, at = divmod(line, len(vega.LINE_COLORS))
    return vega.LINE_COLORS[at], {"strokeDash": _DASHES[turn % 3]} if turn else {}


def _row_style(axis: Axis, at: int) -> tuple[str, Spec]:
    """Where colour tells the groups apart, the shape alone tells the rows."""
    shape = {"shape": vega.SHAPES[at % 5], "size": 20, "filled": at < 5}
    return vega.INK if axis.lines else _ROW_COLORS[at % len(_ROW_COLORS)], shape


def _flow(widths: Sequence[float], room: float) -> list[tuple[float, int]]:
    """Where each item starts, and on which line."""
    places, x, line = [], 0.0, 0
    for width in widths:
        if x and x + width > room:
            x, line = 0, line + 1
        places.append((x, line))
        x += width + 7
    return places


def _key(sheet: _Sheet, axis: Axis, weak: bool, left: float, right: float) -> float:
    """Returns its height."""
    names = [*cut_to_fit(axis.lines, min(260, right - left - 24)), *["† not reproduced"] * weak]
    places = _flow([30 + text_width(name, FONT) for name in names], right - left)
    for at, (name, (x, line)) in enumerate(zip(names, places, strict=True)):
        x, y = left + x, line * _LINE + 5
        if at < len(axis.lines):
            color, dash = _line_style(at)
            sheet.add("line", {"strokeWidth": 1.8} | dash, x=[x, x + 18], y=[y, y], color=color)
            sheet.text(name, x + 22, y, align="left")
        else:
            sheet.text(name, x, y, FAINT, align="left")
    return (places[-1][1] + 1) * _LINE + 8 if places else 0


def _head(sheet: _Sheet, axis: Axis, panel: Panel, left: float, top: float, width: float) -> float:
    """The title, the term and the names of the single rows. Returns their height."""
    ink, y = FAINT if panel.weak else vega.INK, top + 6
    title = f"{panel.number}{'†' * panel.weak} (n = {panel.size:,})"
    sheet.text(title, left, y, ink, align="left", fontWeight="bold", fontSize=FONT + 1)
    for text in wrapped(panel.heading, width, 3):
        y += _LINE - 1
        sheet.text(text, left, y, ink, align="left", fontStyle="italic", limit=width + 8)
    names = cut_to_fit([name for name, _ in panel.rows[:MOST_NAMED]], width - 9, whole=True)
    if (more := len(panel.rows) - MOST_NAMED) > 0:
        names.append(f"and {more:,} more")
    places = _flow([9 + text_width(name, FONT) for name in names], width)
    for at, (name, (x, line)) in enumerate(zip(names, places, strict=True)):
        color, shape = _row_style(axis, at)
        x, middle = left + x, y + (line + 1) * _LINE
        if at < MOST_NAMED:
            sheet.add("dot", shape, x=x + 3, y=middle, color=color)
        sheet.text(name, x + 9, middle, color if at < MOST_NAMED else FAINT, align="left")
    return y + (places[-1][1] + 1 if places else 0) * _LINE + 10 - top


def _draw(
    sheet: _Sheet, box: _Box, curves: Curves, at: int, panel: Panel, ticks: list[float]
) -> None:
    axis, right, bottom = curves.axis, box.left + box.width, box.top + box.height
    ranked = curves.ranked
    for tick, y in zip(ticks, box.y(ticks).tolist(), strict=True):
        sheet.rule(box.left, y, right, y, "#e6eaee" if tick else vega.GREY)
        sheet.text(_number(tick), box.left - 3, y, align="right")
    sheet.rule(box.left, bottom, right, bottom)
    for x in box.x([place for place, _ in axis.ticks] or axis.places * (len(axis.places) <= 24)):
        sheet.rule(x, bottom, x, bottom + 2.5)
    for (*_, end), (_, start, _) in pairwise(axis.sets):
        x = float(box.x([(end + start) / 2])[0])
        sheet.rule(x, box.top, x, bottom)
    for line in range(len(axis.lines) or 1):
        points = np.flatnonzero(np.equal(axis.line_of, line))
        if np.isnan(curves.mean[at, points[0]]):  # its data set has none of the rows
            continue
        points = points[np.argsort(np.take(axis.places, points))]
        xs, (color, dash) = box.x(np.take(axis.places, points)), _line_style(line)
        if ranked:  # a sorted line needs no more points than the panel has pixels
            steps = evenly(points, int(box.width))
            points, xs = np.argsort(curves.mean[at], kind="stable")[steps], xs[steps]
        color = FAINT if panel.weak and not axis.lines else color
        low, mean, high = (box.y(x[at, points]) for x in (curves.low, curves.mean, curves.high))
        sheet.add("band", {}, x=xs, y=low, y2=high, color=color)
        thick = 0.7 if axis.crowded and not ranked else 1.8
        sheet.add("line", {"strokeWidth": thick} | dash, x=xs, y=mean, color=color)
        if len(points) == 1:
            sheet.add("dot", {"size": 20, "filled": True}, x=xs, y=mean, color=color)
        for number, (_, levels) in enumerate(panel.rows):
            if np.isnan(levels[points[0]]):
                continue
            ink, shape = _row_style(axis, number)
            ink = color if axis.lines else ink if number < MOST_NAMED else vega.GREY
            ys, dots = box.y(levels[points]), evenly(np.arange(len(points)), _MOST_DOTS)
            sheet.add("line", {"strokeWidth": 0.7} | dash, x=xs, y=ys, color=ink)
            if number < MOST_NAMED and (len(points) <= _MOST_DOTS or axis.lines):
                sheet.add("dot", shape | {"size": 12}, x=xs[dots], y=ys[dots], color=ink)


def _name_points(sheet: _Sheet, box: _Box, axis: Axis) -> float:
    """Under a panel: level if they fit, or else upright. Returns their height."""
    bottom, count = box.top + box.height, len(axis.names)
    ticks = axis.ticks or list(zip(axis.places, cut_to_fit(axis.names, 100), strict=True))
    if not axis.times and count > 24 and any("…" in text[1:] for _, text in ticks):
        ticks = [(0.5, axis.count())]
        if axis.sets:  # which the key names
            return 0
    xs = box.x([place for place, _ in ticks])
    widths = np.array([text_width(text, FONT) for _, text in ticks])
    even = len(xs) > 2 and np.ptp(np.diff(xs)) < 0.01  # then labels are left out evenly too
    level = with_room(xs, (widths.max() if even and axis.times else widths) + 3)
    upright = not axis.times and len(xs) > 1 and not (level.all() and widths[[0, -1]].max() < 32)
    for at in np.flatnonzero(with_room(xs, FONT + 0.2) if upright else level):
        if upright:
            sheet.text(ticks[at][1], xs[at], bottom + 5, angle=270, align="right")
        else:
            sheet.text(ticks[at][1], xs[at], bottom + 10)
    return float(widths.max()) if upright else _LINE
