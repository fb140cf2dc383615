"""A row's level in each sample and condition: normalised, with its gaps filled, and with batches,
covariates and subjects taken out."""

from collections import Counter
from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from compoclust.analysis.design.model import as_profiled, design_of
from compoclust.analysis.design.reference import reference_of
from compoclust.analysis.design.time_models import time_model_of, time_ranks
from compoclust.config.settings import ProfileSettings
from compoclust.methods.arrays import Bools, Floats, Ints, by_blocks, close, ordered_sum
from compoclust.methods.statistics.linear_model import indicators, project
from compoclust.methods.statistics.missing_values import Dropout, observed_means
from compoclust.readers.sheets.experiment import Experiment
from compoclust.readers.tables.table import Table


@dataclass(frozen=True)
class Expression:
    """Where a method is given `samples`, it learns nothing from the others."""

    table: Table
    experiment: Experiment  # the table's, with any weights
    size_factors: Floats
    dropout: Dropout | None
    settings: ProfileSettings

    @property
    def conditions(self) -> list[str]:
        return list(dict.fromkeys(self.experiment.conditions))

    @property
    def sample_order(self) -> Ints:
        return np.array(self.experiment.sample_order())

    def measured(self, rows: Ints, samples: Ints) -> tuple[Floats, Bools | None]:
        """The normalised logs as they are, and their gaps."""
        logs = log_scale(self.table.normalized(self.size_factors, rows, samples), self.settings)
        return logs, None if self.table.gaps is None else self.table.gaps[np.ix_(rows, samples)]

    def levels(self, rows: Ints, samples: Ints | None = None) -> Floats:
        """Rows × samples."""
        if samples is None:
            if not self.experiment.adjusted_for and self.table.gaps is None:
                return self.table.normalized(self.size_factors, rows)
            return self.levels(rows, self.sample_order)[:, np.argsort(self.sample_order)]
        values = self.table.normalized(self.size_factors, rows, samples)
        if not self.experiment.adjusted_for and self.table.gaps is None:
            return values
        part = as_profiled(self.experiment.part(samples), self.settings)

        def adjusted(logs: Floats) -> Floats:
            if self.table.gaps is not None:
                logs = self._filled(logs, self.table.gaps[np.ix_(rows, samples)], part)
            return design_of(part).adjusted(logs)

        return self.on_log_scale(values, adjusted)

    def logs(self, rows: Ints, samples: Ints | None = None) -> Floats:
        levels = self.levels(rows, samples)
        if self.settings.input_type == "values" or not self.settings.pseudocount:
            return log_scale(levels, self.settings)
        # In place: on a large table, new memory is what takes time.
        levels += self.settings.pseudocount
        return np.log2(levels, out=levels)

    def condition_means(
        self, rows: Ints, samples: Ints | None = None, *, smooth: bool = False
    ) -> Floats:
        """Rows × all conditions, weighted. A condition that `samples` lack is read off its curve,
        or else is the row's mean. `smooth` fits the curves."""
        values = self.levels(rows, samples)
        part = self.experiment if samples is None else self.experiment.part(samples)
        names, weights = np.array(part.conditions), np.array(part.weights or [1.0] * len(values.T))
        groups = [names == name for name in self.conditions]
        totals = np.array([ordered_sum(weights[group]) for group in groups])
        sums = [ordered_sum(values[:, at] * weights[at]) for at in groups if at.any()]
        means = np.column_stack(sums) / totals[totals > 0]
        if (mapping := time_model_of(self.experiment).interpolate(totals, smooth)) is None:
            return means
        return self.on_log_scale(means, lambda logs: project(logs, mapping))

    def as_profiles(self, values: Floats, conditions: list[str], means: Floats) -> Floats:
        """Of columns that have these `conditions`: shares, or log ratios to the reference's
        `means`. The reference's own columns are left out."""
        settings = self.settings
        if settings.closed:
            return by_blocks(lambda rows: close(rows + settings.pseudocount), values)
        if settings.reference is None:
            return values
        base = reference_of(self.experiment, settings).base
        logs, shown = log_scale(np.hstack([means, values]), settings), self.compared(conditions)
        bases = [self.conditions.index(base[conditions[at]]) for at in shown]
        return np.ascontiguousarray(logs[:, len(means.T) + np.array(shown)] - logs[:, bases])

    def compared(self, conditions: list[str]) -> list[int]:
        """The places of those that are not a reference."""
        if self.settings.reference is None:
            return list(range(len(conditions)))
        base = reference_of(self.experiment, self.settings).base
        return [at for at, name in enumerate(conditions) if base[name] != name]

    def on_log_scale(self, values: Floats, change: Callable[[Floats], Floats]) -> Floats:
        settings, changed = self.settings, change(log_scale(values, self.settings))
        if settings.input_type == "values":
            return changed
        # Above minus the pseudocount, which the profile adds back. In a few samples, a covariate
        # may all but follow the conditions, and then it moves a row out of all bounds.
        levels = np.exp2(np.minimum(changed, 400)) - _offsets(values, settings)
        return np.maximum(levels, -settings.pseudocount * (1 - 1e-12))

    def _filled(self, logs: Floats, gaps: Bools, part: Experiment) -> Floats:
        """From replicates where there are any; else low if gaps mean low, else from neighbours."""
        guess = np.repeat(observed_means(logs, gaps)[:, None], len(logs.T), axis=1)
        if part.times:
            guess = _between_times(logs, gaps, part, guess)
        if self.dropout:
            sizes = Counter(self.experiment.conditions)
            limits = [self.dropout.limit if sizes[x] > 1 else np.inf for x in part.conditions]
            lowest = np.min(logs, axis=1, where=~gaps, initial=np.inf, keepdims=True)
            guess = np.minimum(np.where(np.isfinite(lowest), lowest, self.dropout.limit), limits)
        logs, groups = np.where(gaps, guess, logs), indicators(part.conditions)
        if not part.factors:
            return logs
        # A curve's fit is not asked: at the ends it can swing far from the data.
        unseen = ((~gaps) @ groups == 0) @ groups.T > 0
        design = design_of(part).with_conditions(groups)
        return np.where(unseen, logs, design.fit(logs, gaps).filled)


def log_scale(values: Floats, settings: ProfileSettings) -> Floats:
    """`values` are taken to be log2 already."""
    if settings.input_type == "values":
        return values
    return np.log2(values + _offsets(values, settings))


def _offsets(values: Floats, settings: ProfileSettings) -> Floats | float:
    """The pseudocount. Without one, a row that has zeros gets half its least other value."""
    if settings.pseudocount:
        return settings.pseudocount
    least = np.min(values, axis=1, where=values > 0, initial=np.inf, keepdims=True)
    return np.where(values.all(axis=1, keepdims=True), 0, np.where(least < np.inf, least / 2, 1))


def _between_times(logs: Floats, gaps: Bools, part: Experiment, guess: Floats) -> Floats:
    """Each cell's value on the straight line between the nearest observed times' means."""
    groups = indicators(part.conditions)
    sums, counts = (project(x, groups) for x in (np.where(gaps, 0, logs), np.where(gaps, 0.0, 1.0)))
    own = groups.argmax(axis=1)
    logs, gaps = (sums / np.maximum(counts, 1))[:, own], (counts == 0)[:, own]
    ranks, lines, rows = time_ranks(part), np.array(part.line_names), np.arange(len(logs))[:, None]
    for line in dict.fromkeys(lines):
        course = np.flatnonzero(lines == line)
        course = course[np.argsort(ranks[course], kind="stable")]
        places, n = np.arange(len(course)), len(course)
        missing = gaps[:, course]
        before = np.maximum.accumulate(np.where(missing, -1, places), axis=1)
        after = np.minimum.accumulate(np.where(missing, n, places)[:, ::-1], axis=1)[:, ::-1]
        seen = (before >= 0) | (after < n)
        before, after = (
            course[np.clip(np.where(inside, near, other), 0, n - 1)]
            for inside, near, other in ((before >= 0, before, after), (after < n, after, before))
        )
        share = (ranks[course] - ranks[before]) / np.maximum(ranks[after] - ranks[before], 1)
        on_line = logs[rows, before] + share * (logs[rows, after] - logs[rows, before])
        guess[:, course] = np.where(seen, on_line, guess[:, course])
    return guess
