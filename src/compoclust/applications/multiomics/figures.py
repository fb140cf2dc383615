"""The multi-omics report's figures."""

import numpy as np

from compoclust.analysis.columns import Columns
from compoclust.applications.multiomics.design import Design
from compoclust.applications.multiomics.features import Relations
from compoclust.applications.multiomics.inputs import STACKED
from compoclust.applications.multiomics.relations import tree_layout
from compoclust.methods.arrays import Bools, Floats
from compoclust.report.blocks import Figure, Spec
from compoclust.results.drawing import vega
from compoclust.results.drawing.vega import category, data, free, layer, number, tips, whole

_MEASURES = {"spearman": "Spearman correlation", "auc": "AUC"}
_CANVAS, _LABEL, _MOST_LABELS = (860, 540), (130, 14), 10  # the network's, in pixels


def predicted(design: Design, table: Columns) -> Figure:
    y = design.outcome.values
    columns = {
        name: table[name][: len(y)] for name in ("sample", "subject", "outcome", "prediction")
    }
    if design.outcome.classes:
        return _probabilities(design, columns)
    axes = {"x": free("outcome", design.outcome.name), "y": free("prediction", "Predicted")}
    axes["x"]["axis"] = {"titleLimit": 380}
    layers = [
        data(outcome=[y.min(), y.max()], prediction=[y.min(), y.max()])
        | layer({"type": "line", "color": vega.GREY}, **axes),
        data(**columns) | _samples(**axes),
    ]
    return Figure(
        "predicted",
        "Predicted against true",
        "The stacked model, out of fold. The grey line is a perfect prediction.",
        {"layer": layers, "width": 400, "height": 280},
    )


def _samples(**axes: Spec) -> Spec:
    about = tips(sample="Sample", subject="Subject", prediction="Predicted")
    return layer({"type": "circle", "size": 50}, tooltip=about, **axes)


def _probabilities(design: Design, columns: Columns) -> Figure:
    classes, y = design.outcome.classes, design.outcome.values
    dots = _samples(
        x=number(
            "prediction",
            f"Probability of {classes[1]}",
            scale={"domain": [0, 1]},
            axis={"titleLimit": 320, "tickCount": 5},
        ),
        y=category("kind", order=classes[::-1]),
        yOffset=number("offset", scale={"domain": [-0.3, 1.3]}),
    )
    offsets = np.random.default_rng(0).random(len(y))
    table = data(**columns, kind=[classes[int(code)] for code in y], offset=offsets)
    return Figure(
        "predicted",
        "Predicted against true",
        "The stacked model's out-of-fold probability for each sample, by its true class.",
        {**table, **dots, "width": 340, "height": 240},
    )


def performance(table: Columns, measure: str) -> Figure:
    nets = [at for at, model in enumerate(table["model"]) if model == table["model"][0]]
    ranked = sorted(nets[1:], key=lambda at: -table[measure][at])
    order = [STACKED, *(table["omic"][at] for at in ranked)]
    title = f"Out-of-fold {_MEASURES[measure]}"
    shared = {
        "y": category("omic", order=order, axis={"grid": True}),
        "yOffset": {"field": "model", "sort": None},
    }
    layers = [
        vega.marked("x", 0.5 if measure == "auc" else 0),
        layer(
            {"type": "rule", "color": vega.GREY, "strokeWidth": 2},
            x=number(f"{measure}_low", title),
            x2={"field": f"{measure}_high"},
            **shared,
        ),
        layer(
            {"type": "point", "filled": True, "size": 90, "opacity": 1},
            x=number(measure, title, scale={"domainMax": 1}),
            tooltip=tips(omic="Omic", model="Model", **{measure: _MEASURES[measure]}, rmse="RMSE"),
            **shared,
            **vega.grouping("model", "Model", table["model"]),
        ),
    ]
    caption = (
        "With 95% intervals from resampling subjects. The dashed line is chance. An omic with no "
        "signal tends to fall below it, even far below, because leaving a subject out pulls the "
        "mean away from that subject."
    )
    height = max(200, len(order) * (18 + 12 * len(set(table["model"]))))
    spec = {**data(**table), "layer": layers, "width": 280, "height": height}
    return Figure("performance", "Each omic alone", caption, spec)


def ablation(table: Columns, measure: str) -> Figure:
    colors = vega.grouping("removed_first", "Removed first", ["weakest", "strongest"], shapes=False)
    lines = layer(
        {"type": "line", "point": True},
        x=whole("removed", "Omics removed"),
        y=free(measure, _MEASURES[measure]),
        **colors,
    )
    return Figure(
        "ablation",
        "Ablation",
        "The stack without its weakest or its strongest omics, ranked within each training fold.",
        {**data(**table), **lines, "width": 340, "height": 220},
    )


def shared_components(relations: Relations) -> Figure:
    omics, between = relations.omics, relations.between
    a, b = np.indices(between.shape).reshape(2, -1)
    axes = {
        "x": category("a", order=omics, axis={"labelAngle": -35}),
        "y": category("b", order=omics),
    }
    ink = {"condition": {"test": "abs(datum.r) > 0.6", "value": "white"}, "value": vega.INK}
    chance = [
        "" if i == j else f"({relations.by_chance[i, j]:.2f})" for i, j in zip(a, b, strict=True)
    ]
    layers = [
        layer(
            "rect",
            color=number("r", scale=vega.DIVERGING | {"domain": [-1, 1]}, legend=None),
            **axes,
        ),
        layer({"type": "text", "dy": -6}, text=number("r", format=".2f"), color=ink, **axes),
        layer({"type": "text", "dy": 7}, text={"field": "chance"}, color=ink, **axes),
    ]
    spec = {
        **data(
            a=[omics[at] for at in a], b=[omics[at] for at in b], r=between.ravel(), chance=chance
        ),
        "layer": layers,
        "width": 300,
        "height": max(220, 32 * len(omics)),
    }
    caption = (
        "Correlations of the omics' first RGCCA components, found without the outcome. In brackets "
        "is what chance gives, with the subjects and visits shuffled between the omics."
    )
    return Figure("rgcca", "What the omics share", caption, spec)


def spanning_tree(relations: Relations) -> Figure:
    network, count = relations.network, relations.values.shape[1]
    places, edges = tree_layout(network, count), network.in_tree
    hidden: Spec = {"axis": None, "scale": {"zero": False, "nice": False, "padding": 14}}
    kinds = ["positive", "negative", "not significant"]
    kind = np.select(
        [network.p_bonferroni[edges] >= 0.05, network.rho[edges] > 0], kinds[2::-2], kinds[1]
    )
    links = vega.segments(
        np.hstack([places[network.first[edges]], places[network.second[edges]]]),
        {"strokeWidth": 1.5},
        hidden,
        hidden,
        kind=kind,
    )
    links["encoding"]["stroke"] = {
        "field": "kind",
        "title": "Correlation",
        "scale": {"domain": kinds, "range": [vega.RED, vega.BLUE, "#cbd2d9"]},
    }
    omic, name, weight = (relations.features[x][:count] for x in ("omic", "feature", "coefficient"))
    at = {"x": number("x", **hidden), "y": number("y", **hidden)}
    nodes = data(
        x=places[:, 0],
        y=places[:, 1],
        omic=omic,
        name=name,
        weight=np.abs(weight),
        labelled=_labelled(places),
    )
    nodes["layer"] = [
        layer(
            {"type": "point", "filled": True, "opacity": 1},
            size=number("weight", scale={"range": [30, 380]}, legend=None),
            tooltip=tips(name="Feature", omic="Omic"),
            **at,
            **vega.grouping("omic", "Omic", relations.omics),
        ),
        {
            "transform": [{"filter": "datum.labelled"}],
            **layer(
                {"type": "text", "dy": -14, "limit": _LABEL[0], "color": vega.INK},
                text={"field": "name"},
                **at,
            ),
        },
    ]
    caption = (
        f"The minimum spanning tree of {count} features by Spearman correlation, sized by "
        f"coefficient. Of {len(network.rho):,} pairs, {(network.p_bonferroni < 0.05).sum():,} "
        "correlate beyond the outcome, within subjects or between them, at 0.05 after "
        "Bonferroni's adjustment; network.tsv lists them."
    )
    return Figure(
        "network",
        "The selected features' network",
        caption,
        {"layer": [links, nodes], "width": _CANVAS[0], "height": _CANVAS[1]},
    )


def _labelled(places: Floats) -> Bools:
    """The first nodes whose labels keep clear of each other."""
    pixels = places / np.ptp(places, axis=0) * _CANVAS * 0.9  # the scales have padding
    chosen = np.zeros(len(places), dtype=bool)
    for at, place in enumerate(pixels):
        clear = (np.abs(pixels[chosen] - place) > _LABEL).any(axis=1).all()
        chosen[at] = clear and chosen.sum() < _MOST_LABELS
    return chosen
