"""Keep the rows that differ between conditions."""

from dataclasses import dataclass, replace
from typing import TYPE_CHECKING

import numpy as np

from compoclust.analysis.design.model import design_of
from compoclust.analysis.design.questions import question_of
from compoclust.analysis.design.time_models import FEWEST_TIMES
from compoclust.analysis.preparation.expression import Expression, log_scale
from compoclust.analysis.preparation.weights import typical_rows
from compoclust.errors import InputError
from compoclust.findings import Finding
from compoclust.methods.arrays import Bools, Floats, Ints
from compoclust.methods.statistics.fdr import benjamini_hochberg, simes
from compoclust.methods.statistics.linear_model import Design, first_seen, indicators, project
from compoclust.methods.statistics.missing_values import absence_p_values
from compoclust.methods.statistics.sample_weights import estimate_weights, shrunk_weights
from compoclust.readers.sheets.experiment import Experiment

if TYPE_CHECKING:
    from compoclust.methods.statistics.moderated_test import Prior


@dataclass(frozen=True)
class FittedTest:
    """The variance priors and the cut-off, with which further rows are tested alike."""

    prior: "Prior | None"  # of the variance within subjects, or of all samples
    largest_p: float
    prior_between: "Prior | None" = None  # subjects
    subject_weights: Floats | None = None


@dataclass(frozen=True)
class Changes:
    rows: Ints  # those that were judged: all that the other filters left
    p_value: Floats  # NaN without a test
    q_value: Floats
    fold: Floats
    passed: Bools  # the test, whatever their fold
    kept: Bools
    test: FittedTest | None
    findings: list[Finding]
    rate: float | None  # of false discoveries, as in `changing`
    min_fold: float | None

    @property
    def significant(self) -> int | None:
        return int(self.passed.sum()) if self.test else None


@dataclass(frozen=True)
class Stratum:
    """One level of error: the specimens, or the means of subjects that lie within groups."""

    logs: Floats
    gaps: Bools | None
    design: Design
    averaging: Floats | None = None  # samples × its own columns, unless they are the samples
    of_subjects: bool = False


def find_changes(
    expression: Expression, expressed: Ints, test: FittedTest | None = None
) -> Changes:
    """All `expressed` rows are tested, since a `subset` may have been picked from these data.

    `test` is that of a finished analysis, if the rows are new ones for it.
    """
    settings, experiment = expression.settings, expression.experiment
    if len(expression.conditions) < 2:
        raise InputError("All samples share one condition, so no row can differ between them.")
    chosen = expression.table.chosen[expressed]
    rows = expressed[chosen]
    fold = folds(expression, rows)
    kept = fold > settings.min_fold if settings.min_fold else np.ones(len(rows), dtype=bool)
    p, q, findings = np.full(len(rows), np.nan), np.full(len(rows), np.nan), []
    if settings.min_fold and settings.input_type == "values":
        text = (
            f"min_fold takes the values to be log2, and keeps rows whose condition means span more "
            f"than {np.log2(settings.min_fold):.3g}. If they are not, set min_fold to null."
        )
        findings.append(Finding("fold_of_values", text))
    if settings.changing and not can_test(experiment, settings.question):
        if settings.preset != "patterns":
            raise InputError(
                "`changing` needs replicates to measure noise by, and there are none. Give a "
                f"sample sheet in which samples share conditions, or {FEWEST_TIMES} or more times "
                "named with `time`; or use `min_fold` alone."
            )
        text = "There are no replicates, so the test for change (`changing`) was skipped."
        findings.append(Finding("test_skipped", text))
    elif settings.changing and len(rows):
        p, fitted = p_values(expression, expressed, test)
        q = benjamini_hochberg(p)
        largest = settings.changing * float(np.mean(q <= settings.changing))
        test, p, q = test or replace(fitted, largest_p=largest), p[chosen], q[chosen]
        kept &= p <= test.largest_p
        if (between := design_of(experiment, settings.question).between_subjects()) and not (
            between[0].testable
        ):
            text = (
                "Each group has a single subject, so the groups' overall difference was not tested."
            )
            findings.append(Finding("single_subjects", text))
    passed = p <= (test.largest_p if test else 0)
    return Changes(
        rows, p, q, fold, passed, kept, test, findings, settings.changing, settings.min_fold
    )


def can_test(experiment: Experiment, test: str = "any") -> bool:
    design = within = design_of(experiment, test)
    if experiment.specimens:
        within = design.averaged(indicators(experiment.specimens))[0]
    return within.testable or bool((between := design.between_subjects()) and between[0].testable)


def p_values(
    expression: Expression, rows: Ints, test: FittedTest | None = None
) -> tuple[Floats, FittedTest]:
    """Within and between subjects, and of a whole condition's absence, joined by Simes's rule."""
    from compoclust.methods.statistics.moderated_test import moderated_f_test

    fitted, by_stratum = test or FittedTest(None, 0), []
    within, *others = strata(expression, rows, fitted.subject_weights)
    if within.design.testable:
        p, prior = moderated_f_test(within.logs, within.design, within.gaps, fitted.prior)
        by_stratum.append(p)
        fitted = replace(fitted, prior=prior)
    for between in (each for each in others if each.design.testable):
        p, prior = moderated_f_test(
            between.logs, between.design, between.gaps, fitted.prior_between
        )
        by_stratum.append(p)
        fitted = replace(fitted, prior_between=prior, subject_weights=between.design.weights)
    if (absences := absences_of(expression, rows)) is not None:
        by_stratum.append(absences)
    return simes(np.array(by_stratum)), fitted


def absences_of(expression: Expression, rows: Ints) -> Floats | None:
    """The p-values of the rows that a whole condition lacks, if gaps mean low values."""
    if not (expression.dropout and expression.settings.question == "any"):
        return None
    samples = expression.sample_order
    logs, gaps = expression.measured(rows, samples)
    if gaps is None:
        return None
    part = expression.experiment.part(samples)
    specimens = indicators(part.specimens or part.samples)
    shares = specimens / specimens.sum(axis=0)
    counted = indicators(part.conditions) * shares.sum(axis=1, keepdims=True)  # a specimen once
    return absence_p_values(logs, gaps, counted, expression.dropout)


def strata(expression: Expression, rows: Ints, weights: Floats | None = None) -> list[Stratum]:
    """The samples are in `sample_order`. `weights` are the subjects', if known."""
    samples = expression.sample_order
    part = expression.experiment.part(samples)
    design = design_of(part, expression.settings.question)
    logs, unseen = expression.measured(rows, samples)
    within = Stratum(logs, unseen, design)
    if part.specimens:
        within = _of_specimens(within, part.specimens)
    if not (nested := design.between_subjects()):
        return [within]
    between, averaging = nested
    means = project(design.fit(logs, unseen, null=True).filled, averaging)
    gaps = None if unseen is None else (~unseen) @ design.subjects == 0
    if weights is None and expression.experiment.weights:
        some = np.searchsorted(rows, typical_rows(expression, rows), sorter=np.argsort(rows))
        some = np.argsort(rows)[some]
        filled = between.fit(means[some], None if gaps is None else gaps[some]).filled
        weights = shrunk_weights(estimate_weights(filled, between), filled, between).round(6)
    between = between if weights is None else between.weighted(weights)
    return [within, Stratum(means, gaps, between, averaging, of_subjects=True)]


def _of_specimens(samples: Stratum, specimens: list[str]) -> Stratum:
    members = indicators(first_seen(specimens).tolist())
    design, shares = samples.design.averaged(members)
    if samples.gaps is None:
        return Stratum(project(samples.logs, shares), None, design, shares)
    seen = project((~samples.gaps).astype(np.float64), shares)
    means = project(np.where(samples.gaps, 0, samples.logs), shares) / np.where(seen, seen, 1)
    return Stratum(means, seen == 0, design, shares)


def folds(expression: Expression, rows: Ints, samples: Ints | None = None) -> Floats:
    """The size of the effect that is tested, from the condition means or the fitted curves."""
    settings, experiment = expression.settings, expression.experiment
    means = expression.condition_means(rows, samples, smooth=True)
    if settings.question == "any" and settings.input_type != "values":
        with np.errstate(divide="ignore", invalid="ignore"):
            ratio = (means.max(axis=1) + settings.pseudocount) / (
                means.min(axis=1) + settings.pseudocount
            )
        return np.where(np.isnan(ratio), 1, ratio).round(10)
    question = question_of(experiment, settings.question)
    sizes = question.effect(experiment, log_scale(means, settings))
    return np.asarray(np.exp2(np.minimum(sizes, 900))).round(10)
