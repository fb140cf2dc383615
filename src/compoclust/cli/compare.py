"""`compoclust compare`."""

import math
import sys
from argparse import Namespace
from pathlib import Path

from compoclust.analysis.summaries.side_by_side import SideBySide, side_by_side
from compoclust.cli import terminal
from compoclust.errors import InputError, listing, quoted
from compoclust.readers.partitions import Partition, read_partition
from compoclust.readers.text.grid import read_grid
from compoclust.results.drawing import images, vega
from compoclust.results.drawing.contingency import contingency_picture
from compoclust.results.loading import load, run_around
from compoclust.results.writing import replacing, write_tsv


def compare(arguments: Namespace) -> int:
    """The exit status is 1 if an ARI is below --min-ari."""
    pairs, least, status = _pairs(arguments), arguments.min_ari, 0
    _check_files(arguments, pairs)
    for at, pair in enumerate(pairs):
        a, b = (_read(path, arguments) for path in pair)
        both = side_by_side(a, b)
        terminal.say([""] * bool(at) + _described(both, a, b))
        terminal.warn([*a.notes, *b.notes, *both.warnings])
        _write(both, arguments, pair)
        if least is not None and not both.ari >= least:
            print(f"failed: the ARI is {both.ari:.6g}, not at least {least:g}.", file=sys.stderr)
            status = 1
    return status


def _pairs(arguments: Namespace) -> list[tuple[Path, Path]]:
    """Of two runs with several analyses, each of A's goes with its namesake in B."""
    ours, theirs = (_sides(path, arguments.analysis) for path in (arguments.a, arguments.b))
    if len(ours) == len(theirs) == 1:
        return [(*ours.values(), *theirs.values())]  # type: ignore[list-item]
    if "" in ours or "" in theirs:
        path, names = (arguments.b, theirs) if "" in ours else (arguments.a, ours)
        raise InputError(
            f"{path} has several analyses. Choose one with --analysis: {listing(names, 10)}."
        )
    if lacking := [name for name in ours if name not in theirs]:
        raise InputError(
            f"{arguments.b} lacks {listing(lacking)} of {arguments.a}'s analyses. Choose one that "
            "both have with --analysis, or name two folders in results/analyses/."
        )
    return [(path, theirs[name]) for name, path in ours.items()]


def _sides(path: Path, analysis: str | None) -> dict[str, Path]:
    """A run's tables by analysis, or else the one file."""
    if not path.exists():
        raise InputError(f"{path} does not exist.")
    for file in (path, path / "clusters.tsv"):
        if file.is_file():
            run_around(file)
            return {"": file}
    saved = load(path)
    return {name: saved[name].path / "clusters.tsv" for name in ([analysis] if analysis else saved)}


def _check_files(arguments: Namespace, pairs: list[tuple[Path, Path]]) -> None:
    for path in filter(None, [arguments.out, arguments.picture]):
        if path.exists():
            raise InputError(f"{path} exists. Remove it, or name a new file.")
        if len(pairs) > 1:
            raise InputError(f"{path} can hold one comparison. Choose it with --analysis.")
    if arguments.picture and arguments.picture.suffix.lower()[1:] not in images.KINDS:
        raise InputError(f"{arguments.picture} must end in .svg, .pdf or .png.")
    tables = [path for path in pairs[0] if path.suffix != ".h5ad"]
    for name in arguments.column:
        if all(read_grid(path).column(name) is None for path in tables):
            raise InputError(f"Neither side has a column {quoted(name)}, which --column names.")


def _read(path: Path, arguments: Namespace) -> Partition:
    if path.suffix != ".h5ad":
        return read_partition(path, arguments.column, arguments.keep)
    from compoclust.results.archive import read_archive

    rows = read_archive(path).obs
    keys = {"id": list(rows.index)} | ({"name": list(rows["name"])} if "name" in rows else {})
    return Partition(str(path), keys, list(map(str, rows["cluster"])))


def _described(both: SideBySide, a: Partition, b: Partition) -> list[str]:
    lines = [
        f"{letter}: {side.source}, {rows:,} of {len(side.clusters):,} rows in {len(names)} clusters"
        for letter, side, rows, names in zip("AB", (a, b), both.clustered, both.names, strict=True)
    ]
    lines += [
        f"Rows in common: {both.common:,}, of which both cluster {both.table.sum():,}",
        "ARI: " + ("none" if math.isnan(both.ari) else f"{both.ari:.4f}"),
    ]
    for side in (0, 1) if both.table.any() else ():
        cells = [[f"cluster of {'AB'[side]}", "rows", f"best in {'BA'[side]}", "shared", "Jaccard"]]
        cells += [
            [name, f"{rows:,}", "-" if best is None else best, f"{shared:,}", f"{overlap:.2f}"]
            for name, rows, best, shared, overlap in both.matches(side)
        ]
        lines += ["", *terminal.aligned(cells)]
    return lines


def _write(both: SideBySide, arguments: Namespace, pair: tuple[Path, Path]) -> None:
    if arguments.out:
        columns = dict(zip(both.names[1], both.table.T, strict=True))
        with replacing(arguments.out) as partial:
            write_tsv(partial, {"A \\ B": both.names[0], **columns})
    if arguments.picture:
        if not both.table.any():
            raise InputError("No row is in a cluster on both sides, so there is nothing to draw.")
        a, b = (x.resolve().parent.name if x.name == "clusters.tsv" else x.name for x in pair)
        svg = images.to_svg(vega.finished(contingency_picture(both, (a, b))))
        with replacing(arguments.picture) as partial:
            partial.write_bytes(images.to_file(svg, arguments.picture.suffix.lower()[1:]))
