"""Figures that check the input."""

from dataclasses import replace

import numpy as np

from compoclust.analysis.audit.mislabelled_samples import most_variable_rows
from compoclust.analysis.records import Outcome
from compoclust.methods.arrays import Floats
from compoclust.readers.tables.table import Table
from compoclust.report.blocks import Block, Figure, Spec, Text
from compoclust.report.text.datasets import each_set
from compoclust.results.drawing import vega
from compoclust.results.drawing.labels import shortened
from compoclust.results.drawing.vega import category, data, free, layer, number, tips


def input_blocks(table: Table, outcome: Outcome, noun: str) -> list[Block]:
    if table.joined:
        return [
            replace(x, name=f"{x.name}_{number}", title=f"{x.title}: {dataset.name}")
            if isinstance(x, Figure)
            else x
            for number, (dataset, alone) in enumerate(each_set(table, outcome), 1)
            for x in input_blocks(dataset.table, alone, noun)
        ] + [Text(" ".join(table.notes), "fine")]
    profiles = outcome.profiles
    variable = most_variable_rows(profiles.expression(table, outcome.settings), profiles)
    blocks: list[Block] = [_samples(table, outcome, variable, profiles.audit.mislabelled, noun)]
    if len(set(weights := profiles.audit.weights)) > 1:
        use = (
            "It counts for less in the analysis."
            if profiles.experiment.weights
            else "These weights were not used in this analysis."
        )
        caption = f"A sample of weight 0.5 has twice the variance of a typical one. {use}"
        bars = _bars(table, np.array(weights), "Weight")
        blocks.append(Figure("sample_weights", "Sample weights", caption, bars))
    if (changes := outcome.profiles.changes) and changes.test:
        blocks.append(_p_values(changes.p_value, noun))
    if (kind := outcome.settings.input_type) in ("counts", "abundances"):
        total = "Total count" if kind == "counts" else "Total"
        blocks += [
            Figure(
                "library_sizes",
                "Library sizes",
                f"Each sample's {total.lower()}.",
                _bars(table, table.totals, total),
            ),
            Figure(
                "size_factors",
                "Size factors",
                f"The {kind} are divided by these. They should roughly follow the library sizes.",
                _bars(table, outcome.profiles.size_factors, "Size factor"),
            ),
            _filter(outcome, noun),
        ]
    elif (profiles.size_factors != 1).any():
        bars = _bars(table, np.log2(profiles.size_factors), "Offset")
        caption = "These are subtracted from the samples' values."
        blocks.append(Figure("offsets", "The samples' offsets", caption, bars))
    notes = [f"Read as {table.format}.", *table.notes, *profiles.notes]
    return [*blocks, Text(" ".join(notes), "fine")]


def _p_values(p_values: Floats, noun: str) -> Figure:
    counts, edges = np.histogram(p_values, 20, (0, 1))
    bars = layer(
        {"type": "rect", "stroke": "white"},
        x=number("low", "p-value"),
        x2={"field": "high"},
        y=number("count", f"Number of {noun}"),
        y2={"datum": 0},
    )
    caption = (
        f"A peak at the left is the {noun} that change, and level bars are noise. A rise to the "
        "right suggests a batch or a pairing that the setting batch should name."
    )
    spec = {**data(low=edges[:-1], high=edges[1:], count=counts), **bars, **vega.SMALL}
    return Figure("p_values", "The test for change", caption, spec)


def _bars(table: Table, values: np.ndarray, title: str) -> Spec:
    labels, conditions = shortened(table.samples), shortened(table.conditions, 22)
    grouped = 1 < len(set(table.conditions)) <= min(len(vega.COLORS), len(table.samples) - 1)
    color = vega.grouping("condition", "Condition", conditions, shapes=False) if grouped else {}
    return {
        **data(sample=table.samples, label=labels, condition=conditions, value=values),
        **layer(
            "bar",
            x=category("label", order=labels),
            y=number(
                "value", title, stack=None, axis={"format": "~s" if values.max() > 1000 else "~g"}
            ),
            tooltip=tips(sample="Sample", condition="Condition", value=title),
            **color,
        ),
        **vega.SMALL,
        "width": 340,
    }


def _filter(outcome: Outcome, noun: str) -> Figure:
    settings, threshold = outcome.settings, outcome.settings.min_mean
    shift = 1 if settings.input_type == "counts" else settings.pseudocount or threshold or 1
    means, anchor = outcome.profiles.means + shift, (threshold or 0) + shift  # a bar ends there
    step = np.log(max(means.max(), anchor, 2 * shift) / shift) / 44
    edges = anchor * np.exp(step * (np.arange(46) - np.ceil(np.log(anchor / shift) / step)))
    counts = np.histogram(means, edges)[0]
    fate = np.where(edges[1:] <= anchor, "dropped", "kept")
    bars = layer(
        "rect",
        x=number(
            "low",
            f"Normalised mean + {shift:g}",
            scale={"type": "log", "nice": False},
            axis={"format": "~s", "grid": False},
        ),
        x2={"field": "high"},
        y=number("count", f"Number of {noun}"),
        y2={"datum": 0},
        color={
            "field": "fate",
            "title": None,
            "scale": {"domain": ["kept", "dropped"], "range": [vega.BLUE, vega.GREY]},
        },
    )
    caption = (
        "No filter was applied."
        if threshold is None
        else f"Only {noun} with a normalised mean above {threshold:g} are kept."
    )
    return Figure(
        "filter",
        "The filter",
        caption,
        {
            **data(low=edges[:-1], high=edges[1:], count=counts, fate=fate),
            **bars,
            **vega.SMALL,
            "width": 340,
        },
    )


def _samples(
    table: Table, outcome: Outcome, values: Floats, mislabelled: dict[int, str], noun: str
) -> Figure:
    _, lengths, axes = np.linalg.svd(values, full_matrices=False)
    scores = np.vstack([axes * lengths[:, None], np.zeros(len(table.samples))])
    shares = np.append(lengths**2, 0) / ((lengths**2).sum() or 1)
    conditions = shortened(table.conditions, 22)
    at = {"x": free("x", f"PC1 ({shares[0]:.0%})"), "y": free("y", f"PC2 ({shares[1]:.0%})")}
    dots = layer(
        {"type": "point", "filled": True, "size": 70, "opacity": 0.9},
        tooltip=tips(sample="Sample", condition="Condition"),
        **at,
        **vega.grouping("condition", "Condition", conditions),
    )
    ring = layer({"type": "point", "size": 320, "color": vega.RED, "opacity": 1}, **at)
    caption = (
        f"Principal components of the {len(values):,} most variable {noun}"
        f"{', on a log scale' * (outcome.settings.input_type != 'values')}"
        f"{', with batch effects removed' * bool(table.experiment.adjusted_for)}. "
        "Replicates should lie together."
        f"{' A ring marks a sample that is nearer another condition.' * bool(mislabelled)}"
    )
    ringed = [at in mislabelled for at in range(len(table.samples))]
    spec = {
        **data(
            x=scores[0],
            y=scores[1],
            sample=table.samples,
            condition=conditions,
            ringed=ringed,
        ),
        "layer": [dots, *[{"transform": [{"filter": "datum.ringed"}], **ring}] * bool(mislabelled)],
        **vega.SMALL,
        "width": 320,
    }
    return Figure("samples_pca", "The samples", caption, spec)
