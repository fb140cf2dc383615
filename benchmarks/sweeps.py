"""The k-means sweep."""

import os
import signal
import threading
import time
from argparse import Namespace
from collections import Counter

import numpy as np

import compoclust as cc
from benchmarks.measure import heading, in_r, isolated, mixture, real_curve, row, timed
from compoclust.methods.slope import penalty_shape, slope

KS = range(2, 41)


def ours(
    X: np.ndarray, threads: int, effort: float = 1, repeats: int = 3
) -> tuple[np.ndarray, float]:
    sweep = cc.kmeans_sweep
    runs = [timed(sweep, X, KS, threads=threads, effort=effort) for _ in range(repeats)]
    return runs[0][0].sse, float(np.median([seconds for _, seconds in runs]))


def scikit_learn(X: np.ndarray, starts: int) -> tuple[np.ndarray, float]:
    from sklearn.cluster import KMeans

    return timed(
        lambda: np.array([KMeans(k, n_init=starts, random_state=1).fit(X).inertia_ for k in KS])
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


def curves(options: Namespace) -> None:
    heading(
        "curve",
        "mean SSE above best known (worst seed)",
        "seeds with a K over 0.05% above coseq",
        "most above coseq",
        "default K, seeds 1–10",
    )
    for name in (
        f"{a}/{b}" for a in ("mouse", "fly", "velib") for b in ("identity", "clr", "logclr")
    ):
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
