"""The input, read and checked: what every later stage starts from."""

from dataclasses import dataclass, field
from functools import cached_property
from typing import Any

import numpy as np

from compoclust.errors import InputError
from compoclust.findings import Finding
from compoclust.methods.arrays import Bools, Floats, Ints, ordered_mean
from compoclust.readers.sheets.experiment import Experiment


@dataclass(frozen=True)
class Dataset:
    """One table, and where its rows are among those that are clustered."""

    name: str  # empty if it is the only one
    table: "Table"  # as it was read
    rows: Ints  # its row for each joined row, or -1
    held_out: bool

    def label(self, name: str) -> str:
        """Of one of its samples, conditions or columns, among those of all sets."""
        return f"{self.name}:{name}" if self.name else name


@dataclass(frozen=True)
class Scaling:
    """What was learnt from all the rows of how to read one. New rows are read alike."""

    tpm_scales: dict[str, float] = field(default_factory=dict)  # see `scale_by_length`
    log_base: float | None = None  # if the file has logs of whole counts, which were undone
    floors: dict[str, float] = field(default_factory=dict)  # the log that stands for "nothing"


@dataclass(frozen=True)
class Table:
    source: str
    format: str
    tool: str  # the proteomics tool that wrote it, if any
    ids: list[str]
    names: list[str]  # gene names; empty if the input has none
    experiment: Experiment
    values: Floats  # rows × samples
    input_type: str  # as stated, or else as the numbers show
    likely_type: str  # the `input_type` that they look like
    applied: dict[str, str | float]  # settings that made them, and that new rows must share
    scaling: Scaling
    incomplete: Bools  # rows dropped for missing cells
    gaps: Bools | None  # with `missing: impute`, the cells that are missing, and 0 in `values`
    chosen: Bools  # rows in `subset`
    size_factors: Floats | None  # the user's own
    classes: list[str]  # known labels; empty if none are set
    notes: list[str]
    findings: list[Finding]
    joined: list[Dataset] = field(default_factory=list)  # if it is made of several

    @property
    def datasets(self) -> list[Dataset]:
        """One data set is a list of one."""
        return self.joined or [Dataset("", self, np.arange(len(self.ids)), held_out=False)]

    @property
    def warnings(self) -> list[str]:
        return [str(finding) for finding in self.findings if not finding.stops_run]

    def refuse_doubts(self) -> None:
        if doubts := [str(finding) for finding in self.findings if finding.stops_run]:
            raise InputError(" ".join(doubts))

    @property
    def samples(self) -> list[str]:
        return self.experiment.samples

    @property
    def conditions(self) -> list[str]:
        return self.experiment.conditions

    @property
    def complete_values(self) -> Floats:
        return complete_rows(self.values, self.incomplete)

    @property
    def totals(self) -> Floats:
        """Of each sample, such as its library size."""
        return np.concatenate([each.table.complete_values.sum(axis=0) for each in self.datasets])

    @cached_property
    def uninformative(self) -> Bools:
        """The cells that say nothing of their sample's depth: gaps, and zeros or their like."""
        if self.input_type != "values":
            return np.asarray(self.values == 0)
        cells = self.constant[:, None] | (self.values == self._floors)
        return np.asarray(cells if self.gaps is None else cells | self.gaps)

    def normalized(self, factors: Floats, rows: Ints, samples: Ints | None = None) -> Floats:
        """A copy. A log that stands for "nothing" has no offset, just as a zero has no scale."""
        columns = slice(None) if samples is None else samples
        values = self.values[rows] if samples is None else self.values[np.ix_(rows, samples)]
        if self.input_type != "values":
            return np.divide(values, factors[columns], out=values)
        if (offsets := np.log2(factors)).any():
            at_floor = values == self._floors[columns]
            np.subtract(values, offsets[columns], out=values, where=~self.constant[rows, None])
            if at_floor.any():
                floors = self._floors - offsets
                values[at_floor] = ordered_mean(floors[np.isfinite(floors)])
        return values

    @cached_property
    def _floors(self) -> Floats:
        return np.array([self.scaling.floors.get(name, np.nan) for name in self.samples])

    @cached_property
    def constant(self) -> Bools:
        """The rows that have one value throughout, which is a placeholder and no measurement."""
        seen: Any = True if self.gaps is None else ~self.gaps
        highest = self.values.max(axis=1, where=seen, initial=-np.inf)
        return np.asarray(highest == self.values.min(axis=1, where=seen, initial=np.inf))

    def with_gaps(self, rows: Ints) -> Floats:
        """These rows as they were read, with NaN in the gaps."""
        values = self.values[rows]
        return values if self.gaps is None else np.where(self.gaps[rows], np.nan, values)


def complete_rows(values: Floats, incomplete: Bools) -> Floats:
    return values[~incomplete] if incomplete.any() else values
