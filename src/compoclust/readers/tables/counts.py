"""From the files or the object that hold the counts to the chosen samples, by gene."""

import os
from dataclasses import replace
from pathlib import Path

import numpy as np

from compoclust.config.settings import ReadSettings
from compoclust.errors import listing
from compoclust.readers.sheets.matching import Match, match_sheet
from compoclust.readers.sheets.names import file_names, match_names, tidy_names
from compoclust.readers.sheets.sheet import Sheet
from compoclust.readers.tables import checks, judgement
from compoclust.readers.tables.columns.summaries import set_aside_summaries
from compoclust.readers.tables.discover import CountFiles, find_counts
from compoclust.readers.tables.formats import read_file
from compoclust.readers.tables.per_sample.archives import is_tar, unpacked
from compoclust.readers.tables.per_sample.tools import TRANSCRIPT_TOOLS, read_per_sample
from compoclust.readers.tables.per_sample.transcripts import apply_tx2gene, sum_by_gene
from compoclust.readers.tables.raw import RawTable
from compoclust.readers.text import limits


def read_counts(counts: object, sheet: Sheet | None, options: ReadSettings) -> RawTable:
    """The samples are dense, under their final names and in the sheet's order."""
    if counts is None:
        located = find_counts(options)
    else:
        located = CountFiles([], tx2gene=Path(options.tx2gene) if options.tx2gene else None)
    single = options.counts and len(located.files) == 1
    if single and is_tar(located.files[0]):
        with unpacked(located.files[0]) as folder:
            raw = read_counts(None, sheet, replace(options, counts=str(folder)))
        return replace(raw, source=str(located.files[0]), lines=None)
    if single or counts is not None:
        raw = _read_one(counts, located, sheet, options)
    else:
        raw = _read_files(located.files, sheet, options)
    if located.ignored:
        ignored = listing(file.name for file in located.ignored)
        raw.warn(
            "files_ignored",
            f"These files were not read, as they hold no sample's counts: {ignored}.",
        )
    checks.drop_summary_rows(raw)
    if single or counts is not None:
        judgement.set_aside_unlike(raw, options)

    transcripts = raw.quantifier in TRANSCRIPT_TOOLS
    if located.tx2gene and (transcripts or options.tx2gene):
        apply_tx2gene(raw, located.tx2gene, options)
    elif raw.quantifier == "RSEM isoforms":
        sum_by_gene(raw, raw.annotations["gene_id"])
        raw.notes.append("Summed isoforms by gene.")
    elif transcripts:
        raw.warn("transcripts", "The rows are transcripts. To cluster genes, set `tx2gene`.")
    return raw


def _read_one(
    counts: object, located: CountFiles, sheet: Sheet | None, options: ReadSettings
) -> RawTable:
    if located.files:
        raw = read_file(located.files[0], sheet, options)
    else:
        from compoclust.readers.tables.files.memory import table_of

        raw = table_of(counts, sheet, options)
    if options.id_column and options.id_column in raw.annotations:  # as in an h5ad file's `var`
        raw.ids = raw.annotations[options.id_column]
    checks.take_time_row(raw)
    if options.transpose and raw.can_turn:
        raw = _transposed(raw)
    if not raw.sheet:
        if not options.transpose:  # for the formats that have no header to judge
            raw.set_aside(
                [at for at, x in enumerate(raw.samples) if x in options.annotation_columns]
            )
        if not sheet:
            set_aside_summaries(raw, options)
        checks.check_sample_names(raw)
        if sheet and raw.samples:
            match = match_sheet(sheet, raw.samples, raw.source, raw.ids)
            raw.keep_samples(match.columns)
            raw.take(match)
        elif raw.samples:
            raw.samples = tidy_names(raw.samples)
    limits.check_shape(raw.source, *raw.values.shape)
    dense = isinstance(raw.values, np.ndarray)
    values = raw.values if dense else raw.values.astype(np.float64).toarray()
    raw.values = np.require(values, np.float64, ["C", "W"])
    return raw


def _read_files(files: list[Path], sheet: Sheet | None, options: ReadSettings) -> RawTable:
    if not sheet:
        named = dict(zip(files, file_names(files), strict=True))
        kept = {
            file: x for file, x in named.items() if x not in options.annotation_columns
        } or named
        return read_per_sample(list(kept), list(kept.values()), options)
    if options.counts:
        match = _match_files(files, sheet, f"the files in {options.counts}")
    else:
        sheet.refuse_repeats(sheet.filled(sheet.names, "sample name"), "sample")
        match = Match(sheet, list(range(len(files))))
    raw = read_per_sample([files[at] for at in match.columns], match.sheet.names, options)
    raw.take(match)
    return raw


def _match_files(files: list[Path], sheet: Sheet, table: str) -> Match:
    """By the files' short names, unless the sheet has their full names or their folders'."""
    top = os.path.commonpath(files)
    spellings = file_names(files), [str(file.relative_to(top)) for file in files]

    def matches(names: list[str]) -> int:
        return max(len(match_names(cells, names)) for cells in sheet.columns.values())

    return match_sheet(sheet, max(spellings, key=matches), table)


def _transposed(raw: RawTable) -> RawTable:
    return RawTable(
        raw.source,
        f"{raw.format}, transposed",
        raw.samples,
        raw.ids,
        raw.values.T,
        annotations=raw.sample_table,
        sample_table=raw.annotations,
        notes=raw.notes,
        findings=raw.findings,
        can_turn=False,
        takes=raw.takes,
    )
