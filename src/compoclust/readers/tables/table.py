"""The input, read and checked: what every later stage starts from."""

from dataclasses import dataclass, field

import numpy as np

from compoclust.findings import Finding
from compoclust.methods.arrays import Bools, Floats, Ints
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
class Table:
    source: str
    format: str
    tool: str  # the proteomics tool that wrote it, if any
    ids: list[str]
    names: list[str]  # gene names; empty if the input has none
    experiment: Experiment
    values: Floats  # rows × samples
    likely_type: str  # the `input_type` that they look like
    applied: dict[str, str | float]  # settings that made them, and that new rows must share
    tpm_scales: dict[str, float]  # with `length_scaled`, what brought each sample to its total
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
        return list(map(str, self.findings))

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

    def with_gaps(self, rows: Ints) -> Floats:
        """These rows as they were read, with NaN in the gaps."""
        values = self.values[rows]
        return values if self.gaps is None else np.where(self.gaps[rows], np.nan, values)


def complete_rows(values: Floats, incomplete: Bools) -> Floats:
    return values[~incomplete] if incomplete.any() else values
