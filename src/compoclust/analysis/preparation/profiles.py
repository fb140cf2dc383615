"""From a table to the profiles of the rows that are clustered."""

from dataclasses import dataclass, field, replace

import numpy as np

from compoclust.analysis.design.model import check_design
from compoclust.analysis.design.reference import reference_of
from compoclust.analysis.preparation.differential import Changes, FittedTest, can_test, find_changes
from compoclust.analysis.preparation.expression import Expression
from compoclust.analysis.preparation.gaps import dropout_of, gap_findings
from compoclust.analysis.preparation.size_factors import offset_notes, row_means
from compoclust.analysis.preparation.statuses import (
    CLUSTERED,
    UNASSIGNED,
    UNCHANGED,
    first_statuses,
    subset_findings,
)
from compoclust.analysis.preparation.thresholds import unsuited
from compoclust.analysis.preparation.weights import weigh_samples
from compoclust.config.settings import ProfileSettings
from compoclust.errors import InputError, quoted
from compoclust.findings import Finding
from compoclust.methods.arrays import Bools, Floats, Ints
from compoclust.methods.modules.covariation import Covariation
from compoclust.methods.statistics.missing_values import Dropout
from compoclust.readers.sheets.experiment import Experiment
from compoclust.readers.tables.table import Table


@dataclass(frozen=True)
class Signal:
    """The test of the table as a whole."""

    p_value: float
    smooth: bool = False  # the rows follow curves, whether or not they share their timing

    @property
    def passes(self) -> bool:
        return self.p_value <= 0.05


@dataclass(frozen=True)
class Audit:
    """What the data say of the samples and the sheet. `audit.samples` fills it in."""

    confirmed: Bools = field(default_factory=lambda: np.zeros(0, dtype=bool))  # by the test
    weights: list[float] = field(
        default_factory=list
    )  # as estimated: not shrunk, and perhaps not used
    outliers: list[int] = field(default_factory=list)  # samples
    mislabelled: dict[int, str] = field(default_factory=dict)  # samples, and where they fit better
    findings: list[Finding] = field(default_factory=list)
    covaries: bool = False  # many rows move together, but not with the conditions
    signal: Signal | None = None

    @property
    def doubts(self) -> list[Finding]:
        return [each for each in self.findings if each.blocks_verdict]


@dataclass(frozen=True)
class Profiles:
    status: list[str]  # for every input row: CLUSTERED, or why not
    rows: Ints  # the input rows that are clustered
    values: Floats  # those rows × columns
    columns: list[str]  # samples, or conditions if replicates are averaged
    conditions: list[str]  # of each column
    size_factors: Floats
    experiment: Experiment  # with the samples' weights
    dropout: Dropout | None  # if gaps mean low values
    means: Floats  # every input row's normalised mean
    expressed: Ints  # the rows that are measured well enough and vary, whether or not in `subset`
    changes: Changes | None  # if `changing` or `min_fold` is set
    findings: list[Finding]
    precisions: list[float] = field(default_factory=list)  # of the samples, if they have weights
    notes: list[str] = field(default_factory=list)
    audit: Audit = field(default_factory=Audit)
    covariation: Covariation | None = None  # for modules; the audit fills it in
    refined_factors: bool = False  # by `refine_size_factors`
    joined: dict[str, "Profiles"] = field(default_factory=dict)  # if it is made of several sets'
    scales: dict[str, float] = field(default_factory=dict)  # of those that contribute: see Part

    @property
    def by_dataset(self) -> dict[str, "Profiles"]:
        return self.joined or {"": self}

    def keeping(self, assigned: Bools | None) -> "Profiles":
        """From here on, a row that is not `assigned` is like one that a filter left out."""
        if assigned is None:
            return self
        status = np.array(self.status, dtype=object)
        status[self.rows[~assigned]] = UNASSIGNED
        rows, values = self.rows[assigned], self.values[assigned]
        return replace(self, status=status.tolist(), rows=rows, values=values)

    def expression(self, table: Table, settings: ProfileSettings) -> Expression:
        """Of one data set. `parts_of` gives that of each."""
        return Expression(table, self.experiment, self.size_factors, self.dropout, settings)


@dataclass(frozen=True)
class FittedFilter:
    """Sample weights, dropout curve and variance prior, reused by `predict`."""

    experiment: Experiment
    dropout: Dropout | None
    test: FittedTest | None


def make_profiles(
    table: Table, factors: Floats, settings: ProfileSettings, fitted: FittedFilter | None = None
) -> Profiles:
    experiment = (fitted or table).experiment
    check_design(experiment, settings)
    means = row_means(table, factors)
    everyone = replace(table, chosen=np.ones_like(table.chosen))
    measured = first_statuses(everyone, means, settings) == CLUSTERED
    expressed = np.flatnonzero(measured & ~table.constant)
    expression = Expression(table, experiment, factors, None, settings)
    findings, precisions = unsuited(table, means, settings), list[float]()
    if fitted:
        expression = replace(expression, dropout=fitted.dropout)
    else:
        expression = replace(expression, dropout=dropout_of(expression))
        if settings.changing and settings.sample_weights and can_test(experiment):
            expression, precisions = weigh_samples(expression, expressed)
    status = first_statuses(table, means, settings)
    rows, changes = np.flatnonzero(status == CLUSTERED), None
    if settings.changing or settings.min_fold:
        changes = find_changes(expression, expressed, fitted.test if fitted else None)
        status[rows[~changes.kept]] = UNCHANGED
        rows, findings = rows[changes.kept], [*findings, *changes.findings]
    findings += gap_findings(expression, rows) + subset_findings(
        status[table.chosen], table, settings
    )
    values, columns, conditions = _profiles(expression, rows)
    return Profiles(
        status=status.tolist(),
        rows=rows,
        values=values,
        columns=columns,
        conditions=conditions,
        size_factors=factors,
        experiment=expression.experiment,
        dropout=expression.dropout,
        means=means,
        expressed=expressed,
        changes=changes,
        findings=findings,
        precisions=precisions,
        notes=[*offset_notes(table, factors, settings), *_reference_notes(experiment, settings)],
    )


def _reference_notes(experiment: Experiment, settings: ProfileSettings) -> list[str]:
    if settings.reference is None or settings.question != reference_of(experiment, settings).column:
        return []
    return [f"The filter keeps the rows that differ by {quoted(settings.question)}."]


def _profiles(expression: Expression, rows: Ints) -> tuple[Floats, list[str], list[str]]:
    settings, experiment = expression.settings, expression.experiment
    if settings.replicates == "average":
        values = means = expression.condition_means(rows)
        columns = conditions = expression.conditions
        if len(columns) < 2:
            raise InputError(
                "All samples share one condition, so `replicates: average` leaves no profile."
            )
    else:
        values = expression.levels(rows)
        columns, conditions = experiment.samples, experiment.conditions
        means = values if settings.reference is None else expression.condition_means(rows)
    shown = expression.compared(conditions)
    return (
        expression.as_profiles(values, conditions, means),
        [columns[at] for at in shown],
        [conditions[at] for at in shown],
    )
