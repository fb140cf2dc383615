"""From the sample sheet to the samples, their subjects, the outcome and the folds."""

from collections.abc import Collection
from dataclasses import dataclass, replace
from itertools import compress
from pathlib import Path

import numpy as np

from compoclust.applications.multiomics.outcome import Outcome, read_outcome
from compoclust.applications.multiomics.settings import MultiomicsConfig
from compoclust.applications.multiomics.subjects import FEWEST_SUBJECTS, subject_heading
from compoclust.errors import InputError, listing, quoted
from compoclust.methods.arrays import Ints
from compoclust.privacy import without_folders
from compoclust.readers.sheets.sheet import SAMPLE_HEADINGS, Sheet, read_sheet

_MANY_SUBJECTS = 30


@dataclass(frozen=True)
class Design:
    sheet: Sheet  # less the samples left out
    subjects: list[str]  # distinct and sorted
    subject: Ints  # of each sample
    fold: Ints  # that holds each sample out
    outcome: Outcome
    notes: list[str]

    @property
    def samples(self) -> list[str]:
        """As the results show them. The tables are matched by the sheet's own names."""
        return without_folders(self.sheet.names)

    @property
    def folds(self) -> int:
        return int(self.fold.max()) + 1


def read_design(config: MultiomicsConfig, absent: Collection[str] = ()) -> Design:
    """`absent` are samples to leave out."""
    options = config.multiomics
    sheet = _read_sheet(config)
    heading = options.subject
    if heading is None:
        heading = subject_heading(sheet, options.outcome)
    outcome = read_outcome(sheet, heading, config)
    sheet.refuse_repeats(sheet.filled(sheet.names, "sample name"), "sample")
    notes = []

    unknown = np.isnan(outcome.values)
    if unknown.any():
        names = without_folders(sheet.names)
        which = f"{unknown.sum()} of {len(unknown)} samples: {listing(compress(names, unknown))}"
        if config.read.missing != "drop":
            raise InputError(
                f"{sheet.source}, line {sheet.lines[unknown.argmax()]}: the outcome "
                f"{quoted(outcome.name)} is missing, for {which}. Fill it in, or set "
                "`missing: drop` to leave them out."
            )
        notes.append(f"Left out, as they have no outcome, {which}.")
    kept = ~unknown & [name not in absent for name in sheet.names]
    outcome = replace(outcome, values=outcome.values[kept])
    sheet = sheet.keep(np.flatnonzero(kept).tolist())

    if heading is None:
        owners = sheet.names
        notes.append("The sheet has no column of subjects, so each sample is its own subject.")
    else:
        owners = sheet.filled(sheet.column(heading, "multiomics.subject"), "subject")
        if options.subject is None:
            notes.append(f"The subjects are in {quoted(heading)}.")
    subjects, subject = np.unique(without_folders(owners), return_inverse=True)
    _check_size(
        sheet.source + ("" if kept.all() else ", less the samples left out,"), subject, outcome
    )
    if not options.folds and len(subjects) > _MANY_SUBJECTS:
        notes.append(
            f"Holding out each of {len(subjects):,} subjects takes {len(subjects) ** 2:,} fits an "
            "omic. With multiomics.folds set to 10, they are held out in groups, which takes 100."
        )
    notes += _about(outcome)
    fold = assign_folds(subject, outcome, options.folds, config.seed)
    return Design(sheet, subjects.tolist(), subject, fold, outcome, notes)


def assign_folds(subject: Ints, outcome: Outcome, folds: int | None, seed: int) -> Ints:
    """Deal the subjects out at random, class by class so that every fold has its share of both."""
    count = int(subject.max()) + 1
    if not folds or folds >= count:
        return subject
    order = np.random.default_rng(seed).permutation(count)
    if outcome.classes:
        share = np.bincount(subject, outcome.values) / np.bincount(subject)
        order = order[np.argsort(share[order], kind="stable")]
    return np.asarray(np.argsort(order)[subject] % folds)


def _read_sheet(config: MultiomicsConfig) -> Sheet:
    if not config.multiomics.samples:
        raise InputError(
            "The multi-omics workflow needs a sample sheet. Give --samples, or set "
            "multiomics.samples."
        )
    sheet = read_sheet(Path(config.multiomics.samples), config.read)
    guessed = not sheet.fixed and sheet.heading(SAMPLE_HEADINGS) is None
    # A few repeats are slips in a column of names; this many are some other column.
    repeats = len(set(sheet.names)) <= 0.75 * len(sheet.names)
    if guessed and (len(sheet.columns) == 1 or repeats):
        raise InputError(
            f"{sheet.source} seems to have no column of sample names, only "
            f"{listing(sheet.columns, 20)}. Add a `sample` column, or name it with "
            "`sample_column`, and give every table the same names: samples are never matched by "
            "their order."
        )
    return sheet


def _check_size(source: str, subject: Ints, outcome: Outcome) -> None:
    if (count := len(set(subject))) < FEWEST_SUBJECTS:
        raise InputError(
            f"{source} has {count} subjects; nested cross-validation needs at least "
            f"{FEWEST_SUBJECTS}. If there are more, set multiomics.subject to their column."
        )
    if not np.ptp(outcome.values):
        raise InputError(f"{source} has the same outcome {quoted(outcome.name)} for every sample.")
    for code, name in enumerate(outcome.classes):
        if len(set(subject[outcome.values == code])) < 2:
            raise InputError(
                f"{source} has only one subject of class {quoted(name)}, so no net could both "
                "learn that class and be tested on it."
            )


def _about(outcome: Outcome) -> list[str]:
    levels, counts = np.unique(outcome.values, return_counts=True)
    if outcome.classes:
        other, positive = (
            f"{quoted(x)} ({n} samples)" for x, n in zip(outcome.classes, counts, strict=True)
        )
        return [
            f"Logistic nets predict the probability of {positive} against {other}; "
            "multiomics.positive_class chooses which."
        ]
    if len(levels) == 2:
        return [
            f"The outcome is {levels[0]:g} or {levels[1]:g}, and is fitted as a number. For "
            f"logistic nets and probabilities, set multiomics.positive_class to {levels[1]:g}."
        ]
    return []
