"""Rows that have no id, or share one."""

import re
from collections import Counter

import numpy as np

from compoclust.config.settings import ReadSettings
from compoclust.errors import InputError, listing, quoted, setting
from compoclust.findings import Finding
from compoclust.methods.arrays import Bools
from compoclust.readers.tables.input_type import refuse_to_sum_logs
from compoclust.readers.tables.raw import RawTable
from compoclust.readers.text.numbers import is_missing

_MONTH = "(jan|feb|mar|apr|may|jun|jul|aug|sep|oct|nov|dec)"
_DATE = re.compile(
    rf"\d\d?[-. ]{_MONTH}t?([-. ]\d{{2,4}})?|{_MONTH}-\d\d"
    r"|\d{4}-\d\d-\d\d( 00:00:00)?|\d\d?[/.]\d\d?[/.]\d{4}|\d\d?/\d\d?/\d\d",
    re.IGNORECASE,
)
_NO_NAME = re.compile(r"[-_?.*0]+|unknown|unnamed|unannotated|no.?(name|symbol)", re.IGNORECASE)


def drop_unnamed(table: RawTable) -> str:
    """A mark such as - or NA that many rows have is not one gene. Once, it may be an id.

    Returns advice on other ids, as only now are all the rows there to judge them by.
    """
    counts = Counter(table.ids)
    other_ids = _other_ids(table) if len(counts) < len(table.ids) else ""
    marks = [x for x, n in counts.items() if n > 1 and (is_missing(x) or _NO_NAME.fullmatch(x))]
    if "0" in marks and all(name.isdigit() for name in counts):
        marks.remove("0")  # these may be counts, which merge_duplicates says
    if unnamed := sum(counts[mark] for mark in marks):
        problem = f"{unnamed:,} rows have no name, only {listing(marks)}."
        if 2 * unnamed > len(table.ids):
            raise InputError(f"{table.source}: {problem} {other_ids or 'Give them ids.'}")
        table.warn(
            "unnamed_rows",
            f"{problem} They are not one gene, so they were left out. {other_ids}".strip(),
        )
        table.keep_rows([row for row, name in enumerate(table.ids) if name not in marks])
    if "" in table.ids:
        raise InputError(
            f"{table.place(table.ids.index(''))}: a row has no id. Add one, or remove the row."
        )
    return other_ids


def merge_duplicates(
    table: RawTable, gaps: Bools | None, logs: bool, other_ids: str, options: ReadSettings
) -> Bools | None:
    """Returns the merged rows' gaps. `logs` says that the values look logged."""
    first: dict[str, int] = {}
    target = np.array([first.setdefault(name, row) for row, name in enumerate(table.ids)])
    repeats = np.flatnonzero(target != np.arange(len(target)))
    if not len(repeats):
        return gaps
    row = repeats[0]
    if options.duplicates == "error":
        earlier = f", first on line {table.lines[target[row]]}" if table.lines else ""
        others = f" {len(repeats) - 1:,} more rows repeat an id." if len(repeats) > 1 else ""
        advice = (
            "These are numbers like the samples', so the table seems to have no column of ids. "
            "Add one, or name it with `id_column`."
            if not options.id_column and _are_measurements(table.ids)
            else _advice(table, row, len(first), logs or options.input_type == "values", other_ids)
        )
        raise InputError(
            f"{table.place(row)}: duplicate id {quoted(table.ids[row])}{earlier}.{others} {advice}"
        )
    if options.duplicates == "sum":
        refuse_to_sum_logs(table, options.input_type)
    np.add.at(table.values, target[repeats], table.values[repeats])
    if gaps is not None:
        np.logical_or.at(gaps, target[repeats], gaps[repeats])
        table.values[gaps] = 0
    kept, total = list(first.values()), len(table.ids)
    table.keep_rows(kept)
    if options.duplicates == "mean":
        table.values /= np.bincount(target)[kept, None]
        table.notes.append(f"Averaged {len(repeats):,} rows with earlier ones of the same id.")
    else:
        table.notes.append(f"Added {len(repeats):,} rows to earlier ones with the same id.")
    if _collapses(len(kept), total):
        table.warn(
            "ids_name_groups",
            f"`duplicates` made {len(kept):,} rows of {total:,}. If the ids "
            f"({listing(table.ids, 3)}) name groups, and not rows, set `id_column`.",
        )
    return None if gaps is None else gaps[kept]


def dates_among(ids: list[str]) -> list[Finding]:
    dates = list(filter(_DATE.fullmatch, ids))
    if not 0 < 2 * len(dates) <= len(ids):  # if most are, the rows really are days
        return []
    text = (
        f"{len(dates):,} ids look like dates ({listing(dates, 4)}). A spreadsheet may have "
        "changed gene names such as SEPT2 or MARCH1; go back to the original file."
    )
    return [Finding("ids_like_dates", text)]


def _advice(table: RawTable, row: int, distinct: int, average: bool, other_ids: str) -> str:
    name = table.ids[row]
    if _DATE.fullmatch(name):  # MARC1 and MARCH1 both become 1-Mar
        return "A spreadsheet seems to have made it a date. Restore the genes' names."
    if _collapses(distinct, len(table.ids)):
        fix = other_ids or "Add a column of ids."
        return f"Most ids repeat, so they seem to name groups, and not rows. {fix}"
    numbers = "If these numbers are counts, the column of ids is missing. " * name.isdigit()
    merge = (
        "`duplicates: mean`, as logs and scores do not add up" if average else "`duplicates: sum`"
    )
    return f"{numbers}Make the ids unique, or set {merge}. {other_ids}".strip()


def _collapses(distinct: int, rows: int) -> bool:
    return 5 * distinct <= rows


def _are_measurements(ids: list[str]) -> bool:
    return all(re.fullmatch(r"-?\d+([.,]\d+)?(e-?\d+)?", x) for x in ids) and not all(
        map(str.isdigit, ids)
    )


def _other_ids(table: RawTable) -> str:
    for heading in table.unique_annotations():
        if not (_are_measurements(table.annotations[heading]) or heading.startswith("column ")):
            fix = setting("id_column", heading)
            return f"Column {quoted(heading)} is unique; to use it, set {fix}."
    return ""
