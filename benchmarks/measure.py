"""Timing, peak memory, the real data, and printing."""

import csv
import os
import re
import subprocess
import sys
import tempfile
import time
from collections.abc import Callable, Sequence
from concurrent.futures import ProcessPoolExecutor
from multiprocessing import get_context
from pathlib import Path
from typing import Any

import numpy as np

import compoclust as cc
from compoclust.analysis.stages import make
from compoclust.analysis.study import analyses
from compoclust.config.plan import resolve

ROOT = Path(__file__).parents[1]
DATA, REFERENCE = ROOT.parent / "shared/data", ROOT.parent / "shared/reference"


def timed(work: Callable[..., Any], *arguments: Any, **options: Any) -> tuple[Any, float]:
    start = time.perf_counter()
    return work(*arguments, **options), time.perf_counter() - start


def isolated(work: Callable[..., Any], *arguments: Any) -> tuple[Any, float]:
    """Run in a fresh process. Returns the result and that process's peak memory in MB."""
    with ProcessPoolExecutor(1, get_context("spawn")) as pool:
        return pool.submit(_with_peak, work, arguments).result()


def _with_peak(work: Callable[..., Any], arguments: Sequence[Any]) -> tuple[Any, float]:
    result = work(*arguments)
    return result, int(
        re.findall(r"VmHWM:\s*(\d+)", Path("/proc/self/status").read_text())[0]
    ) / 1000


def command(*words: object) -> tuple[str, float, float]:
    """Its output, its seconds, and the peak MB of its largest process."""
    with tempfile.TemporaryFile("w+") as out, tempfile.TemporaryFile("w+") as errors:
        process = subprocess.Popen(list(map(str, words)), stdout=out, stderr=errors)
        (_, status, usage), seconds = timed(os.wait4, process.pid, 0)
        out.seek(0)
        errors.seek(0)
        if status:
            raise SystemExit(errors.read()[-3000:])
        return out.read(), seconds, usage.ru_maxrss / 1000


def compoclust(*words: object, python: str = sys.executable) -> tuple[str, float, float]:
    return command(python, "-m", "compoclust", *words)


def pythons(release: str | None) -> list[str]:
    """Ours, then the older release's if there is one."""
    return [sys.executable, release] if release else [sys.executable]


def take_turns(rivals: Sequence[Callable[[], Any]], rounds: int) -> list[Any]:
    """The medians of each one's figures. In turns, a slow spell of the machine's falls on all."""
    figures = [[rival() for rival in rivals] for _ in range(rounds)]
    return [np.median(own, axis=0) for own in zip(*figures, strict=True)]


def in_r(code: str, X: np.ndarray) -> tuple[list[float], float]:
    """Run code on the matrix `x`. Returns the numbers that it prints, and its peak MB."""
    with tempfile.NamedTemporaryFile() as file:
        np.savetxt(file.name, X)
        out, _, peak = command(
            "Rscript", "-e", f"x <- as.matrix(read.table(commandArgs(TRUE))); {code}", file.name
        )
    return list(map(float, out.split())), peak


def real_curve(name: str) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
    """For dataset/transform: the points, coseq's SSE, and the best known SSE."""
    dataset, transform = name.split("/")
    raw = {"normalization": "none", "min_mean": None} if dataset == "velib" else {}
    config = resolve({"counts": str(DATA / dataset / "counts.tsv"), **raw})
    profiles = make("test", analyses(config)[0], {})
    with (REFERENCE / "kmeans_sse.tsv").open() as stream:
        known = [
            row[3:] for row in csv.reader(stream, delimiter="\t") if row[:2] == [dataset, transform]
        ]
    return cc.transform(profiles.values, transform), *np.array(known, dtype=float).T


def mixture(n: int, d: int, clusters: int = 25, seed: int = 0) -> np.ndarray:
    """Overlapping Gaussian clusters of unequal sizes."""
    random = np.random.default_rng(seed)
    centers = random.normal(0, (16 / d) ** 0.25, (clusters, d))
    shares = random.dirichlet([2] * clusters)
    return centers[random.choice(clusters, n, p=shares)] + random.normal(size=(n, d))


def heading(*names: str) -> None:
    row(*names)
    print("|" + "---|" * len(names))


def row(*cells: object) -> None:
    shown = (
        f"{x:,.0f}"
        if isinstance(x, float) and x >= 100
        else f"{x:.3g}"
        if isinstance(x, float)
        else str(x)
        for x in cells
    )
    print("| " + " | ".join(shown) + " |", flush=True)


def planted_row(name: str, planted: int, scores: Sequence[float], errors: Sequence[int]) -> None:
    """Mean and worst ARI, if anything was planted, and how often K was off by each amount."""
    spread = ", ".join(f"{e:+} (×{errors.count(e)})" for e in sorted(set(errors)))
    row(name, f"{np.mean(scores):.2f} ({min(scores):.2f})" if planted else "", spread)
