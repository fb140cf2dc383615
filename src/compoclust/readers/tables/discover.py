"""Work out which files hold the counts: one table, a folder, a glob, or the sheet's list."""

import glob
from dataclasses import dataclass, field
from pathlib import Path

from compoclust.config.settings import ReadSettings
from compoclust.errors import InputError
from compoclust.readers.sheets.sheet import read_sheet
from compoclust.readers.tables.files.matrix_market import index_files
from compoclust.readers.tables.per_sample.tools import layout_of
from compoclust.readers.text.decoding import first_bytes
from compoclust.readers.text.grid import read_grid

# What tools call their output, most wanted first; looked for in a folder and its subfolders.
_KNOWN_NAMES = (
    "*.mtx",
    "quant.sf",
    "abundance.tsv",
    "*.genes.results",
    "*.isoforms.results",
    "*ReadsPerGene.out.tab",
    "*star_gene_counts.tsv",
    "genes.fpkm_tracking",
)
_NEVER_COUNTS = (".summary", ".log", ".bam", ".bai", ".md", ".json")


@dataclass(frozen=True)
class CountFiles:
    files: list[Path]
    ignored: list[Path] = field(default_factory=list)
    tx2gene: Path | None = None


def find_counts(options: ReadSettings) -> CountFiles:
    tx2gene = Path(options.tx2gene) if options.tx2gene else None
    if not options.counts:
        files = read_sheet(Path(str(options.samples)), options).files()
        return CountFiles([_inside(file) for file in files], tx2gene=tx2gene)
    path = Path(options.counts)
    if path.is_dir():
        beside = next(iter(sorted(path.glob("*tx2gene*"))), None)
        if files := _known_files(path):
            return CountFiles(files, tx2gene=tx2gene or beside)
        return _by_content(path, options, tx2gene)
    if path.exists() or not any(mark in str(path) for mark in "*?["):
        return CountFiles([path], tx2gene=tx2gene)
    # Folders that exist are taken literally, whatever their names contain.
    base = next(folder for folder in path.parents if folder.is_dir())
    pattern = str(path.relative_to(base))
    matches = sorted(glob.glob(pattern, root_dir=base, recursive=True))  # noqa: PTH207 (skips hidden files)
    if not matches:
        raise InputError(f"No file matches {path}. Check the path.")
    return CountFiles([_inside(base / match) for match in matches], tx2gene=tx2gene)


def input_files(options: ReadSettings) -> list[Path]:
    """Every file that reading the table opens."""
    counts = find_counts(options)
    files = list(counts.files)
    if files[0].is_file() and first_bytes(files[0], 14) == b"%%MatrixMarket":
        files += index_files(files[0])
    others = [counts.tx2gene, options.samples, options.subset, options.size_factors]
    return files + [Path(other) for other in others if other]


def _known_files(folder: Path) -> list[Path]:
    for name in _KNOWN_NAMES:
        for depth in ("", "*/", "*/*/"):
            files = [file for end in ("", ".gz") for file in folder.glob(depth + name + end)]
            if files := [file for file in files if not file.name.startswith(".")]:
                return sorted(files)
    return []


def _inside(path: Path) -> Path:
    """Salmon's or kallisto's folder stands for the table in it."""
    files = _known_files(path) if path.is_dir() else []
    return files[0] if len(files) == 1 else path


def _by_content(folder: Path, options: ReadSettings, tx2gene: Path | None) -> CountFiles:
    no_counts = {
        Path(file) for file in (options.samples, options.subset, options.size_factors) if file
    }
    by_tool: dict[str | None, list[Path]] = {}
    reason = ""
    for pattern in ("[!.]*", "[!.]*/[!.]*"):  # a manifest may lie beside the samples' folders
        for file in sorted(file for file in folder.glob(pattern) if file.is_file()):
            if file in no_counts or file.name.endswith(_NEVER_COUNTS):
                continue
            try:
                layout = layout_of(read_grid(file, options.encoding, holding="numbers"), options)
            except InputError as error:
                layout, reason = None, reason or f" {error}"
            by_tool.setdefault(layout.tool if layout else None, []).append(file)
        if by_tool.keys() - {None}:
            break
    ignored = by_tool.pop(None, [])
    if not by_tool:
        raise InputError(
            f"{folder} holds no per-sample count files. For a table, name the file.{reason}"
        )
    files = max(by_tool.values(), key=len)
    ignored += [file for others in by_tool.values() if others is not files for file in others]
    # One named like the others is a sample that is broken, and reading it will say how.
    ending = _common_ending(files)
    broken = [file for file in ignored if len(ending) > 4 and file.name.endswith(ending)]
    return CountFiles(
        sorted(files + broken), [file for file in ignored if file not in broken], tx2gene
    )


def _common_ending(files: list[Path]) -> str:
    ending = files[0].name
    while not all(file.name.endswith(ending) for file in files):
        ending = ending[1:]
    return ending
