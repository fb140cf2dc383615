"""Tables with hundreds of samples, from the command line, beside an older release."""

from argparse import Namespace
from collections.abc import Callable
from functools import partial
from pathlib import Path
from tempfile import TemporaryDirectory

import numpy as np

from benchmarks.measure import compoclust, heading, isolated, pythons, row, take_turns


def _write(path: Path, counts: np.ndarray) -> None:
    with path.open("w") as stream:
        print("gene", *(f"s{at}" for at in range(counts.shape[1])), sep="\t", file=stream)
        for at, own in enumerate(counts):
            print(f"g{at}", "\t".join(map(str, own.tolist())), sep="\t", file=stream)


def _write_cohort(path: Path, genes: int, samples: int) -> None:
    """Negative-binomial counts. Each gene follows one of 25 patterns, weakly or strongly."""
    random = np.random.default_rng(0)
    patterns = random.normal(size=(25, samples))
    logs = patterns[random.choice(25, genes, p=random.dirichlet([2] * 25))]
    logs *= random.uniform(0, 0.8, (genes, 1))
    means = random.lognormal(5.8, 1.3, (genes, 1)) * np.exp2(logs)
    _write(path, random.poisson(random.gamma(10, means * random.uniform(0.6, 1.6, samples) / 10)))


def _write_flat(path: Path, genes: int, samples: int) -> None:
    random = np.random.default_rng(0)
    _write(path, random.poisson(random.lognormal(4, 2, (genes, 1)), (genes, samples)))


def _compare(title: str, work: Callable[[str], tuple[float, ...]], options: Namespace):
    """One turn each, as a turn takes long."""
    figures = take_turns([partial(work, python) for python in pythons(options.release)], 1)
    heading(title, "seconds", "peak MB")
    for name, own in zip(("ours", "the release"), figures, strict=False):
        row(name, *own)
    if options.release:
        row("ours ÷ the release", *(figures[0] / figures[1]))


def run(options: Namespace) -> None:
    """It may take half the time of 0.2.0."""

    def work(python: str) -> tuple[float, ...]:
        with TemporaryDirectory() as out:
            return compoclust("run", table, "--out", out, "--cores", 2, python=python)[1:]

    with TemporaryDirectory() as folder:
        # In a process of its own, or the commands would inherit its peak memory.
        isolated(_write_cohort, table := Path(folder, "counts.tsv"), 25_000, 600)
        _compare("the default run on 25,000 × 600", work, options)


def check(options: Namespace) -> None:
    """It may take half the time of 0.2.0."""

    def work(python: str) -> tuple[float, ...]:
        return compoclust("check", table, python=python)[1:]

    with TemporaryDirectory() as folder:
        isolated(_write_flat, table := Path(folder, "counts.tsv"), 60_000, 1000)
        _compare("`check` on 60,000 × 1,000", work, options)
