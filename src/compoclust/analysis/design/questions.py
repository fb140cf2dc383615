"""What the setting `test` asks of the conditions."""

from collections.abc import Iterator
from dataclasses import dataclass
from typing import Protocol

import numpy as np

from compoclust.analysis.design.time_models import time_model_of
from compoclust.errors import InputError, listing, quoted, suggestion
from compoclust.methods.arrays import Floats
from compoclust.methods.statistics.linear_model import codes
from compoclust.readers.sheets.experiment import Experiment
from compoclust.readers.sheets.sheet import find_heading
from compoclust.readers.text.grid import plain


class Question(Protocol):
    def untested(self, experiment: Experiment) -> Floats:
        """Samples × columns: what the test takes as given."""

    def effect(self, experiment: Experiment, logs: Floats) -> Floats:
        """Its size in each row, from the rows × conditions of log2 means."""


class AnyChange:
    """Does the row differ between any conditions?"""

    def untested(self, experiment: Experiment) -> Floats:
        return time_model_of(experiment).columns([])

    def effect(self, experiment: Experiment, logs: Floats) -> Floats:
        return np.asarray(np.ptp(logs, axis=1))


@dataclass(frozen=True)
class Factor:
    """Does it differ with this column, while the other columns stay?"""

    column: str

    def untested(self, experiment: Experiment) -> Floats:
        others = [name for name in experiment.factors if name != self.column]
        return time_model_of(experiment).columns(others)

    def effect(self, experiment: Experiment, logs: Floats) -> Floats:
        """The widest such difference."""
        sizes = (
            np.fmax.reduce(np.abs(x), (0, 1)) for x in _contrasts(experiment, self.column, logs)
        )
        return np.asarray(np.fmax.reduce([np.zeros(len(logs)), *sizes]))


class Interaction:
    """Does what one column does to it depend on another?"""

    def untested(self, experiment: Experiment) -> Floats:
        if len(experiment.factors) < 2:
            raise InputError(
                "`test: interaction` needs two columns, as in `condition: strain` with `time: "
                f"minute`, or `condition: [strain, drug]`. There is {listing(experiment.factors)}."
            )
        return np.hstack([time_model_of(experiment).columns([x]) for x in experiment.factors])

    def effect(self, experiment: Experiment, logs: Floats) -> Floats:
        """The most that a column's difference itself differs."""
        # Every interaction involves some column other than the one with the most values.
        by_size = sorted(experiment.factors, key=lambda name: len(set(experiment.factors[name])))
        sizes = (
            np.fmax.reduce(np.fmax.reduce(contrasts, 1) - np.fmin.reduce(contrasts, 1))
            for column in by_size[:-1]
            for contrasts in _contrasts(experiment, column, logs)
        )
        return np.asarray(np.fmax.reduce([np.zeros(len(logs)), *sizes]))


def question_of(experiment: Experiment, test: str) -> Question:
    if test in ("any", "interaction"):
        return AnyChange() if test == "any" else Interaction()
    names = list(experiment.factors)
    if column := test if test in names else find_heading(names, [plain(test)]):
        return Factor(column)
    raise InputError(
        f"`test` cannot be {quoted(test)}, which is not among the columns of `condition` and "
        f"`time`. {suggestion(test, ['any', 'interaction', *names])}"
    )


def _contrasts(experiment: Experiment, column: str, logs: Floats) -> Iterator[Floats]:
    """For each value of the column: later values × the other columns' combinations × rows."""
    factors = experiment.by_condition().factors
    values = codes(factors[column])
    rest = codes([0] * len(values), *(cells for name, cells in factors.items() if name != column))
    grid = np.full((values.max() + 1, rest.max() + 1, len(logs)), np.nan)
    grid[values, rest] = logs.T
    return (grid[at + 1 :] - grid[at] for at in range(len(grid) - 1))
