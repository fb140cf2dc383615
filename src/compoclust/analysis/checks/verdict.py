"""What a user should be told of an analysis, in plain words."""

import numpy as np

from compoclust.analysis.records import Outcome, Verdict


def rows_noun(input_type: str) -> str:
    return "genes" if input_type in ("counts", "abundances") else "rows"


def verdict(outcome: Outcome, noun: str) -> Verdict:
    k, reproduced, supported = outcome.fit.k, outcome.reproduced, outcome.k_supported
    settings, changes = outcome.settings, outcome.profiles.changes
    if changes is not None and not k:
        return Verdict(
            "unchanged",
            f"None of the {len(changes.rows):,} {noun} changes between the conditions, so there "
            "are no clusters.",
            "If the samples come in batches or pairs,",
            "" if outcome.evidence.obstacle else "--set batch=COLUMN",
        )
    if reproduced is None or supported is None:
        return Verdict(
            "unchecked",
            f"Noise was not checked, as {outcome.evidence.obstacle}: pure noise would give "
            "clusters too.",
            "If samples do share conditions,",
            "--samples SHEET" if "no replicates" in outcome.evidence.obstacle else "",
        )
    tested = changes is not None and changes.test is not None
    if k == 1 and tested and supported == 1:
        n = len(outcome.profiles.rows)
        return Verdict(
            "supported" if n >= 10 else "noise",
            f"Only {n:,} of the {noun} changed, and the replicates support no split among them.",
        )
    text = f"The replicates reproduce {reproduced} of these {k} clusters. " if k > 1 else ""
    who = "They" if text else "The replicates"
    if supported > 1:
        text += (
            f"{who} support K = {supported}, which explains {outcome.explained:.0%} of the "
            "variation that they agree on."
        )
    else:
        text += f"{who} support no grouping at all, so what varies here may be only noise."
    sound = supported > 1 and reproduced >= 0.75 * k and k <= 1.5 * supported
    sound = sound and not _many_tiny(outcome)
    kind = "supported" if sound else "mixed" if reproduced or supported > 1 else "noise"
    if settings.preset != "patterns" and not tested:
        return Verdict(kind, text, f"To cluster only the {noun} that change,", "--preset patterns")
    if settings.selection != "gain" and supported != k:
        return Verdict(kind, text, "For that K,", "--set selection=gain")
    return Verdict(kind, text)


def cautions(outcome: Outcome, noun: str) -> list[str]:
    """Every warning about this analysis, apart from those about the table."""
    found = [*outcome.profiles.warnings, *outcome.choice.warnings, *outcome.evidence.warnings]
    settings, sizes, k = outcome.settings, outcome.fit.sizes(), outcome.fit.k
    n = int(sizes.sum())
    if k > 2 and sizes.max() / n > np.clip(3 / k, 0.5, 0.9):
        found.append(
            f"Cluster {sizes.argmax() + 1} holds most of the {noun} ({sizes.max():,} of {n:,}), so "
            "the others describe few. It is often those that do not change."
        )
    if tiny := _many_tiny(outcome):
        found.append(
            f"{tiny} of the {k} clusters have three {noun} or fewer (singletons: "
            f"{(sizes == 1).sum()}), which is too few to call a pattern."
        )
    if k and n < 5 * settings.k_max and outcome.choice.method not in ("gain", "fixed"):
        found.append(
            f"k_max = {settings.k_max} is near the number of {noun} ({n:,}), which inflates K. "
            "Lower k_max, or set selection to gain."
        )
    if k and (settings.input_type, settings.transform) == ("values", "identity"):
        values = outcome.profiles.values
        if values.shape[1] > 2 and values.mean(axis=1).var() > 0.7 * values.var(axis=0).mean():
            found.append(
                "The rows differ mostly in level, so that is what the clusters follow. To cluster "
                "by pattern, set transforms to shape."
            )
    return found


def _many_tiny(outcome: Outcome) -> int:
    """The number of clusters of three rows or fewer, if they are many."""
    sizes = outcome.fit.sizes()
    tiny = int(((sizes > 0) & (sizes <= 3)).sum())
    return tiny if tiny >= max(2, len(sizes) / 5) else 0
