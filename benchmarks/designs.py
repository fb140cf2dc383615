"""Null and planted tables over the designs, beside limma with the right model."""

import tempfile
import warnings
from argparse import Namespace
from collections import Counter
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd
from sklearn.metrics import adjusted_rand_score

import compoclust as cc
from benchmarks.measure import DATA, command, heading, row
from compoclust.toy.designs import PLANS, Plan, simulate_course, simulate_design
from compoclust.toy.experiments import Experiment

warnings.simplefilter("ignore", UserWarning)  # cc.cluster says so when it finds only noise

SEEDS = range(100, 120)
_QUICK = {"k_max": 12, "effort": 0.1}
_PRESETS = ("patterns", "paper")


def nulls(options: Namespace) -> None:
    heading(
        "no gene changes", *(f"supported or mixed, {preset}" for preset in _PRESETS), "doubtful"
    )
    picked = {"a list picked by p < 0.05": PLANS["3 against 3"]}
    for name, plan in (PLANS | picked).items():
        verdicts = {preset: Counter[str]() for preset in _PRESETS}
        for seed in SEEDS:
            made = simulate_design(plan, seed)
            with tempfile.TemporaryDirectory() as folder:
                more = {"subset": _picked(made, plan, Path(folder))} if name in picked else {}
                for preset, counts in verdicts.items():
                    counts[_ours(made, preset=preset, **plan.settings, **more).verdict] += 1
        doubtful = " and ".join(str(counts["doubtful"]) for counts in verdicts.values())
        row(
            name,
            *(f"{x['supported'] + x['mixed']} of {len(SEEDS)}" for x in verdicts.values()),
            doubtful,
        )


def power(options: Namespace) -> None:
    """A tenth of the genes change about threefold. limma has its arrayWeights, and the subjects."""
    heading("design", "found", "by limma", "false", "by limma", "supported")
    for name, plan in PLANS.items():
        if "not named" in name or plan.numbered_within:
            continue
        tables = [simulate_design(plan, seed, planted=0.1) for seed in SEEDS]
        results = [_ours(made, preset="patterns", **plan.settings) for made in tables]
        truths = [
            pd.Series(m.truth > 0, m.ids)[r.changes["id"]]
            for m, r in zip(tables, results, strict=True)
        ]
        truth = np.concatenate(truths)
        ours = np.concatenate([each.changes["q_value"] <= 0.05 for each in results])
        theirs = _limma(plan, tables, results)
        found = (f"{x[truth].mean():.1%}" for x in (ours, theirs))
        false = (f"{np.mean(~truth[x]):.1%}" if x.any() else "" for x in (ours, theirs))
        supported = sum(each.verdict == "supported" for each in results)
        row(name, *found, *false, f"{supported} of {len(SEEDS)}")


def courses(options: Namespace) -> None:
    random = np.random.default_rng(0)
    spacings = {f"{n} times": np.arange(n) for n in (8, 12, 24)}
    spacings["12 times, doubling"] = 2.0 ** np.arange(12)
    spacings["300 times, at random"] = random.uniform(0, 100, 300).round(2)
    heading(
        "no replicates",
        "ARI, 4 curves",
        "ARI, 9 curves",
        "noise: any genes",
        "noise: supported or mixed",
    )
    settings = {"preset": "patterns", "time": "hour"}
    for name, times in spacings.items():
        scores = []
        for patterns in (4, 9):
            tables = [simulate_course(times, patterns, seed) for seed in SEEDS[:5]]
            scores.append(f"{np.mean([_ari(x, _ours(x, **settings)) for x in tables]):.2f}")
        noise = [_ours(simulate_course(times, 0, seed), **settings).verdict for seed in SEEDS]
        counts = (
            len(noise) - noise.count("unchanged"),
            noise.count("supported") + noise.count("mixed"),
        )
        row(name, *scores, *(f"{count} of {len(noise)}" for count in counts))
    sheet = pd.read_csv(DATA / "fly/samples.tsv", sep="\t")
    for preset in _PRESETS:
        verdicts = Counter(
            cc.cluster(
                DATA / "fly/counts.tsv",
                sheet.assign(condition=np.random.default_rng(seed).permutation(sheet["condition"])),
                time="condition",
                preset=preset,
                **_QUICK,
            ).verdict
            for seed in SEEDS
        )
        print(f"\nFly with its times shuffled, under {preset}: {dict(verdicts)}")


def _ours(made: Experiment, **settings: Any) -> Any:
    counts = pd.DataFrame(made.counts, made.ids, made.sheet["sample"])
    return cc.cluster(counts, pd.DataFrame(made.sheet), **_QUICK | settings)


def _picked(made: Experiment, plan: Plan, folder: Path) -> Path:
    changes = _ours(made, preset="patterns", **plan.settings).changes
    (path := folder / "list.txt").write_text("\n".join(changes["id"][changes["p_value"] < 0.05]))
    return path


def _ari(made: Experiment, result: Any) -> float:
    expressed = (result.clusters["status"] != "below_min_mean").to_numpy()
    labels = result.clusters["cluster"].fillna(0).to_numpy(int)
    return float(adjusted_rand_score(made.truth[expressed], labels[expressed]))


def _limma(plan: Plan, tables: list[Experiment], results: list[Any]) -> np.ndarray:
    """Whether it finds each gene that we tested, from the same normalised logs."""
    with tempfile.TemporaryDirectory() as folder:
        for at, (made, result) in enumerate(zip(tables, results, strict=True)):
            counts = pd.DataFrame(made.counts, made.ids, made.sheet["sample"])
            factors = result.samples.set_index("sample")["size_factor"][counts.columns]
            logs = np.log2(counts.loc[result.changes["id"]] / factors + 1)
            logs.to_csv(Path(folder, f"{at:02}.logs"), sep="\t")
            pd.DataFrame(made.sheet).to_csv(Path(folder, f"{at:02}.sheet"), sep="\t")
        model = "covariate" if plan.covariate_sd else "groups"
        if plan.visits > 1:
            model = "nested" if len(plan.sizes) > 1 else "paired"
        printed = command("Rscript", Path(__file__).with_name("limma.R"), model, folder)[0]
    return np.array(printed.split()) == "TRUE"
