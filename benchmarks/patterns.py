"""Finding planted patterns and refusing noise, beside limma with degPatterns, and WGCNA."""

import tempfile
import warnings
from argparse import Namespace
from itertools import combinations
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd
from sklearn.metrics import adjusted_rand_score

import compoclust as cc
from benchmarks.measure import DATA, command, heading, planted_row, row, timed
from compoclust.toy.experiments import Experiment, simulate_experiment

warnings.simplefilter("ignore", UserWarning)  # cc.cluster says so when it finds only noise

_TABLES: dict[str, tuple[int, dict[str, Any]]] = {
    "noise": (0, {}),
    "3 patterns": (3, {}),
    "5 patterns": (5, {}),
    "11 patterns": (11, {}),
    "15 patterns, 2 replicates": (15, {"replicates": (2,) * 8}),
    "8 patterns, batches": (8, {"batch_effect": 0.5}),
    "8 patterns, BCV 0.4": (8, {"bcv": 0.4}),
    "4 patterns, 40% flat": (4, {"flat": 0.4}),
}
_WITH_PEERS = ("noise", "5 patterns", "11 patterns", "8 patterns, batches", "8 patterns, BCV 0.4")


def planted(options: Namespace) -> None:
    heading("10 tables of", "mean ARI (worst)", "K − planted")
    for name, (patterns, design) in _TABLES.items():
        scores, errors = [], []
        for seed in range(100, 110):
            made = simulate_experiment(patterns, seed, **design)
            labels, expressed = _labels(_ours(*_frames(made, design), preset="patterns"))
            scores.append(adjusted_rand_score(made.truth[expressed], labels[expressed]))
            errors.append(labels.max() - patterns)
        planted_row(name, patterns, scores, errors)


def noise(options: Namespace) -> None:
    """Every way to label four or five replicates of one mouse zone as two conditions."""
    mouse, real = pd.read_csv(DATA / "mouse/counts.tsv", sep="\t", index_col=0), []
    for zone in ("CP", "SVZ", "VZ"):
        own = [name for name in mouse if name.startswith(zone)]
        for a in combinations(own, 2):
            rest = [name for name in own if name not in a]
            for b in (rest, *(b for b in combinations(rest, 2) if a < b)):
                real.append(
                    (
                        mouse,
                        pd.DataFrame({"sample": [*a, *b], "condition": ["a"] * 2 + ["b"] * len(b)}),
                    )
                )
    designs = [
        {"bcv": (0.2, 0.4)[seed % 2], "batch_effect": 0.5 * (seed % 3 == 0)} for seed in range(40)
    ]
    made = [_frames(simulate_experiment(0, 100 + at, **x), x) for at, x in enumerate(designs)]
    heading("tables", "preset", "supported K = 1 and no cluster reproduced", "supported or mixed")
    for name, tables in (("simulated", made), ("mouse replicates, relabelled", real)):
        for preset in ("paper", "patterns"):
            results = (_ours(*table, preset=preset) for table in tables)
            counts = np.sum(
                [(_is_noise(x), x.verdict in ("supported", "mixed")) for x in results], axis=0
            )
            row(name, preset, *(f"{count} of {len(tables)}" for count in counts))


def peers(options: Namespace) -> None:
    heading("table", "tool", "clusters", "ARI, all genes", "ARI, changing genes", "seconds")
    _ours(*_frames(simulate_experiment(3, 0, genes=300), {}), preset="patterns")  # the imports
    for name in _WITH_PEERS:
        patterns, design = _TABLES[name]
        made = simulate_experiment(patterns, 100, **design)
        counts, sheet = _frames(made, design)
        found = {}
        for tool, preset in (("compoclust, patterns", "patterns"), ("compoclust, logCLR", "paper")):
            result, seconds = timed(_ours, counts, sheet, preset=preset)
            labels, expressed = _labels(result)
            found[tool] = labels, seconds
        for tool, package in (("limma + degPatterns", "DEGreport"), ("WGCNA", "WGCNA")):
            found[tool] = _in_r(package, counts, sheet)
        for tool, (labels, seconds) in found.items():
            scores = (
                f"{adjusted_rand_score(made.truth[rows], labels[rows]):.2f}" if patterns else ""
                for rows in (expressed, expressed & (made.truth > 0))
            )
            row(name, tool, len(set(labels) - {0}), *scores, seconds)


def fly_terms(options: Namespace) -> None:
    heading("fly", "K", "genes", "terms with q < 0.05", "terms with weight01 p < 0.001")
    terms = {
        "annotation": DATA / "fly/gene2go.tsv.gz",
        "ontology": DATA / "go/bp_2022-07-01.obo.gz",
    }
    runs = {name: {"transform": name} for name in ("identity", "clr", "logclr", "shape")}
    for name, settings in (runs | {"preset patterns": {"preset": "patterns"}}).items():
        one = cc.cluster(DATA / "fly/counts.tsv", enrichment=terms, **settings)
        table = one.enrichment
        counts = (
            table.query(test)["term"].nunique() for test in ("q_value < 0.05", "p_value < 0.001")
        )
        row(name, len(one.centers), f"{one.centers['size'].sum():,}", *counts)


def _frames(made: Experiment, design: dict[str, Any]) -> tuple[pd.DataFrame, pd.DataFrame]:
    sheet = pd.DataFrame(made.sheet)
    counts = pd.DataFrame(made.counts, made.ids, sheet["sample"])
    return counts, sheet if design.get("batch_effect") else sheet.drop(columns="batch")


def _ours(counts: pd.DataFrame, sheet: pd.DataFrame, **settings: Any) -> Any:
    batch = "batch" if "batch" in sheet else None
    return cc.cluster(counts, sheet, condition="condition", batch=batch, **settings)


def _labels(result: Any) -> tuple[np.ndarray, np.ndarray]:
    """0 for a gene in no cluster; and which genes are expressed."""
    rows = result.clusters
    return rows["cluster"].fillna(0).to_numpy(int), (rows["status"] != "below_min_mean").to_numpy()


def _is_noise(result: Any) -> bool:
    k = np.argmax([*(result.gain["explained"] - 0.005 * result.gain["k"]), -1]) + 1
    return k == 1 and not (result.evidence["reproducibility"] >= 0.5).any()


def _in_r(package: str, counts: pd.DataFrame, sheet: pd.DataFrame) -> tuple[np.ndarray, float]:
    with tempfile.TemporaryDirectory() as folder:
        counts.to_csv(Path(folder, "counts.tsv"), sep="\t")
        sheet.to_csv(Path(folder, "samples.tsv"), sep="\t", index=False)
        printed = command("Rscript", Path(__file__).with_name("peers.R"), package, folder)[0]
    seconds, *labels = printed.splitlines()[-1].split()
    return np.array(labels, dtype=int), float(seconds)
