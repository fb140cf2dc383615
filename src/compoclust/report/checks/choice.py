"""Figures that show how K was chosen."""

from typing import Any

import numpy as np

from compoclust.analysis.columns import Columns, columns_of
from compoclust.analysis.records import Gain, Outcome
from compoclust.methods.arrays import Floats, Ints
from compoclust.methods.selection import slope
from compoclust.methods.selection.validity_indices import INDICES, LOWER_IS_BETTER, RECOMMENDED
from compoclust.report.blocks import Block, Figure, Fold, Listing, Text
from compoclust.report.checks.comparison import splitting_tree
from compoclust.report.text import modules
from compoclust.results.drawing import vega
from compoclust.results.drawing.vega import category, data, free, layer, marked, number, tips, whole

_DOTS = {"type": "line", "point": {"size": 24}, "strokeWidth": 1.2}


def choice_blocks(outcome: Outcome, noun: str) -> list[Block]:
    if outcome.decision.assigned is not None:  # no K was swept
        return [Text(modules.choice(outcome))]
    choice, k = outcome.choice, outcome.fit.k
    curve = columns_of([row for row in choice.rows if row.get("alpha") == choice.chosen.alpha])
    ks, sse = np.array(curve["k"]), np.array(curve["sse"])
    first: list[Block] = [_gain(outcome, outcome.gain)] if outcome.gain else []
    folded: list[Block] = []
    if choice.kappa is None:
        caption = "The sum of squared errors falls as K grows."
        folded.append(_curve("sse", "Squared error", caption, ks, sse, "SSE", k))
    else:
        shape = slope.penalty_shape(ks, len(outcome.fit.labels), outcome.space.columns)
        folded += [
            _fitted_slope(ks, shape, sse, choice.kappa, k),
            _successive(ks, shape, sse, k),
            _jump(ks, shape, sse),
            _by_k_max(outcome.decision.by_k_max),
        ]
    if choice.kappa is None and choice.method not in ("fixed", "gain"):
        name = choice.method if choice.method == "gap" else choice.method.upper()
        rule = (
            "The first K that the next does not beat by a standard error is chosen."
            if name == "gap"
            else f"{'Lower' if _lower_wins(name) else 'Higher'} is better."
        )
        values = _choosable(curve, name)
        rule += " Gaps could not be chosen." if None in values else ""
        first.append(_curve("criterion", f"The criterion: {name}", rule, ks, values, name, k))
    if len({row.get("alpha") for row in choice.rows}) > 1:
        first.append(_surface(outcome))
    if outcome.decision.every_fit:
        first.append(_covariances(outcome))
    if not first:
        first.append(folded.pop(0))
    folded += splitting_tree(outcome, noun)
    if choice.by_index:
        folded.append(_index_choices(outcome))
    title = "Slope diagnostics" if choice.kappa is not None else "More diagnostics"
    return [*first, Text(_advice(outcome)), *([Fold(title, folded)] if folded else [])]


def _advice(outcome: Outcome) -> str:
    k, supported = outcome.fit.k, outcome.k_supported
    start = "" if outcome.gain else f"There is no gain curve, as {outcome.evidence.obstacle}. "
    tried = {fit.k for fit in outcome.fits_by_k() if fit.k >= outcome.settings.k_min} - {k}
    if not tried:
        return f"{start}No other K was fitted."
    other = min(sorted(tried), key=lambda tried_k: abs(tried_k - (supported or k)))
    return (
        f"{start}For another K, repeat the command with `--set selection={other}` (or any K "
        "tried). Nothing is clustered again."
    )


def _gain(outcome: Outcome, gain: Gain) -> Figure:
    k, supported = outcome.fit.k, outcome.k_supported
    x = whole("k", "Number of clusters, K")
    y = number("value", "Variation explained", axis={"format": "%"})
    y["scale"] = {"domain": [min(0, float(gain.explained.min())), 1]}
    line = layer(_DOTS, x=x, y=y, tooltip=tips(k="K", value="Explained"))
    layers = [data(k=gain.ks, value=gain.explained.round(4)) | line, marked("x", k)]
    key = {f"– – chosen: K = {k}": vega.RED}
    caption = "With no check against replicates, noise counts as variation like any other."
    if gain.held_out and supported:
        ring = {"type": "point", "size": 150, "color": vega.INK, "strokeWidth": 2, "opacity": 1}
        layers.append(data(k=[supported], value=[outcome.explained]) | layer(ring, x=x, y=y))
        key[f"○ supported: K = {supported}"] = vega.INK
        caption = (
            "Clusters are found in half of the replicates, and scored on the other half, where "
            "noise earns nothing. Beyond the supported K, further clusters add under about "
            f"{100 * outcome.settings.min_gain:g}% each of the variation that the halves agree on."
        )
    for at, (text, color) in enumerate(key.items()):
        style = {"type": "text", "x": 150 * at, "y": -18, "align": "left", "fontSize": 12}
        layers.append({"data": {"values": [{}]}, "mark": style | {"text": text, "color": color}})
    return Figure("gain", "The gain curve", caption, {"layer": layers, "width": 520, "height": 240})


def _choosable(table: Columns, name: str) -> list[float | None]:
    """The criterion, blank where a cluster is too small for an index to count."""
    if name not in INDICES:
        return list(table["criterion"])
    return [x if ok else None for x, ok in zip(table["criterion"], table["eligible"], strict=True)]


def _lower_wins(name: str) -> bool:
    return name in (*LOWER_IS_BETTER, "BIC", "ICL")


def _curve(
    name: str, title: str, caption: str, ks: Ints, values: Any, label: str, k: int
) -> Figure:
    line = {
        **data(k=ks, value=values),
        **layer(_DOTS, x=whole("k", "K"), y=free("value", label), tooltip=tips(k="K", value=label)),
    }
    return Figure(
        name,
        title,
        f"{caption} The dashed line is the chosen K.",
        {"layer": [line, marked("x", k)], **vega.SMALL},
    )


def _fitted_slope(ks: Ints, shape: Floats, sse: Floats, kappa: float, k: int) -> Figure:
    upper = slice(len(ks) // 2, None)
    line = np.median((sse + kappa * shape)[upper]) - kappa * shape
    axes = {
        "x": number(
            "shape", "Penalty shape √(K·n·d)", scale={"zero": False, "nice": False, "padding": 8}
        )
    }
    layers = [
        layer({"type": "line", "color": vega.GREY}, y=free("line", "SSE"), **axes),
        layer(
            {"type": "circle", "size": 30, "opacity": 1},
            y=free("sse", "SSE"),
            tooltip=tips(k="K", sse="SSE"),
            **axes,
        ),
        {
            "transform": [{"filter": {"field": "k", "equal": k}}],
            "layer": [
                layer(
                    {"type": "circle", "size": 80, "color": vega.RED, "opacity": 1},
                    y=free("sse", "SSE"),
                    **axes,
                ),
                layer(
                    {"type": "text", "dy": -13, "color": vega.RED},
                    y=free("sse", "SSE"),
                    text={"value": f"K = {k}"},
                    **axes,
                ),
            ],
        },
    ]
    caption = (
        "Once further clusters only fit noise, the error falls in a straight line (grey). "
        "The chosen K is where the curve is twice as steep as that line."
    )
    return Figure(
        "selection_curve",
        "Error against model size",
        caption,
        {**data(k=ks, shape=shape, sse=sse, line=line), "layer": layers, **vega.SMALL},
    )


def _successive(ks: Ints, shape: Floats, sse: Floats, k: int) -> Figure:
    slopes = slope.successive_slopes(shape, sse[None])
    selected = ks[slope.selected_by(slopes, shape, sse[None])[0]]
    size = {"width": vega.SMALL["width"], "height": 95}
    spec = {
        **data(start=ks[:-1], slope=slopes[0], selected=selected),
        "spacing": 8,
        "vconcat": [
            {**layer(_DOTS, x=whole("start"), y=free("slope", "Slope")), **size},
            {
                "layer": [
                    layer(
                        {**_DOTS, "interpolate": "step"},
                        x=whole("start", "Slope fitted from this K on"),
                        y=whole("selected", "K selected"),
                    ),
                    marked("y", k),
                ],
                **size,
            },
        ],
    }
    return Figure(
        "successive_slopes",
        "Successive slopes",
        "Each slope selects a K. A long level stretch means a firm choice.",
        spec,
    )


def _jump(ks: Ints, shape: Floats, sse: Floats) -> Figure:
    kappas, path = slope.jump_path(shape, sse)
    jump = slope.djump(ks, shape, sse)
    positive = kappas[kappas > 0] if kappas.any() else np.ones(1)
    kappas = np.append(np.maximum(kappas, positive.min() / 1.5), positive.max() * 1.5)
    x = number(
        "kappa", "Penalty constant κ", scale={"type": "log", "nice": False}, axis={"grid": False}
    )
    steps = {
        **data(kappa=kappas, k=ks[np.append(path, path[-1])]),
        **layer({"type": "line", "interpolate": "step-after"}, x=x, y=whole("k", "K selected")),
    }
    caption = (
        f"A second opinion. The largest fall in √K (dashed) gives K = {jump.k}, though this "
        "method is easily swayed."
    )
    return Figure(
        "dimension_jump",
        "The dimension jump",
        caption,
        {"layer": [steps, marked("x", max(jump.kappa, kappas[0]))], **vega.SMALL},
    )


def _by_k_max(choices: list[tuple[int, int, int, int]]) -> Figure:
    k_max, k, low, high = zip(*choices, strict=True)
    x = whole("k_max", "Largest K tried (k_max)")
    layers = [
        layer(
            {"type": "area", "opacity": 0.15},
            x=x,
            y=whole("low", "K selected"),
            y2={"field": "high"},
        ),
        layer(_DOTS, x=x, y=whole("k", "K selected"), tooltip=tips(k_max="k_max", k="K")),
    ]
    caption = (
        "The slope choice and its range, had the sweep stopped sooner. If it keeps rising, the "
        "data are more a continuum than a fixed number of groups."
    )
    return Figure(
        "k_max",
        "How K depends on k_max",
        caption,
        {**data(k_max=k_max, k=k, low=low, high=high), "layer": layers, **vega.SMALL},
    )


def _surface(outcome: Outcome) -> Figure:
    choice = outcome.choice
    table, name = columns_of(choice.rows), choice.method.upper()
    values = _choosable(table, name)
    axes = {
        "x": category("k", "K", axis={"labelAngle": 0, "labelOverlap": "parity"}),
        "y": category("alpha", "α", sort="descending"),
    }
    color = number(
        "value", name, scale={"scheme": "viridis", "reverse": _lower_wins(name), "zero": False}
    )
    layers = [
        layer("rect", color=color, tooltip=tips(alpha="α", k="K", value=name), **axes),
        {
            "transform": [{"filter": "datum.selected"}],
            **layer({"type": "rect", "fill": None, "stroke": vega.RED, "strokeWidth": 2.5}, **axes),
        },
    ]
    spec = {
        **data(alpha=table["alpha"], k=table["k"], value=values, selected=table["selected"]),
        "layer": layers,
        "width": 360,
        "height": 220,
    }
    caption = (
        "Yellow is best, and the frame marks the choice. Blank cells could not be chosen: a fit "
        "failed, or a cluster is too small."
    )
    return Figure("alpha_surface", f"{name} over α and K", caption, spec)


def _covariances(outcome: Outcome) -> Figure:
    name = "icl" if outcome.choice.method == "icl" else "bic"
    fits = columns_of(
        [
            row
            for row in outcome.decision.every_fit
            if row.get("alpha") == outcome.choice.chosen.alpha
        ]
    )
    groups = vega.grouping("model", "Covariance", fits["covariance"])
    axes = {"x": whole("k", "K"), "y": free("value", name.upper())}
    layers = [
        layer({"type": "line", "strokeWidth": 1}, color=groups["color"] | {"legend": None}, **axes),
        layer(
            {"type": "point", "filled": True},
            tooltip=tips(model="Model", k="K", value=name.upper()),
            **axes,
            **groups,
        ),
    ]
    spec = {
        **data(k=fits["k"], model=fits["covariance"], value=fits[name]),
        "layer": layers,
        "width": 340,
        "height": 220,
    }
    spec["resolve"] = {"scale": {"color": "independent", "shape": "independent"}}
    return Figure(
        "covariance_models",
        "The covariance models",
        "Lower is better. Gaps are fits that failed. Fits far above the best for their K were "
        "stopped early, and would have come somewhat lower.",
        spec,
    )


def _index_choices(outcome: Outcome) -> Listing:
    ends, rows = (outcome.settings.k_min, outcome.settings.k_max), []
    for name in (*RECOMMENDED, *(name for name in INDICES if name not in RECOMMENDED)):
        row = (
            outcome.choice.rows[outcome.choice.by_index[name]]
            if name in outcome.choice.by_index
            else {}
        )
        remarks = {
            "recommended": name in RECOMMENDED,
            "at an end of the range": row.get("k") in ends,
            "undefined": not row,
        }
        alpha = {} if outcome.choice.chosen.alpha is None else {"α": row.get("alpha")}
        rows.append(
            {
                "Index": name,
                "K": row.get("k"),
                **alpha,
                "Value": row.get(name),
                "Remarks": "; ".join(x for x in remarks if remarks[x]),
            }
        )
    return Listing(
        "What each index would choose",
        columns_of(rows),
        "Many indices run to an end of the range whatever the data.",
    )
