"""The k-means sweep."""

import os
import signal
import threading
import time
from argparse import Namespace
from collections import Counter
from collections.abc import Sequence
from functools import partial
from tempfile import NamedTemporaryFile

import numpy as np

import compoclust as cc
from benchmarks.measure import (
    command,
    heading,
    in_r,
    isolated,
    mixture,
    pythons,
    real_curve,
    row,
    take_turns,
    timed,
)
from compoclust import _kernel
from compoclust.methods.selection.slope import penalty_shape, slope

KS = range(2, 41)
_RNA_SEQ = [f"{a}/{b}" for a in ("mouse", "fly") for b in ("identity", "clr", "logclr")]
_VELIB = [f"velib/{b}" for b in ("identity", "clr", "logclr")]
_TIMED_SWEEP = """
import os, sys, time, numpy as np
from compoclust import kmeans_sweep
X, os.environ["COMPOCLUST_KERNEL"] = np.load(sys.argv[1]), sys.argv[2]
kmeans_sweep(X[:100], [2])  # so that no import is timed
start = time.perf_counter()
sse = kmeans_sweep(X, range(2, 41)).sse
print(*sse, time.perf_counter() - start)
"""


def ours(
    X: np.ndarray, threads: int, effort: float = 1, repeats: int = 3
) -> tuple[np.ndarray, float]:
    sweep = cc.kmeans_sweep
    runs = [timed(sweep, X, KS, threads=threads, effort=effort) for _ in range(repeats)]
    return runs[0][0].sse, float(np.median([seconds for _, seconds in runs]))


def scikit_learn(X: np.ndarray, starts: int, ks: Sequence[int] = KS) -> tuple[np.ndarray, float]:
    from sklearn.cluster import KMeans

    return timed(
        lambda: np.array([KMeans(k, n_init=starts, random_state=1).fit(X).inertia_ for k in ks])
    )


def breathing(X: np.ndarray) -> tuple[np.ndarray, float]:
    from bkmeans import BKMeans

    return timed(
        lambda: np.array([BKMeans(n_clusters=k, random_state=1).fit(X).inertia_ for k in KS])
    )


def r_kmeans(X: np.ndarray, threads: int = 1) -> tuple[tuple[np.ndarray, float], float]:
    fit = (
        'function(k) kmeans(x, k, iter.max = 50, nstart = 50, algorithm = "MacQueen")$tot.withinss'
    )
    sweep = f"unlist(parallel::mclapply(2:40, {fit}, mc.cores = {threads}))"
    (*sse, seconds), peak = in_r(
        f"set.seed(1); t <- system.time(s <- {sweep})[3]; options(digits = 12); cat(s, t)", X
    )
    return (np.array(sse), seconds), peak


def peers(options: Namespace) -> None:
    X, _, best = real_curve(options.curve)
    threads = options.threads
    heading(
        f"{options.curve}, {threads} thread(s)",
        "seconds",
        "× our time",
        "mean SSE above best known",
        "peak MB",
    )
    runs = {
        "compoclust": lambda: isolated(ours, X, threads),
        "compoclust, twice the threads": lambda: isolated(ours, X, 2 * threads),
        "compoclust, effort 0.1": lambda: isolated(ours, X, threads, 0.1),
        "compoclust, effort 5": lambda: isolated(ours, X, threads, 5),
        "scikit-learn, 10 starts": lambda: isolated(scikit_learn, X, 10),
        "scikit-learn, 50 starts": lambda: isolated(scikit_learn, X, 50),
        "bkmeans": lambda: isolated(breathing, X),
        "R kmeans, as coseq calls it": lambda: r_kmeans(X, threads),
    }
    base = 0.0
    for name, run in runs.items():
        (sse, seconds), peak = run()
        base = base or seconds
        row(name, seconds, seconds / base, f"{np.mean(sse / best - 1):.3%}", peak)


def _sweeps_with(release: str | None, path: str, X: np.ndarray) -> list[tuple[np.ndarray, float]]:
    """The SSE and median seconds: ours, then the release's."""

    def sweep(python: str) -> list[float]:
        return list(map(float, command(python, "-c", _TIMED_SWEEP, file.name, path)[0].split()))

    with NamedTemporaryFile(suffix=".npy") as file:
        np.save(file.name, X)
        rivals = [partial(sweep, python) for python in pythons(release)]
        medians = take_turns(rivals, 7 if X.size < 1e6 else 3)
    return [(own[:-1], own[-1]) for own in medians]


def _beside_others(
    tables: dict[str, tuple[np.ndarray, np.ndarray | None]], release: str | None
) -> None:
    """One thread, on the best path and on AVX2. Each table comes with its best known SSE, if any.

    Where a sweep of scikit-learn's would take many minutes, it runs four K with the same mean.
    """
    others = ["scikit-learn", *(["the release"] if release else [])]
    ratios = (x for other in others for x in (f"× {other}", f"SSE above {other}"))
    heading("table", "path", "seconds", "SSE above best known", *ratios)
    for name, (X, best) in tables.items():
        ks = np.array(KS if X.size < 1e6 else [6, 16, 26, 36])
        (peer, peer_seconds), _ = isolated(scikit_learn, X, 10, ks)
        for path in (x for x in _kernel.paths() if x in (_kernel.paths()[0], "avx2")):
            (sse, seconds), *older = _sweeps_with(release, path, X)
            cells = [seconds, "" if best is None else f"{np.mean(sse / best - 1):.3%}"]
            cells += [peer_seconds * len(KS) / len(ks) / seconds]
            cells += [f"{np.mean(sse[ks - KS[0]] / peer - 1):.3%}"]
            for old, old_seconds in older:
                cells += [old_seconds / seconds, f"{np.mean(sse / old - 1):.3%}"]
            row(name, path, *cells)


def kernel(options: Namespace) -> None:
    _beside_others({name: real_curve(name)[::2] for name in _RNA_SEQ}, options.release)


def wide(options: Namespace) -> None:
    random = np.random.default_rng(0)
    axes = np.linalg.qr(random.normal(size=(300, 300)))[0]
    fading = random.standard_t(8, (15_000, 300)) / np.sqrt(np.arange(1, 301)) @ axes
    tables = {
        "15,000 × 300, 25 clusters": (mixture(15_000, 300), None),
        "15,000 × 300, variances 1, 1/2, 1/3, …": (fading, None),
        "velib/clr": real_curve("velib/clr")[::2],
    }
    _beside_others(tables, options.release)


def curves(options: Namespace) -> None:
    heading(
        "curve",
        "mean SSE above best known (worst seed)",
        "seeds with a K over 0.05% above coseq",
        "most above coseq",
        "default K, seeds 1–10",
    )
    for name in (*_RNA_SEQ, *_VELIB):
        X, coseq, best = real_curve(name)
        sse = np.array([cc.kmeans_sweep(X, KS, seed=seed, threads=2).sse for seed in range(1, 11)])
        excess, worst = (sse / best - 1).mean(axis=1), (sse / coseq - 1).max(axis=1)
        ks = Counter(slope(KS, penalty_shape(np.array(KS), *X.shape), curve).k for curve in sse)
        votes = ", ".join(f"{k} (×{count})" for k, count in ks.most_common())
        row(
            name,
            f"{excess.mean():.3%} ({excess.max():.3%})",
            (worst > 5e-4).sum(),
            f"{worst.max():.3%}",
            votes,
        )


def _synthetic(n: int, d: int, threads: int) -> float:
    return ours(mixture(n, d), threads, repeats=1)[1]


def _interrupted(n: int, after: float) -> float:
    signal.signal(signal.SIGINT, signal.default_int_handler)
    X = mixture(n, 16)
    sweep, start = cc.kmeans_sweep, time.perf_counter()
    threading.Timer(after, os.kill, (os.getpid(), signal.SIGINT)).start()
    try:
        sweep(X, KS, threads=2, effort=5)
    except KeyboardInterrupt:
        return time.perf_counter() - start - after
    raise SystemExit("The sweep ended before it was interrupted.")


def scaling(options: Namespace) -> None:
    heading("rows × columns", "seconds", "peak MB")
    for n, d in ((1000, 16), (10_000, 16), (100_000, 16), (1_000_000, 16), (2000, 500)):
        row(f"{n:,} × {d}", *isolated(_synthetic, n, d, options.threads))
    (_, seconds), peak = isolated(scikit_learn, mixture(2000, 500), 10)
    row("2,000 × 500, scikit-learn with 10 starts", seconds, peak)
    delay = max(isolated(_interrupted, 1_000_000, after)[0] for after in (0.1, 0.5, 1, 2, 4))
    print(f"\nCtrl-C stopped a sweep of 1,000,000 rows within {delay:.2f} s, at worst.")
