"""Set the analyses side by side."""

from collections.abc import Iterable, Sequence
from typing import Any

import numpy as np

from compoclust.analysis.checks.cautions import cautions
from compoclust.analysis.checks.verdict import filter_counts, rows_noun, verdict
from compoclust.analysis.records import Comparison, Outcome
from compoclust.methods.arrays import Ints
from compoclust.methods.validation import agreement
from compoclust.readers.tables.table import Table

_EVIDENCE = ("k_supported", "explained", "reproduced")


def compare(table: Table, outcomes: Iterable[Outcome], varied: Sequence[str]) -> Comparison:
    """`outcomes` is walked once, so that only one need be in memory."""
    classes = None
    if table.classes:
        known = np.array(table.classes)
        classes = np.where(np.isin(known, ["", "NA"]), -1, np.unique(known, return_inverse=True)[1])
    rows, partitions, checked, kernels, verdicts, warnings = [], [], [], {}, {}, {}
    filters = {}
    for outcome in outcomes:
        rows.append(_row(outcome, classes, varied))
        partitions.append(outcome.labels())
        kernels[outcome.name] = outcome.decision.kernel
        noun = rows_noun(outcome.settings.input_type)
        verdicts[outcome.name] = verdict(outcome, noun)
        warnings[outcome.name] = list(map(str, cautions(outcome, noun)))
        filters[outcome.name] = filter_counts(outcome, noun)
        judged = {"verdict": verdicts[outcome.name].kind, "checked_by": outcome.evidence.checked_by}
        checked.append({key: getattr(outcome, key) for key in _EVIDENCE} | judged)
    compared = agreement.compare_partitions(partitions)
    for at, row in enumerate(rows):
        others = np.delete(compared.ari[at], at)
        others = others[np.isfinite(others)]  # an analysis with no rows agrees with nothing
        scored = compared.consistency[(partitions[at] >= 0) & np.isfinite(compared.consistency)]
        row["mean_ari"], row["consistency"] = (
            float(x.mean()) if len(x) else None for x in (others, scored)
        )
    clustered_in = np.sum([labels >= 0 for labels in partitions], axis=0)
    # These go after the columns that only some analyses have.
    blank = dict.fromkeys(key for row in rows for key in row)
    rows = [blank | row | more for row, more in zip(rows, checked, strict=True)]
    return Comparison(rows, compared, clustered_in, kernels, verdicts, warnings, filters)


def _row(outcome: Outcome, classes: Ints | None, varied: Sequence[str]) -> dict[str, Any]:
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
    return row
