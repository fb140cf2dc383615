"""The experiment as one value. The test, the profiles, the halves and the plots all go by it."""

from collections.abc import Iterable
from dataclasses import dataclass, field, replace
from typing import Any

import numpy as np

Columns = dict[str, list[str]]  # a sheet's cells by heading

_BY_SAMPLE = (
    "samples",
    "conditions",
    "times",
    "lines",
    "subjects",
    "specimens",
    "weights",
    "ranks",
)
_BY_COLUMN = ("factors", "batches", "covariates", "unused")


@dataclass(frozen=True)
class Experiment:
    """Its lists have one item for each sample, or are empty if the design has no such thing."""

    samples: list[str]
    conditions: list[str]  # without `factors`, each sample is its own
    factors: Columns = field(default_factory=dict)  # what makes the condition, the time last
    times: list[float] = field(default_factory=list)  # in one unit
    time_title: str = ""  # for an axis, with the unit if there is one
    lines: list[str] = field(default_factory=list)  # of a time course: the other factors, joined
    # The analysis fills in these two, the weights and the ranks.
    curves: tuple[str, ...] = ()  # the lines in which neighbouring times stand in for replicates
    windows: bool = False  # there are so many times that each condition is a window of them
    subject_column: str = ""
    subjects: list[str] = field(default_factory=list)
    specimens: list[str] = field(default_factory=list)  # technical replicates share one
    batches: Columns = field(default_factory=dict)
    covariates: dict[str, list[float] | list[str]] = field(default_factory=dict)
    weights: list[float] = field(default_factory=list)
    ranks: list[int] = field(default_factory=list)  # by the samples' contents
    unused: Columns = field(default_factory=dict)  # the sheet's other columns
    candidates: tuple[str, ...] = ()  # columns that could be the condition, if a guess left doubt
    mixed: tuple[str, ...] = ()  # columns of time or treatment that vary within a condition

    @property
    def adjusted_for(self) -> list[str]:
        """The columns whose effects are taken out."""
        return [*self.batches, *self.covariates, *filter(None, [self.subject_column])]

    @property
    def line_names(self) -> list[str]:
        """As `lines`, but a single line is there too, with no name."""
        return self.lines or [""] * len(self.samples)

    @property
    def time_column(self) -> str:
        return list(self.factors)[-1] if self.times else ""

    @property
    def units(self) -> list[str]:
        """Each sample's independent unit: its subject if there are several, or its specimen."""
        return self.subjects if len(set(self.subjects)) > 1 else self.specimens or self.samples

    def part(self, samples: Iterable[int]) -> "Experiment":
        """These samples, in this order."""
        places = list(samples)

        def chosen(cells: list[Any]) -> list[Any]:
            return cells and [cells[at] for at in places]

        changes: dict[str, Any] = {name: chosen(getattr(self, name)) for name in _BY_SAMPLE}
        for name in _BY_COLUMN:
            changes[name] = {key: chosen(cells) for key, cells in getattr(self, name).items()}
        return replace(self, **changes)

    def by_condition(self) -> "Experiment":
        """The first sample of each."""
        return self.part(map(self.conditions.index, dict.fromkeys(self.conditions)))

    def sample_order(self) -> list[int]:
        """One that does not depend on the input's order, nor, given `ranks`, on the names."""
        return [int(at) for at in np.argsort(self.ranks or self.samples)]

    def by_time(self) -> list[int]:
        """The samples by line and then by time, or else as they are."""
        if not self.times:
            return list(range(len(self.samples)))
        lines = self.line_names
        rank = {line: at for at, line in enumerate(dict.fromkeys(lines))}
        return sorted(range(len(lines)), key=lambda at: (rank[lines[at]], self.times[at]))
