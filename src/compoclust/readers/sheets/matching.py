"""Find a sample sheet's samples among a table's columns."""

import re
from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass, field, replace

from compoclust.errors import InputError, listing, quoted
from compoclust.findings import Finding
from compoclust.readers.sheets.factors import Kind, is_row_numbers, kind_of
from compoclust.readers.sheets.layouts import other_layouts
from compoclust.readers.sheets.names import match_names, short_names
from compoclust.readers.sheets.sheet import FILE_HEADINGS, Sheet
from compoclust.readers.text.grid import plain


class TransposedError(InputError):
    """The sheet's samples are the table's rows."""


@dataclass
class Match:
    sheet: Sheet  # one line for each sample that is taken
    columns: list[int]  # the table's column for each line
    notes: list[str] = field(default_factory=list)
    findings: list[Finding] = field(default_factory=list)


def match_sheet(
    sheet: Sheet, samples: Sequence[str], table: str, rows: Sequence[str] = ()
) -> Match:
    """`rows` are some of the table's ids, by which a transposed one is known."""
    sheet = _without_comments(sheet, samples)
    heading, matched = _best_column(sheet, samples)
    notes, findings = [], []
    if len(matched) < len(samples) and not sheet.fixed:
        for layout, other in other_layouts(sheet, samples):
            if len(more := match_names(other.names, samples)) > len(matched):
                sheet, heading, matched = other, other.sample_column, more
                notes = [f"Read the sample sheet as {layout}."]
    if sheet.fault:
        raise InputError(sheet.fault)
    if not matched and len(set(sheet.names) & set(rows)) >= max(1, min(len(sheet.names), 2)):
        raise TransposedError(
            f"The samples in {sheet.source} are rows of {table}, not columns, so it looks "
            "transposed. Set `transpose: true`."
        )
    lines = len(sheet.lines)
    sheet = _one_line_a_sample(sheet, heading)
    if len(sheet.lines) < lines:
        notes.append(f"The sheet's {lines} lines are runs of {len(sheet.lines)} samples.")

    taken = set(matched.values())
    spare = [name for at, name in enumerate(samples) if at not in taken]
    if lost := [name for name in sheet.columns[heading] if name not in matched]:
        if spare or sheet.all_needed or not matched:
            raise InputError(
                f"{sheet.source} lists samples that match no single column of {table}: "
                f"{listing(lost, 10)}. Columns that match no sample: {listing(spare, 10)}. "
                "Correct the names, or remove those lines."
            )
        text = (
            f"The sample sheet lists {len(lost):,} samples that the table lacks, which were left "
            f"out: {listing(lost, 10)}."
        )
        findings.append(Finding("samples_lacking", text))
        sheet = sheet.keep(
            [at for at, name in enumerate(sheet.columns[heading]) if name in matched]
        )
    names = sheet.columns[heading]
    by_own_name = match_names(sheet.names, samples) if heading != sheet.sample_column else matched
    # The sheet's own names stay if the other column is only of files, or only settles the match.
    stay = plain(heading) in (*FILE_HEADINGS, "bam", "fileid") or len(by_own_name) == len(names)
    if not (stay and _distinct(sheet.names) and sheet.sample_column):
        sheet = replace(sheet, sample_column=heading)
    columns = [matched[name] for name in names]

    counts = Counter(samples)
    if repeats := [samples[at] for at in columns if counts[samples[at]] > 1]:
        raise duplicate_samples(table, repeats)
    if spare:
        notes.append(f"Left out, as they are not in the sample sheet: {listing(spare)}.")
    if heading != sheet.sample_column:
        notes.append(f"Matched the samples by the sheet's column {quoted(heading)}.")
    pairs = zip(names, (samples[at] for at in columns), strict=True)
    if renamed := [(name, column) for name, column in pairs if name != column]:
        name, column = renamed[0]
        said = (
            f"Matched {len(renamed)} samples by part of a name, such as {quoted(name)} to "
            f"{quoted(column, 200)}."
        )
        # Such a name may meet a sequencer's number, or a replicate's, by chance.
        if re.fullmatch(r"S?\d+", name) and name not in (short_names([column])[0], column[1:]):
            text = f"{said} If that is wrong, put the table's headings in the sheet."
            findings.append(Finding("matched_by_part", text))
        else:
            notes.append(said)
    return Match(sheet, columns, notes, findings)


def duplicate_samples(table: str, names: Sequence[str]) -> InputError:
    return InputError(
        f"{table} has duplicate sample names: {listing(names)}. Give each column its own."
    )


def _without_comments(sheet: Sheet, samples: Sequence[str]) -> Sheet:
    """A line that starts with # is commented out, or is QIIME 2's line of types."""
    first, known = next(iter(sheet.columns.values())), set(samples)
    kept = [at for at, cell in enumerate(first) if cell[:1] != "#" or cell in known]
    return sheet.keep(kept) if kept and not sheet.all_needed else sheet


def _distinct(names: Sequence[str]) -> bool:
    return len(set(names) - {""}) == len(names)


def _best_column(sheet: Sheet, samples: Sequence[str]) -> tuple[str, dict[str, int]]:
    """The table may go by another of the sheet's columns, such as the run or the BAM file."""
    known, best, matched = set(samples), sheet.sample_column, match_names(sheet.names, samples)
    columns = {x: cells for x, cells in sheet.columns.items() if not is_row_numbers(x, cells)}
    if not (sheet.fixed or len(matched) in (len(set(sheet.names)), len(samples))):
        for heading, cells in columns.items():
            if not all(map(str.isdigit, cells)) or known.issuperset(cells):
                other = match_names(cells, samples)
                if len(other) > max(len(matched), 1):
                    best, matched = heading, other
    # An exact name in any column beats a match in part.
    loose = {
        at: matched[x]
        for at, x in enumerate(sheet.columns[best])
        if x in matched and x not in known
    }
    for heading, cells in columns.items() if loose else ():
        exact = [at for at in loose if cells[at] in known]
        if _distinct(cells) and any(samples[loose[at]] != cells[at] for at in exact):
            return heading, match_names(cells, samples)
    return best, matched


def _one_line_a_sample(sheet: Sheet, heading: str) -> Sheet:
    """nf-core and SRA repeat a sample for each lane or run, on lines that otherwise agree."""
    names = sheet.filled(sheet.columns[heading], "sample name")
    groups: dict[str, list[int]] = {}
    for at, name in enumerate(names):
        groups.setdefault(name, []).append(at)
    if len(groups) == len(names):
        return sheet
    values = {
        name: [list(dict.fromkeys(cells[at] for at in group)) for group in groups.values()]
        for name, cells in sheet.columns.items()
    }
    runs = {name for name in values if kind_of(name, sheet.columns[name]) == Kind.TECHNICAL}
    for at, (name, group) in enumerate(groups.items()):
        differing = {column for column in values if len(values[column][at]) > 1}
        if len(group) > 1 and not (differing and differing <= runs):
            odd = f", with different {listing(sorted(differing - runs))}" if differing else ""
            sheet.keep(group).refuse_repeats([name] * len(group), "sample", odd)
    columns = {name: [";".join(each) for each in cells] for name, cells in values.items()}
    return replace(sheet, columns=columns, lines=[sheet.lines[x[0]] for x in groups.values()])
