"""Modules against known regulons and pathways, planted modules, and speed, beside WGCNA."""

import tempfile
import warnings
from argparse import Namespace
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd
from scipy import sparse
from sklearn.metrics import adjusted_rand_score

import compoclust as cc
from benchmarks.measure import DATA, command, heading, isolated, planted_row, row, timed
from compoclust.toy.cohorts import simulate_cohort

warnings.simplefilter("ignore", UserWarning)  # cc.cluster says so when it finds only noise

_REAL = {  # each table, and its input_type
    "bsub": ("regulons/bsub/table.tsv.gz", "counts"),
    "eco_osmo": ("regulons/eco_osmo/table.tsv.gz", "counts"),
    "fission": ("fission/counts.tsv.gz", "counts"),
    "fly": ("fly/counts.tsv", "counts"),
    "gasch": ("regulons/gasch/table.tsv.gz", "values"),
    "staph": ("regulons/staph/table.tsv.gz", "values"),
}
_PLANTED: dict[str, tuple[int, dict[str, Any]]] = {
    "noise": (0, {}),
    "noise, uneven samples": (0, {"uneven": 0.4}),
    "10 modules": (10, {}),
    "25 modules": (25, {}),
    "40 modules": (40, {}),
    "25 modules, 40 samples": (25, {"samples": 40}),
    "25 modules, 2 factors on all genes": (25, {"factors": 2}),
}
_SEEDS = 3


def regulons(options: Namespace) -> None:
    """Ours is the mean over seeds. `patterns` has a sheet, and the others none."""
    heading("table", "tool", "modules", "genes in them, %", "rr", "phi")
    found: dict[str, list[Any]] = {}
    for name, (path, kind) in _REAL.items():
        table = pd.read_csv(DATA / path, sep="\t", index_col=0)
        runs = [
            cc.cluster(table, input_type=kind, preset="modules", seed=seed)
            for seed in range(1, _SEEDS + 1)
        ]
        expressed = (runs[0].clusters["status"] != "below_min_mean").to_numpy()
        logs = table[expressed]
        if kind == "counts":
            logs = np.log2(logs / runs[0].samples["size_factor"].to_numpy() + 1)
        sheet = (DATA / path).with_name("samples.tsv")
        patterns = cc.cluster(table, sheet, input_type=kind, preset="patterns", **_design(name))
        tools = {
            "compoclust, modules": [_labels(run)[expressed] for run in runs],
            "compoclust, patterns": [_labels(patterns)[expressed]],
            "WGCNA": [_wgcna(logs.to_numpy(), options.threads)[0]],
        }
        truth = pd.read_csv(DATA / "regulons" / name / "truth.tsv.gz", sep="\t", dtype=str)
        for tool, each in tools.items():
            scores = [
                (x.max(), 100 * (x > 0).mean(), *outside_scores(truth, pd.Series(x, logs.index)))
                for x in each
            ]
            found.setdefault(tool, []).append(scores)
            row(name, tool, *np.mean(scores, axis=0))
    for tool, scores in found.items():
        by_seed = np.mean(scores, axis=0)
        row("mean", tool, *by_seed.mean(axis=0))
        if len(by_seed) > 1:
            row("mean at the worst seed", tool, "", "", *by_seed.min(axis=0)[2:])


def planted(options: Namespace) -> None:
    heading("5 tables of counts with", "mean ARI (worst)", "K − planted")
    for name, (modules, design) in _PLANTED.items():
        scores, errors = [], []
        for seed in range(100, 105):
            made = simulate_cohort(modules, seed, **design)
            result = cc.cluster(_frame(made.counts), preset="modules")
            labels, expressed = _labels(result), result.clusters["status"] != "below_min_mean"
            scores.append(adjusted_rand_score(made.truth[expressed], labels[expressed]))
            errors.append(labels.max() - modules)
        planted_row(name, modules, scores, errors)


def cohort(options: Namespace) -> None:
    """From logs in memory to modules. Ours includes the check by halves, and the result tables."""
    heading("genes × samples, 40 modules", "tool", "modules", "ARI", "seconds", "peak MB")
    made = simulate_cohort(40, 100, genes=20_000, samples=500)
    (labels, seconds), peak = isolated(_timed_modules, made.logs)
    found = {"compoclust": (labels, seconds, peak), "WGCNA": _wgcna(made.logs, options.threads)}
    for tool, (labels, seconds, peak) in found.items():
        score = adjusted_rand_score(made.truth, labels)
        row("20,000 × 500", tool, labels.max(), f"{score:.2f}", seconds, peak)
    print("\nR's BLAS:", command("Rscript", "-e", "cat(extSoftVersion()[['BLAS']])")[0])


def outside_scores(truth: pd.DataFrame, labels: pd.Series) -> tuple[float, float]:
    """rr and phi, times 100, of modules (0 for none) against sets of 5 to 300 of their genes.

    rr is the F1 of recovery and relevance (Saelens et al. 2018), less its value with the genes
    permuted. phi is the correlation, over pairs of genes, of sharing a module and sharing a set.
    """
    truth = truth[truth["gene"].isin(labels.index)].drop_duplicates()
    truth = truth[truth.groupby("set")["gene"].transform("size").between(5, 300)]
    table = pd.crosstab(truth["gene"], truth["set"]) > 0
    sets = sparse.csr_array(np.unique(table.to_numpy(), axis=1).astype(float))
    own = labels[table.index].to_numpy()
    modules = own[:, None] == np.flatnonzero(np.bincount(own)[1:] >= 5) + 1
    if not modules.size:
        return 0.0, 0.0

    def f1(found: np.ndarray) -> float:
        both = sets.T @ found
        jaccard = both / (sets.sum(axis=0)[:, None] + found.sum(axis=0) - both)
        recovery, relevance = jaccard.max(axis=1).mean(), jaccard.max(axis=0).mean()
        return float(2 * recovery * relevance / (recovery + relevance))

    random = np.random.default_rng(0)
    chance = np.mean([f1(random.permutation(modules)) for _ in range(10)])
    first, second = sparse.triu(sets @ sets.T, 1).nonzero()
    pairs, sizes = len(own) * (len(own) - 1) / 2, modules.sum(axis=0)
    p, q = len(first) / pairs, (sizes * (sizes - 1) / 2).sum() / pairs
    both = ((own[first] == own[second]) & modules.any(axis=1)[first]).sum() / pairs
    return 100 * (f1(modules) - chance), 100 * (both - p * q) / np.sqrt(p * (1 - p) * q * (1 - q))


def _design(name: str) -> dict[str, Any]:
    return {"condition": ["strain", "minute"]} if name == "fission" else {}


def _frame(values: np.ndarray) -> pd.DataFrame:
    genes, samples = (range(size) for size in values.shape)
    return pd.DataFrame(values, [f"gene{at}" for at in genes], [f"sample{at}" for at in samples])


def _labels(result: Any) -> np.ndarray:
    return np.asarray(result.clusters["cluster"].fillna(0).to_numpy(int))


def _timed_modules(logs: np.ndarray) -> tuple[np.ndarray, float]:
    cc.cluster(_frame(logs[:300, :20]), input_type="values", preset="modules")  # the imports
    result, seconds = timed(cc.cluster, _frame(logs), input_type="values", preset="modules")
    return _labels(result), seconds


def _wgcna(logs: np.ndarray, threads: int) -> tuple[np.ndarray, float, float]:
    """Each gene's module, the seconds and the peak MB."""
    with tempfile.NamedTemporaryFile() as file:
        np.ascontiguousarray(logs, dtype=np.float64).tofile(file.name)
        script = Path(__file__).with_name("wgcna.R")
        printed, _, peak = command("Rscript", script, file.name, *logs.shape, threads)
    seconds, *labels = printed.splitlines()[-1].split()
    return np.array(labels, dtype=int), float(seconds), peak
