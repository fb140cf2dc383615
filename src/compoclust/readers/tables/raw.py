"""What every format is read into, before it is matched with the sample sheet and checked."""

from collections.abc import Iterable
from dataclasses import dataclass, field
from typing import Any

import numpy as np

from compoclust.config.settings import ReadSettings
from compoclust.errors import setting
from compoclust.findings import Finding
from compoclust.methods.arrays import Floats
from compoclust.readers.sheets.matching import Match
from compoclust.readers.sheets.sheet import Sheet

IF_SAMPLES = "A sample sheet says for certain which columns are samples."


@dataclass
class RawTable:
    source: str
    format: str
    ids: list[str]
    samples: list[str]
    values: Any  # rows × samples, NaN where missing: a float64 array, or sparse
    annotations: dict[str, list[str]] = field(default_factory=dict)  # the columns set aside
    lines: list[int] | None = None  # each row's line in the file
    sample_table: dict[str, list[str]] = field(default_factory=dict)  # columns about the samples
    notes: list[str] = field(default_factory=list)
    findings: list[Finding] = field(default_factory=list)
    sheet: Sheet | None = None  # the user's, once its lines are these samples
    stated: tuple[str, ...] = ()  # the terms of a DESeqDataSet's design, as "a" or "a:b"
    can_turn: bool = True  # `transpose` has an effect on it
    takes: set[str] = field(default_factory=set)  # which of `sheet`, `layer` and `strand` apply
    quantifier: str = ""  # the tool that wrote a file for each sample
    tool: str = ""  # the proteomics tool that wrote it
    name_column: str | None = None  # the annotation that has gene names, if the tool says so
    measure: str = ""  # what the numbers are, if the file says so
    tpm_and_lengths: Floats | None = None  # 2 × rows × samples, from a transcript quantifier
    applied: dict[str, str | float] = field(default_factory=dict)  # see Table
    tpm_scales: dict[str, float] = field(default_factory=dict)

    def warn(self, code: str, text: str) -> None:
        self.findings.append(Finding(code, text))

    def doubt(self, code: str, text: str) -> None:
        self.findings.append(Finding(code, text, stops_run=True))

    def place(self, row: int) -> str:
        return f"{self.source}, line {self.lines[row]}" if self.lines else self.source

    def how_to_leave_out(self, samples: Iterable[str], options: ReadSettings) -> str:
        """Ends a sentence such as "Leave it out"."""
        if self.sheet or options.transpose:  # `annotation_columns` names the file's own columns
            return "of the sample sheet" if self.sheet else "by listing the others in a sheet"
        return f"with {setting('annotation_columns', [*options.annotation_columns, *samples])}"

    def unique_annotations(self) -> list[str]:
        return [x for x, cells in self.annotations.items() if len(set(cells) - {""}) == len(cells)]

    def take(self, match: Match) -> None:
        """The samples are already the match's columns."""
        self.sheet, self.samples = match.sheet, list(match.sheet.names)
        self.notes += match.notes
        self.findings += match.findings

    def keep_rows(self, rows: list[int]) -> None:
        self.ids = [self.ids[row] for row in rows]
        self.values = self.values[rows]
        self.lines = self.lines and [self.lines[row] for row in rows]
        self.annotations = {
            name: [cells[row] for row in rows] for name, cells in self.annotations.items()
        }
        if self.tpm_and_lengths is not None:
            self.tpm_and_lengths = self.tpm_and_lengths[:, rows]

    def keep_samples(self, columns: list[int]) -> None:
        if columns == list(range(len(self.samples))):
            return
        dense = isinstance(self.values, np.ndarray)
        self.values = self.values.take(columns, 1) if dense else self.values.tocsc()[:, columns]
        self.samples = [self.samples[at] for at in columns]
        self.sample_table = {
            name: [cells[at] for at in columns] for name, cells in self.sample_table.items()
        }
        if self.tpm_and_lengths is not None:
            self.tpm_and_lengths = self.tpm_and_lengths[:, :, columns]

    def set_aside(self, columns: list[int]) -> None:
        """These turned out not to be samples."""
        self.annotations |= {self.samples[at]: [""] * len(self.ids) for at in columns}
        self.keep_samples(sorted(set(range(len(self.samples))) - set(columns)))
