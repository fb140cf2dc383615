"""Where the conditions go along a profile, and which of them a line joins."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from compoclust.analysis.summaries.cluster_profiles import compared_groups
from compoclust.readers.tables.table import Table


@dataclass(frozen=True)
class Axis:
    names: list[str]  # of the conditions
    of_sample: list[int]
    times: list[float]  # of each condition; empty if they are only categories
    title: str
    lines: list[str]  # the groups of a time course; empty if one line joins all
    line_of: list[int]  # for each condition

    @classmethod
    def of(cls, table: Table) -> "Axis":
        names, of_sample = _numbered(compared_groups(table))
        first = np.unique(of_sample, return_index=True)[1].tolist()
        if len(set(table.experiment.times)) < 2:
            return cls(names, of_sample, [], "", [], [0] * len(names))
        lines, line_of = _numbered(
            [table.experiment.lines[at] if table.experiment.lines else "" for at in first]
        )
        times = [table.experiment.times[at] for at in first]
        return cls(
            names, of_sample, times, table.experiment.time_title, lines * (len(lines) > 1), line_of
        )

    def sample_order(self) -> list[int]:
        """Replicates side by side, and each line's in order of time."""
        places = self.times or range(len(self.names))
        keys = [(self.line_of[own], places[own]) for own in self.of_sample]
        return sorted(range(len(keys)), key=keys.__getitem__)


def _numbered(items: Sequence[str]) -> tuple[list[str], list[int]]:
    numbers: dict[str, int] = {}
    codes = [numbers.setdefault(item, len(numbers)) for item in items]
    return list(numbers), codes
