"""Reading, enrichment, indices, mixtures and the forestogram."""

from argparse import Namespace
from pathlib import Path
from tempfile import TemporaryDirectory
from unittest.mock import patch

import numpy as np

import compoclust as cc
from benchmarks.measure import (
    DATA,
    REFERENCE,
    compoclust,
    heading,
    in_r,
    isolated,
    mixture,
    real_curve,
    row,
    timed,
)


def reading(options: Namespace) -> None:
    heading("`compoclust check` on", "file MB", "seconds", "peak MB")
    random = np.random.default_rng(0)
    for n in (6000, 60_000):
        with TemporaryDirectory() as folder, (path := Path(folder, "t.tsv")).open("w") as stream:
            print("gene", *(f"s{at}" for at in range(1000)), sep="\t", file=stream)
            for at in range(n):
                counts = random.poisson(random.lognormal(4, 2), 1000).tolist()
                print("\t".join(map(str, [f"g{at}", *counts])), file=stream)
            stream.flush()
            row(f"{n:,} × 1,000", path.stat().st_size / 1e6, *compoclust("check", path)[1:])


def _enrich(algorithm: str) -> float:
    import pandas as pd

    labels, enrich = (
        pd.read_csv(REFERENCE / "fly_coseq_clusters.tsv", sep="\t", index_col=0)["cluster"],
        cc.enrich,
    )
    return timed(
        enrich,
        labels,
        DATA / "fly/gene2go.tsv.gz",
        DATA / "go/go-basic_2019-04-17.obo.gz",
        algorithm=algorithm,
    )[1]


def enrichment(options: Namespace) -> None:
    heading("19 fly clusters, three namespaces", "seconds", "peak MB")
    for algorithm in ("classic", "elim", "weight01"):
        row(algorithm, *isolated(_enrich, algorithm))


def _indices(n: int) -> float:
    from compoclust.methods.selection.validity_indices import all_indices

    X = mixture(n, 9)
    return timed(all_indices, X, list(cc.kmeans_sweep(X, range(2, 11), effort=0.2).labels))[1]


def indices(options: Namespace) -> None:
    heading("33 indices, K = 2..10", "seconds", "peak MB")
    for n in (10_000, 100_000):
        row(f"{n:,} × 9", *isolated(_indices, n))


def mixtures(options: Namespace) -> None:
    from compoclust.methods.models import gaussian
    from compoclust.methods.models.base import Data, Options

    heading("2,000 × 4, seed", "our seconds", "mclust's", "ratio", "our best BIC", "mclust's")
    code = (
        "suppressMessages(library(mclust)); t <- system.time(b <- mclustBIC(x, 2:10, verbose = "
        "FALSE))[3]; "
    )
    for seed in range(3):
        random = np.random.default_rng(seed)
        X = np.vstack(
            [
                random.normal(size=(500, 4)) @ random.normal(0, 0.5, (4, 4))
                + random.normal(0, 3, 4)
                for _ in range(4)
            ]
        )
        fits, seconds = timed(
            gaussian.fit, Data(X), Options(range(2, 11), covariances=gaussian.COVARIANCES)
        )
        (theirs, bic), _ = in_r(code + "options(digits = 12); cat(t, -max(b, na.rm = TRUE))", X)
        best = min(fit.scores.get("bic", np.inf) for fit in fits)
        row(seed, seconds, theirs, theirs / seconds, f"{best:.2f}", f"{bic:.2f}")


def gaussian_range(options: Namespace) -> None:
    """All 14 models on mouse CLR, on two threads. The aim is 5 minutes for the whole table."""
    from compoclust.methods.models import gaussian, gaussian_em
    from compoclust.methods.models.base import Data, Options

    def report(name: str, X: np.ndarray, k_max: int) -> None:
        wanted = Options(range(2, k_max + 1), threads=2, covariances=gaussian.COVARIANCES)
        fits, seconds = timed(gaussian.fit, Data(X), wanted)
        best = min(fits, key=lambda fit: fit.scores.get("bic", np.inf))
        counts = (sum(fit.scores.get(x, False) for fit in fits) for x in ("dropped", "failed"))
        winner = f"{best.scores['bic']:.2f} ({best.scores['covariance']}, K = {best.k})"
        row(f"{len(X):,} rows, K = 2..{k_max}{name}", seconds, len(fits), *counts, winner)

    heading("mouse/clr", "seconds", "fits", "dropped", "failed", "best BIC")
    X = real_curve("mouse/clr")[0][:, :-1]  # the last coordinate follows from the others
    report("", X, 40)
    report("", X[::5], 20)
    with patch.object(gaussian_em, "_HOPE", np.inf):
        report(", none dropped", X[::5], 20)


def _forest(n: int, alone: bool = False) -> float:
    from scipy.cluster.hierarchy import linkage

    return timed(linkage if alone else cc.bicluster, mixture(n, 20), "ward")[1]


def forest(options: Namespace) -> None:
    from sklearn.metrics import adjusted_rand_score

    heading("Ward", "seconds", "peak MB")
    row("10,000 × 20", *isolated(_forest, 10_000))
    row("10,000 × 20, scipy on the rows alone", *isolated(_forest, 10_000, True))
    row("200,000 × 20", *isolated(_forest, 200_000))
    print()
    heading("mean ARI × 100, rows / columns", "Δ", "linkage", "ours", "thesis, Table 4.3")
    for rows, delta, linkage in (
        (n, x, name) for n in (30, 150) for x in (0.5, 1) for name in ("single", "average", "ward")
    ):
        means = np.kron(
            delta * np.array([[-1, 0, 1], [1, -1, 0], [0, 1, -1]]), np.ones((rows // 3, 10))
        )
        random = np.random.default_rng(1)
        found = [
            cc.bicluster(means + random.uniform(-0.5, 0.5, means.shape), linkage)
            for _ in range(100)
        ]
        scores = [
            [
                adjusted_rand_score(np.arange(len(x)) * 3 // len(x), x)
                for x in (f.row_labels, f.column_labels)
            ]
            for f in found
        ]
        thesis = "55 / 55" if rows == 30 else "100 / 100" if linkage == "ward" else "56 / 100"
        row(
            f"{rows} × 30",
            delta,
            linkage,
            "{:.0f} / {:.0f}".format(*100 * np.mean(scores, axis=0)),
            thesis,
        )
