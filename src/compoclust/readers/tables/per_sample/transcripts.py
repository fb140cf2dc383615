"""Sum transcripts' counts by gene, and correct them for length, as tximport does."""

import re
from collections.abc import Callable, Mapping, Sequence
from pathlib import Path

import numpy as np

from compoclust.config.settings import ReadSettings
from compoclust.errors import InputError, listing, quoted
from compoclust.methods.arrays import Floats
from compoclust.readers.tables.input_type import refuse_to_sum_logs
from compoclust.readers.tables.raw import RawTable
from compoclust.readers.text.grid import plain, read_grid
from compoclust.readers.text.ids import NAME_HEADINGS

_SPELLINGS: dict[str, Callable[[str], str]] = {
    "": lambda name: name,
    "up to the first |": lambda name: name.partition("|")[0],
    "without version suffixes": lambda name: re.sub(r"\.\d+$", "", name.partition("|")[0]),
}
_ROUNDING = 0.02  # of a sample's total TPM
_TRANSCRIPT = re.compile(r"(ENS[A-Z]*T|FBtr|[NX][MR]_)\d+")


def apply_tx2gene(table: RawTable, path: Path, options: ReadSettings) -> None:
    grid = read_grid(path, options.encoding)
    if len(grid.header) < 2:
        raise InputError(f"{path} needs two columns: transcript, then gene.")
    rows = [[cell.strip() for cell in cells] for _, cells in grid.without_header().rows()]
    # A header needs no special care: it is a transcript that no file has.
    gene_at = grid.column("gene_id", "ensembl_gene_id", "gene_stable_id", "gene")

    def matches(choice: tuple[int, str]) -> int:
        at, spelling = choice[0], _SPELLINGS[choice[1]]
        known = {spelling(row[at]) for row in rows}
        return sum(spelling(name) in known for name in table.ids)

    columns = sorted(range(min(3, len(grid.header))), key=lambda at: at == gene_at)
    at, how = max(((at, how) for at in columns for how in _SPELLINGS), key=matches)
    other = int(at == 0)
    if 2 * matches((at, how)) >= len(table.ids) and (
        at == gene_at or (gene_at is None and _are_genes([(x[at], x[other]) for x in rows]))
    ):
        table.notes.append(f"The rows are already genes, as in {path.name}, so none were summed.")
        return
    gene_at = other if gene_at is None or gene_at == at else gene_at
    gene_of: dict[str, str] = {}
    for row in rows:
        if gene_of.setdefault(_SPELLINGS[how](row[at]), row[gene_at]) != row[gene_at]:
            raise InputError(f"{path} gives transcript {quoted(row[at])} two genes. Keep one.")
    genes = [gene_of.get(_SPELLINGS[how](name), "") for name in table.ids]
    lost = [name for name, gene in zip(table.ids, genes, strict=True) if not gene]
    if 2 * len(lost) > len(genes):
        raise InputError(
            f"{path} lacks {len(lost):,} of the {len(genes):,} transcripts, such as "
            f"{listing(lost, 3)}; it has {listing([row[at] for row in rows[1:4]])}. Use the table "
            "for the same annotation."
        )
    refuse_to_sum_logs(table, options.input_type, "tx2gene", "Give counts, or a table of genes.")
    sum_by_gene(table, genes)
    table.notes.append(
        f"Summed transcripts by gene with {path.name}" + (how and f", matching ids {how}") + "."
    )
    if lost:
        table.warn(
            "transcripts_unmapped",
            f"{len(lost):,} transcripts are not in {path.name} and were left out: "
            f"{listing(lost, 3)}.",
        )
    named = [j for j, name in enumerate(grid.header) if plain(name) in NAME_HEADINGS]
    name_at = next(
        (j for j in named or range(2, 3) if j not in (at, gene_at) and j < len(grid.header)), None
    )
    if name_at is not None:
        names = {row[gene_at]: row[name_at] for row in rows}
        table.annotations["gene_name"] = [names[gene] for gene in table.ids]


def _are_genes(pairs: list[tuple[str, str]]) -> bool:
    """Whether the first of each pair is the gene, in a table whose header does not say."""
    ours, others = (len(set(column)) for column in zip(*pairs, strict=True))
    if ours != others:
        return ours < others
    derived = sum(
        (len(other) > len(our) and other.startswith(our)) or bool(_TRANSCRIPT.match(other))
        for our, other in pairs
    )
    return 2 * derived > len(pairs)


def sum_by_gene(table: RawTable, genes: Sequence[str]) -> None:
    """`genes` has each row's gene, or "" to leave the row out."""
    if (table.values < 0).any():  # a sum would hide it from the later checks
        row, column = np.argwhere(table.values < 0)[0]
        raise InputError(
            f"{table.source}: transcript {quoted(table.ids[row])} has a negative count in sample "
            f"{quoted(table.samples[column])}. Quantify that sample again."
        )
    position = {gene: at for at, gene in enumerate(sorted(set(genes) - {""}))}
    targets = [position.get(gene, -1) for gene in genes]

    def summed(values: Floats) -> Floats:
        sums = np.zeros((len(position) + 1, len(table.samples)))
        np.add.at(sums, targets, values)
        return sums[:-1]

    if table.tpm_and_lengths is not None:
        tpm, lengths = table.tpm_and_lengths
        total = summed(tpm)
        # A gene's length is that of its transcripts, weighted by their abundance. Where it is not
        # expressed, the geometric mean of the other samples stands in.
        known = total > 0
        lengths = np.divide(summed(tpm * lengths), total, out=np.ones_like(total), where=known)
        with np.errstate(divide="ignore"):
            usual = np.exp(np.log(lengths).sum(axis=1) / np.maximum(known.sum(axis=1), 1))
        table.tpm_and_lengths = np.array([total, np.where(known, lengths, usual[:, None])])
    table.ids, table.values = list(position), summed(table.values)
    table.annotations, table.lines = {}, None


def reads_per_base(counts: Floats, lengths: Floats) -> Floats:
    return counts / np.where(lengths > 0, lengths, np.inf)


def _abundances(counts: Floats, tpm: Floats, lengths: Floats) -> Floats:
    """The file's TPM, unless the counts were edited since, as when a batch is taken out."""
    rates = reads_per_base(counts, lengths)
    ours, theirs = (x / np.maximum(x.sum(axis=0), 1e-300) for x in (rates, tpm))
    return tpm if np.abs(ours - theirs).sum(axis=0).max() <= _ROUNDING else rates


def scale_by_length(table: RawTable, wanted: bool, scales: Mapping[str, float]) -> None:
    """tximport's lengthScaledTPM, or else a warning if that would matter.

    Each sample is scaled back to its total, or by a saved analysis's `scales`.
    """
    if table.tpm_and_lengths is None:
        return
    (tpm, lengths), counts = table.tpm_and_lengths, table.values
    table.applied["length_scaled"] = wanted
    table.tpm_and_lengths = None
    if wanted:
        if not (tpm >= 0).all() or not (lengths >= 0).all():
            raise InputError(
                f"{table.source} has a missing or negative TPM or length. Quantify the samples "
                "again, or set `length_scaled: false`."
            )
        scaled = _abundances(counts, tpm, lengths) * lengths.mean(axis=1, keepdims=True)
        to_totals = counts.sum(axis=0) / np.maximum(scaled.sum(axis=0), 1e-300)
        table.tpm_scales = dict(zip(table.samples, to_totals.tolist(), strict=True)) | dict(scales)
        table.values = scaled * [table.tpm_scales[name] for name in table.samples]
        table.notes.append(
            "Counts are corrected for length. For 3′ libraries, set `length_scaled: false`."
        )
        return
    # With few reads, the choice among isoforms is mostly noise.
    sure = counts >= 50
    longest = np.where(sure, lengths, 0).max(axis=1)
    shifted = np.flatnonzero(longest >= 2 * np.where(sure, lengths, np.inf).min(axis=1))
    if len(shifted):
        table.warn(
            "lengths_differ",
            f"The length of {len(shifted):,} rows ({listing((table.ids[x] for x in shifted), 3)}) "
            "differs twofold or more between samples, as when isoforms switch, and that reads as "
            "a change in expression. Set `length_scaled: true` to correct for it.",
        )
