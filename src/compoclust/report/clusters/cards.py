"""The data and the words behind each cluster's card, and the view that it opens."""

import math
from typing import Any

import numpy as np

from compoclust.analysis.clustering.method import method_of
from compoclust.analysis.enrichment.best_terms import Term
from compoclust.analysis.preparation.statuses import REASONS, TRIMMED
from compoclust.analysis.records import Outcome
from compoclust.analysis.summaries.axis import Axis
from compoclust.analysis.summaries.cluster_profiles import (
    FLAT_FOLD,
    ClusterProfile,
    ClusterProfiles,
    Curves,
    level_title,
    reference_name,
)
from compoclust.methods.arrays import Floats
from compoclust.methods.validation.held_out import REPRODUCED
from compoclust.readers.tables.table import Table
from compoclust.report.text import datasets
from compoclust.report.text.by_method import wording_of
from compoclust.report.text.wording import adjusted, counted
from compoclust.results.drawing import vega
from compoclust.results.drawing.canvas import Colors, evenly
from compoclust.results.drawing.labels import shortened

_MOST_TERMS = 12
_COLOR_ROWS = 300  # enough of a cluster to set its colours by


def level_colors(outcome: Outcome, levels: Floats) -> Colors:
    """Less than twofold is never the darkest colour, so that noise stays pale."""
    return Colors.of(levels, least=0 if outcome.settings.input_type == "values" else 1)


def lines_caption(table: Table, outcome: Outcome, curves: Curves, noun: str) -> str:
    counts, note = outcome.settings.input_type != "values", curves.axis.note
    if curves.ranked:
        note = f"For each cluster, the {curves.axis.count()} are sorted from lowest to highest."
    if table.joined:
        note += f" In each, only the {noun} that it expresses count."
    base = reference_name(outcome) or "their own means"
    return (
        "Each line is a cluster's mean"
        f"{f', as the log2 ratio of its {noun} to {base}' * counts}"
        f"{adjusted(table, outcome)}. The band holds 80% of the {noun}. {note}"
    ).rstrip()


def cards_caption(lines: str, outcome: Outcome, axis: Axis, noun: str) -> str:
    """`lines` says what the lines are."""
    counts = outcome.settings.input_type != "values"
    text = lines + f" Flat means within {FLAT_FOLD}-fold." * counts
    text += f" A card names its three most typical {noun}." * _names_typical(outcome, axis)
    if outcome.evidence.obstacle:
        return text
    return f"{text} {wording_of(outcome).reproducibility(outcome, noun)}".rstrip()


def _names_typical(outcome: Outcome, axis: Axis) -> bool:
    """Where the profile alone does little to tell the clusters apart."""
    return not outcome.settings.uses_conditions or axis.crowded


def analysis_data(outcome: Outcome) -> dict[str, Any]:
    """What the search needs, even if there are no clusters."""
    codes = {key: at for at, key in enumerate(REASONS)}
    return {
        "reasons": [codes.get(status, codes[TRIMMED]) for status in outcome.profiles.status],
        "title": level_title(outcome.settings, reference_name(outcome)),
        "logs": outcome.settings.input_type != "values",
        "modules": not method_of(outcome.settings).by_probability,
        "clusters": [],
    }


def clusters_data(
    table: Table,
    outcome: Outcome,
    cluster_profiles: ClusterProfiles,
    terms: dict[int, list[Term]],
    headings: dict[int, Term],
    noun: str,
) -> list[dict[str, Any]]:
    axis, clusters = cluster_profiles.curves.axis, []
    short = shortened(axis.names)
    for cluster in cluster_profiles.clusters:
        rows, at = outcome.profiles.rows[cluster.members].tolist(), cluster.members
        ids, enriched = [table.ids[row] for row in rows], terms.get(cluster.number, [])
        listed = enriched[:_MOST_TERMS]
        if cluster.number in headings and headings[cluster.number] not in listed:
            listed.append(headings[cluster.number])
        colors = level_colors(outcome, cluster_profiles.levels[evenly(at, _COLOR_ROWS)])
        second = _percent(cluster_profiles.runner_up_probability[at])
        clusters.append(
            {
                "number": cluster.number,
                "size": counted(len(rows), noun),
                "score": ""
                if cluster.reproducibility is None
                else _floored(cluster.reproducibility),
                "weak": cluster.weak,
                "reproduced": (cluster.reproducibility or 0) >= REPRODUCED,
                "flat": cluster.flat,
                **(
                    datasets.pattern(outcome, cluster.number - 1, noun)
                    if axis.sets
                    else _pattern(outcome, cluster, axis.names, short)
                ),
                "trust": _trust(outcome, cluster, noun),
                "doubt": _doubt(outcome, cluster_profiles, cluster, noun),
                **_lines(cluster),
                "palette": {
                    "low": colors.low,
                    "high": colors.high,
                    "shades": colors.palette().tolist(),
                },
                "rows": rows,
                "membership": vega.plain(np.rint(100 * outcome.scores.membership[at]) + 0),
                "probability": _percent(outcome.probability[at]),
                "support": []
                if cluster.reproducibility is None
                else _percent(outcome.evidence.support[at]),
                "runnerUp": np.where(second, cluster_profiles.runner_up[at], 0).tolist(),
                "runnerUpProbability": second,
                "highlighted": [
                    {"label": row.label, "mean": vega.plain(row.mean)}
                    for row in cluster.highlighted
                ],
                "typical": 3 * _names_typical(outcome, axis),
                "heading": headings[cluster.number].name if cluster.number in headings else "",
                "termCount": len(enriched),
                "terms": [_term(term, ids) for term in listed],
            }
        )
    return clusters


def _lines(cluster: ClusterProfile) -> dict[str, list[float | None]]:
    """To a thousandth of their range. If each sample is a point, the mean has the dots too."""
    lines = {"mean": cluster.mean, "low": cluster.low, "high": cluster.high}
    if len(cluster.by_sample) > len(cluster.mean):
        lines["dots"] = cluster.by_sample
    span = float(
        np.nanmax(cluster.high) - np.nanmin(cluster.low) or np.nanmax(np.abs(cluster.mean)) or 1
    )
    digits = 3 - math.floor(math.log10(span))
    return {key: vega.plain(values.round(digits), 12) for key, values in lines.items()}


def _percent(shares: Floats) -> list[int]:
    return list(np.rint(100 * shares).astype(int).tolist())


def _term(term: Term, ids: list[str]) -> dict[str, Any]:
    about = f"{term.in_cluster:,} found, {term.expected:,.1f} expected · q = {term.q_value:.1g}"
    return {
        "name": term.name,
        "about": about if term.term == term.name else f"{about} · {term.term}",
        "members": term.among(ids),
    }


def _pattern(
    outcome: Outcome, cluster: ClusterProfile, names: list[str], short: list[str]
) -> dict[str, str]:
    """In brief for the card, and in full."""
    span, top, bottom = float(np.ptp(cluster.mean)), cluster.mean.argmax(), cluster.mean.argmin()
    size = f"a range of {span:.3g}"
    if logs := outcome.settings.input_type != "values":
        size = f"{2**span:,.{2 if cluster.flat else 1 if span < 3.3 else 0}f}-fold"
    brief = f"{f'{size}, highest' if logs else 'Highest'} in {short[top]}"
    pattern = f"Highest in {names[top]} and lowest in {names[bottom]}: {size}."
    if cluster.flat:
        brief, pattern = "Flat", f"Flat: its mean profile spans only {size}."
    if cluster.erratic:
        brief = "Flat; replicates differ" if cluster.flat else "Replicates differ"
        pattern += " Its replicates differ far more than its conditions."
    return {"brief": brief, "pattern": pattern}


def _trust(outcome: Outcome, cluster: ClusterProfile, noun: str) -> str:
    if obstacle := outcome.evidence.obstacle:
        return f"It was not checked against noise, as {obstacle}."
    if np.isnan(outcome.evidence.reproducibility[cluster.number - 1]):
        return "It was not checked, as it stands out only where there are no replicates."
    if cluster.reproducibility is None:
        return f"It is the only cluster, so its {noun} need not share a pattern."
    score = f"(reproducibility {_floored(cluster.reproducibility)})"
    return wording_of(outcome).trust(cluster, score, noun)


def _floored(score: float) -> str:
    """0.497 must not read as the 0.50 that would pass."""
    return f"{np.floor(round(100 * score, 6)) / 100 + 0:.2f}"


def _doubt(
    outcome: Outcome, cluster_profiles: ClusterProfiles, cluster: ClusterProfile, noun: str
) -> str:
    if not (count := int(cluster_profiles.outranked[cluster.members].sum())):
        return ""
    unlikely = int((outcome.probability[cluster.members] < 0.005).sum())
    zero = f", and for {unlikely:,} the probability here is 0.00" if unlikely else ""
    return f"For {counted(count, noun)}, the runner-up has the higher probability{zero}."
