"""The transit report. It shows only patterns and totals: no card id is ever passed to the page."""

import numpy as np

from compoclust.applications.transit.days import WEEKDAYS, CardDays
from compoclust.applications.transit.projection import PatternClusters
from compoclust.applications.transit.settings import TransitConfig
from compoclust.applications.transit.space import Places
from compoclust.applications.transit.taps import Taps
from compoclust.methods.arrays import Bools, Ints
from compoclust.report.blocks import Block, Figure, Page, Section, Spec, Text
from compoclust.report.dendrogram import dendrogram, top_of
from compoclust.report.forest import forest_blocks
from compoclust.report.profiles import small_multiples
from compoclust.results.drawing import vega
from compoclust.results.drawing.vega import category, data, layer, number, tips

_MOST_DOTS, _TIPS = 3000, 50


def build_page(
    taps: Taps,
    days: CardDays,
    clusters: PatternClusters,
    places: Places | None,
    config: TransitConfig,
) -> Page:
    patterns, pattern_of, counts = days.patterns()
    labels, k = clusters.labels[pattern_of], int(clusters.labels.max()) + 1
    first, last = (np.datetime64(int(day), "D") for day in (days.day.min(), days.day.max()))
    how = (
        "as set"
        if config.transit.clusters
        else "at the widest gap in the tree; set transit.clusters for another number"
    )
    cards = f"{len(taps.cards):,} cards" if len(taps.cards) > 1 else "one card"
    overview = (
        f"{len(taps.card):,} taps by {cards} make {len(labels):,} card-days "
        f"from {first} to {last}, each starting at {days.hours[0]}. They have {len(patterns):,} "
        f"distinct hourly patterns, in {k} clusters ({how})."
    )
    titles = [f"{j}  ·  {size:,} card-days" for j, size in enumerate(np.bincount(labels), 1)]
    hourly = small_multiples(days.usage, labels, days.hours, titles, "Share that board", lines=0)
    warnings = [Text(warning, "warning") for warning in taps.warnings]
    sections = [
        Section("Overview", [Text(overview), *warnings, Text(" ".join(taps.notes), "fine")]),
        Section(
            "Clusters",
            [
                Figure(
                    "hourly",
                    "Hourly patterns",
                    "The share of a cluster's card-days with a boarding in each hour.",
                    hourly,
                ),
                _weekdays(days, labels, k),
                *([_tree(clusters, k)] if clusters.tree.leaves > 1 else []),
            ],
        ),
        Section("Projection", _projection(clusters, patterns, counts, days.hours)),
    ]
    if places and min(len(places.rows), len(places.hours)) > 1:
        forest, rows, hours = places.forest, places.rows, places.hours
        text = (
            f"The {len(rows):,} card-days with coordinates for every tap, grouped by where as "
            "well as when they board. Colour shows the share that board in an hour."
        )
        used = days.usage[np.ix_(rows, hours)].astype(np.float64)
        sections.append(
            Section(
                "Place and time",
                [
                    Text(text),
                    *forest_blocks(forest, used, [days.hours[at] for at in hours], "card-days"),
                ],
            )
        )
    return Page(config.report.title or "Patterns of travel", sections)


def _weekdays(days: CardDays, labels: Ints, k: int) -> Figure:
    counts = np.bincount(days.weekday * k + labels, minlength=7 * k).reshape(7, k)
    day, cluster = np.nonzero(counts)
    shares = counts[day, cluster] / counts.sum(axis=1)[day]
    axes = {
        "x": category("day", order=WEEKDAYS, axis={"labelAngle": 0}),
        "y": category("cluster", "Cluster"),
    }
    ink = {
        "condition": {"test": f"datum.share > {0.6 * shares.max():.6f}", "value": "white"},
        "value": vega.INK,
    }
    layers = [
        layer(
            "rect",
            color=number("share", scale={"range": vega.BLUES, "domainMin": 0}, legend=None),
            tooltip=tips(count="Card-days"),
            **axes,
        ),
        layer("text", text=number("share", format=".0%"), color=ink, **axes),
    ]
    spec = {
        **data(
            day=[WEEKDAYS[at] for at in day],
            cluster=cluster + 1,
            share=shares,
            count=counts[day, cluster],
        ),
        "layer": layers,
        "width": 400,
        "height": max(200, 18 * k),
    }
    return Figure(
        "weekdays", "Days of the week", "Each cluster's share of that day's card-days.", spec
    )


def _tree(clusters: PatternClusters, k: int) -> Figure:
    tree = clusters.tree
    top = top_of(tree, max(k, min(_TIPS, 5 * k)), even=True)
    labels = clusters.labels[np.unique(top.tip_of, return_index=True)[1]] + 1
    levels = np.concatenate([[0], tree.linkage[:, 2]])
    spec = dendrogram(
        top, list(map(str, labels)), "Cluster", float(levels[tree.leaves - k :][:2].mean())
    )
    caption = f"The top {len(labels)} branches. The dashed line is the cut."
    if tree.leaves < len(np.unique(clusters.points, axis=0)):
        caption += (
            " The patterns were too many to compare pairwise, so the tree is built on "
            f"{tree.leaves:,} weighted k-means centres."
        )
    return Figure("dendrogram", "The dendrogram", caption, spec)


def _projection(
    clusters: PatternClusters, patterns: Bools, counts: Ints, hours: list[str]
) -> list[Block]:
    shown = np.argsort(-counts, kind="stable")[:_MOST_DOTS][::-1]
    x, y, z = clusters.points[shown].T
    boardings = [" ".join(hours[at] for at in np.flatnonzero(row)) for row in patterns[shown]]
    table = data(
        x=x, y=y, z=z, count=counts[shown], cluster=clusters.labels[shown] + 1, hours=boardings
    )

    def view(field: str, title: str) -> Spec:
        dots = layer(
            {"type": "point", "filled": True, "opacity": 0.7},
            x=number("y", "y (early to late)", scale={"reverse": True, "domain": [-2.8, 2.8]}),
            y=number(field, title),
            size=number("count", scale={"range": [14, 420]}, legend=None),
            tooltip=tips(hours="Boardings", count="Card-days", cluster="Cluster"),
            **vega.grouping("cluster", "Cluster", range(1, clusters.labels.max() + 2)),
        )
        return {**table, **dots, "width": 400, "height": 230}

    some = (
        f"one of the {len(shown):,} most common patterns"
        if len(shown) < len(counts)
        else "a pattern"
    )
    return [
        Figure(
            "projection",
            "The semi-circle",
            f"One dot is {some}, sized by its card-days. The angle is the mean time, and more "
            "boardings lie further out.",
            view("x", "x"),
        ),
        Figure(
            "projection_spread",
            "The spread in time",
            "The same dots from the side. A long working day lies high.",
            view("z", "z (hours)"),
        ),
    ]
