"""Figures that compare partitions: across analyses, and across K."""

from collections.abc import Mapping
from itertools import pairwise

import numpy as np

from compoclust.analysis.columns import columns_of
from compoclust.analysis.records import Comparison, Outcome
from compoclust.methods.arrays import Floats, Ints
from compoclust.methods.models.base import Fit
from compoclust.methods.validation.agreement import adjusted_rand, contingency
from compoclust.report.blocks import Block, Figure, Spec
from compoclust.results.drawing import vega
from compoclust.results.drawing.labels import spread_out
from compoclust.results.drawing.vega import category, data, layer, number, tips, whole

_MOST_LEVELS, _MOST_OTHERS = 40, 4


def ari_among(comparison: Comparison, names: list[str]) -> Floats:
    places = [list(comparison.kernels).index(name) for name in names]
    return comparison.agreement.ari[np.ix_(places, places)]


def overall_blocks(comparison: Comparison, errors: Mapping[str, Floats], noun: str) -> list[Block]:
    """`errors` has the clusters' squared errors, for the analyses that are to be compared."""
    names, n = list(errors), len(errors)
    summary = columns_of([row for row in comparison.summary if row["analysis"] in errors])
    y = category("analysis", order=names, axis={"labelLimit": 320})
    size = {"width": 300, "height": max(70, 16 * n)}
    ranges = [
        layer(
            {"type": "rule", "color": vega.GREY, "strokeWidth": 3},
            x=whole("low", "K"),
            x2={"field": "high"},
            y=y,
        ),
        layer(
            {"type": "circle", "size": 70, "opacity": 1},
            x=whole("k", "K"),
            y=y,
            tooltip=tips(analysis="Analysis", k="K"),
        ),
    ]
    spread = data(
        analysis=[name for name in names for _ in errors[name]],
        error=np.concatenate(list(errors.values())),
    )
    consistency = comparison.agreement.consistency
    counts, edges = np.histogram(consistency[np.isfinite(consistency)], 20, (0, 1))
    histogram = layer(
        "rect",
        x=number("low", "Consistency"),
        x2={"field": "high"},
        y=number("count", noun.capitalize()),
        y2={"datum": 0},
    )
    return [
        _ari(names, ari_among(comparison, names)),
        Figure(
            "consistency",
            f"Do {noun} keep their company?",
            "For each one, the overlap between its clusters in two analyses, averaged over all "
            "pairs. consistency.tsv lists them.",
            {
                **data(low=edges[:-1], high=edges[1:], count=counts),
                **histogram,
                "width": 360,
                "height": 170,
            },
        ),
        Figure(
            "k_by_analysis",
            "K in each analysis",
            "The chosen K, and its range.",
            {
                **data(
                    analysis=names, k=summary["k"], low=summary["k_low"], high=summary["k_high"]
                ),
                "layer": ranges,
                **size,
            },
        ),
        Figure(
            "errors_by_analysis",
            "Tightness of the clusters",
            "One dot a cluster: its squared error on the untransformed profiles. The SSE of "
            "different transforms is never compared.",
            {
                **spread,
                **layer(
                    {"type": "circle", "opacity": 0.5},
                    x=number(
                        "error", "Squared error", scale={"type": "sqrt"}, axis={"tickCount": 5}
                    ),
                    y=y,
                ),
                **size,
            },
        ),
    ]


def _ari(names: list[str], ari: Floats) -> Figure:
    a, b = np.indices(ari.shape).reshape(2, -1)
    short = max(map(len, names)) < 12
    labels = names if short else [f"{name} ({at})" for at, name in enumerate(names, 1)]
    across = names if short else list(range(1, len(names) + 1))
    axes = {
        "x": category(
            "b",
            order=across,
            axis={
                "labelAngle": 0 if len(names) < 6 or not short else -90,
                "labelOverlap": "parity",
            },
        ),
        "y": category("a", order=labels, axis={"labelLimit": 340}),
    }
    layers = [
        layer(
            "rect",
            color=number(
                "ari", "ARI", scale={"range": vega.BLUES, "domain": [0, 1], "clamp": True}
            ),
            tooltip=tips(a="Analysis", b="Against", ari="ARI"),
            **axes,
        )
    ]
    if len(names) <= 12:
        ink = {"condition": {"test": "datum.ari > 0.6", "value": "white"}, "value": vega.INK}
        layers.append(layer("text", text=number("ari", format=".2f"), color=ink, **axes))
    side = min(640, max(170, (36 if len(names) <= 12 else 12) * len(names)))
    spec = {
        **data(a=[labels[at] for at in a], b=[across[at] for at in b], ari=ari.ravel().round(3)),
        "layer": layers,
        "width": side,
        "height": side,
    }
    return Figure(
        "agreement",
        "Agreement",
        "The adjusted Rand index: 1 for the same clusters, about 0 for unrelated ones.",
        spec,
    )


def contingency_figures(
    name: str, partitions: Mapping[str, Ints], ari: Floats, noun: str
) -> list[Block]:
    """Against every other analysis, or in a large study against the most and least similar."""
    names = list(partitions)
    others = [other for other in names if other != name]
    if len(others) > _MOST_OTHERS:
        others.sort(key=lambda other: -ari[names.index(name), names.index(other)])
        others = [others[0], others[-1]]
    figures: list[Block] = []
    for other in others:
        table = contingency(partitions[name], partitions[other])
        if not table.any():
            continue
        place = table.argmax(axis=0)  # each goes under its main source, which makes a diagonal
        ours, theirs = np.nonzero(table)
        cells = layer(
            "rect",
            x=category(
                "theirs",
                f"Cluster in {other}",
                (np.argsort(place, kind="stable") + 1).tolist(),
                axis={"labelAngle": 0, "labelOverlap": "parity", "labelFontSize": 10},
            ),
            y=category("own", f"Cluster in {name}", range(1, len(table) + 1)),
            color=number("share", "Share of row", scale={"range": vega.BLUES, "domain": [0, 1]}),
            tooltip=tips(own="Here", theirs="There", count=noun.capitalize()),
        )
        counts = table[ours, theirs]
        spec = {
            **data(
                own=ours + 1,
                theirs=theirs + 1,
                count=counts,
                share=(counts / table.sum(axis=1)[ours]).round(3),
            ),
            **cells,
            "width": 360,
            "height": 320,
        }
        caption = (
            f"{table.max(axis=1).sum() / table.sum():.0%} of the {noun} go where most of their "
            f"cluster goes. ARI {adjusted_rand(table):.2f}."
        )
        figures.append(Figure(f"contingency_{other}", f"Against {other}", caption, spec))
    return figures


def splitting_tree(outcome: Outcome, noun: str) -> list[Block]:
    fits = [fit for fit in outcome.fits_by_k() if fit.k <= outcome.fit.k + 3][-_MOST_LEVELS:]
    if len(fits) < 2:
        return []
    places, edges = _lay_out(fits)
    sizes = [fit.sizes() for fit in fits]
    x: Spec = {"axis": None, "scale": {"domain": [0, 1]}}
    y: Spec = {
        "scale": {"reverse": True, "zero": False, "nice": False, "padding": 14},
        "axis": {"tickMinStep": 1, "grid": False},
    }
    links = vega.segments(
        [edge[:4] for edge in edges],
        {"color": vega.GREY},
        x,
        y | {"title": "K"},
        share=[edge[4] for edge in edges],
    )
    links["encoding"]["strokeWidth"] = number(
        "share", scale={"domain": [0, 1], "range": [0, 2.2]}, legend=None
    )
    at = {"x": number("x", **x), "y": number("k", "K", **y)}
    color = {
        "condition": {"test": f"datum.k == {outcome.fit.k}", "value": vega.RED},
        "value": vega.BLUE,
    }
    nodes = {
        **data(
            x=np.concatenate(places),
            k=[fit.k for fit in fits for _ in range(fit.k)],
            size=np.concatenate(sizes),
            cluster=[j + 1 for fit in fits for j in range(fit.k)],
        ),
        "layer": [
            layer(
                {"type": "circle", "opacity": 1},
                size=number("size", legend=None, scale={"range": [12, 420]}),
                color=color,
                tooltip=tips(k="K", size=noun.capitalize()),
                **at,
            ),
            {
                "transform": [{"filter": f"datum.k == {outcome.fit.k}"}],
                **layer(
                    {
                        "type": "text",
                        "dx": 11,
                        "align": "left",
                        "color": vega.RED,
                        "fontWeight": "bold",
                    },
                    text={"field": "cluster"},
                    **at,
                ),
            },
        ],
    }
    caption = (
        f"One row a K, with the chosen one in red. Lines show where a cluster's {noun} came from. "
        "A straight run down is a cluster that does not depend on K."
    )
    return [
        Figure(
            "splits",
            "How clusters split as K grows",
            caption,
            {
                "layer": [links, nodes],
                "width": max(900, 18 * fits[-1].k),
                "height": max(120, 21 * len(fits)),
            },
        )
    ]


def _lay_out(fits: list[Fit]) -> tuple[list[Floats], list[tuple[float, ...]]]:
    """Each cluster's place in its row, and the links as x, K, x, K, share."""
    tables = []
    places: list[Floats] = [np.arange(fits[0].k, dtype=np.float64)]
    # Going down, order each row by where its members came from, so that few lines cross.
    for above, below in pairwise(fits):
        shared = contingency(above.labels, below.labels)
        table = np.pad(shared, ((0, above.k - len(shared)), (0, below.k - shared.shape[1])))
        origin = places[-1] @ table / np.maximum(table.sum(axis=0), 1)
        places.append(np.argsort(np.argsort(origin, kind="stable")).astype(np.float64))
        tables.append(table)
    # Going up, set each cluster over its descendants, so that a lasting one runs straight.
    places[-1] = (places[-1] + 0.5) / fits[-1].k
    edges: list[tuple[float, ...]] = []
    for level, table in reversed(list(enumerate(tables))):
        over = table @ places[level + 1] / np.maximum(table.sum(axis=1), 1)
        places[level] = spread_out(over, 1 / fits[-1].k, 1)
        shares = table / np.maximum(table.sum(axis=0), 1)
        edges += [
            (places[level][a], fits[level].k, places[level + 1][b], fits[level + 1].k, shares[a, b])
            for a, b in np.argwhere(shares > 0.15)
        ]
    return places, edges
