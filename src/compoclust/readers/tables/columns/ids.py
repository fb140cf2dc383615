"""Which column names the rows."""

from collections.abc import Sequence

from compoclust.config.settings import ReadSettings
from compoclust.errors import quoted, setting
from compoclust.readers.tables.columns.headings import Hint, is_chromosome, is_id
from compoclust.readers.tables.raw import RawTable
from compoclust.readers.text.grid import plain
from compoclust.readers.text.ids import ID_HEADINGS, NAME_HEADINGS


def id_column(header: Sequence[str], text: Sequence[bool], hints: Sequence[Hint]) -> int:
    keys, known = [plain(name) for name in header], hints[0] > Hint.LETTER
    second_names_rows = len(keys) > 1 and (text[1] or keys[1] in ID_HEADINGS)
    if not keys[0] and not text[0] and second_names_rows and keys[1] not in NAME_HEADINGS:
        return 1  # R and pandas write row numbers, with no heading, before the real ids
    if keys[0] in ID_HEADINGS or not keys[0] or (text[0] and not known):
        return 0
    for heading in (*ID_HEADINGS, *NAME_HEADINGS):
        if heading in keys:
            return keys.index(heading)
    return 0 if is_id(header[0]) or not known or not any(text) else list(text).index(True)


def guess_ids(
    header: Sequence[str],
    head: Sequence[Sequence[str]],
    text: Sequence[bool],
    hints: Sequence[Hint],
    options: ReadSettings,
) -> list[int]:
    """One column, or the chromosome, start and end."""
    at = id_column(header, text, hints)
    repeated = len(set(head[at])) < len(head[at]) / 2 and options.duplicates == "error"
    if repeated:  # a class or a remark may come first
        for other, name in enumerate(header):
            if plain(name) in ID_HEADINGS and len(set(head[other])) == len(head[other]):
                return [other]
    if is_chromosome(header[at]) or repeated:
        keys = [plain(name).removeprefix("chrom") for name in header]
        for first, name in enumerate(header):
            if is_chromosome(name) and keys[first + 1 : first + 3] in (
                ["start", "end"],
                ["start", "stop"],
            ):
                return [first, first + 1, first + 2]
    return [at]


def replace_row_numbers(table: RawTable) -> None:
    """For ids with no heading. Row numbers pass for Entrez ids, but those are far larger."""
    if not all(x.isdecimal() and len(x) < 9 and int(x) <= 20 * len(table.ids) for x in table.ids):
        return
    headings = [x for x in table.annotations if is_id(x) or plain(x) in NAME_HEADINGS]
    headings.sort(key=lambda x: not is_id(x))
    if unique := [x for x in headings if x in table.unique_annotations()]:
        table.ids = table.annotations[unique[0]]
        if is_id(unique[0]):
            del table.annotations[unique[0]]
        table.notes.append(f"The ids are {quoted(unique[0])}, as the first column is row numbers.")
    elif headings:
        table.warn(
            "ids_like_row_numbers",
            "The ids look like row numbers, which no annotation will know. To name the rows by "
            f"another column, set {setting('id_column', headings[0])}.",
        )
