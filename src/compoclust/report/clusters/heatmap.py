"""Every clustered row in one heatmap, with the conditions above and the terms beside."""

from collections.abc import Sequence

import numpy as np

from compoclust.analysis.enrichment.best_terms import Term
from compoclust.analysis.records import Outcome
from compoclust.analysis.summaries.axis import Axis
from compoclust.analysis.summaries.cluster_profiles import ClusterProfiles
from compoclust.methods.arrays import Floats, Ints
from compoclust.readers.tables.table import Table
from compoclust.report.blocks import Figure, Spec
from compoclust.report.clusters.cards import level_colors, level_title
from compoclust.results.drawing import vega
from compoclust.results.drawing.canvas import LONGEST, evenly, images, marks, upright_labels
from compoclust.results.drawing.labels import elided, shortened

_HEIGHT, _LINE, _GAP = 520, 14, 3  # in pixels: all rows, a line of text, and between clusters
_MOST_TERMS, _MOST_COLUMNS = 3, 1000
_FAINT = "#7b8794"


def rows_heatmap(
    table: Table,
    outcome: Outcome,
    cluster_profiles: ClusterProfiles,
    terms: dict[int, list[Term]],
    noun: str,
    cells: int,
) -> Figure:
    """`cells` is how many may be drawn."""
    axis, clusters = Axis.of(table), cluster_profiles.clusters
    order = np.array(axis.sample_order())
    width = int(np.clip(40 * len(order), 400, 520 if terms else 720))
    sizes = np.array([len(own.members) for own in clusters])
    heights = np.maximum(_HEIGHT * sizes / sizes.sum(), _LINE).round()
    tops = np.cumsum(heights + _GAP) - heights - _GAP
    middles, bottom = tops + heights / 2, float(tops[-1] + heights[-1])

    columns = evenly(order, _MOST_COLUMNS)
    share = cells / (sizes.sum() * len(columns))
    drawn = [evenly(own.members, int(np.ceil(share * len(own.members)))) for own in clusters]
    # The colours suit what the eye sees, in which small clusters weigh more than their share.
    seen = [
        np.resize(evenly(own.members, int(n)), int(n))
        for own, n in zip(clusters, heights, strict=True)
    ]
    colors = level_colors(outcome, cluster_profiles.levels[np.concatenate(seen)])
    urls = [colors.image(cluster_profiles.levels[np.ix_(rows, columns)]) for rows in drawn]
    text = {"type": "text", "align": "right", "fontSize": 11}
    inks = [_FAINT if own.weak else vega.INK for own in clusters]
    numbers = [f"{own.number}{'†' * own.weak}" for own in clusters]
    layers = [
        images(urls, width, tops, tops + heights),
        marks({"type": "rect", "aria": False}, x=-6, x2=-3, y=tops, y2=tops + heights, color=inks),
        marks(text | {"fontWeight": "bold"}, x=-11, y=middles, text=numbers, color=inks),
        marks(text | {"color": _FAINT}, x=-42, y=middles, text=[f"{n:,}" for n in sizes]),
        marks(text | {"color": _FAINT}, x=[-42], y=-10, text=noun),
        *_conditions(axis, order, width),
    ]
    below = 10
    if len(axis.names) < len(order) <= width / 8.5:
        places = (np.arange(len(order)) + 0.5) * width / len(order)
        names = shortened([table.samples[at] for at in order])
        layers.append(upright_labels(names, places, bottom + 5, below=True))
        below += min(max(_width(elided(name, LONGEST)) for name in names), 200)
    key = {"orient": "bottom", "direction": "horizontal", "gradientLength": 180, "offset": below}
    layers.append(colors.key(level_title(outcome), **key))
    beside = [
        (middle + (at - (len(shown) - 1) / 2) * _LINE, term.name, ink)
        for own, middle, height, ink in zip(clusters, middles, heights, inks, strict=True)
        for shown in [terms.get(own.number, [])[: min(_MOST_TERMS, int(height // _LINE))]]
        for at, term in enumerate(shown)
    ]
    if beside:
        y, name, ink = zip(*beside, strict=True)
        style = text | {"align": "left", "limit": 330}
        layers.append(marks(style, x=width + 8, y=y, text=name, color=ink))
    count = sum(map(len, drawn))
    notes = {
        f"One row for each of the {sizes.sum():,} {noun}, with a cluster's most typical at its "
        "top.": True,
        "Batch effects are removed.": bool(table.experiment.batches),
        "Small clusters are drawn taller than their share.": (
            heights > 1.2 * _HEIGHT * sizes / sizes.sum()
        ).any(),
        "† marks a cluster that the replicates do not reproduce.": any(x.weak for x in clusters),
        "Beside each are its best terms.": bool(beside),
        f"To keep the file small, {count:,} rows and {len(columns):,} columns are drawn, at even "
        "steps.": count < sizes.sum() or len(columns) < len(order),
    }
    caption = " ".join(note for note in notes if notes[note])
    spec = {"layer": layers, "width": width, "height": bottom}
    return Figure("clustered_heatmap", f"All clustered {noun}", caption, spec)


def _conditions(axis: Axis, order: Ints, width: int) -> list[Spec]:
    """A bar over each condition's samples, and its name."""
    of_column = np.array(axis.of_sample)[order]
    starts = np.flatnonzero(np.diff(of_column, prepend=-1))
    edges: Floats = np.append(starts, len(order)) * width / len(order)
    conditions, middles = of_column[starts].tolist(), (edges[:-1] + edges[1:]) / 2
    palette: Sequence[str] = (
        vega.COLORS if len(starts) <= len(vega.COLORS) else (vega.INK, vega.GREY)
    )
    groups = list(range(len(starts)))
    if axis.lines:
        palette, groups = vega.LINE_COLORS, [axis.line_of[at] for at in conditions]
    gap = min(1.0, float(np.diff(edges).min()) / 8)
    bars = marks(
        {"type": "rect", "aria": False},
        x=edges[:-1] + gap,
        x2=edges[1:] - gap,
        y=-10,
        y2=-3,
        color=[palette[group % len(palette)] for group in groups],
    )
    names = shortened([axis.names[at] for at in conditions])
    if (np.array([_width(name) for name in names]) * 1.15 < np.diff(edges)).all():
        return [bars, marks({"type": "text", "fontSize": 12}, x=middles, y=-20, text=names)]
    return [bars, upright_labels(names, middles, -14, below=False)]


def _width(label: str) -> int:
    """In pixels, and rather too much than too little, since the font is the reader's."""
    return sum(7 if letter.isascii() and letter not in "MWmw" else 12 for letter in label)
