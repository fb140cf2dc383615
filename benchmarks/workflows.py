"""Whole runs from the command line, on two cores, start-up included."""

import csv
import statistics
from argparse import Namespace
from functools import partial
from pathlib import Path
from tempfile import TemporaryDirectory

import numpy as np

from benchmarks.measure import (
    DATA,
    ROOT,
    compoclust,
    heading,
    isolated,
    mixture,
    pythons,
    real_curve,
    row,
    take_turns,
)
from benchmarks.sweeps import r_kmeans, scikit_learn
from compoclust.applications.transit.simulate import simulate_taps
from compoclust.results.writing import write_tsv
from compoclust.toy.experiments import simulate_experiment

_MOUSE = ["run", DATA / "mouse/counts.tsv", "--samples", DATA / "mouse/samples.tsv"]


def _run(*words: object) -> tuple[float, float, float]:
    """Seconds, peak MB, and the report's MB."""
    with TemporaryDirectory() as out:
        _, seconds, peak = compoclust(*words, "--out", out, "--cores", 2)
        return seconds, peak, next(Path(out).rglob("report.html")).stat().st_size / 1e6


def ratios(options: Namespace) -> None:
    """The first may take 1.4 times as long as 0.2.0's, and the second must stay under a second."""
    points = real_curve("mouse/logclr")[0]
    runs = {
        "the default run": [],
        "again, with nothing to do": [],
        "again, with `selection: ddse`": ["--set", "selection=ddse"],
    }

    def time_sweep() -> float:
        (_, seconds), _ = isolated(scikit_learn, points, 10)
        return seconds

    def time_runs(python: str) -> list[float]:
        with TemporaryDirectory() as out:
            words = [*_MOUSE, "--out", out, "--cores", 2]
            return [compoclust(*words, *more, python=python)[1] for more in runs.values()]

    rivals = [partial(time_runs, python) for python in pythons(options.release)]
    sweep, *medians = take_turns([time_sweep, *rivals], 3)
    others = [f"÷ scikit-learn's sweep ({sweep:.1f} s)", "÷ the release"][: len(rivals)]
    heading("mouse", "seconds", *others)
    for name, seconds, *release in zip(runs, *medians, strict=True):
        row(name, seconds, *(seconds / other for other in (sweep, *release)))


def tenfold(options: Namespace) -> None:
    """Time and memory may grow twelvefold."""
    heading("preset", "genes × 15 samples", "seconds", "peak MB", "× the time", "× the memory")
    for preset in ("paper", "patterns"):
        usual = None
        for genes in (9_000, 90_000):
            with TemporaryDirectory() as folder:
                counts, sheet = Path(folder, "counts.tsv"), Path(folder, "samples.tsv")
                made = simulate_experiment(8, 0, genes=genes, replicates=[3] * 5)
                columns = dict(zip(made.sheet["sample"], made.counts.T, strict=True))
                write_tsv(counts, {"gene": made.ids, **columns})
                write_tsv(sheet, {key: made.sheet[key] for key in ("sample", "condition")})
                seconds, peak, _ = _run("run", counts, "--samples", sheet, "--preset", preset)
            usual = usual or (seconds, peak)
            row(preset, f"{genes:,}", seconds, peak, seconds / usual[0], peak / usual[1])


def mouse(options: Namespace) -> None:
    seconds, peak, size = statistics.median_low(_run(*_MOUSE) for _ in range(3))
    theirs = sum(
        r_kmeans(real_curve(f"mouse/{name}")[0])[0][1] for name in ("identity", "clr", "logclr")
    )
    heading("our workflow, s", "R's three sweeps, s", "ratio", "peak MB", "report MB")
    row(seconds, theirs, theirs / seconds, peak, size)


def study(options: Namespace) -> None:
    grid = [
        "transforms=[clr, logclr]",
        f"study.seed={list(range(100))}",
        "study.min_mean=[10, 20, 30, 40, 50]",
    ]
    with TemporaryDirectory() as out:
        words = [word for setting in grid for word in ("--set", setting)]
        _, seconds, peak = compoclust(
            "run", "--config", ROOT / "config/config.yaml", *words, "--out", out, "--", "--dry-run"
        )
    print(f"A dry run of 1,000 analyses took {seconds:.1f} s and {peak:.0f} MB.")


def large_reports(options: Namespace) -> None:
    heading("run", "seconds", "peak MB", "report MB")
    with TemporaryDirectory() as folder:
        counts = np.random.default_rng(0).poisson(200 * np.exp(mixture(100_000, 12) / 3))
        columns = {f"s{at}": column for at, column in enumerate(counts.T)}
        write_tsv(
            Path(folder, "t.tsv"), {"gene": [f"g{at}" for at in range(len(counts))], **columns}
        )
        row("100,000 × 12, three transforms", *_run("run", Path(folder, "t.tsv")))
    grid = ["--set", "transforms=[clr, logclr]", "--set", f"study.seed={list(range(25))}"]
    row("50 analyses of the toy data", *_run("run", ROOT / "resources/counts.tsv", *grid))


def transit(options: Namespace) -> None:
    taps, _ = simulate_taps(cards=22_500, days=30, jitter=1.5)
    with TemporaryDirectory() as folder:
        write_tsv(Path(folder, "taps.tsv"), taps)
        _, seconds, peak = compoclust(
            "transit", Path(folder, "taps.tsv"), "--out", folder, "--cores", 2
        )
        days = Path(folder, "results/transit/card_days.tsv").read_text().count("\n") - 1
    print(
        f"{len(taps['card']):,} taps and {days:,} card-days took {seconds:.1f} s and {peak:.0f} MB."
    )


def pregnancy(options: Namespace) -> None:
    tables = sorted((DATA / "pregnancy").glob("[A-Z]*.tsv.gz"))
    design = ["--samples", DATA / "pregnancy/samples.tsv.gz", "--outcome", "gestational_age_weeks"]
    with TemporaryDirectory() as out:
        _, seconds, _ = compoclust("multiomics", *tables, *design, "--out", out, "--cores", 2)
        heading("omic", "out-of-fold Spearman", "RMSE, weeks")
        with Path(out, "results/multiomics/performance.tsv").open() as stream:
            for line in csv.DictReader(stream, delimiter="\t"):
                row(line["omic"], float(line["spearman"]), float(line["rmse"]))
    print(f"\nIt took {seconds:.0f} s.")
