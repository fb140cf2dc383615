"""Figures that are laid out by the pixel: heatmaps as images, with boxes and labels around them.

A mark for each cell would take the browser seconds.
"""

import base64
import io
from collections.abc import Sequence
from dataclasses import dataclass
from itertools import compress
from typing import Any

import numpy as np
from PIL import Image

from compoclust.methods.arrays import Floats, Ints
from compoclust.results.drawing import vega
from compoclust.results.drawing.labels import FONT, cut_to_fit, with_room
from compoclust.results.drawing.vega import Spec, data, layer, number

BLUE_TO_RED = ("#124984", "#3f8ec0", "#b3d5e7", "#f8f8f8", "#f9c3a8", "#d35a4a", "#8a0b25")
_SHADES, _UNMEASURED = 33, bytes([190] * 3)
WIDEST = 830  # pixels, less the margins: at 180 mm, text of size FONT is then 6 pt
LONGEST = 190  # pixels of an upright label
FAINT = "#7b8794"


@dataclass(frozen=True)
class Colors:
    low: float
    high: float
    anchors: Sequence[str]

    @classmethod
    def of(cls, values: Floats, least: float = 0) -> "Colors":
        """The outer 5% share the darkest colours, so that no outlier washes out the rest."""
        values = values[np.isfinite(values)]
        low, high = np.quantile(values, [0.025, 0.975]).tolist()
        if low == high:  # as in a table that is nearly all zeros
            low, high = float(values.min()), float(values.max())
        if least or low < 0 < high:
            limit = max(float(np.quantile(np.abs(values), 0.95)), least) or max(-low, high)
            limit = float(f"{limit:.2g}")
            return cls(-limit, limit, BLUE_TO_RED)
        return cls(low, high if high > low else low + (abs(low) or 1), vega.BLUES)

    def palette(self) -> Ints:
        """Shades × red, green and blue."""
        anchors = np.array([list(bytes.fromhex(color[1:])) for color in self.anchors])
        at = np.linspace(0, len(anchors) - 1, _SHADES)
        mixed = [np.interp(at, np.arange(len(anchors)), channel) for channel in anchors.T]
        return np.rint(np.column_stack(mixed)).astype(np.intp)

    def encoding(self, title: str, **legend: Any) -> Spec:
        """For the field `value`."""
        stops = np.linspace(self.low, self.high, len(self.anchors)).tolist()
        scale = {"domain": stops, "range": self.anchors, "interpolate": "rgb", "clamp": True}
        ticks = [self.low, (self.low + self.high) / 2, self.high]
        style = {"gradientLength": 130, "values": ticks, "format": ".3~g"}
        return number("value", title, scale=scale, legend=style | legend)

    def key(self, title: str, **legend: Any) -> Spec:
        """A layer that shows nothing but the legend."""
        hidden = {"type": "rect", "x": 0, "y": 0, "width": 0, "height": 0, "aria": False}
        return data(value=[self.low]) | layer(hidden, fill=self.encoding(title, **legend))

    def image(self, values: Floats) -> str:
        """A PNG with one pixel a cell, as a URL."""
        shades = np.clip((values - self.low) / (self.high - self.low), 0, 1) * (_SHADES - 1)
        shades = np.nan_to_num(shades, nan=_SHADES)
        image = Image.fromarray(np.rint(shades).astype(np.uint8))
        image.putpalette(self.palette().astype(np.uint8).tobytes() + _UNMEASURED)
        image.save(png := io.BytesIO(), "PNG", compress_level=1)
        return f"data:image/png;base64,{base64.b64encode(png.getvalue()).decode()}"


def evenly(items: Ints, most: int) -> Ints:
    """All of them, or so many at even steps."""
    steps = np.linspace(0, len(items) - 1, min(max(most, 1), len(items)))
    return np.asarray(items[steps.round().astype(int)])


def marks(style: Spec, **columns: Any) -> Spec:
    """Each column is a channel, such as x or text, and needs no scale."""
    count = max(len(column) for column in columns.values() if np.ndim(column))
    filled = {name: x if np.ndim(x) else [x] * count for name, x in columns.items()}
    kinds = {"x": "quantitative", "y": "quantitative", "color": "nominal"}
    encoding = {
        name: {"field": name} | ({"type": kinds[name], "scale": None} if name in kinds else {})
        for name in columns
    }
    for name in encoding.keys() & {"x", "y"}:
        encoding[name] |= {"axis": None}
    return data(**filled) | layer(style, **encoding)


def images(urls: list[str], width: float, tops: Any, bottoms: Any) -> Spec:
    style = {"type": "image", "aspect": False, "smooth": False, "aria": False}
    return marks(style, url=urls, x=0, x2=width, y=tops, y2=bottoms)


def upright_labels(names: Sequence[str], places: Floats, y: float, below: bool) -> Spec:
    """Along the top or the bottom. Those that would overlap are left out."""
    kept = with_room(places, FONT + 0.5)
    text = list(compress(cut_to_fit(names, LONGEST), kept))
    style = {
        "type": "text",
        "angle": 270,
        "align": "right" if below else "left",
        "fontSize": FONT,
    }
    return marks(style, x=places[kept], y=y, text=text)
