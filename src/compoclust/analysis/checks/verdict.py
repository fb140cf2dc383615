"""What a user should be told of an analysis, in plain words."""

from dataclasses import replace

from compoclust.analysis.checks.sweep_verdict import list_of_few
from compoclust.analysis.clustering.method import method_of
from compoclust.analysis.preparation.differential import Changes
from compoclust.analysis.records import Outcome, Verdict
from compoclust.findings import Finding, Fix, about


def rows_noun(input_type: str) -> str:
    return "genes" if input_type in ("counts", "abundances") else "rows"


def verdict(outcome: Outcome, noun: str) -> Verdict:
    """One statement: what holds, what does not, and what was not checked."""
    changes, audit = outcome.profiles.changes, outcome.profiles.audit
    if changes and not changes.kept.any():
        said = _unchanged(outcome, noun)
    else:
        said = method_of(outcome.settings).judge(outcome, noun)
        if audit.doubts and said.kind != "noise":
            text = f"The clusters cannot be trusted as they stand. {audit.doubts[0].statement}"
            return Verdict("doubtful", text, audit.doubts[0].fix)
        if said.kind in ("supported", "mixed"):
            said = _by_signal(said, outcome, noun)
    if not audit.covaries or said.kind == "supported":
        return said
    text = f"{said.text} Many {noun} do move together across the samples"
    if said.kind == "unchecked" and said.fix:
        return replace(said, text=f"{text}: for a cohort or compendium, use the preset modules.")
    text = f"{text}, but not with the conditions."
    return replace(said, text=text, fix=Fix("To find those,", "preset", "modules"))


def _by_signal(said: Verdict, outcome: Outcome, noun: str) -> Verdict:
    """Rows move together, so the halves also agree on what sets a chance grouping apart."""
    profiles, by_times = outcome.profiles, outcome.evidence.checked_by == "times"
    if not (signal := profiles.audit.signal):
        text = "Noise was not checked, as the design leaves no replicates to test the table by."
        return Verdict("unchecked", text + list_of_few(outcome, noun))
    if signal.passes:
        limit = (
            " That shows smooth, shared curves. Only replicates can tell a response from a drift "
            f"that many {noun} share."
        )
        return replace(said, text=said.text + limit * by_times)
    p = f"(p = {signal.p_value:.2g})"
    if not outcome.settings.uses_conditions:
        text = f"The {noun} move together no more closely than they might by chance {p}."
    elif signal.smooth:
        text = (
            f"The {noun} change smoothly, but share their timing no more than if each drifted by "
            f"itself {p}. Without replicates, such drift cannot be told from a response."
        )
    elif by_times:
        text = (
            f"The table follows a smooth curve in these times no better than chance would {p}. "
            "Check the times in the sheet. A rhythm with few samples to a cycle looks the same."
        )
    else:
        text = (
            f"As a whole, the table differs between the conditions no more than between chance "
            f"groups of these samples {p}. So these {len(profiles.rows):,} {noun} may follow "
            "something else that some samples share. More replicates would tell."
        )
    return Verdict("noise", text + list_of_few(outcome, noun))


def filter_counts(outcome: Outcome, noun: str) -> str:
    """Rows that pass the test but not the fold do change, only by little."""
    changes = outcome.profiles.changes
    if not (changes and changes.significant and changes.min_fold and outcome.fit.k):
        return ""
    kept = int(changes.kept.sum())
    return (
        f"Of {len(changes.rows):,} {noun}, {changes.significant:,} pass the test for change, and "
        f"{kept:,} of those also change more than {changes.min_fold:g}-fold (min_fold)."
    )


def _unchanged(outcome: Outcome, noun: str) -> Verdict:
    """With each data set's own reason."""
    held_out, reasons = {each.dataset for each in outcome.datasets if each.held_out}, []
    for name, profiles in outcome.profiles.by_dataset.items():
        if profiles.changes and name not in held_out:
            test = outcome.settings.of_dataset(name).question
            reasons += about(name, [_why_unchanged(profiles.changes, test, noun)])
    ending = ", so there are no clusters." if len(reasons) == 1 else ". So there are no clusters."
    text = ". ".join(reason.statement for reason in reasons) + ending
    if small := [reason.dataset for reason in reasons if reason.code == "small_changes"]:
        fix = Fix("To cluster them all the same,", "min_fold", None, tuple(filter(None, small)))
        return Verdict("unchanged", text, fix, "Only small changes.")
    if outcome.evidence.obstacle or outcome.profiles.experiment.adjusted_for or outcome.datasets:
        return Verdict("unchanged", text)
    fix = Fix("If the samples come in batches or pairs,", "batch", "COLUMN")
    return Verdict("unchanged", text, fix)


def _why_unchanged(changes: Changes, test: str, noun: str) -> Finding:
    if kept := changes.kept.sum():
        text = f"{kept:,} {noun} change, but none is in every data set and in any `subset`"
        return Finding("changes_not_shared", text)
    if changes.significant:
        text = (
            f"{changes.significant:,} of the {len(changes.rows):,} {noun} pass the test for "
            f"change, but none of them changes more than {changes.min_fold:g}-fold"
        )
        return Finding("small_changes", text)
    change = {"any": "changes between the conditions", "interaction": "responds differently"}.get(
        test, f"changes with {test}"
    )
    return Finding("no_change", f"None of the {len(changes.rows):,} {noun} {change}")
