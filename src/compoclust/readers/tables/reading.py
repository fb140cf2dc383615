"""From the `read` settings to one checked table."""

from dataclasses import replace
from pathlib import Path

import numpy as np

from compoclust.config.settings import VALUES_OR_COUNTS, ReadSettings
from compoclust.errors import InputError, listing, quoted
from compoclust.privacy import without_folders
from compoclust.readers.sheets.design import Design, read_design
from compoclust.readers.sheets.experiment import Experiment
from compoclust.readers.sheets.matching import match_sheet
from compoclust.readers.sheets.replicates import replicate_groups
from compoclust.readers.sheets.sheet import Sheet, find_heading, open_sheet
from compoclust.readers.tables import checks, duplicates, judgement
from compoclust.readers.tables.counts import read_counts
from compoclust.readers.tables.extras import read_size_factors, read_subset
from compoclust.readers.tables.input_type import (
    Likely,
    floors_of,
    likely_type,
    log_base_of_counts,
    settle_type,
    undo_logs,
)
from compoclust.readers.tables.orientation import orientation_doubt
from compoclust.readers.tables.per_sample.transcripts import scale_by_length
from compoclust.readers.tables.raw import RawTable
from compoclust.readers.tables.table import Scaling, Table, complete_rows
from compoclust.readers.text.decoding import check_encoding
from compoclust.readers.text.ids import NAME_HEADINGS

NO_EFFECT = "setting_unused_by_format"
_READ_AS = {"auto": "counts", VALUES_OR_COUNTS: "values"}  # until the numbers are seen


def read_table(
    options: ReadSettings,
    new_rows_for: Sheet | None = None,
    *,
    counts: object = None,
    samples: object = None,
    scaling: Scaling | None = None,
) -> Table:
    """`new_rows_for` gives a saved analysis's samples. Its few new rows may well be zero in one.

    `counts` and `samples` are objects in memory that stand in for the files. `scaling` is
    the saved analysis's.
    """
    check_encoding(options.encoding)
    stated_type, saved = options.input_type, scaling or Scaling()
    options = replace(options, input_type=_READ_AS.get(stated_type, stated_type))
    sheet = open_sheet(Path(options.samples), options) if options.samples else new_rows_for
    if samples is not None:
        from compoclust.readers.tables.files.memory import sheet_in_memory

        sheet = sheet_in_memory(samples, options)
    raw = read_counts(counts, sheet and replace(sheet, all_needed=bool(new_rows_for)), options)
    if not raw.ids:
        raise InputError(f"{raw.source} has no rows.")
    raw.samples = without_folders(raw.samples)
    if raw.annotations:
        raw.notes.append(f"Set aside as annotation, not samples: {listing(raw.annotations, 12)}.")
    scale_by_length(raw, options.length_scaled, saved.tpm_scales)
    if new_rows_for and options.samples:  # that sheet may be in another order
        needed = replace(new_rows_for, all_needed=True)
        raw.keep_samples(match_sheet(needed, raw.samples, options.samples).columns)
    design = Design(Experiment(raw.samples, raw.samples)) if new_rows_for else _design(raw, options)
    order = design.experiment.by_time()
    raw.keep_samples(order)
    other_ids = duplicates.drop_unnamed(raw)
    gaps = checks.check_cells(raw, options)
    incomplete = checks.incomplete_rows(raw, gaps, options)
    log_base = log_base_of_counts(raw.values) if stated_type in _READ_AS else None
    if saved.log_base and (raw.values % 1).any():  # a few new rows could not show it
        log_base = saved.log_base
    if log_base:
        undo_logs(raw, log_base)
        options = replace(options, input_type="counts")
    usable = complete_rows(raw.values, incomplete)
    likely = Likely("counts") if log_base else likely_type(raw, usable)
    if not new_rows_for:
        stated_type = "auto" if stated_type == "auto" else options.input_type
        options = replace(options, input_type=settle_type(raw, usable, likely, stated_type))
    gaps = duplicates.merge_duplicates(raw, gaps, likely.input_type == "values", other_ids, options)
    incomplete = checks.incomplete_rows(raw, gaps, options)
    if options.missing == "impute":
        raw.applied |= {"missing": "impute", "max_missing": options.max_missing}
    if not new_rows_for:
        usable = complete_rows(raw.values, incomplete)
        if doubt := orientation_doubt(raw, options):
            raw.findings.insert(0, doubt)
        else:  # or a gene that is never seen would pass for a failed sample
            checks.check_samples(raw, usable, options)
        raw.findings += duplicates.dates_among(raw.ids)
        raw.findings += judgement.unlike_findings(raw, usable, options) + design.findings

    heading = raw.name_column or find_heading(list(raw.annotations), (*NAME_HEADINGS, "gene"))
    names = raw.annotations[heading] if heading else []
    chosen = np.ones(len(raw.ids), dtype=bool)
    if options.subset:
        chosen, unknown = read_subset(Path(options.subset), raw.ids, names, options.encoding)
        raw.findings += unknown
    stated = {"sheet": options.sheet, "layer": options.layer, "strand": options.strand != "auto"}
    for key, value in stated.items():
        if value and key not in raw.takes:
            raw.warn(NO_EFFECT, f"{key} has no effect on this kind of table.")
    factors = options.size_factors
    if options.labels and options.labels not in raw.annotations:
        raise InputError(
            f"{raw.source} has no column {quoted(options.labels)}, which `labels` names."
        )
    floors = floors_of(raw, gaps) if options.input_type == "values" else {}
    return Table(
        source=raw.source,
        format=raw.format,
        tool=raw.tool,
        ids=raw.ids,
        names=names,
        experiment=design.experiment.part(order),
        values=raw.values,
        input_type=options.input_type,
        likely_type=likely.input_type,
        applied=raw.applied | ({"layer": options.layer} if options.layer else {}),
        scaling=scaling or Scaling(raw.tpm_scales, log_base, floors),
        incomplete=incomplete,
        gaps=gaps if options.missing == "impute" else None,
        chosen=chosen,
        size_factors=read_size_factors(Path(factors), raw.samples, options) if factors else None,
        classes=raw.annotations[options.labels] if options.labels else [],
        notes=raw.notes,
        findings=raw.findings,
    )


def _design(raw: RawTable, options: ReadSettings) -> Design:
    sheets = [raw.sheet] if raw.sheet else []
    if raw.sample_table:  # an h5ad file, an R object or a series matrix brings its own
        numbers = list(range(1, len(raw.samples) + 1))
        columns = {"": raw.samples} | raw.sample_table
        sheets.append(Sheet(raw.source, columns, numbers, "", unit="sample", stated=raw.stated))
    design = read_design(sheets, raw.samples, options)
    raw.notes += design.notes
    if not sheets and (groups := replicate_groups(raw.samples)):
        raw.notes.append(
            f"With no sample sheet, each sample is its own condition, but the names look like "
            f"replicates of {listing(dict.fromkeys(groups), 4)}. To draft a sheet, run "
            "`compoclust init COUNTS --out DIR`."
        )
    return design
