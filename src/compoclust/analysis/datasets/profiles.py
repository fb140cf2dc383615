"""A row's profiles in all data sets, side by side, with the same say for each set."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field, replace

import numpy as np

from compoclust.analysis.preparation.differential import Changes, Test, can_test
from compoclust.analysis.preparation.expression import Expression, log_scale
from compoclust.analysis.preparation.profiles import Audit, Profiles
from compoclust.analysis.preparation.statuses import CLUSTERED, NOT_IN_ALL, UNCHANGED
from compoclust.config.settings import ProfileSettings
from compoclust.findings import about
from compoclust.methods.arrays import Bools, Floats, Ints, ordered_mean
from compoclust.readers.tables.table import Dataset, Table

_FEWEST_CHANGING = 10  # with fewer, their size is that of noise


@dataclass(frozen=True)
class Part:
    """One data set, seen from the joined rows."""

    dataset: Dataset
    profiles: Profiles
    expression: Expression
    start: int  # of its samples, among all
    size: float  # of a typical change in it: what it is divided by. 0 if it has no say

    def measured(self, rows: Ints) -> Bools:
        return np.isin(self.dataset.rows[rows], self.profiles.expressed)

    def own_samples(self, samples: Ints) -> Ints:
        places = samples - self.start
        return places[(places >= 0) & (places < len(self.dataset.table.samples))]

    def block(self, rows: Ints, samples: Ints | None = None, *, pooled: bool = True) -> Floats:
        """Scaled so that a typical change has length 1. A row that it does not express is flat."""
        measured = self.measured(rows)
        logs = log_profiles(self.expression, self.dataset.rows[rows[measured]], samples, pooled)
        block = np.zeros((len(rows), len(logs.T)))
        block[measured] = logs / (self.size * np.sqrt(len(logs.T)))
        return block

    def labels(self, pooled: bool) -> list[str]:
        expression = self.expression
        names = expression.conditions if pooled else self.profiles.columns
        shown = expression.compared(names) if pooled else range(len(names))
        return [self.dataset.label(names[at]) for at in shown]


def log_profiles(expression: Expression, rows: Ints, samples: Ints | None, pooled: bool) -> Floats:
    """Centred logs, or the ratios to a reference: by condition if `pooled`, else by sample."""
    settings, conditions = expression.settings, expression.conditions
    values = means = expression.condition_means(rows, samples)
    if not pooled:
        values, conditions = expression.levels(rows), expression.experiment.conditions
    if settings.reference is not None:
        return expression.as_profiles(values, conditions, means)
    logs = log_scale(values, settings)
    return np.asarray(logs - ordered_mean(logs)[:, None])


@dataclass(frozen=True)
class JointExpression(Expression):
    """What the halves need. Its condition means are the sets' blocks, and so profiles already."""

    parts: Sequence[Part] = ()  # those that have a say

    @property
    def conditions(self) -> list[str]:
        return [name for part in self.parts for name in part.labels(pooled=True)]

    def condition_means(
        self, rows: Ints, samples: Ints | None = None, *, smooth: bool = False
    ) -> Floats:
        return np.hstack(
            [x.block(rows, None if samples is None else x.own_samples(samples)) for x in self.parts]
        )


@dataclass(frozen=True)
class JointProfiles(Profiles):
    each: list[Profiles] = field(default_factory=list)  # by data set, like the next
    sizes: list[float] = field(default_factory=list)

    def parts(self, table: Table, settings: ProfileSettings) -> list[Part]:
        return _parts(table, self.each, settings, self.sizes)

    def expression(self, table: Table, settings: ProfileSettings) -> JointExpression:
        plain = replace(settings, input_type="values", test="any", reference=None)
        parts = [part for part in self.parts(table, settings) if part.size]
        return JointExpression(table, self.experiment, self.size_factors, None, plain, parts)


def join_profiles(table: Table, each: list[Profiles], settings: ProfileSettings) -> JointProfiles:
    """A row is clustered if any set that has a say would cluster it."""
    sizes = _sizes(_parts(table, each, settings, [0.0] * len(each)))
    parts = _parts(table, each, settings, sizes)
    saying = [part for part in parts if part.size]
    status = _statuses(table, parts)
    rows, judged = (np.flatnonzero(np.isin(status, x)) for x in (CLUSTERED, [CLUSTERED, UNCHANGED]))
    pooled = [part.expression.settings.replicates == "average" for part in saying]
    blocks = [part.block(rows, pooled=own) for part, own in zip(saying, pooled, strict=True)]
    findings = [x for part in parts for x in about(part.dataset.name, part.profiles.findings)]
    weights = [x for own in each for x in own.experiment.weights or [1.0] * len(own.size_factors)]
    return JointProfiles(
        status=status.tolist(),
        rows=rows,
        values=np.hstack(blocks),
        columns=[x for part, own in zip(saying, pooled, strict=True) for x in part.labels(own)],
        conditions=[part.dataset.label(x) for part in saying for x in part.profiles.conditions],
        size_factors=np.concatenate([own.size_factors for own in each]),
        experiment=replace(table.experiment, weights=weights),
        dropout=None,
        means=each[0].means,
        expressed=judged,
        changes=_changes(saying, judged, rows) if settings.changing or settings.min_fold else None,
        findings=findings,
        audit=_audit(parts),
        each=each,
        sizes=sizes,
    )


def _parts(
    table: Table, each: list[Profiles], settings: ProfileSettings, sizes: list[float]
) -> list[Part]:
    parts, start = [], 0
    for dataset, own, size in zip(table.datasets, each, sizes, strict=True):
        expression = own.expression(dataset.table, settings.of_dataset(dataset.name))
        parts.append(Part(dataset, own, expression, start, size))
        start += len(dataset.table.samples)
    return parts


def _sizes(parts: list[Part]) -> list[float]:
    """The median root mean square of the rows that change. A set in which next to none do has no
    say, since scaling would blow its noise up; unless all sets are like that."""

    def changing(part: Part) -> Ints:
        own = part.profiles
        tested = can_test(own.experiment, part.expression.settings.question)
        return own.rows[own.audit.confirmed[own.rows]] if tested else own.rows

    def size(part: Part, rows: Ints) -> float:
        if part.dataset.held_out or not len(rows):
            return 0.0
        pooled = len(part.expression.conditions) > 1
        logs = log_profiles(part.expression, rows, None, pooled)
        return float(np.median(np.sqrt(ordered_mean(logs**2))))

    for choice in (
        lambda part: rows if len(rows := changing(part)) >= _FEWEST_CHANGING else rows[:0],
        lambda part: part.profiles.rows,
    ):
        if any(sizes := [size(part, choice(part)) for part in parts]):
            return sizes
    return [float(not part.dataset.held_out) for part in parts]  # no row is clustered


def _statuses(table: Table, parts: list[Part]) -> np.ndarray:
    parts = [part for part in parts if not part.dataset.held_out]
    own = np.array([np.array(part.profiles.status)[part.dataset.rows] for part in parts])
    says = np.array([bool(part.size) for part in parts])
    tests = {
        NOT_IN_ALL: np.any([part.dataset.rows < 0 for part in parts], axis=0),
        "missing_values": table.incomplete,
        "not_in_subset": ~table.chosen,
        CLUSTERED: (own[says] == CLUSTERED).any(axis=0),
        UNCHANGED: np.isin(own, [CLUSTERED, UNCHANGED]).any(axis=0),
    }
    return np.select(list(tests.values()), list(tests), own[0]).astype(object)


def _changes(saying: list[Part], judged: Ints, rows: Ints) -> Changes:
    """Each row's best figures in any set."""

    def gathered(name: str) -> Iterator[Floats]:
        for part in saying:
            figures = np.full(len(part.profiles.status), np.nan)
            if changes := part.profiles.changes:
                figures[changes.rows] = getattr(changes, name)
            yield figures[part.dataset.rows[judged]]

    p, q = (np.fmin.reduce(list(gathered(name))) for name in ("p_value", "q_value"))
    fold, passed = (np.fmax.reduce(list(gathered(name))) for name in ("fold", "passed"))
    tested = all(part.profiles.changes and part.profiles.changes.test for part in saying)
    test = Test(None, np.nan) if tested else None  # each set has its own
    return Changes(judged, p, q, fold, passed == 1, np.isin(judged, rows), test, [])


def _audit(parts: list[Part]) -> Audit:
    joint = Audit(np.zeros(len(parts[0].dataset.rows), dtype=bool))
    for part in parts:
        name, own, rows = part.dataset.name, part.profiles.audit, part.dataset.rows
        joint.weights.extend(own.weights or [1.0] * len(part.dataset.table.samples))
        joint.outliers.extend(part.start + at for at in own.outliers)
        joint.mislabelled.update({part.start + at: x for at, x in own.mislabelled.items()})
        joint.findings.extend(
            replace(x, blocks_verdict=x.blocks_verdict and bool(part.size))
            for x in about(name, own.findings)
        )
        if part.size:
            joint.confirmed[rows >= 0] |= own.confirmed[rows[rows >= 0]]
    return joint
