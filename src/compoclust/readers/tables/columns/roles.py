"""Tell a table's ids, annotation and samples apart, from its first rows.

The order is that of docs/input.md: what the user states, then a known tool's layout, then the
headings together with the numbers below them.
"""

import re
from collections.abc import Sequence
from dataclasses import dataclass, field

import numpy as np

from compoclust.config.settings import ReadSettings
from compoclust.errors import InputError, listing, no_such_column, quoted, setting
from compoclust.findings import Finding
from compoclust.methods.arrays import Floats
from compoclust.readers.sheets.matching import Match, match_sheet
from compoclust.readers.sheets.names import match_names
from compoclust.readers.sheets.sheet import Sheet, find_heading
from compoclust.readers.tables.columns.headings import Hint, hints, is_contrast, is_id, words_of
from compoclust.readers.tables.columns.ids import guess_ids, replace_row_numbers
from compoclust.readers.tables.columns.likeness import Head, Like
from compoclust.readers.tables.columns.long import Long, Rows, long_layout, widened
from compoclust.readers.tables.columns.measures import (
    Families,
    bare_measure,
    find_families,
    measure_of,
)
from compoclust.readers.tables.columns.tools import Tool, study_factors, tool_of
from compoclust.readers.tables.raw import RawTable
from compoclust.readers.text.grid import plain
from compoclust.readers.text.ids import ID_HEADINGS
from compoclust.readers.text.numbers import is_missing, mostly_text


@dataclass
class Roles:
    header: Sequence[str]
    text: list[bool]  # for every column
    options: ReadSettings
    tool: Tool | None
    long: Long | None = None
    ids: list[int] = field(default_factory=list)  # one column, or the chromosome, start and end
    annotations: list[int] = field(default_factory=list)
    samples: dict[int, str] = field(default_factory=dict)  # with their names, in the sheet's order
    match: Match | None = None
    measure: str = ""
    notes: list[str] = field(default_factory=list)
    findings: list[Finding] = field(default_factory=list)

    @property
    def text_columns(self) -> list[int]:
        return [*self.ids, *self.annotations]

    def table(
        self,
        source: str,
        name: str,
        texts: list[list[str]],
        values: Floats,
        lines: list[int] | None = None,
    ) -> RawTable:
        """`texts` are the cells of `text_columns`."""
        ids = texts[0]
        if len(self.ids) > 1:
            ids = [f"{on}:{start}-{end}" for on, start, end in zip(*texts[:3], strict=True)]
        table = RawTable(source, name, ids, list(self.samples.values()), values, lines=lines)
        table.notes, table.findings, table.measure = self.notes, self.findings, self.measure
        if self.long:
            table = widened(table, self.long, self.header, texts[1:], self.options)
        else:
            headings = [self.header[at] or f"column {at + 1}" for at in self.annotations]
            table.annotations = dict(zip(headings, texts[len(self.ids) :], strict=True))
        if self.tool and self.tool.name != "featureCounts":
            _as_proteins(table, self.tool, self.header[self.ids[0]], self.options.missing)
        if self.match:
            table.take(self.match)
        if not (self.header[self.ids[0]] or self.options.transpose):
            replace_row_numbers(table)
        # Spreadsheets leave columns with neither a name nor a value.
        table.keep_samples(
            [
                at
                for at, x in enumerate(table.samples)
                if x or not np.isnan(table.values[:, at]).all()
            ]
        )
        return table


def head_size(width: int) -> int:
    return max(5, 20_000 // width)


def assign_roles(
    source: str,
    header: Sequence[str],
    head: Sequence[Sequence[str]],
    rows: Rows,
    sheet: Sheet | None,
    options: ReadSettings,
) -> Roles:
    """`head` has each column's first cells, and `rows` reads further."""
    named = {"id_column": [options.id_column], "labels": [options.labels]}
    for key, given in (named | {"annotation_columns": options.annotation_columns}).items():
        for name in filter(None, given):
            if name not in header:
                raise no_such_column(source, name, key, header)
    tool, hinted, listed = tool_of(header), hints(header), set(sheet.names if sheet else ())
    if tool:
        hinted = [
            Hint.CERTAIN if fixed else x
            for x, fixed in zip(hinted, tool.is_metadata(header), strict=True)
        ]
    expected = [x > Hint.LETTER or name in listed for x, name in zip(hinted, header, strict=True)]
    roles = Roles(header, _text_columns(header, head, rows, expected), options, tool)
    if long := long_layout(header, roles.text, rows, tool, options):
        roles.long, roles.ids, roles.annotations = long, [long.id], [long.sample, *long.others]
        roles.samples = {long.value: header[long.value]}
        return roles

    _find_ids(source, roles, head, hinted, listed)
    about_ids = len(roles.findings)
    asked = {*options.annotation_columns, options.labels}
    free = [at for at, name in enumerate(header) if at not in roles.ids and name not in asked]
    others = _find_samples(source, roles, Head(head), hinted, free, listed)
    if sheet and not options.transpose:
        _add_listed(roles, sheet, free)
    used = {*roles.ids, *roles.samples, *others}
    used |= {0} if not (header[0] or roles.text[0]) else set()  # row numbers
    roles.annotations = [at for at in range(len(header)) if at not in used]
    if sheet and roles.samples and not options.transpose:
        del roles.findings[about_ids:]  # the sheet settles what is a sample
        _match(source, roles, sheet, head[roles.ids[0]])
    return roles


def _text_columns(
    header: Sequence[str], head: Sequence[Sequence[str]], rows: Rows, expected: Sequence[bool]
) -> list[bool]:
    """A column that starts empty is read further, unless its role is `expected` by its name."""
    text = [mostly_text(cells) for cells in head]
    empty = [at for at, x in enumerate(header) if x and all(map(is_missing, head[at]))]
    unsure, filled = [at for at in empty if not expected[at]], dict[int, str]()
    for cells in rows(unsure) if unsure else ():
        filled = {at: x for at, x in zip(unsure, cells, strict=True) if not is_missing(x)} | filled
        if len(filled) == len(unsure):
            break
    for at in unsure:
        # With no cell at all, it is annotation if it stands among annotation.
        among = at > 1 and text[at - 1] and (at + 1 in (len(header), *empty) or text[at + 1])
        text[at] = mostly_text([filled[at]]) if at in filled else among
    return text


def _find_ids(
    source: str, roles: Roles, head: Sequence[Sequence[str]], hinted: list[Hint], listed: set[str]
) -> None:
    header, tool = roles.header, roles.tool
    stated = roles.options.id_column
    if tool and not stated and plain(header[0]) not in ID_HEADINGS:  # unless one was put in front
        stated = find_heading(header, list(map(plain, tool.ids)))
    if stated:
        roles.ids = [header.index(stated)]
    else:
        roles.ids = guess_ids(header, head, roles.text, hinted, roles.options)
    heading, text = header[roles.ids[0]], roles.text[roles.ids[0]]
    if heading in listed and not text:
        raise InputError(
            f"{source}: its first column, {quoted(heading)}, is a sample, so the rows have no ids. "
            "Add a column of ids, or name it with `id_column`."
        )
    if len(roles.ids) > 1:
        parts = listing(header[at] for at in roles.ids)
        roles.notes.append(f"There is no column of ids, so rows are named by {parts}.")
    elif plain(heading) and not (text or is_id(heading) or stated):
        said = (
            f"The numbers in column {quoted(heading)} were taken as ids. If it is a sample, add a "
            f"column of ids; if not, set {setting('id_column', heading)} to say so."
        )
        # Ids are whole, and their heading is not that of a replicate.
        stems = [re.sub(r"\d+$", "", name) for name in header]
        whole = all(cell.strip().isdecimal() for cell in head[roles.ids[0]])
        doubt = not listed and (not whole or stems.count(stems[roles.ids[0]]) > 1)
        roles.findings.append(Finding("numbers_as_ids", said, stops_run=doubt))


def _find_samples(
    source: str, roles: Roles, head: Head, hinted: list[Hint], free: list[int], listed: set[str]
) -> list[int]:
    """Returns the columns of the measures that are not read."""
    header, tool, options = roles.header, roles.tool, roles.options
    if tool and "Ratio H/L" in header and not listed & set(header):
        raise InputError(
            f"{source} is MaxQuant's table of a SILAC experiment, which has several labels in a "
            "sample. List the columns to cluster, by their full names, in a sample sheet."
        )
    possible = {at: header[at] for at in free if hinted[at] < Hint.CERTAIN}
    families = tool.families(possible, listed) if tool else None
    if not families:
        numeric = [at for at in free if not roles.text[at] and (at or header[at])]
        samples = {at: header[at] for at in _by_name_and_numbers(roles, head, hinted, numeric)}
        if options.transpose:
            families = Families("", samples, [])
        elif len(samples) > 1 and all(map(bare_measure, samples.values())) and not listed:
            raise InputError(
                f"{source} holds one sample only: {listing(samples.values())} are measures of it, "
                "and clustering needs at least two samples. Join the samples in one table."
            )
        else:
            families = find_families(samples, head, listed, options.input_type)
    roles.samples, roles.measure = families.samples, families.measure
    _warn_of_kept(roles, families.kept, "another measure of the samples")
    if families.others:
        roles.notes.append(
            "Each sample has several measures. Read "
            f"{listing((header[at] for at in roles.samples), 2)}, and set aside "
            f"{listing((header[at] for at in families.others), 4)}. To read another measure, list "
            "its columns in the sample sheet."
        )
    elif (
        not roles.measure
        and len(measures := {measure_of(x)[0] for x in roles.samples.values()}) == 1
    ):
        roles.measure = measures.pop()
    return families.others


def _by_name_and_numbers(
    roles: Roles, head: Head, hinted: list[Hint], numeric: list[int]
) -> list[int]:
    """The samples: a heading sets a column aside only if its numbers do not speak against it."""
    header = roles.header
    hint = {at: hinted[at] for at in numeric}
    ratios = [at for at in numeric if not hint[at] and "ratio" in words_of(header[at])]
    if 2 * len(ratios) < list(hint.values()).count(Hint.NONE) and not roles.options.transpose:
        hint |= dict.fromkeys(ratios, Hint.STATISTIC)
    samples = [at for at in numeric if not hint[at]]
    letters, kept, doubted = list[int](), list[int](), list[int]()
    for at in (at for at in numeric if Hint.NONE < hint[at] < Hint.CERTAIN):
        like = head.like(at, samples)
        if hint[at] == Hint.LETTER:
            letters += [at] * (like != Like.NO or not samples)
        elif like == Like.YES:
            kept.append(at)
        elif like == Like.PERHAPS and hint[at] == Hint.STATISTIC:
            (kept if head.whole[at] else doubted).append(at)  # no statistic is a whole number
    if len(samples := samples + letters + kept) < 2:  # a table of fold changes
        return sorted({*samples, *(at for at in numeric if is_contrast(header[at]))})
    _warn_of_kept(roles, kept, "annotation or a statistic")
    if doubted:
        text = (
            f"Set aside {listing(header[at] for at in doubted)} by the name alone. If these are "
            "samples, list them with the others in a sample sheet."
        )
        roles.findings.append(Finding("set_aside_by_name", text))
    return sorted(samples)


def _warn_of_kept(roles: Roles, columns: list[int], named_like: str) -> None:
    if names := [roles.header[at] for at in columns]:
        text = (
            f"Kept {listing(names)} as samples, since their numbers are like the samples', though "
            f"they are named like {named_like}. To leave them out, set "
            f"{setting('annotation_columns', [*roles.options.annotation_columns, *names])}."
        )
        roles.findings.append(Finding("named_like_annotation", text))


def _add_listed(roles: Roles, sheet: Sheet, free: list[int]) -> None:
    """What the sheet names is a sample, unless its chosen measure already goes by that name."""
    listed = set(sheet.names) - {""}
    anywhere = listed | {cell for _, cells in sheet.text for cell in cells} - {""}
    short = {name for at, name in roles.samples.items() if name != roles.header[at]}
    for at in free:
        name = roles.header[at]
        if name in (listed if roles.text[at] else anywhere) and name not in short:
            roles.samples[at] = name
    roles.samples = dict(sorted(roles.samples.items()))


def _match(source: str, roles: Roles, sheet: Sheet, ids: Sequence[str]) -> None:
    """By the samples' short names, unless the sheet has more of their headings."""
    pool = [at for at, name in roles.samples.items() if name]
    names, full = [roles.samples[at] for at in pool], [roles.header[at] for at in pool]
    if names != full:
        names = max(names, full, key=lambda x: len(match_names(sheet.names, x)))
    roles.match = match_sheet(sheet, names, source, ids)
    roles.samples = {pool[at]: names[at] for at in roles.match.columns}


def _as_proteins(table: RawTable, tool: Tool, id_heading: str, missing: str) -> None:
    """With what the tool says of the samples, and without its decoys and contaminants."""
    table.tool, table.format = tool.name, f"{table.format}, as {tool.name} writes it"
    table.name_column = find_heading(list(table.annotations), list(map(plain, tool.names)))
    table.sample_table = table.sample_table or study_factors(table.samples)
    if tool.measures and table.measure != "counts":
        table.measure = "intensity"
        if missing == "impute" and (zeros := table.values == 0).any():
            table.values[zeros] = np.nan
            table.notes.append(f"Read {zeros.sum():,} intensities of 0 as missing.")
    columns = table.annotations | {id_heading: table.ids}
    flagged = {
        name: {row for row, x in enumerate(columns.get(name, ())) if re.fullmatch(mark, x, re.I)}
        for name, mark in tool.flags.items()
    }
    if rows := set().union(*flagged.values()):
        table.notes.append(
            f"Set aside {len(rows):,} decoys and contaminants, as marked in "
            f"{listing(name for name in flagged if flagged[name])}."
        )
        table.keep_rows([row for row in range(len(table.ids)) if row not in rows])
