"""Every clustered row in one heatmap, with the conditions above and the terms beside."""

from collections.abc import Sequence

import numpy as np

from compoclust.analysis.enrichment.best_terms import Term
from compoclust.analysis.records import Outcome
from compoclust.analysis.summaries.axis import Axis
from compoclust.analysis.summaries.cluster_profiles import ClusterProfile, ClusterProfiles
from compoclust.methods.arrays import Floats, Ints
from compoclust.readers.tables.table import Table
from compoclust.report.blocks import Figure, Spec
from compoclust.report.clusters.cards import level_colors
from compoclust.report.text.wording import adjusted
from compoclust.results.drawing import vega
from compoclust.results.drawing.canvas import (
    FAINT,
    LONGEST,
    WIDEST,
    evenly,
    images,
    marks,
    upright_labels,
)
from compoclust.results.drawing.labels import (
    FONT,
    cut_to_fit,
    spread_out,
    text_width,
    with_room,
    wrapped,
)

_HEIGHT, _LINE, _GAP = 520, 13, 3  # in pixels: all rows, a line of text, and between clusters
_LEFT, _TERMS, _NAMES, _LEADER = 95, 290, 100, 16  # and the widths of what stands beside
_MOST_TERMS, _MOST_COLUMNS, _MOST_LINKED = 3, 1000, 3000
_TEXT = {"type": "text", "align": "right", "fontSize": 11}


def rows_heatmap(
    table: Table,
    outcome: Outcome,
    cluster_profiles: ClusterProfiles,
    terms: dict[int, list[Term]],
    noun: str,
    cells: int,
) -> Figure:
    """`cells` is how many may be drawn."""
    axis, clusters = cluster_profiles.curves.axis, cluster_profiles.clusters
    order, unordered = np.array(axis.sample_order()), cluster_profiles.curves.ranked
    if unordered:
        place = np.argsort(_by_likeness(cluster_profiles.curves.mean))
        order = np.argsort(place[axis.of_sample], kind="stable")
    sizes = np.array([len(cluster.members) for cluster in clusters])
    least, gap = (_LINE, _GAP) if len(clusters) <= 30 else (_LINE - 3, _GAP - 1)
    heights = np.maximum(_HEIGHT * sizes / sizes.sum(), least).round()
    tops = np.cumsum(heights + gap) - heights - gap
    middles, bottom = tops + heights / 2, float(tops[-1] + heights[-1])

    columns = evenly(order, _MOST_COLUMNS)
    share = cells / (sizes.sum() * len(columns))
    drawn = [_drawn_ranks(cluster, share) for cluster in clusters]
    named = [
        (row.label, top + height * (np.searchsorted(ranks, row.rank) + 0.5) / len(ranks))
        for cluster, ranks, top, height in zip(clusters, drawn, tops, heights, strict=True)
        for row in cluster.highlighted
    ]
    names = cut_to_fit([name for name, _ in named[: int(bottom // _LINE)]], _NAMES, whole=True)
    for_names = max((_LEADER + 4 + text_width(name, FONT) for name in names), default=0)
    room = WIDEST - _LEFT - for_names - (_TERMS + 8) * bool(terms)
    width = int(min(max(40 * len(order), 400), room))

    # The colours suit what the eye sees, in which small clusters weigh more than their share.
    seen = [
        np.resize(evenly(cluster.members, int(n)), int(n))
        for cluster, n in zip(clusters, heights, strict=True)
    ]
    colors = level_colors(outcome, cluster_profiles.levels[np.concatenate(seen)])
    urls = [
        colors.image(cluster_profiles.levels[np.ix_(cluster.members[ranks], columns)])
        for cluster, ranks in zip(clusters, drawn, strict=True)
    ]
    inks = [FAINT if cluster.weak else vega.INK for cluster in clusters]
    numbers = [f"{cluster.number}{'†' * cluster.weak}" for cluster in clusters]
    layers = [
        images(urls, width, tops, tops + heights),
        marks({"type": "rect", "aria": False}, x=-6, x2=-3, y=tops, y2=tops + heights, color=inks),
        marks(_TEXT | {"fontWeight": "bold"}, x=-11, y=middles, text=numbers, color=inks),
        marks(_TEXT | {"color": FAINT}, x=-42, y=middles, text=[f"{n:,}" for n in sizes]),
        marks(_TEXT | {"color": FAINT, "limit": _LEFT - 42}, x=[-42], y=-10, text=noun),
    ]
    if unordered and len(axis.names) > width / (FONT + 0.5):
        title = f"{axis.count()}, with similar ones side by side"
        layers.append(marks(_TEXT | {"align": "center"}, x=[width / 2], y=-10, text=title))
    else:
        layers += _conditions(axis, order, width)
    if names:
        layers += _names(names, np.array([y for _, y in named[: len(names)]]), width, bottom)
    below = 10.0
    if axis.sets:
        layers += _datasets(table, axis, order, width, bottom)
        below += _LINE
    elif len(axis.names) < len(order) <= width / (FONT + 0.5):
        places = (np.arange(len(order)) + 0.5) * width / len(order)
        samples = [table.samples[at] for at in order]
        layers.append(upright_labels(samples, places, bottom + 5, below=True))
        below += max(text_width(name, FONT) for name in cut_to_fit(samples, LONGEST))
    key = {"orient": "bottom", "direction": "horizontal", "gradientLength": 180, "offset": below}
    layers.append(colors.key(cluster_profiles.curves.title, titleLimit=width, **key))
    beside = [
        (middle + (at - (len(lines) - 1) / 2) * _LINE, line, ink)
        for cluster, middle, height, ink in zip(clusters, middles, heights, inks, strict=True)
        for lines in [
            _term_lines(terms.get(cluster.number, []), max(int((height + gap) // _LINE), 1))
        ]
        for at, line in enumerate(lines)
    ]
    if beside:
        y, name, ink = zip(*beside, strict=True)
        style = _TEXT | {"align": "left", "limit": _TERMS, "fontSize": FONT}
        layers.append(marks(style, x=width + for_names + 8, y=y, text=name, color=ink))
    count = sum(map(len, drawn))
    notes = {
        f"One row for each of the {sizes.sum():,} {noun}{adjusted(table, outcome)}. A cluster's "
        "most typical are at its top.": True,
        "Columns in which the clusters' means are alike are set side by side.": unordered,
        "Grey marks those that a data set lacks or does not express.": bool(axis.sets),
        "Small clusters are drawn taller than their share.": (
            heights > 1.2 * _HEIGHT * sizes / sizes.sum()
        ).any(),
        "† marks a cluster that is not reproduced.": any(x.weak for x in clusters),
        "Beside each are its best terms.": bool(beside),
        f"There is room to name only {len(names)} of the {len(named):,} highlighted {noun}.": (
            len(names) < len(named)
        ),
        f"To keep the file small, {count:,} rows and {len(columns):,} columns are drawn, at even "
        "steps.": count < sizes.sum() or len(columns) < len(order),
    }
    caption = " ".join(note for note in notes if notes[note])
    spec = {"layer": layers, "width": width, "height": bottom}
    return Figure("clustered_heatmap", f"All clustered {noun}", caption, spec)


def _by_likeness(means: Floats) -> Ints:
    """An order of the columns: by a tree, or if that would be too large, along their main axis."""
    if means.shape[1] > _MOST_LINKED:
        centred = means - means.mean(axis=1, keepdims=True)
        return np.argsort(np.linalg.svd(centred, full_matrices=False)[2][0])
    from scipy.cluster.hierarchy import leaves_list, linkage

    return np.asarray(leaves_list(linkage(means.T, "average")))


def _datasets(table: Table, axis: Axis, order: Ints, width: int, bottom: float) -> list[Spec]:
    """A gap between them, and the names of their lines below."""
    counts = [len(each.table.samples) for each in table.datasets]
    edges = np.cumsum([0, *counts]) * width / sum(counts)
    lines, ends = _runs(np.array(axis.line_of)[axis.of_sample][order], width)
    names = [
        cut_to_fit([axis.lines[at]], max(room / 1.15, 30))[0]
        for at, room in zip(lines, np.diff(ends), strict=True)
    ]
    middles = (ends[:-1] + ends[1:]) / 2
    kept = with_room(middles, np.array([text_width(name, 1.15 * FONT) for name in names]))
    gap = {"type": "rule", "color": "white", "strokeWidth": 4, "aria": False}
    style = {"type": "text", "fontSize": FONT, "fontWeight": "bold"}
    return [
        marks(gap, x=edges, x2=edges, y=0, y2=bottom),
        marks(style, x=middles[kept], y=bottom + 10, text=np.array(names)[kept]),
    ]


def _drawn_ranks(cluster: ClusterProfile, share: float) -> Ints:
    ranks = evenly(np.arange(len(cluster.members)), int(np.ceil(share * len(cluster.members))))
    return np.union1d(ranks, np.array([row.rank for row in cluster.highlighted], dtype=np.intp))


def _term_lines(terms: list[Term], room: int) -> list[str]:
    """The first term, and as many more as fit whole in so many lines."""
    lines: list[str] = []
    for term in terms[:_MOST_TERMS]:
        term_lines = wrapped(term.name, _TERMS - 10, 2 if lines else min(room, 2))
        if len(lines) + len(term_lines) > room:
            break
        lines += [*term_lines[:1], *(f"… {rest}" for rest in term_lines[1:])]
    return lines


def _names(names: list[str], rows: Floats, width: int, bottom: float) -> list[Spec]:
    """Each with a line to its row."""
    places = spread_out(rows, _LINE, bottom)
    leader = {"type": "rule", "color": vega.INK, "strokeWidth": 0.6, "aria": False}
    style = _TEXT | {"align": "left", "fontSize": FONT, "fontStyle": "italic"}
    return [
        marks(leader, x=width, x2=width + 4, y=rows, y2=rows),
        marks(leader, x=width + 4, x2=width + _LEADER - 2, y=rows, y2=places),
        marks(style, x=width + _LEADER, y=places, text=names),
    ]


def _conditions(axis: Axis, order: Ints, width: int) -> list[Spec]:
    """A bar over each condition's samples, and its name; or its time, under its group's name."""
    conditions, edges = _runs(np.array(axis.of_sample)[order], width)
    palette: Sequence[str] = (
        vega.COLORS if len(conditions) <= len(vega.COLORS) else (vega.INK, vega.GREY)
    )
    groups = list(range(len(conditions)))
    if axis.lines:
        palette, groups = vega.LINE_COLORS, [axis.line_of[at] for at in conditions]
    gap, middles = min(1.0, float(np.diff(edges).min()) / 8), (edges[:-1] + edges[1:]) / 2
    bars = marks(
        {"type": "rect", "aria": False},
        x=edges[:-1] + gap,
        x2=edges[1:] - gap,
        y=-10,
        y2=-3,
        color=[palette[group % len(palette)] for group in groups],
    )
    level = {"type": "text", "fontSize": 11}
    lines, ends = _runs(np.array(axis.line_of)[axis.of_sample][order], width)
    if axis.times and np.diff(ends).min() >= 50:
        middles, times = _time_labels(axis, order, conditions, middles, width)
        kept = with_room(middles, np.array([text_width(time, 11) + 3 for time in times]))
        title = axis.title.removesuffix(", log scale").removesuffix(", evenly spaced")
        layers = [
            bars,
            marks(level, x=middles[kept], y=-19, text=times[kept]),
            marks(_TEXT | {"limit": _LEFT - 14}, x=[-14], y=-23, text=title),
        ]
        if axis.lines:
            names = cut_to_fit([axis.lines[at] for at in lines], np.diff(ends).min() / 1.25)
            bold = level | {"fontWeight": "bold"}
            layers.append(marks(bold, x=(ends[:-1] + ends[1:]) / 2, y=-34, text=names))
        return layers
    names = [axis.names[at] for at in conditions]
    if (np.array([text_width(name, 12) for name in names]) < np.diff(edges)).all():
        return [bars, marks(level, x=middles, y=-19, text=names)]
    if axis.crowded and len(names) == len(order):  # bars would tell nothing
        return [upright_labels(names, middles, -4, below=False)]
    return [bars, upright_labels(names, middles, -14, below=False)]


def _time_labels(
    axis: Axis, order: Ints, conditions: list[int], middles: Floats, width: int
) -> tuple[Floats, np.ndarray]:
    """Each condition's time; or among very many, round times where each line passes them."""
    if {f"{time:.6g}".replace("-", "−") for time in axis.times} == {text for _, text in axis.ticks}:
        return middles, np.array([f"{axis.times[at]:.6g}" for at in conditions])
    places = np.array(axis.sample_places)[order]
    labels = [
        ((at + 1) * width / len(order), text)
        for place, text in axis.ticks
        for at in np.flatnonzero((places[:-1] < place) & (place <= places[1:]))
    ]
    return np.array([x for x, _ in labels]), np.array([text for _, text in labels])


def _runs(of_column: Ints, width: int) -> tuple[list[int], Floats]:
    """What each run of columns has in common, and the runs' edges."""
    starts = np.flatnonzero(np.diff(of_column, prepend=-1))
    return of_column[starts].tolist(), np.append(starts, len(of_column)) * width / len(of_column)
