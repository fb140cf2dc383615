"""What a user should be told of an analysis, in plain words."""

from dataclasses import replace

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
    if not audit.covaries or said.kind == "supported":
        return said
    text = f"{said.text} Many {noun} do move together across the samples"
    if said.kind == "unchecked" and said.fix:
        return replace(said, text=f"{text}: for a cohort or compendium, use the preset modules.")
    text = f"{text}, but not with the conditions."
    return replace(said, text=text, fix=Fix("To find those,", "preset", "modules"))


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
