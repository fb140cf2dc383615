"""What the halves say of the clusters of a sweep, in plain words."""

from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from compoclust.analysis.checks.reproducibility import HANDFUL
from compoclust.analysis.design.time_models import FEWEST_TIMES
from compoclust.analysis.records import Outcome, Verdict
from compoclust.errors import listing
from compoclust.findings import Fix
from compoclust.readers.sheets.times import looks_timed

# The halves can add nothing to a short list, so the table and the best row must pass clearly.
_CLEAR_P, _CLEAR_Q = 0.01, 0.005


def sweep_verdict(outcome: Outcome, noun: str) -> Verdict:
    said = _unchecked(outcome) if outcome.evidence.obstacle else _checked(outcome, noun)
    text = " ".join([said.text, *_of_datasets(outcome, noun)])
    return replace(said, text=text + list_of_few(outcome, noun))


def list_of_few(outcome: Outcome, noun: str) -> str:
    return f" The {noun}: {', '.join(sorted(outcome.few))}." * bool(outcome.few)


def _of_datasets(outcome: Outcome, noun: str) -> Iterator[str]:
    for preserved in outcome.datasets:
        if preserved.held_out:
            yield (
                f"In {preserved.dataset}, which was held out, {preserved.holds.sum()} of the "
                f"{outcome.fit.k} clusters hold together."
            )
        elif not preserved.contributes:
            yield (
                f"Next to no {noun} change in {preserved.dataset}, so it has no say and supports "
                "nothing."
            )


def _unchecked(outcome: Outcome) -> Verdict:
    experiment, obstacle = outcome.profiles.experiment, outcome.evidence.obstacle
    text = f"Noise was not checked, as {obstacle}: pure noise would give clusters too."
    if outcome.evidence.single:
        return Verdict("unchecked", f"Noise was not checked, as {obstacle}.")
    if outcome.datasets:
        return Verdict("unchecked", f"{text} Make that data set `held_out` to check the others.")
    if obstacle and obstacle.code != "no_replicates":
        return Verdict("unchecked", text)
    if experiment.times:
        more = f"With {FEWEST_TIMES} or more times in a line, their neighbours would stand in."
        return Verdict("unchecked", f"{text} {more}")
    if len(experiment.conditions) >= FEWEST_TIMES and looks_timed(
        experiment.conditions[:FEWEST_TIMES]
    ):
        advice = "For neighbouring times to stand in for replicates,"
        column = next(iter(experiment.factors), "")
        return Verdict("unchecked", text, Fix(advice, "time", column or "COLUMN"))
    return Verdict("unchecked", text, Fix("If samples do share conditions,", "samples", "SHEET"))


def _checked(outcome: Outcome, noun: str) -> Verdict:
    evidence, settings, changes = outcome.evidence, outcome.settings, outcome.profiles.changes
    k, n, tested = outcome.fit.k, len(outcome.profiles.rows), bool(changes and changes.test)
    if changes and tested and n < HANDFUL and evidence.responds.any():
        text = f"Only {n} of the {noun} changed, which is a list rather than a set of patterns."
        best = changes.q_value[changes.kept].min()
        if best <= _CLEAR_Q and (outcome.signal_p_value or 0) <= _CLEAR_P:
            return Verdict("mixed", text, heading="A short list.")
        return Verdict("noise", f"{text} The evidence is too weak to tell it from chance.")
    said = _agreement(outcome, noun)
    unseen = np.flatnonzero(np.isnan(evidence.reproducibility)) + 1
    if evidence.single:
        lone = f"{listing(evidence.single)}, without replicates"
        which = (
            f"Clusters that stand out only in {lone}, are unchecked: {', '.join(map(str, unseen))}."
        )
        said = replace(
            said, text=f"{said.text} {which if len(unseen) else f'The check leaves out {lone}.'}"
        )
    if "not_in_subset" in outcome.profiles.status and said.kind != "supported":
        confirmed = int(outcome.profiles.audit.confirmed[outcome.profiles.rows].sum())
        listed = (
            f" A list may have been picked from these data, so its {noun} count as evidence only "
            f"if they pass a test over all expressed {noun}, and {confirmed:,} do."
        )
        said = replace(said, text=said.text + listed * (confirmed < n))
    if settings.preset != "patterns" and not tested:
        return replace(
            said, fix=Fix(f"To cluster only the {noun} that change,", "preset", "patterns")
        )
    if settings.selection != "gain" and outcome.k_supported != k:
        return replace(said, fix=Fix("For the supported K,", "selection", "gain"))
    return said


def _agreement(outcome: Outcome, noun: str) -> Verdict:
    """What the two figures, the supported K and the reproduced clusters, say together."""
    k, reproduced, supported = outcome.fit.k, outcome.reproduced or 0, outcome.k_supported or 1
    who, n = outcome.evidence.judge, len(outcome.profiles.rows)
    count = f"The {who} reproduce {reproduced} of these {k} clusters."
    if supported == 1:
        if k == 1 and reproduced:
            return Verdict(
                "supported", f"The {n:,} {noun} follow one pattern, which the {who} reproduce."
            )
        if (outcome.explained or 0) > 0.5:
            text = (
                f"The {who} agree on one pattern that these {noun} share, but on no split of them."
            )
            return Verdict("mixed", text)
        if reproduced:
            return Verdict("mixed", f"{count} But no grouping holds for the {noun} as a whole.")
        if outcome.evidence.responds.all():
            text = (
                f"These {noun} pass the test for change, but the {who} agree on no pattern in them."
            )
            return Verdict("mixed", text, heading="No pattern.")
        return Verdict(
            "noise", f"The {who} support no grouping at all, so what varies here may be only noise."
        )
    support = (
        f"K = {supported}, which explains {outcome.explained:.0%} of the variation that they "
        "agree on."
    )
    if k == 1:
        return Verdict("mixed", f"One cluster is too few: the {who} support {support}")
    if not reproduced and k > supported:
        text = (
            f"These {k} clusters are finer than the {who} can tell apart. They support only "
            f"{support}"
        )
        return Verdict("mixed", text, heading="Not supported at this K.")
    if not reproduced:
        text = (
            f"The {who} agree on the broad patterns, but too weakly to say which of the {k} "
            f"clusters single {noun} belong in."
        )
        return Verdict("mixed", text)
    sound = reproduced >= 0.75 * k and k <= 1.5 * supported and not many_tiny(outcome)
    text = f"{count} They support {support}"
    if k_to_lead_with(outcome) and (half := outcome.decision.with_half_k_max):
        text = (
            f"The {who} support {support} The chosen K of {k} largely follows k_max: it would be "
            f"{half[1]} at k_max = {half[0]}. {count}"
        )
    return Verdict("supported" if sound else "mixed", text)


def k_to_lead_with(outcome: Outcome) -> int | None:
    """The supported K, where the chosen one largely follows k_max."""
    k = outcome.k_supported or 1
    return k if outcome.decision.with_half_k_max and k > 1 and abs(k - outcome.fit.k) > 1 else None


def many_tiny(outcome: Outcome) -> int:
    """The number of clusters of three rows or fewer, if they are many."""
    sizes = outcome.fit.sizes()
    tiny = int(((sizes > 0) & (sizes <= 3)).sum())
    return tiny if tiny >= max(2, len(sizes) / 5) else 0
