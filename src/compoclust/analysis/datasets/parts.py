"""Each data set, seen from the rows that are clustered. One data set is a list of one."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from compoclust.analysis.preparation.expression import Expression, log_scale
from compoclust.analysis.preparation.profiles import Profiles
from compoclust.config.settings import ProfileSettings
from compoclust.methods.arrays import Bools, Floats, Ints, ordered_mean
from compoclust.readers.tables.table import Dataset, Table


@dataclass(frozen=True)
class Part:
    dataset: Dataset
    profiles: Profiles
    expression: Expression
    start: int  # of its samples, among all
    contributes: bool  # to the clusters
    scale: float  # what it is divided by: the median RMS log2 change, or more if few rows change

    @property
    def alone(self) -> bool:
        return not self.dataset.name

    def measured(self, rows: Ints) -> Bools:
        """Beside other sets, a row counts only where it is expressed."""
        if self.alone:
            return np.ones(len(rows), dtype=bool)
        return np.isin(self.dataset.rows[rows], self.profiles.expressed)

    def rows_in_set(self, rows: Ints) -> Ints:
        """Of those that are measured."""
        return self.dataset.rows[rows[self.measured(rows)]]

    def samples_in_set(self, samples: Ints) -> Ints:
        places = samples - self.start
        return places[(places >= 0) & (places < len(self.dataset.table.samples))]

    def spread(self, rows: Ints, values: Floats, filling: float) -> Floats:
        """From `values` of its own rows to all of these."""
        if (measured := self.measured(rows)).all():
            return values
        everyone = np.full((len(rows), *values.shape[1:]), filling, dtype=np.float64)
        everyone[measured] = values
        return everyone

    def as_profiles(self, means: Floats) -> Floats:
        """From condition means to what is clustered."""
        expression, settings = self.expression, self.expression.settings
        if not self.alone:
            return self.scaled(log_profiles(expression, means, expression.conditions, means))
        if settings.input_type != "values":
            means[(means + settings.pseudocount).sum(axis=1) <= 0] = 1  # nothing seen: flat
        return expression.as_profiles(means, expression.conditions, means)

    def flat(self) -> Floats:
        """The profile of a row that does not change."""
        level = float(self.expression.settings.input_type != "values")
        profile = self.as_profiles(np.full((1, len(self.expression.conditions)), level))
        return profile if self.alone else np.zeros_like(profile)

    def scaled(self, logs: Floats) -> Floats:
        """So that a typical change has length 1."""
        return np.asarray(logs / (self.scale * np.sqrt(len(logs.T))))

    def logs(self, rows_in_set: Ints, samples: Ints | None = None, *, averaged: bool) -> Floats:
        """Log profiles: by condition if `averaged`, else by sample."""
        expression = self.expression
        means = expression.condition_means(rows_in_set, samples)
        if averaged:
            return log_profiles(expression, means, expression.conditions, means)
        levels = expression.levels(rows_in_set)
        return log_profiles(expression, levels, expression.experiment.conditions, means)


def parts_of(table: Table, profiles: Profiles, settings: ProfileSettings) -> list[Part]:
    return make_parts(table, profiles.by_dataset, profiles.scales or {"": 1.0}, settings)


def make_parts(
    table: Table, profiles: dict[str, Profiles], scales: dict[str, float], settings: ProfileSettings
) -> list[Part]:
    parts, start = [], 0
    for dataset in table.datasets:
        name = dataset.name
        expression = profiles[name].expression(dataset.table, settings.of_dataset(name))
        parts.append(
            Part(dataset, profiles[name], expression, start, name in scales, scales.get(name, 1.0))
        )
        start += len(dataset.table.samples)
    return parts


def side_by_side(blocks: Sequence[Floats]) -> Floats:
    return np.hstack(blocks) if len(blocks) > 1 else blocks[0]  # which spares a copy


def log_profiles(
    expression: Expression, values: Floats, conditions: list[str], means: Floats
) -> Floats:
    """Centred logs, or the ratios to a reference."""
    if expression.settings.reference is not None:
        return expression.as_profiles(values, conditions, means)
    logs = log_scale(values, expression.settings)
    return np.asarray(logs - ordered_mean(logs)[:, None])
