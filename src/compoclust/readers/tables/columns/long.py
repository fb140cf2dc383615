"""Long tables, which have a line for each row in each sample."""

from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass

import numpy as np

from compoclust.config.settings import ReadSettings
from compoclust.errors import InputError, listing, quoted
from compoclust.methods.arrays import Floats
from compoclust.readers.tables.columns.headings import is_id
from compoclust.readers.tables.columns.measures import bare_measure, best_measure
from compoclust.readers.tables.columns.tools import Tool
from compoclust.readers.tables.input_type import refuse_to_sum_logs
from compoclust.readers.tables.raw import RawTable
from compoclust.readers.text import limits
from compoclust.readers.text.grid import plain
from compoclust.readers.text.ids import NAME_HEADINGS

Rows = Callable[[Sequence[int]], Iterator[Sequence[str]]]  # each row's cells in these columns

# As tidyr, reshape2, pandas, phyloseq and tidybulk call them, the likeliest first.
_SAMPLES = (
    *("sample", "sampleid", "samplename", "samples", "library", "run", "variable", "var2"),
    *("key", "name"),
)
_VALUES = ("value", "values", "expression", "expr", "abundance", "quantity", "freq", "n")


@dataclass(frozen=True)
class Long:
    id: int
    sample: int
    value: int
    others: list[int]  # they may be about the rows or about the samples
    measure: str = ""
    guessed: bool = False  # no heading says which column is the samples
    report: bool = False  # a protein's value is repeated on the line of each of its peptides


def names_samples(header: Sequence[str]) -> bool:
    """Whether a heading says that the lines are of several samples."""
    return any(plain(name) in _SAMPLES[:-1] for name in header)


def long_layout(
    header: Sequence[str],
    text: Sequence[bool],
    rows: Rows,
    tool: Tool | None,
    options: ReadSettings,
) -> Long | None:
    if tool and tool.long and set(tool.long) <= set(header):
        ids, sample, value = map(header.index, tool.long)
        ids = header.index(options.id_column) if options.id_column else ids
        others = [header.index(x) for x in (*tool.names, "R.Condition") if x in header]
        return Long(ids, sample, value, others, "intensity", report=True)
    free = [at for at, x in enumerate(header) if x not in options.annotation_columns]
    free = [at for at in free if header[at] or text[at]]  # not row numbers
    numeric = [at for at in free if not text[at] and header[at] != options.id_column]
    if not 3 <= len(free) <= 100:
        return None
    measures = {bare_measure(header[at]): at for at in reversed(numeric)}
    measure = best_measure(list(filter(None, measures)), options.input_type) or ""
    values = [measures[measure]] if measure else _named(header, numeric, _VALUES)
    if not (values := values or numeric * (len(free) == 3 and len(numeric) == 1)):
        return None
    free.remove(values[0])
    stated = [at for at in free if header[at] == options.id_column]
    samples = _named(header, [at for at in free if at not in stated], _SAMPLES)[:1]
    if not samples and len(free) > 2:
        return None
    rest = [at for at in free if at not in samples]
    by_name = [at for at in rest if is_id(header[at])] + _named(header, rest, NAME_HEADINGS)
    ids = (stated or by_name or [at for at in rest if text[at]] or rest)[0]
    sample = (samples or [at for at in rest if at != ids])[0]

    pairs = list(map(tuple, rows([ids, sample])))
    sizes = [len(set(cells)) for cells in zip(*pairs, strict=True)]
    if min(sizes) < 2 or max(sizes) > 0.75 * len(pairs) or len(set(pairs)) == max(sizes):
        return None  # an id and a name go together, where ids and samples cross
    if not (samples or stated or by_name) and sizes[0] < sizes[1]:
        ids, sample = sample, ids
    others = [at for at in free if at not in (ids, sample)]
    return Long(ids, sample, values[0], others, measure, guessed=not samples)


def widened(
    table: RawTable,
    long: Long,
    header: Sequence[str],
    texts: list[list[str]],
    options: ReadSettings,
) -> RawTable:
    """`table` has one column, and `texts` the cells of the sample's column and of the others."""
    duplicates = options.duplicates
    if long.report and "" in table.ids:  # peptides of no protein
        named = [row for row, name in enumerate(table.ids) if name]
        table.keep_rows(named)
        texts = [[cells[row] for row in named] for cells in texts]
    (ids, row, first_of_row), (samples, column, first_of_sample) = map(
        _coded, (table.ids, texts[0])
    )
    limits.check_shape(table.source, len(ids), len(samples))
    numbers, cell = table.values[:, 0], row * len(samples) + column
    values: Floats = np.full(len(ids) * len(samples), np.nan)
    values[cell] = numbers
    _, first = np.unique(cell, return_index=True)
    extra = np.ones(len(cell), dtype=bool)
    extra[first] = False
    if long.report:
        values[cell[first]] = numbers[first]
        extra &= (values[cell] != numbers) & ~np.isnan(numbers)
    if extra.any() and (duplicates == "error" or long.report):
        at = int(extra.argmax())
        merge = "" if long.report else " If they are parts of one value, set `duplicates: sum`."
        raise InputError(
            f"{table.place(at)}: {quoted(table.ids[at])} has a second value in sample "
            f"{quoted(texts[0][at])}. If another column tells replicates or labels apart, join it "
            f"to {quoted(header[long.sample])}.{merge}"
        )
    if extra.any():
        if duplicates == "sum":
            refuse_to_sum_logs(table, options.input_type)
        values[cell] = 0
        np.add.at(values, cell, numbers)
        if duplicates == "mean":
            values[cell] /= np.bincount(cell)[cell]
        table.notes.append(f"Took the {duplicates} of {extra.sum():,} repeated lines' values.")

    wide = RawTable(
        table.source, f"{table.format}, long", ids, samples, values.reshape(len(ids), -1)
    )
    wide.notes, wide.findings, wide.measure = table.notes, table.findings, long.measure
    unused = []
    for at, cells in zip(long.others, texts[1:], strict=True):
        _, codes, _ = _coded(cells)
        if (codes == codes[first_of_row][row]).all():
            wide.annotations[header[at]] = [cells[x] for x in first_of_row]
        elif (codes == codes[first_of_sample][column]).all():
            wide.sample_table[header[at]] = [cells[x] for x in first_of_sample]
        else:
            unused.append(header[at])
    said = (
        f"Read as a long table, with ids in {quoted(header[long.id])}, samples in "
        f"{quoted(header[long.sample])} and values in {quoted(header[long.value])}."
    )
    if long.guessed:
        wide.warn(
            "sample_column_guessed", f"{said} If that is right, call the samples' column 'sample'."
        )
    else:
        wide.notes.append(said + f" Left out {listing(unused)}." * bool(unused))
    if long.report:
        wide.warn(
            "unfiltered_report",
            "This is a report of peptides, and no q-value in it was used to filter the proteins. "
            "The tool's own table of proteins, with a column for each run, is filtered.",
        )
    return wide


def _named(header: Sequence[str], columns: Sequence[int], keys: Sequence[str]) -> list[int]:
    return [at for key in keys for at in columns if plain(header[at]) == key]


def _coded(cells: Sequence[str]) -> tuple[list[str], np.ndarray, np.ndarray]:
    """The distinct cells as they come, each cell's place among them, and their first lines."""
    places: dict[str, int] = {}
    codes = np.array([places.setdefault(cell, len(places)) for cell in cells])
    return list(places), codes, np.unique(codes, return_index=True)[1]
