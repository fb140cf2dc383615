"""What is set aside, refused or warned about in a table of any format."""

from collections import Counter

import numpy as np

from compoclust.config.settings import ReadSettings
from compoclust.errors import InputError, listing, quoted
from compoclust.methods.arrays import Bools, Floats
from compoclust.readers.sheets.matching import duplicate_samples
from compoclust.readers.tables.judgement import signed_columns
from compoclust.readers.tables.raw import RawTable
from compoclust.readers.text.cells import as_text
from compoclust.readers.text.grid import plain

_HTSEQ = ("no_feature", "ambiguous", "too_low_aQual", "not_aligned", "alignment_not_unique")
_STAR = ("N_unmapped", "N_multimapping", "N_noFeature", "N_ambiguous")
_SUMMARY_ROWS = {*_HTSEQ, *(f"__{name}" for name in _HTSEQ), *_STAR, "EWEIGHT", "EORDER"}
_TOTALS = {"total", "totals", "sum", "grandtotal", "totalcounts", "mean", "average"}


def drop_summary_rows(table: RawTable) -> None:
    """Counters' tallies of unassigned reads, and a spreadsheet's row of totals."""
    dropped = {row for row, name in enumerate(table.ids) if name in _SUMMARY_ROWS}
    if len(table.ids) > 2 and _is_total(table.ids[-1], table.values[-1], table.values[:-1]):
        dropped.add(len(table.ids) - 1)
    if dropped:
        table.notes.append(
            f"Set aside summary rows: {listing(table.ids[at] for at in sorted(dropped))}."
        )
        table.keep_rows([row for row in range(len(table.ids)) if row not in dropped])


def take_time_row(table: RawTable) -> None:
    """In Mfuzz's tables, a first row called TIME has the samples' times."""
    if table.ids[:1] in (["TIME"], ["Time"], ["time"]) and isinstance(table.values, np.ndarray):
        table.sample_table["time"] = as_text(table.values[0])
        table.notes.append(
            f"The row {quoted(table.ids[0])} has the samples' times. To use them, set `time: time`."
        )
        table.keep_rows(list(range(1, len(table.ids))))


def check_sample_names(table: RawTable) -> None:
    if "" in table.samples:
        raise InputError(
            f"{table.source}: sample column {table.samples.index('') + 1} has no name. Name it in "
            "the header."
        )
    if repeats := [name for name, count in Counter(table.samples).items() if count > 1]:
        raise duplicate_samples(table.source, repeats)


def check_cells(table: RawTable, options: ReadSettings) -> Bools | None:
    """Refuse what cannot be clustered. Missing cells become 0; returns those that stay gaps."""
    values = table.values
    lowest = -1e100 if options.input_type == "values" else 0
    if values.min(initial=0) >= lowest and values.max(initial=0) <= 1e100:  # NaN fails both
        return None
    missing = np.isnan(values)
    if options.missing == "error":
        _refuse(
            table, missing, "is empty or NA. Fill it in, or set `missing` to impute, zero or drop"
        )
    _refuse(table, np.abs(values) > 1e100, "is {:g}, which is infinite or nearly so. Correct it")
    if options.input_type != "values":
        _refuse_signed_columns(table, options)
        fix = "Give raw counts, or set `input_type: values` for numbers that are not counts"
        _refuse(table, values < 0, f"is negative ({{:g}}). {fix}")
    values[missing] = 0
    if options.missing == "zero":
        table.notes.append(f"Read {missing.sum():,} missing cells as 0.")
        return None
    return np.asarray(missing)


def incomplete_rows(table: RawTable, gaps: Bools | None, options: ReadSettings) -> Bools:
    if gaps is None:
        return np.zeros(len(table.ids), dtype=bool)
    return np.asarray(gaps.mean(axis=1) > options.max_missing * (options.missing == "impute"))


def check_samples(table: RawTable, usable: Floats, options: ReadSettings) -> None:
    if len(table.samples) < 2:
        aside = (
            f" Set aside as annotation: {listing(table.annotations)}." if table.annotations else ""
        )
        amount = f"only one sample, {quoted(table.samples[0])}" if table.samples else "no samples"
        raise InputError(
            f"{table.source} gives {amount}, and clustering needs at least two columns of "
            f"numbers. It was read as {table.format}.{aside}"
        )
    if not len(usable):
        raise InputError(
            f"{table.source}: no rows are left. Set `missing` to zero, or to impute with a higher "
            "`max_missing`."
        )
    empty = [
        name
        for name, used in zip(table.samples, np.asarray(usable.any(axis=0)), strict=True)
        if not used
    ]
    if empty and options.input_type != "values":
        raise InputError(
            f"{table.source}: every value of sample {listing(empty)} is zero. Remove it, or leave "
            "it out of the sample sheet."
        )


def _is_total(name: str, cells: Floats, others: Floats) -> bool:
    if plain(name) not in _TOTALS or not isinstance(others, np.ndarray):
        return False
    sums = np.nansum(others, axis=0)
    return any(np.allclose(cells, x, rtol=1e-3, atol=0.51) for x in (sums, sums / len(others)))


def _refuse_signed_columns(table: RawTable, options: ReadSettings) -> None:
    names = [table.samples[at] for at in np.flatnonzero(signed_columns(table.values))]
    if names:
        fix = table.how_to_leave_out(names, options)
        raise InputError(
            f"{table.source}: only {listing(names)} of the {len(table.samples)} columns have "
            f"negative values, so they seem to be ratios or scores. Leave them out {fix}."
        )


def _refuse(table: RawTable, bad: Bools, complaint: str) -> None:
    if bad.any():
        row, column = (int(at) for at in np.unravel_index(bad.argmax(), bad.shape))
        more = f" {bad.sum() - 1:,} more cells are like it." if bad.sum() > 1 else ""
        raise InputError(
            f"{table.place(row)}: row {quoted(table.ids[row])}, column "
            f"{quoted(table.samples[column])} {complaint.format(table.values[row, column])}.{more}"
        )
