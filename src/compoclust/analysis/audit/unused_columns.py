"""Find the sheet's columns that explain what the model takes for noise."""

import re
from collections import Counter
from collections.abc import Iterator
from dataclasses import dataclass, replace

import numpy as np

from compoclust.analysis.checks.reproducibility import HANDFUL
from compoclust.analysis.design.model import design_of, model_columns
from compoclust.analysis.preparation.differential import Stratum, can_test, p_values, strata
from compoclust.analysis.preparation.expression import Expression
from compoclust.errors import quoted
from compoclust.findings import Finding, Fix
from compoclust.methods.arrays import Bools, Floats, Ints
from compoclust.methods.statistics.fdr import benjamini_hochberg
from compoclust.methods.statistics.hidden_factors import explained_residuals, residual_similarity
from compoclust.readers.sheets.covariates import as_numbers, is_measurement
from compoclust.readers.sheets.design import joined
from compoclust.readers.sheets.experiment import Experiment
from compoclust.readers.sheets.factors import (
    Kind,
    decides,
    kind_of,
    names_specimens,
    names_subjects,
)

_SUSPECT, _CLEAR = 0.1, 0.01  # p-values: worth a second model, and worth a word in any case
_NOTABLE = 0.03  # of the residuals, beyond chance
_FEWEST_ROWS, _MOST_REFITS, _MOST_NAMED = 50, 4, 2


@dataclass(frozen=True)
class _Candidate:
    what: str  # as it is named to the user
    cells: list[str] | list[float]
    column: str = ""  # empty unless it stands in the sheet as it is


@dataclass(frozen=True)
class _TestSummary:
    q_values: Floats
    signal: float  # the rows' tested sum of squares, beyond the noise
    noise: float  # what it would be by chance
    nested: bool  # some of what is tested lies between subjects


def judge_columns(weighted: Expression, rows: Ints, clustered: Ints) -> list[Finding]:
    """Warnings about columns that would sharpen the test, and doubts if one would undo it."""
    experiment = weighted.experiment
    if len(rows) < _FEWEST_ROWS or not can_test(experiment, weighted.settings.question):
        return []
    suspects = _ranked(weighted, rows)
    hints, doubts, before = [], [], None
    named: list[_Candidate] = []
    for candidate, p, share in suspects[:_MOST_REFITS]:
        setting, richer = _with(experiment, candidate)
        if not can_test(richer, weighted.settings.question):
            continue
        before = before or _summarize_test(weighted, rows)
        fix = _fix(experiment, candidate.column, setting) if candidate.column else None
        start = f"Samples that share {candidate.what} resemble each other"
        if setting == "covariates":
            start = f"Replicates vary with {candidate.what}"
        after = _summarize_test(replace(weighted, experiment=richer), rows)
        clear = bool(candidate.column) and p < _CLEAR and share >= _NOTABLE
        undone = _undone(before, after, np.isin(rows, clustered), weighted)
        if undone or (clear and after.nested and not before.nested):
            text = f"{start}, so they are not the independent replicates that they were taken for."
            if undone:
                text = f"{start}, and much of what seems to change goes once that is allowed for."
            if not fix:
                what = "subject" if setting == "subject" else "batch"
                text += (
                    f" If each is one {what}, give it a name of its own in a column, and set "
                    f"`{what}`."
                )
            doubts.append(Finding("dependent_replicates", text, fix, blocks_verdict=True))
        elif clear:
            if not any(
                setting != "covariates" and decides(x.cells, candidate.cells) for x in named
            ):
                text = f"{start}: it explains {share:.0%} of what is now taken for noise."
                hints.append(Finding("unused_column", text, fix))
            named.append(candidate)
    return [*doubts[:1], *hints[:_MOST_NAMED], *_confounded_batches(experiment)]


def unnamed_subjects(experiment: Experiment) -> list[Finding]:
    """Modules have no test to try a column with, so its heading must do."""
    columns = {} if experiment.subjects else experiment.factors | experiment.unused
    return [
        Finding(
            "unnamed_subjects",
            f"Several samples share a value of {quoted(name)}, and what is merely their own can "
            "look like modules.",
            _fix(experiment, name, "subject"),
            blocks_verdict=True,
        )
        for name, cells in columns.items()
        if (names_subjects(name) or (names_specimens(name) and name in experiment.unused))
        and 2 < len(set(cells)) <= 0.9 * len(cells)
        and not any(decides(batch, cells) for batch in experiment.batches.values())
    ][:1]


def _ranked(weighted: Expression, rows: Ints) -> list[tuple[_Candidate, float, float]]:
    """Those that explain the residuals, with the p-value and the share. The sheet's come first."""
    if not (candidates := list(_candidates(weighted.experiment))):
        return []
    levels = [each for each in strata(weighted, rows) if each.design.residual_freedom > 1]
    similar = [residual_similarity(x.design.fit(x.logs, x.gaps).residuals) for x in levels]
    suspects: dict[str, tuple[_Candidate, float, float]] = {}
    order = weighted.sample_order
    subjects = design_of(weighted.experiment.part(order)).subjects
    for candidate in candidates:
        columns = model_columns(candidate.cells)[order]
        for level, similarity in zip(levels, similar, strict=True):
            at_level = columns
            if level.of_subjects:
                if not decides(weighted.experiment.subjects, candidate.cells):
                    continue
                at_level = columns[subjects.argmax(axis=0)]
            elif level.averaging is not None:
                at_level = level.averaging.T @ columns
            p, share = explained_residuals(similarity, level.design, at_level)
            named = share > 0 and candidate.column and names_subjects(candidate.column)
            level_p = _SUSPECT if candidate.column else _CLEAR
            if (p < level_p or named) and p <= suspects.get(candidate.what, (None, 1, 0))[1]:
                suspects[candidate.what] = candidate, p, share
    return sorted(suspects.values(), key=lambda x: (not x[0].column, -round(x[2], 6), x[0].what))


def _candidates(experiment: Experiment) -> Iterator[_Candidate]:
    groupings = []
    for name, cells in experiment.unused.items():
        kind, numbers = kind_of(name, cells), as_numbers(cells) or []
        measured = len(set(numbers)) > 2 and kind != Kind.BLOCK
        if measured:
            yield _Candidate(quoted(name), numbers, name)
        if not (measured and (kind == Kind.TRAIT or is_measurement(cells))):
            groupings.append(_Candidate(f"a value of {quoted(name)}", cells, name))
    groupings += _by_names(experiment)
    named = experiment.batches | {experiment.subject_column: experiment.subjects}
    reused = [_Candidate(f"a value of {quoted(x)}", cells) for x, cells in named.items() if cells]
    # Animals are often numbered from 1 in every group.
    nested = [
        _Candidate(
            f"{each.what.rstrip(',')} within one {quoted(name)}",
            joined([cells, [str(cell) for cell in each.cells]]),
        )
        for each in [*reused, *groupings]
        for name, cells in experiment.factors.items()
        if len(experiment.factors) > 1
    ]
    seen = set()
    for each in [*groupings, *nested]:
        first: dict[object, int] = {}
        key = tuple(first.setdefault(cell, len(first)) for cell in each.cells)
        if 1 < len(first) < len(key) and "" not in first and key not in seen:
            seen.add(key)
            yield each


def _by_names(experiment: Experiment) -> Iterator[_Candidate]:
    """What the samples' names may say of subjects that the sheet has no column for."""
    parts = [re.split(r"[\W_]+", name) for name in experiment.samples]
    if len(set(map(len, parts))) == 1:
        for cells in map(list, zip(*parts, strict=True)):
            yield _Candidate(f"a part of their names, such as {quoted(min(cells))},", cells)
    places, counts = [""] * len(parts), Counter[str]()
    for at in sorted(range(len(parts)), key=lambda at: _numbered(experiment.samples[at])):
        counts[condition := experiment.conditions[at]] += 1
        places[at] = str(counts[condition])
    yield _Candidate("a place in the order of their replicates", places)


def _numbered(name: str) -> str:
    """So that s2 sorts before s10."""
    return re.sub(r"\d+", lambda digits: digits[0].zfill(20), name)


def _with(experiment: Experiment, candidate: _Candidate) -> tuple[str, Experiment]:
    """The setting that would take the column, and the experiment as it would then be."""
    covariate = replace(experiment, covariates=experiment.covariates | {"": candidate.cells})
    if isinstance(candidate.cells[0], float):
        return "covariates", covariate
    cells = list(map(str, candidate.cells))
    if design_of(covariate).confounded():
        return "subject", replace(experiment, subjects=cells)
    if candidate.column in experiment.mixed:
        return "condition", covariate
    crossed_subject = not experiment.subjects and names_subjects(candidate.column)
    return "subject" if crossed_subject else "batch", covariate


def _fix(experiment: Experiment, column: str, setting: str) -> Fix:
    present = {
        "batch": [*experiment.batches],
        "covariates": [*experiment.covariates],
        "condition": [*experiment.factors],
    }
    names = [*present.get(setting, []), column]
    return Fix("To allow for it,", setting, names if len(names) > 1 else column)


def undoes_test(weighted: Expression, richer: Experiment, rows: Ints) -> bool:
    """Whether much of what seems to change goes under the `richer` model."""
    if not can_test(richer, weighted.settings.question):
        return True
    before, after = (
        _summarize_test(x, rows) for x in (weighted, replace(weighted, experiment=richer))
    )
    return _undone(before, after, np.ones(len(rows), dtype=bool), weighted)


def _summarize_test(expression: Expression, rows: Ints) -> _TestSummary:
    levels = [each for each in strata(expression, rows) if each.design.testable]
    total = sum(expression.experiment.weights) or len(expression.experiment.samples)
    sums = [_tested_squares(each, total) for each in levels]
    squares, noise = map(sum, zip(*sums, strict=True))
    return _TestSummary(
        benjamini_hochberg(p_values(expression, rows)[0]),
        squares - noise,
        noise,
        levels[-1].of_subjects,
    )


def _tested_squares(level: Stratum, total_weight: float) -> tuple[float, float]:
    full, null = (level.design.fit(level.logs, level.gaps, null=x) for x in (False, True))
    scale = 1 if level.averaging is None else total_weight / len(level.design.weights)
    by_chance = full.squares / np.maximum(full.freedom, 1) * (null.freedom - full.freedom)
    return scale * float((null.squares - full.squares).sum()), scale * float(by_chance.sum())


def _undone(
    before: _TestSummary, after: _TestSummary, clustered: Bools, weighted: Expression
) -> bool:
    """Whether a quarter of the discoveries go. Without a filter, what many rows differ by a little
    is evidence too, and half of that must stay."""
    discovered = before.q_values <= 0.05
    if (discovered & clustered).sum() >= HANDFUL:  # the verdict is about those
        discovered &= clustered
    if (after.q_values[discovered] > 0.1).sum() >= max(5, discovered.sum() / 4):
        return True
    notable = before.signal > 0.05 * before.noise
    return not weighted.settings.changing and notable and after.signal < before.signal / 2


def _confounded_batches(experiment: Experiment) -> list[Finding]:
    """No residual shows a batch that never varies within a condition."""
    return [
        Finding(
            "confounded_column",
            f"Column {quoted(name)} never varies within a condition, so a difference between its "
            "values cannot be told from one between the conditions.",
        )
        for name, cells in experiment.unused.items()
        if kind_of(name, cells) == Kind.BLOCK
        and len(set(cells)) > 1
        and not experiment.curves
        and decides(experiment.conditions, cells)
    ]
