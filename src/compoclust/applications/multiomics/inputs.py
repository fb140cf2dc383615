"""The omics' tables, each turned and cut to fit the sample sheet."""

from dataclasses import dataclass, field, replace
from itertools import compress
from pathlib import Path

import numpy as np

from compoclust.applications.multiomics.design import Design, read_design
from compoclust.applications.multiomics.leaks import outcome_features
from compoclust.applications.multiomics.likeness import Likeness
from compoclust.applications.multiomics.settings import MultiomicsConfig, MultiomicsSettings
from compoclust.applications.multiomics.subjects import check_subjects
from compoclust.config.plan import resolve
from compoclust.config.settings import ReadSettings
from compoclust.errors import InputError, listing, quoted
from compoclust.methods.arrays import Floats
from compoclust.privacy import without_folders
from compoclust.readers.sheets.names import match_names
from compoclust.readers.sheets.sheet import Sheet
from compoclust.readers.tables.formats import read_file
from compoclust.readers.tables.reading import read_table

STACKED = "stacked"
_SHARED_SETTINGS = (
    "encoding",
    "decimal",
    "missing",
    "duplicates",
    "transpose",
    "sample_column",
    "annotation_columns",
)


@dataclass(frozen=True)
class Omic:
    name: str
    features: list[str]
    values: Floats  # the design's samples × features
    notes: list[str]
    # These may quote any part of the file, such as a title or a path, so they stay off the report.
    reader_notes: list[str] = field(default_factory=list)


@dataclass(frozen=True)
class Study:
    design: Design
    omics: list[Omic]
    warnings: list[str]

    @property
    def notes(self) -> list[str]:
        return [
            *self.design.notes,
            *(f"{omic.name}: {' '.join(omic.notes)}" for omic in self.omics),
        ]


def read_study(config: MultiomicsConfig) -> Study:
    design, tables = read_design(config), config.multiomics.tables
    if STACKED in tables:
        raise InputError(
            f"{quoted(STACKED)} names the combined model. Give that omic another name."
        )
    if config.read.missing == "impute":
        raise InputError("Multi-omics cannot impute. Set `missing` to zero or drop.")
    shared = {key: getattr(config.read, key) for key in _SHARED_SETTINGS} | {"input_type": "values"}
    options = {x: ReadSettings.of(resolve(shared | {"counts": path})) for x, path in tables.items()}
    omics: dict[str, Omic] = {}
    gaps = {}
    for name, given in options.items():
        try:
            omics[name] = _read_omic(name, design, given)
            # Numbered samples can match features by chance, so see which side has the names.
            if 2 * len(set(design.sheet.names) & set(omics[name].features)) < len(
                design.sheet.names
            ):
                continue
        except InputError:
            if not Path(tables[name]).is_file():
                raise
        omics.pop(name, None)
        options[name], gaps[name] = _locate(design, given)
    if absent := {sample for samples in gaps.values() for sample in samples}:
        design, omics = read_design(config, absent), {}
        design.notes.extend(
            f"Left out of every omic, as {quoted(name)} lacks them: "
            f"{listing(without_folders(samples), 10)}."
            for name, samples in gaps.items()
            if samples
        )
    read = [omics.get(x) or _read_omic(x, design, options[x]) for x in tables]
    return _checked(design, read, config.multiomics)


def _checked(design: Design, read: list[Omic], options: MultiomicsSettings) -> Study:
    """A net must not know a held-out outcome, either as a feature or by its subject."""
    omics, warnings, outcome = [], [], design.outcome
    for omic in read:
        out, said = outcome_features(
            omic.name, omic.features, omic.values, outcome, options.outcome_features
        )
        warnings += said
        if out.any():
            note = f"Left out {listing(compress(omic.features, out))}, as it is the outcome."
            features = list(compress(omic.features, ~out))
            omic = replace(
                omic, features=features, values=omic.values[:, ~out], notes=[*omic.notes, note]
            )
        omics.append(omic)
    likeness = Likeness([omic.values for omic in omics], outcome.values)
    stated = options.subject is not None
    warnings += check_subjects(design.sheet, outcome.name, design.subject, stated, likeness)
    return Study(design, omics, warnings)


def _locate(design: Design, options: ReadSettings) -> tuple[ReadSettings, list[str]]:
    """The settings that put the table's samples in columns, and the samples to drop for it."""
    path, wanted = Path(str(options.counts)), design.sheet.names
    raw = read_file(path, _names(design), replace(options, transpose=True))  # so every column
    sides = {False: raw.samples, True: raw.ids}
    matches = {turned: match_names(wanted, names) for turned, names in sides.items()}

    def merit(turned: bool) -> tuple[int, int, bool]:
        exact = len(set(wanted) & set(sides[turned]))
        return exact, len(matches[turned]), turned == bool(options.transpose)

    turned = max(sides, key=merit)
    if not (places := matches[turned]):
        raise InputError(
            f"{path} has no sample names that {design.sheet.source} has, such as "
            f"{listing(wanted, 3)}. Its columns are {listing(raw.samples, 3)}, and its rows start "
            f"with {listing(raw.ids, 3)}. Put the sheet's names in its header or its first column: "
            "samples are never matched by their order."
        )
    if isinstance(raw.values, np.ndarray) and options.missing != "zero":
        blank = np.asarray(np.isnan(raw.values).all(axis=int(turned)))
        places = {name: at for name, at in places.items() if not blank[at]}
    absent = [name for name in wanted if name not in places]
    if absent and options.missing != "drop":
        taken = set(matches[turned].values())
        spare = [name for at, name in enumerate(sides[turned]) if at not in taken]
        raise InputError(
            f"{design.sheet.source} lists {len(absent)} sample(s) with no values in {path}: "
            f"{listing(absent, 10)}. Its names that match no sample: {listing(spare, 10)}. Correct "
            "the names, or set `missing: drop` to leave those samples out."
        )
    return replace(options, transpose=turned), absent


def _names(design: Design) -> Sheet:
    lines = list(range(len(design.sheet.names)))
    return Sheet(design.sheet.source, {"sample": design.sheet.names}, lines, "sample", fixed=True)


def _read_omic(name: str, design: Design, options: ReadSettings) -> Omic:
    try:
        table = read_table(options, new_rows_for=_names(design))
    except InputError as error:
        raise InputError(str(error).replace("to impute, zero or", "to zero or")) from None
    if table.incomplete.all():
        raise InputError(f"{options.counts}: every feature has a missing value. Fill them in.")
    features = list(compress(table.ids, ~table.incomplete))
    notes = [f"{len(features):,} features{', with the samples in rows' * bool(options.transpose)}."]
    if table.incomplete.any():
        notes.append(f"Left out {table.incomplete.sum():,} that have a missing value.")
    said = [*table.notes, *table.warnings]
    said = [text.replace("in the sample sheet", "among the samples used") for text in said]
    return Omic(name, features, table.complete_values.T, notes, said)
