"""Figures that describe an analysis's clusters."""

import math
from typing import Any

import numpy as np

from compoclust.analysis.clustering.method import method_of
from compoclust.analysis.records import Outcome
from compoclust.analysis.summaries.axis import Axis, compared_groups
from compoclust.analysis.summaries.cluster_profiles import level_title, reference_name
from compoclust.methods.arrays import Floats, close
from compoclust.methods.models.base import cluster_means
from compoclust.methods.profiles.condition_means import by_condition
from compoclust.readers.tables.table import Table
from compoclust.report.blocks import Block, Figure, Spec
from compoclust.report.profiles import small_multiples
from compoclust.report.text.wording import counted
from compoclust.results.drawing import vega
from compoclust.results.drawing.labels import shortened
from compoclust.results.drawing.vega import category, data, layer, number, tips
from compoclust.results.tables import centers_table

_MOST_LINES, _MOST_MAPPED = 15, 20_000
_CLUSTER = category("cluster", "Cluster", axis={"labelAngle": 0, "labelOverlap": "parity"})


def _value_title(outcome: Outcome) -> str:
    if outcome.settings.reference is not None:
        return level_title(outcome.settings, reference_name(outcome))
    return "Value" if outcome.settings.input_type == "values" else "Share of the total"


def cluster_blocks(
    table: Table, outcome: Outcome, axis: Axis, noun: str, points: int
) -> list[Block]:
    """`points` is how many may be spent on the profiles' lines."""
    profiles, fit = outcome.profiles, outcome.fit
    if not method_of(outcome.settings).by_probability:  # nor do shares make them
        return [x for x in _quality(outcome, noun) if x.name in ("sizes", "stability")]
    if table.joined:  # whose joint profiles are in no unit
        return [*_quality(outcome, noun)]
    titles = [f"{j}  ·  {counted(size, noun)}" for j, size in enumerate(fit.sizes(), 1)]
    views = [("sample", profiles.values, profiles.columns)]
    if len(set(profiles.conditions)) > 1 and profiles.conditions != profiles.columns:
        # Means, since a sum would raise the conditions that have more replicates.
        merged, conditions = by_condition(profiles.values, profiles.conditions, mean=True)
        closed = outcome.settings.closed
        views.insert(0, ("condition", close(merged) if closed else merged, conditions))
    blocks: list[Block] = []
    for view, values, columns in views:
        lines = max(1, min(_MOST_LINES, points // (fit.k * len(columns))))
        caption = (
            f"The thick line is the mean, and the band holds 80% of the {noun}. Thin lines are a "
            f"random sample of up to {lines}. Similar clusters are adjacent, and each has its own "
            "scale."
        )
        by_conditions = view == "condition" or profiles.conditions == columns
        course = axis if axis.times and by_conditions else None
        if course:  # its points may pool neighbouring times
            column_of = {name: at for at, name in enumerate(columns)}
            # A reference has no column, as its ratio to itself is zero.
            sample_columns = [column_of.get(name, -1) for name in compared_groups(table)]
            values, columns = (
                axis.means(np.pad(values, ((0, 0), (0, 1)))[:, sample_columns]),
                axis.names,
            )
        y_title = _value_title(outcome)
        spec = small_multiples(values, fit.labels, columns, titles, y_title, lines, course)
        blocks.append(
            Figure(
                f"profiles_by_{view}",
                f"Profiles by {'condition' if outcome.settings.replicates == 'average' else view}",
                caption,
                spec,
                f"By {view}" if len(views) > 1 else "",
            )
        )
    return [*blocks, _heatmap(outcome), *_quality(outcome, noun)]


def _heatmap(outcome: Outcome) -> Figure:
    means, _, sizes = cluster_means(outcome.profiles.values, outcome.fit.labels, outcome.fit.k)
    columns, title, caption = (
        shortened(outcome.profiles.columns),
        "Mean",
        "Each cluster's mean in each sample.",
    )
    if outcome.settings.closed:
        overall = np.maximum(outcome.profiles.values.mean(axis=0), 1e-12)
        means, title = np.log2(np.maximum(means, 1e-12) / overall), "log2 ratio"
        caption = (
            "Each cluster's mean share of a sample, relative to that of all clusters: red is "
            "more, blue is less."
        )
    limit = float(np.quantile(np.abs(means[sizes > 0]), 0.97)) or 1
    cluster, column = np.indices(means.shape).reshape(2, -1)
    cells = layer(
        "rect",
        x=category("sample", order=columns),
        y=category("cluster", "Cluster"),
        color=number(
            "value",
            title,
            scale=vega.DIVERGING | {"domain": [-limit, limit]},
            legend={"format": ".3~g"},
        ),
        tooltip=tips(cluster="Cluster", sample="Sample", value=title),
    )
    values = np.where(sizes[:, None] > 0, means, np.nan).ravel().round(3)
    size = {
        "width": min(920, max(560, 30 * len(columns))),
        "height": min(560, max(160, 14 * len(means))),
    }
    return Figure(
        "heatmap",
        "Mean profiles",
        caption,
        {
            **data(cluster=cluster + 1, sample=[columns[at] for at in column], value=values),
            **cells,
            **size,
        },
    )


def _quality(outcome: Outcome, noun: str) -> list[Figure]:
    centers, fit = centers_table(outcome), outcome.fit

    def bars(name: str, title: str, **more: Any) -> Spec:
        encoding = layer(
            "bar",
            x=_CLUSTER,
            y=number("value", title, **more),
            tooltip=tips(cluster="Cluster", value=title),
        )
        return {**data(cluster=centers["cluster"], value=centers[name]), **encoding}

    size = {"width": 400, "height": 170}
    quantiles = np.array(
        [
            np.quantile(x, [0.05, 0.25, 0.5, 0.75, 0.95])
            if len(x := outcome.probability[fit.labels == j])
            else [np.nan] * 5
            for j in range(fit.k)
        ]
    )
    unit = {"scale": {"domain": [0, 1]}}
    boxes = [
        layer(
            {"type": "rule", "color": vega.INK},
            x=_CLUSTER,
            y=number("a", "Probability", **unit),
            y2={"field": "e"},
        ),
        layer(
            {"type": "bar", "color": "#92b8dc"},
            x=_CLUSTER,
            y=number("b", "Probability", **unit),
            y2={"field": "d"},
        ),
        layer(
            {"type": "circle", "color": vega.INK, "size": 28, "opacity": 1},
            x=_CLUSTER,
            y=number("c", "Probability", **unit),
            tooltip=tips(cluster="Cluster", c="Median"),
        ),
    ]
    figures = [
        Figure(
            "sizes",
            "Size",
            f"The number of {noun} in each cluster, on a square-root scale.",
            bars("size", noun.capitalize(), scale={"type": "sqrt"}) | size,
        ),
        Figure(
            "probabilities",
            "Membership probability",
            f"How surely {noun} belong to their cluster: median (dot), quartiles (box), and 5% to "
            "95% (line). Clusters of pure noise score well too.",
            {
                **data(cluster=centers["cluster"], **dict(zip("abcde", quantiles.T, strict=True))),
                "layer": boxes,
                **size,
            },
        ),
        Figure(
            "squared_errors",
            "Squared error",
            "Summed over the untransformed profiles, so analyses can be compared. Tall bars are "
            "large or diffuse clusters.",
            bars("profile_error", "Squared error") | size,
        ),
    ]
    if outcome.settings.stability:
        caption = (
            f"The overlap (Jaccard) with the best match in {outcome.settings.stability} fresh "
            f"clusterings of resampled {noun}. It shows only how well the fit repeats itself: "
            "it is no evidence of signal, since clusters of pure noise score well too."
        )
        figures.insert(
            1,
            Figure(
                "stability",
                "Stability",
                caption,
                bars("stability", "Stability", **unit) | size,
            ),
        )
    return figures


def cluster_map(outcome: Outcome, ids: list[str], coordinates: Floats, noun: str) -> Figure:
    labels = outcome.labels()
    placed = np.flatnonzero((labels >= 0) & np.isfinite(coordinates).all(axis=1))
    caption = f"{len(placed):,} of {(labels >= 0).sum():,} {noun} have coordinates."
    if len(placed) > _MOST_MAPPED:
        placed = np.sort(np.random.default_rng(0).choice(placed, _MOST_MAPPED, replace=False))
        caption += f" A random {_MOST_MAPPED:,} are drawn."
    east, north = coordinates[placed].T
    # Degrees of longitude shrink away from the equator; keep the ground's proportions.
    aspect = (
        np.ptp(north) / (np.ptp(east) * math.cos(math.radians(north.mean())) or 1)
        if len(placed)
        else 1
    )
    scale = {"zero": False, "nice": False}
    dots = layer(
        {"type": "point", "filled": True, "size": 42, "opacity": 1},
        x=number("east", "Longitude", scale=scale),
        y=number("north", "Latitude", scale=scale),
        fillOpacity={"condition": {"param": "picked", "value": 0.95}, "value": 0.08},
        tooltip=tips(id="Id", cluster="Cluster"),
        **vega.grouping("cluster", "Cluster", range(1, outcome.fit.k + 1)),
    )
    width = 820 / max(1, aspect * 1.3)
    spec = {
        **data(id=[ids[row] for row in placed], east=east, north=north, cluster=labels[placed] + 1),
        "params": [
            {"name": "picked", "select": {"type": "point", "fields": ["cluster"]}, "bind": "legend"}
        ],
        **dots,
        "width": max(150, round(width)),
        "height": max(150, round(width * aspect)),
    }
    return Figure(
        "map", "Map", f"{caption} In the page, click a cluster in the legend to pick it out.", spec
    )
