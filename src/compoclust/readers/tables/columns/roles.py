"""Tell a table's id column, annotation columns and samples apart, from its first rows."""

import re
from collections.abc import Callable, Sequence
from dataclasses import dataclass, field

import numpy as np

from compoclust.config.settings import ReadSettings
from compoclust.errors import InputError, listing, no_such_column, quoted
from compoclust.methods.arrays import Floats
from compoclust.readers.sheets.matching import Match, match_sheet
from compoclust.readers.sheets.names import is_alignment
from compoclust.readers.sheets.sheet import Sheet
from compoclust.readers.tables.columns.headings import (
    annotation_headings,
    is_chromosome,
    is_contrast,
)
from compoclust.readers.tables.columns.measures import (
    bare_measure,
    find_families,
    measure_of,
    suits,
)
from compoclust.readers.tables.raw import RawTable
from compoclust.readers.text.grid import plain
from compoclust.readers.text.ids import ID_HEADINGS, NAME_HEADINGS
from compoclust.readers.text.numbers import is_missing, mostly_text

FEATURE_COUNTS = ["Geneid", "Chr", "Start", "End", "Strand", "Length"]
_MAXQUANT = {"Protein IDs", "Majority protein IDs"}
_WHOLE_NUMBER = re.compile(r"\s*(\d+([.,]0*)?|\de\+\d+)\s*")


@dataclass
class Roles:
    header: Sequence[str]
    text: list[bool]  # for every column
    ids: list[int]  # one column, or the chromosome, start and end
    annotations: list[int] = field(default_factory=list)
    samples: dict[int, str] = field(default_factory=dict)  # with their names, in the sheet's order
    match: Match | None = None
    measure: str = ""
    notes: list[str] = field(default_factory=list)
    warnings: list[str] = field(default_factory=list)

    @property
    def text_columns(self) -> list[int]:
        return [*self.ids, *self.annotations]

    def table(self, source: str, name: str, texts: list[list[str]], values: Floats) -> RawTable:
        """`texts` are the cells of `text_columns`."""
        ids = texts[0]
        if len(self.ids) > 1:
            ids = [f"{on}:{start}-{end}" for on, start, end in zip(*texts[:3], strict=True)]
        headings = [self.header[at] or f"column {at + 1}" for at in self.annotations]
        annotations = dict(zip(headings, texts[len(self.ids) :], strict=True))
        name += ", as MaxQuant writes it" * bool(_MAXQUANT & set(self.header))
        table = RawTable(source, name, ids, list(self.samples.values()), values, annotations)
        table.notes, table.warnings, table.measure = self.notes, self.warnings, self.measure
        if self.match:
            table.take(self.match)
        # Spreadsheets leave columns with neither a name nor a value.
        used = [at for at, x in enumerate(table.samples) if x or not np.isnan(values[:, at]).all()]
        table.keep_samples(used)
        return table


def head_size(width: int) -> int:
    return max(5, 20_000 // width)


def assign_roles(
    source: str,
    header: Sequence[str],
    head: Sequence[Sequence[str]],
    first_filled: Callable[[list[int]], dict[int, str]],
    sheet: Sheet | None,
    options: ReadSettings,
) -> Roles:
    """`head` has each column's first cells. `first_filled` looks further down empty ones."""
    named = {"id_column": [options.id_column], "labels": [options.labels]}
    for setting, given in (named | {"annotation_columns": options.annotation_columns}).items():
        for name in filter(None, given):
            if name not in header:
                raise no_such_column(source, name, setting, header)
    known, text = annotation_headings(header), [mostly_text(cells) for cells in head]
    listed = set(sheet.names) if sheet else set()
    empty = [at for at, x in enumerate(header) if x and all(map(is_missing, head[at]))]
    unsure = [at for at in empty if not known[at] and header[at] not in listed]
    filled = first_filled(unsure) if unsure else {}
    for at in unsure:
        # With no cell at all, it is annotation if it stands among annotation.
        among = at > 1 and text[at - 1] and (at + 1 in (len(header), *empty) or text[at + 1])
        text[at] = mostly_text([filled[at]]) if at in filled else among

    roles = Roles(header, text, _ids(header, head, text, known, options))
    if header[roles.ids[0]] in listed and not text[roles.ids[0]]:
        raise InputError(
            f"{source}: its first column, {quoted(header[roles.ids[0]])}, is a sample, so the rows "
            "have no ids. Add a column of ids, or name it with `id_column`."
        )
    asked = {*options.annotation_columns, options.labels}
    free = [at for at, name in enumerate(header) if at not in roles.ids and name not in asked]
    numeric = [at for at in free if not text[at] and (at or header[at])]
    roles.samples = {at: header[at] for at in numeric if not known[at]}
    if len(roles.samples) < 2:  # a table of fold changes
        roles.samples = {
            at: header[at] for at in numeric if not known[at] or is_contrast(header[at])
        }
    others = [] if options.transpose else _choose_measure(source, roles, head, listed, options)
    if sheet and not options.transpose:
        anywhere = {cell for _, cells in sheet.text for cell in cells}
        wanted = [x for x in free if header[x] in (listed if text[x] else listed | anywhere) - {""}]
        roles.samples = dict(sorted((roles.samples | {at: header[at] for at in wanted}).items()))
    used = {*roles.ids, *roles.samples, *others}
    roles.annotations = [at for at in range(len(header)) if at not in used]
    if sheet and roles.samples and not options.transpose:
        pool = [at for at, name in roles.samples.items() if name]
        names = [roles.samples[at] for at in pool]
        roles.match = match_sheet(sheet, names, source, head[roles.ids[0]])
        roles.samples = {pool[at]: names[at] for at in roles.match.columns}
    _remark_on_ids(roles, options)
    return roles


def id_column(header: Sequence[str], text: Sequence[bool], known: Sequence[bool]) -> int:
    keys = [plain(name) for name in header]
    second_names_rows = len(keys) > 1 and (text[1] or keys[1] in ID_HEADINGS)
    if not keys[0] and not text[0] and second_names_rows and keys[1] not in NAME_HEADINGS:
        return 1  # R and pandas write row numbers, with no heading, before the real ids
    if keys[0] in ID_HEADINGS or not keys[0] or (text[0] and not known[0]):
        return 0
    for heading in (*ID_HEADINGS, *NAME_HEADINGS):
        if heading in keys:
            return keys.index(heading)
    return 0 if not known[0] or not any(text) else list(text).index(True)


def _ids(
    header: Sequence[str],
    head: Sequence[Sequence[str]],
    text: Sequence[bool],
    known: Sequence[bool],
    options: ReadSettings,
) -> list[int]:
    if options.id_column:
        return [header.index(options.id_column)]
    at = id_column(header, text, known)
    repeated = len(set(head[at])) < len(head[at]) / 2
    if repeated and options.duplicates == "error":  # a class or a remark may come first
        for other, name in enumerate(header):
            if plain(name) in ID_HEADINGS and len(set(head[other])) == len(head[other]):
                return [other]
    if is_chromosome(header[at]) or (repeated and options.duplicates == "error"):
        keys = [plain(name).removeprefix("chrom") for name in header]
        for first, name in enumerate(header):
            if is_chromosome(name) and keys[first + 1 : first + 3] in (
                ["start", "end"],
                ["start", "stop"],
            ):
                return [first, first + 1, first + 2]
    return [at]


def _remark_on_ids(roles: Roles, options: ReadSettings) -> None:
    heading = roles.header[roles.ids[0]]
    if len(roles.ids) > 1:
        parts = listing(roles.header[at] for at in roles.ids)
        roles.notes.append(f"There is no column of ids, so rows are named by {parts}.")
    elif not (
        roles.text[roles.ids[0]] or plain(heading) in ("", *ID_HEADINGS) or options.id_column
    ):
        roles.warnings.append(
            f"The numbers in column {quoted(heading)} were taken as ids. If it is a sample, add a "
            "column of ids; if not, set `id_column` to say so."
        )


def _choose_measure(
    source: str,
    roles: Roles,
    head: Sequence[Sequence[str]],
    listed: set[str],
    options: ReadSettings,
) -> list[int]:
    """Narrow the samples to one measure of each. Returns the columns of other measures."""
    header, samples = roles.header, roles.samples
    if header[:6] == FEATURE_COUNTS and any(map(is_alignment, header)):
        first = next(at for at, name in enumerate(header) if is_alignment(name))
        roles.samples = {at: x for at, x in samples.items() if at >= first}  # --extraAttributes
        return []
    if len(samples) > 1 and all(map(bare_measure, samples.values())) and not listed:
        raise InputError(
            f"{source} holds one sample only: {listing(samples.values())} are measures of it, and "
            "clustering needs at least two samples. Join the samples in one table."
        )
    if _MAXQUANT & set(header) and "Ratio H/L" in header and not listed & set(header):
        raise InputError(
            f"{source} is MaxQuant's table of a SILAC experiment, which has several labels in a "
            "sample. List the columns to cluster, by their full names, in a sample sheet."
        )
    whole = [all(_WHOLE_NUMBER.fullmatch(x) or is_missing(x) for x in cells) for cells in head]
    if families := find_families(samples, whole, listed, options.input_type):
        roles.samples, roles.measure = families.samples, families.measure
        taken = listing((header[at] for at in families.samples), 2)
        roles.notes.append(
            f"Each sample has several measures. Read {taken}, and set aside "
            f"{listing((header[at] for at in families.others), 4)}. To read another measure, list "
            "its columns in the sample sheet."
        )
        return families.others
    measures = {at: measure_of(name)[0] for at, name in samples.items()}
    if _MAXQUANT & set(header) and any(map(suits, measures.values())):
        roles.samples = {at: x for at, x in samples.items() if suits(measures[at])}
    if len(found := {measures[at] for at in roles.samples}) == 1:
        roles.measure = found.pop()
    return []
