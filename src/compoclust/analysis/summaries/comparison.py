"""Set the analyses side by side."""

from collections.abc import Iterable, Mapping, Sequence
from typing import Any

import numpy as np

from compoclust.analysis.checks.cautions import cautions
from compoclust.analysis.checks.sweep_verdict import k_to_lead_with
from compoclust.analysis.checks.verdict import filter_counts, rows_noun, verdict
from compoclust.analysis.records import Comparison, Outcome, Rerun
from compoclust.analysis.summaries.recommendation import Merit, flags_for_alone, recommend
from compoclust.methods.arrays import Ints
from compoclust.methods.validation import agreement
from compoclust.readers.tables.table import Table


def compare(
    table: Table, outcomes: Iterable[Outcome], study: Mapping[str, Sequence[Any]]
) -> Comparison:
    """`outcomes` is walked once, so that only one need be in memory."""
    classes = None
    if table.classes:
        known = np.array(table.classes)
        classes = np.where(np.isin(known, ["", "NA"]), -1, np.unique(known, return_inverse=True)[1])
    rows, partitions, kernels, verdicts, warnings, filters = [], [], {}, {}, {}, {}
    merits, to_supported_k, varied = [], {}, sorted(study.keys() - {"transforms"})
    for outcome in outcomes:
        partitions.append(outcome.labels())
        kernels[outcome.name] = outcome.decision.kernel
        noun = rows_noun(outcome.settings.input_type)
        verdicts[outcome.name] = verdict(outcome, noun)
        warnings[outcome.name] = list(map(str, cautions(outcome, noun)))
        filters[outcome.name] = filter_counts(outcome, noun)
        rows.append(_row(outcome, verdicts[outcome.name].kind, classes, varied))
        merits.append(Merit.of(outcome, verdicts[outcome.name].kind))
        if merits[-1].verdict in ("supported", "mixed") and (k := k_to_lead_with(outcome)):
            flags = flags_for_alone(outcome.settings, study, k)
            to_supported_k[outcome.name] = Rerun(outcome.name, k, flags)
    recommendation = recommend(merits, noun)
    compared = agreement.compare_partitions(partitions)
    for at, row in enumerate(rows):
        row["recommended"] = row["analysis"] == recommendation.name
        others = np.delete(compared.ari[at], at)
        others = others[np.isfinite(others)]  # an analysis with no rows agrees with nothing
        scored = compared.consistency[(partitions[at] >= 0) & np.isfinite(compared.consistency)]
        row["mean_ari"], row["consistency"] = (
            float(x.mean()) if len(x) else None for x in (others, scored)
        )
    clustered_in = np.sum([labels >= 0 for labels in partitions], axis=0)
    kinds = {dataset.name: dataset.table.input_type for dataset in table.datasets}
    return Comparison(
        rows,
        compared,
        clustered_in,
        kernels,
        verdicts,
        warnings,
        filters,
        kinds,
        recommendation,
        to_supported_k,
    )


def _row(
    outcome: Outcome, judged: str, classes: Ints | None, varied: Sequence[str]
) -> dict[str, Any]:
    fit, settings = outcome.fit, outcome.settings
    row = {
        "analysis": outcome.name,
        "transform": settings.transform,
        "model": settings.model,
        "n": int((fit.labels >= 0).sum()),
        "k": fit.k,
        "k_low": outcome.choice.k_range[0],
        "k_high": outcome.choice.k_range[1],
        "sse": fit.sse,
    }
    for key in varied:
        value = getattr(settings, key)
        row[key] = " ".join(map(str, value)) if isinstance(value, tuple) else value
    row["selected_by"] = outcome.choice.method
    if outcome.choice.chosen.alpha is not None:
        row["alpha"] = outcome.choice.chosen.alpha
    row |= {
        key: fit.scores[key]
        for key in ("covariance", "log_likelihood", "bic", "icl")
        if key in fit.scores
    }
    if classes is not None:
        table = agreement.contingency(outcome.labels(), classes)
        row |= {
            "ari": agreement.adjusted_rand(table),
            "fowlkes_mallows": agreement.fowlkes_mallows(table),
        }
    return row | {
        "mean_ari": None,  # these two need all analyses
        "consistency": None,
        "k_supported": outcome.k_supported,
        "explained": outcome.explained,
        "reproduced": outcome.reproduced,
        "verdict": judged,
        "checked_by": outcome.evidence.checked_by,
        "signal_p_value": outcome.signal_p_value,
    }
