"""The enriched terms of all clusters, as a dot plot and a table."""

import numpy as np

from compoclust.analysis.columns import columns_of
from compoclust.analysis.enrichment.best_terms import RULE, Term, best_terms, headed_terms
from compoclust.analysis.records import Enriched
from compoclust.report.blocks import Block, Figure, Fold, Listing, Text
from compoclust.results.drawing.canvas import WIDEST
from compoclust.results.drawing.vega import category, data, layer, number, tips

_LISTED, _MOST_DOTTED, _DOT_ROWS = 4, 5, 60  # terms a cluster, and in the whole plot
_WIDEST_DOTS, _BESIDE = 440, 100  # pixels for the dots, and for their legend


def terms_blocks(enriched: Enriched, terms: list[Term], k: int, noun: str) -> list[Block]:
    notes, best = Text(" ".join(enriched.notes), "fine"), best_terms(terms)
    if not best:
        return [Text(f"No term is enriched in any cluster at {RULE}."), notes]
    rows = [
        {
            "Cluster": term.cluster,
            "Function": term.name,
            "Term": "" if term.term == term.name else term.term,
            "Kind": term.namespace.rpartition("_")[2],
            noun.capitalize(): term.in_cluster,
            "Expected": term.expected,
            "p": term.p_value,
            "q": term.q_value,
        }
        for of_cluster in best.values()
        for term in of_cluster[:_LISTED]
    ]
    caption = (
        f"Up to {_LISTED} terms a cluster with {RULE} ({enriched.algorithm}), leaving out those "
        "much like a better one. enrichment.tsv has every term."
    )
    listing = Listing("", columns_of(rows), caption)
    return [
        _dot_plot(terms, headed_terms(terms), k, noun),
        Fold("Top terms as a table", [listing]),
        notes,
    ]


def _dot_plot(terms: list[Term], best: dict[int, list[Term]], k: int, noun: str) -> Figure:
    each = int(np.clip(_DOT_ROWS // len(best), 1, _MOST_DOTTED))
    # Two terms may share a name, so the rows are told apart by number.
    names = {term.term: term.name for of_cluster in best.values() for term in of_cluster[:each]}
    place = {key: at for at, key in enumerate(names)}
    dots = [term for term in terms if term.term in place]
    strength = -np.log10(np.maximum([term.q_value for term in dots], 1e-300))
    width = int(np.clip(17 * k, 160, _WIDEST_DOTS))
    counts = [term.in_cluster for term in dots]
    encoding = layer(
        {"type": "circle", "opacity": 1, "stroke": "white", "strokeWidth": 0.5},
        x=category(
            "cluster",
            "Cluster",
            range(1, k + 1),
            axis={"labelAngle": 0, "labelOverlap": "parity", "grid": True},
        ),
        y=category(
            "row",
            axis={
                "labelExpr": "names[datum.value]",
                "labelLimit": WIDEST - _BESIDE - width,
                "grid": True,
            },
        ),
        size=number(
            "count",
            noun.capitalize(),
            scale={
                "type": "log",
                "domain": [1, max(*counts, 10)],
                "range": [12, 200 if k <= 35 else 100],
            },
            legend={
                "values": sorted({min(counts), int(np.median(counts)), max(counts)}),
                "titleLimit": _BESIDE - 30,
                "symbolFillColor": "#7b8794",
            },
        ),
        color=number(
            "strength",
            "−log10 q",
            scale={
                "range": ["#8fbfe0", "#6a51a3", "#a50f15"],
                "domain": [1, max(float(np.quantile(strength, 0.9)), 2)],
                "clamp": True,
            },
            legend={"gradientLength": 100, "format": ".3~g"},
        ),
        tooltip=tips(name="Term", cluster="Cluster", count=noun.capitalize(), q="q"),
    )
    spec = {
        **data(
            cluster=[term.cluster for term in dots],
            row=[place[term.term] for term in dots],
            name=[term.name for term in dots],
            q=[f"{term.q_value:.2g}" for term in dots],
            count=counts,
            strength=strength,
        ),
        "params": [{"name": "names", "value": list(names.values())}],
        **encoding,
        "width": width,
        "height": 16 * len(names),
    }
    caption = (
        f"The term that heads each cluster{' and its best others' * (each > 1)}, with a dot "
        f"wherever one is enriched ({RULE})."
    )
    return Figure("terms_dot_plot", "Terms by cluster", caption, spec)
