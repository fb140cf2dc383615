"""Judge by their numbers which of a table's columns are unlike the rest."""

from itertools import compress

import numpy as np

from compoclust.config.settings import ReadSettings
from compoclust.errors import listing
from compoclust.findings import Finding
from compoclust.methods.arrays import Bools, Floats
from compoclust.readers.tables.raw import IF_SAMPLES, RawTable

_ENOUGH_ROWS = 8  # with fewer, a sample may be constant or fractional by chance
_ROWS_TO_CORRELATE = 100


def signed_columns(values: Floats) -> Bools:
    """The few columns that are often negative, as a log ratio is, among amounts."""
    share = (values < 0).mean(axis=0)
    often = share > 0.1
    among_amounts = 2 * often.sum() < len(often) and not share[~often].any()
    return np.asarray(often & among_amounts & (np.nanmax(values, initial=0) >= 30))


def set_aside_unlike(table: RawTable, options: ReadSettings) -> None:
    """With no sheet to say what is a sample: columns that cannot be one beside the others."""
    described = table.sheet or (table.sample_table and not table.tool)
    if described or options.transpose or len(table.samples) < 3:
        return
    blank = np.isnan(table.values[:3]).all(axis=0) & (len(table.ids) > 2)
    blank[blank] = np.isnan(table.values[:, blank]).all(axis=0)
    kinds: dict[str, Bools] = {"all missing": blank & ((~blank).sum() > 1)}
    if table.tool:  # blanks, and runs with too few peptides
        kinds["all zero"] = np.asarray(~table.values.any(axis=0))
    elif options.input_type == "counts" and len(table.ids) >= _ENOUGH_ROWS:
        some = np.nan_to_num(some_rows(table.values), posinf=0, neginf=0)
        constant = (some == some[0]).all(axis=0) & (some[0] != 0)
        constant[constant] = (table.values[:, constant] == some[0, constant]).all(axis=0)
        # One negative cell is a slip, and is refused.
        signed, fractional = (some < 0).mean(axis=0) > 0.2, fractional_columns(some)
        if 2 * (constant | signed | fractional).sum() <= len(table.samples):
            kinds["the same in every row"] = constant
            kinds["often negative"] = signed & ~constant
            unrelated = fractional & _unrelated(some) & ~(constant | signed)
            kinds["fractions unrelated to the counts"] = unrelated
    if kinds := {reason: columns for reason, columns in kinds.items() if columns.any()}:
        table.findings += [
            Finding(
                "set_aside_by_values",
                f"Set aside {_names(table, columns)}, as the values are {reason}. {IF_SAMPLES}",
            )
            for reason, columns in kinds.items()
        ]
        table.set_aside(np.flatnonzero(np.any(list(kinds.values()), axis=0)).tolist())


def unlike_findings(table: RawTable, values: Floats, options: ReadSettings) -> list[Finding]:
    """An odd sample is kept. A column that may be no sample at all stops the run."""
    if len(table.samples) < 3:
        return []
    totals, some = values.sum(axis=0), some_rows(values)
    usual, fractional = np.median(totals), fractional_columns(some)
    whole = (some == np.rint(some)).all(axis=0) & some.any(axis=0)
    guessed = not (table.sheet or table.quantifier) and len(values) >= _ENOUGH_ROWS
    # Parts and scores may well differ in size and kind.
    amounts = options.input_type in ("counts", "abundances")
    kinds: dict[str, Bools] = {}
    if guessed:
        kinds["the same value in every row"] = (some == some[0]).all(axis=0) & (some[0] != 0)
        kinds["whole numbers, where most columns have fractions"] = whole & (
            fractional.mean() > 0.5
        )
        kinds["negative values, which the other columns lack"] = signed_columns(values)
    if guessed and amounts:
        kinds["values unrelated to those of the other columns"] = _unrelated(some)
    # A container's columns are all samples, and the parts of a whole may be anything.
    certain = (table.sample_table and not table.tool) or options.input_type == "proportions"
    doubts = set() if certain else set(kinds)
    if amounts:
        kinds["a total under a hundredth of the usual"] = totals <= usual / 100
        kinds["a total over a hundred times the usual"] = totals >= usual * 100
    if guessed and amounts:
        kinds["fractions, where other columns have whole numbers"] = fractional & (
            whole.mean() >= 0.5
        )
    findings, told = [], np.zeros(len(totals), dtype=bool)
    for reason, columns in kinds.items():
        if (columns := columns & ~told).any():
            names = _names(table, columns)
            fix = table.how_to_leave_out(compress(table.samples, columns), options)
            text = (
                f"{names} has {reason}. If it is no sample, leave it out {fix}. {IF_SAMPLES}"
                if reason in doubts
                else f"Kept {names} as a sample, despite {reason}. If it is annotation or a failed "
                f"library, leave it out {fix}."
            )
            findings.append(Finding("unlike_sample", text, stops_run=reason in doubts))
            told |= columns
    return findings


def some_rows(values: Floats) -> Floats:
    return values[:: max(1, len(values) // 2000)]


def fractional_columns(values: Floats) -> Bools:
    """The columns in which many numbers are not whole."""
    broken = (values != np.rint(values)).sum(axis=0)
    return np.asarray(broken > 0.2 * np.count_nonzero(values, axis=0))


def _unrelated(values: Floats) -> Bools:
    """Samples share which rows are high and low. A length or a weight does not."""
    if len(values) < _ROWS_TO_CORRELATE:
        return np.zeros(values.shape[1], dtype=bool)
    logs = np.log1p(np.abs(values))
    logs -= logs.mean(axis=0)
    logs /= np.maximum(np.linalg.norm(logs, axis=0), 1e-300)
    typical = np.median(logs, axis=1)
    likeness = (logs * typical[:, None]).sum(axis=0) / max(np.linalg.norm(typical), 1e-300)
    return np.asarray((likeness < 0.4) & (np.median(likeness) > 0.9))


def _names(table: RawTable, columns: Bools) -> str:
    return listing((table.samples[at] for at in np.flatnonzero(columns)), 12)
