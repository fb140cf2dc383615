"""The warnings that go with a verdict."""

import numpy as np

from compoclust.analysis.checks.sweep_verdict import many_tiny
from compoclust.analysis.checks.verdict import verdict
from compoclust.analysis.design.reference import reference_of
from compoclust.analysis.records import Outcome
from compoclust.findings import Finding


def cautions(outcome: Outcome, noun: str) -> list[Finding]:
    """Every warning about this analysis, apart from those about the table."""
    audit, said = outcome.profiles.audit, verdict(outcome, noun).kind == "doubtful"
    findings = [*audit.doubts[said:], *(x for x in audit.findings if not x.blocks_verdict)]
    findings += [*outcome.profiles.findings, *outcome.choice.findings, *outcome.traits.findings]
    settings, sizes, k = outcome.settings, outcome.fit.sizes(), outcome.fit.k
    n = int(sizes.sum())
    if k > 2 and not outcome.few and sizes.max() / n > np.clip(3 / k, 0.5, 0.9):
        text = (
            f"Cluster {sizes.argmax() + 1} holds most of the {noun} ({sizes.max():,} of {n:,}), so "
            "the others describe few. It is often those that do not change."
        )
        findings.append(Finding("dominant_cluster", text))
    if settings.reference is not None and settings.question == "any" and outcome.profiles.changes:
        experiment = outcome.profiles.experiment
        if len(experiment.factors) > 1 and (column := reference_of(experiment, settings).column):
            text = (
                f"The filter also keeps {noun} that never differ from {settings.reference}, whose "
                f"ratios are only noise. To keep just those that do, set `test` to {column}."
            )
            findings.append(Finding("filter_ignores_reference", text))
    if not outcome.few and (tiny := many_tiny(outcome)):
        text = (
            f"{tiny} of the {k} clusters have three {noun} or fewer (singletons: "
            f"{(sizes == 1).sum()}), which is too few to call a pattern."
        )
        findings.append(Finding("tiny_clusters", text))
    if k and n < 5 * settings.k_max and outcome.choice.method not in ("gain", "fixed", "merge"):
        text = (
            f"k_max = {settings.k_max} is near the number of {noun} ({n:,}), which inflates K. "
            "Lower k_max, or set selection to gain."
        )
        findings.append(Finding("k_max_near_rows", text))
    if k and settings.input_type == "values" and not (settings.by_shape or settings.relative):
        values = outcome.profiles.values
        if values.shape[1] > 2 and values.mean(axis=1).var() > 0.7 * values.var(axis=0).mean():
            text = (
                "The rows differ mostly in level, so that is what the clusters follow. To cluster "
                "by pattern, set transforms to shape."
            )
            findings.append(Finding("clustered_by_level", text))
    return findings
