"""One file a sample: HTSeq, STAR, GDC, featureCounts, Salmon, kallisto, RSEM and their like."""

from collections import deque
from collections.abc import Sequence
from dataclasses import dataclass, replace
from itertools import islice
from pathlib import Path

import numpy as np

from compoclust.config.settings import ReadSettings
from compoclust.errors import InputError, listing, quoted
from compoclust.readers.sheets.names import is_alignment
from compoclust.readers.tables.columns.headings import Hint, hints
from compoclust.readers.tables.columns.ids import id_column
from compoclust.readers.tables.columns.measures import bare_measure, best_measure
from compoclust.readers.tables.columns.tools import FEATURE_COUNTS
from compoclust.readers.tables.raw import RawTable
from compoclust.readers.text import limits
from compoclust.readers.text.cells import read_columns
from compoclust.readers.text.grid import Grid, read_grid
from compoclust.readers.text.ids import NAME_HEADINGS
from compoclust.readers.text.numbers import is_numeral, mostly_text

_STRANDS = ("unstranded", "forward", "reverse")

# A tool is known by its ids, its counts and one more heading. Then its TPM and lengths.
_HEADED = {
    "Salmon": ("Name", "NumReads", "EffectiveLength", "TPM", "EffectiveLength"),
    "kallisto": ("target_id", "est_counts", "eff_length", "tpm", "eff_length"),
    "RSEM isoforms": ("transcript_id", "expected_count", "IsoPct", "TPM", "effective_length"),
    "RSEM": ("gene_id", "expected_count", "effective_length", "TPM", "effective_length"),
}
_GDC_STRANDS = ("unstranded", "stranded_first", "stranded_second")
TRANSCRIPT_TOOLS = ("Salmon", "kallisto")


@dataclass(frozen=True)
class SampleFile:
    tool: str
    grid: Grid
    texts: dict[str, int]  # the ids first, then annotation columns by name
    numbers: list[int]  # the counts; then those of each strand, or the TPM and the lengths
    measure: str = ""  # if the first are not counts


def layout_of(grid: Grid, options: ReadSettings) -> SampleFile | None:
    """How to read a file that holds one sample, or None if it is no such file."""
    header = grid.header
    for tool, (ids, counts, mark, tpm, length) in _HEADED.items():
        if {ids, counts, mark} <= set(header):
            texts = {"": header.index(ids)}
            texts |= {"gene_id": header.index("gene_id")} if tool == "RSEM isoforms" else {}
            if options.input_type == "abundances" and tpm in header:
                return SampleFile(tool, grid, texts, [header.index(tpm)], "TPM")
            more = [tpm, length] if {tpm, length} <= set(header) else []
            return SampleFile(tool, grid, texts, [header.index(x) for x in (counts, *more)])
    if header[0] == "N_unmapped" and len(header) == 4:
        return SampleFile("STAR", grid.without_header(), {"": 0}, [1, 2, 3])
    body = [cells for _, cells in islice(replace(grid, needed=1).rows(), 20)]
    if len(header) < 2 or not body:
        return None
    name = grid.column(*NAME_HEADINGS)
    texts = {"": 0} | ({header[name]: name} if name else {})
    numeric = [
        any(map(is_numeral, cells)) and not mostly_text(cells) for cells in zip(*body, strict=True)
    ]
    if header[:2] == FEATURE_COUNTS[:2]:
        after = range(header.index("Length") + 1, len(header)) if "Length" in header else ()
        samples = [x for x in after if is_alignment(header[x])] or [x for x in after if numeric[x]]
        single = samples == [len(header) - 1]
        return SampleFile("featureCounts", grid, texts, samples) if single else None
    if is_numeral(header[-1]) and numeric[-1] and sum(numeric) <= 5:
        return _htseq(grid, numeric)
    if numeric[-1] and len(header) <= 3 and not any(numeric[1:-1]):
        measure = bare_measure(header[-1]) or ""
        return SampleFile("id and count", grid, texts, [len(header) - 1], measure)
    return _measures(grid, numeric, options)


def _htseq(grid: Grid, numeric: list[bool]) -> SampleFile | None:
    """It has no header, and `--additional-attr` puts columns between the id and the count."""
    width = len(grid.header)
    if any(numeric[1:-1]):  # an attribute, or another sample? Only samples have summary counts.
        ((_, last),) = deque(grid.source(), 1)
        if not last[0].startswith("__") or any(cell.strip() for cell in last[1:-1]):
            return None
    # First lines with blank attributes may have been taken for titles.
    first = next(line for line, x in grid.source() if len(x) == width and is_numeral(x[-1]))
    texts = {"": 0} | ({"gene_name": 1} if width > 2 and not numeric[1] else {})
    grid = replace(grid, header_line=min(first, grid.header_line)).without_header()
    return SampleFile("HTSeq", grid, texts, [width - 1])


def _measures(grid: Grid, numeric: list[bool], options: ReadSettings) -> SampleFile | None:
    """Columns such as count, FPKM and TPM, with no sample's name in them."""
    header, known = grid.header, hints(grid.header)
    ids = id_column(header, [not x for x in numeric], known)
    columns = [at for at in range(len(header)) if numeric[at] and at != ids]
    columns = [at for at in columns if known[at] <= Hint.LETTER]
    located = [at for at in columns if header[at] != "Reference"]  # StringTie's chromosome
    measures = {bare_measure(header[at]): at for at in reversed(located)}
    measure = best_measure(list(filter(None, measures)), options.input_type)
    if None in measures or measure is None:
        return None
    name = grid.column(*NAME_HEADINGS)
    texts = {"": ids} | ({header[name]: name} if name and name != ids else {})
    if set(_GDC_STRANDS) <= set(header):
        strands = [header.index(x) for x in _GDC_STRANDS] if measure == "counts" else []
        return SampleFile("GDC STAR", grid, texts, strands or [measures[measure]], measure)
    tools = {"tracking_id": "Cufflinks", "Gene ID": "StringTie"}
    return SampleFile(tools.get(header[0], measure), grid, texts, [measures[measure]], measure)


def read_per_sample(
    files: Sequence[Path], samples: Sequence[str], options: ReadSettings
) -> RawTable:
    first = _layout(files[0], options)
    (ids, *annotations), counts, _ = read_columns(
        first.grid, list(first.texts.values()), first.numbers, options
    )
    limits.check_shape(files[0].parent, len(ids), len(files))
    values = np.empty((len(first.numbers), len(ids), len(files)))
    values[:, :, 0] = counts.T
    for column, file in enumerate(files[1:], 1):
        layout = _layout(file, options)
        if (layout.tool, len(layout.numbers)) != (first.tool, len(first.numbers)):
            raise InputError(
                f"{file} is {layout.tool} output, but {files[0]} is {first.tool}. "
                "Count all samples with one tool."
            )
        (theirs,), counts, _ = read_columns(
            layout.grid, [layout.texts[""]], layout.numbers, options
        )
        values[:, :, column] = (
            counts if theirs == ids else counts[_order(ids, theirs, files[0], file)]
        ).T

    table = RawTable(
        str(files[0].parent if files[0].parent == files[-1].parent else files[0].parent.parent),
        f"{first.tool}, {len(files)} files",
        ids,
        list(samples),
        values[0],
        dict(zip(list(first.texts)[1:], annotations, strict=True)),
        can_turn=False,
    )
    table.measure, table.quantifier = first.measure, first.tool
    if first.measure not in ("", "counts"):
        table.notes.append(f"Read the column {quoted(first.grid.header[first.numbers[0]])}.")
    if len(values) > 1 and first.tool.endswith("STAR"):
        table.takes.add("strand")
        _choose_strand(table, values, options.strand, gdc=first.tool != "STAR")
    elif len(values) > 1:
        table.tpm_and_lengths = values[1:]
    return table


def _layout(file: Path, options: ReadSettings) -> SampleFile:
    grid = read_grid(file, options.encoding, holding="numbers")
    layout = layout_of(grid, options)
    if layout is None:
        raise InputError(
            f"{file} does not hold the counts of one sample; its first line is "
            f"{listing(grid.header)}. Narrow the glob, or list the right files in the sample "
            "sheet's `file` column."
        )
    return layout


def _order(ids: list[str], theirs: list[str], first: Path, file: Path) -> list[int]:
    position = {name: at for at, name in enumerate(theirs)}
    if len(position) != len(theirs) or len(theirs) != len(ids) or position.keys() != set(ids):
        odd = sorted(position.keys() ^ set(ids))
        raise InputError(
            f"{file} ({len(theirs):,} rows) and {first} ({len(ids):,} rows) do not have the same "
            f"ids, once each; only one has {listing(odd)}. One may be cut short, or counted with "
            "another annotation."
        )
    return [position[name] for name in ids]


def _choose_strand(table: RawTable, values: np.ndarray, strand: str, gdc: bool) -> None:
    genes = [not name.startswith("N_") for name in table.ids]
    _, forward, reverse = np.nansum(values[:, genes], axis=1)
    share = forward / np.maximum(forward + reverse, 1)
    # Stranded libraries put over 90% on one side and unstranded ones half; allow for poor ones.
    calls = np.select([share > 0.75, share < 0.25, abs(share - 0.5) < 0.15], [1, 2, 0], -1)
    calls = calls[forward + reverse > 0]
    detected = _STRANDS[calls[0]] if len(set(calls)) == 1 and calls[0] >= 0 else None
    evidence = f"{share.min():.0%} to {share.max():.0%} of stranded reads are forward"
    how = "as detected" if strand == "auto" else "as set"
    if strand == "auto" and gdc:  # its projects mix protocols
        strand, how = "unstranded", "as GDC treats all samples"
    if strand == "auto" and not detected:
        low, high = (quoted(table.samples[at]) for at in (share.argmin(), share.argmax()))
        raise InputError(
            f"{table.source}: the strand cannot be told, as {evidence} (samples {low} and {high}). "
            "Set `strand` to unstranded, forward or reverse."
        )
    chosen = detected if detected and strand == "auto" else strand
    table.values = values[_STRANDS.index(chosen)].copy()
    table.applied["strand"] = chosen
    table.notes.append(f"Strand: {chosen}, {how} ({evidence}).")
    if detected and chosen not in (detected, "unstranded"):
        table.warn("other_strand", f"`strand` is {chosen}, but the files look {detected}.")
