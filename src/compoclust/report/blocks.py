"""What a page is made of."""

import math
from dataclasses import dataclass, field
from typing import Any

from compoclust.analysis.columns import Columns, rows_of
from compoclust.results.drawing.vega import Spec as Spec


@dataclass(frozen=True)
class Figure:
    name: str  # of its files; ours, never a user's text
    title: str
    caption: str
    spec: Spec
    view: str = ""  # neighbouring figures with views share a place, and a button picks one


@dataclass(frozen=True)
class Listing:
    title: str
    columns: Columns
    caption: str = ""

    def rows(self) -> list[list[tuple[str, bool]]]:
        """Each cell's text, and whether it is a number."""
        return [
            [(_shown(cell), not isinstance(cell, str)) for cell in row]
            for row in rows_of(self.columns)
        ]


@dataclass(frozen=True)
class Text:
    text: str
    kind: str = ""  # warning, hint, paste, or fine (print)


@dataclass(frozen=True)
class Banner:
    """The verdict, or without a heading a hint."""

    kind: str
    heading: str
    text: str
    flags: str  # the part of the text that is to be typed


@dataclass(frozen=True)
class Cards:
    """One for each cluster. The page draws them from its data."""

    title: str
    caption: str


@dataclass(frozen=True)
class Fold:
    """Closed, and not drawn, until the reader asks."""

    title: str
    blocks: list["Block"]


@dataclass(frozen=True)
class Finder:
    """The searchable table of rows."""

    noun: str


Block = Figure | Listing | Text | Banner | Cards | Fold | Finder


@dataclass(frozen=True)
class Section:
    title: str  # empty if it goes on from the one before
    blocks: list[Block]
    analysis: str = ""  # shown only while that analysis is chosen


@dataclass(frozen=True)
class Page:
    title: str
    sections: list[Section]
    data: dict[str, Any] = field(default_factory=dict)  # for the Cards and the Finder


def _shown(value: Any) -> str:
    if isinstance(value, str):
        return value
    if value is None or math.isnan(value):
        return "–"
    return f"{value:,.0f}" if isinstance(value, int) or 1000 <= abs(value) < 1e9 else f"{value:.3g}"
