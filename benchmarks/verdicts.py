"""Does the verdict hold on real samples, and does the answer stay put?"""

import json
import warnings
from argparse import Namespace
from collections import Counter
from itertools import pairwise, product
from typing import Any

import numpy as np
import pandas as pd
from scipy.optimize import linear_sum_assignment
from sklearn.metrics.cluster import contingency_matrix

import compoclust as cc
from benchmarks.measure import command, heading, row
from benchmarks.real_samples import GROUPINGS, STUDIES, Study, contrast_verdicts, load

_PRESETS, _QUICK = ("patterns", "paper"), {"k_max": 12, "effort": 0.1}
SEEDS = range(200, 220)
_STEADY = ("bsub", "eco_osmo", "fission", "mouse", "liver_rhythm", "cdc28")


def real_nulls(options: Namespace) -> None:
    """Real samples in groups that mean nothing, whose noise is far from independent."""
    columns = list(product(_PRESETS, ("supported", "mixed")))
    heading(
        f"of {len(SEEDS)} groupings",
        *(f"{preset}: {kind}" for preset, kind in columns),
        "p ≤ 0.05",
    )
    total = Counter[Any]()
    for name, (study, deal) in GROUPINGS.items():
        counts = Counter[Any]()
        # `paper` asks no question, and would rightly find the design's other factor.
        for seed, preset in product(SEEDS, _PRESETS[: 1 if "test" in study.settings else 2]):
            sheet = deal(study.sheet(), np.random.default_rng(seed))
            result = study.run(sheet, preset=preset, **_QUICK)
            counts.update([preset, (preset, result.verdict)])
            counts["passed"] += preset == "patterns" and (result.signal_p_value or 1) <= 0.05
        row(name, *(counts[x] if counts[x[0]] else "" for x in columns), counts["passed"])
        total += counts
    row(
        f"all {total['patterns']} and {total['paper']}",
        *(total[x] for x in columns),
        total["passed"],
    )


def real_contrasts(options: Namespace) -> None:
    """With --release, those that an older release supports."""
    verdicts = contrast_verdicts()
    if options.release:
        old = json.loads(command(options.release, "-m", "benchmarks.real_samples")[0])
        verdicts = {name: kind for name, kind in verdicts.items() if old[name] == "supported"}
    print(dict(Counter(verdicts.values())))
    for name, kind in verdicts.items():
        if kind != "supported":
            print(f"- {kind}: {name}")


def steadiness(options: Namespace) -> None:
    changes = ("renamed samples", "constant rows", "one read, in 12 tries")
    heading(
        "table",
        "genes",
        "K over five seeds",
        *(f"moved by {x}" for x in changes),
        "lost by min_mean",
    )
    for name in _STEADY:
        study, (table, sheet) = STUDIES[name], load(name)
        seeds = [study.run(sheet, seed=seed) for seed in range(1, 6)]
        first, random = study.run(sheet), np.random.default_rng(0)
        names = dict(
            zip(sheet.index, (f"x{at}" for at in random.permutation(len(sheet))), strict=True)
        )
        renamed = study.run(sheet.rename(names), table.rename(columns=names))
        levels = table.dropna().median(axis=1).abs().clip(lower=5)[:700].round()
        constant = pd.DataFrame(dict.fromkeys(table, levels)).rename("constant_{}".format)
        padded = study.run(sheet, pd.concat([table, constant]))
        reads = sorted(
            moved(first, study.run(sheet, with_one_more(table, random))) for _ in range(12)
        )
        lost = ""
        if name != "cdc28":  # which has no counts
            runs = (study.run(sheet, min_mean=x, **_QUICK) for x in (100, 70, 50, 40, 30, 20, 10))
            found = [run.clusters["cluster"].notna() for run in runs]
            lost = f"{max(np.mean(~after[before]) for before, after in pairwise(found)):.1%}"
        ks = ", ".join(str(len(each.centers)) for each in seeds)
        genes = int(first.clusters["cluster"].notna().sum())
        row(
            name,
            genes,
            ks,
            moved(first, renamed),
            moved(first, padded),
            " ".join(map(str, reads)),
            lost,
        )


def moved(before: Any, after: Any) -> int:
    """The genes that are in another cluster or in none, once the clusters are matched."""
    labels = [x.clusters["cluster"][: len(before.clusters)].fillna(0) for x in (before, after)]
    shared = contingency_matrix(*labels)
    return int(shared.sum() - shared[linear_sum_assignment(shared, maximize=True)].sum())


def with_one_more(table: pd.DataFrame, random: np.random.Generator) -> pd.DataFrame:
    """One read in a random cell. Logs get 0.01."""
    table = table.copy()
    step = 1 if (table.dtypes == np.int64).all() else 0.01
    table.iloc[random.integers(len(table)), random.integers(len(table.columns))] += step
    return table


def drift(options: Namespace) -> None:
    """Time courses without replicates, in which each gene wanders by itself."""
    lengths = (8, 12, 24, 40)
    heading("supported or mixed, of 10", *(f"{times} times" for times in lengths))
    for name, memory in {"autocorrelation 0.6": 0.6, "0.9": 0.9, "a random walk": 1}.items():
        verdicts = (
            [drifting(times, memory, seed).verdict for seed in SEEDS[:10]] for times in lengths
        )
        row(name, *(x.count("supported") + x.count("mixed") for x in verdicts))


def drifting(times: int, memory: float, seed: int) -> Any:
    logs = np.random.default_rng(seed).normal(0, 0.5, (2000, times + 20))
    for at in range(1, len(logs.T)):
        logs[:, at] += memory * logs[:, at - 1]
    table = pd.DataFrame(logs[:, -times:] + 8).rename(index="g{}".format, columns="s{}".format)
    sheet = pd.DataFrame({"sample": table.columns, "hour": range(times)})
    with warnings.catch_warnings(action="ignore"):
        return cc.cluster(
            table, sheet, preset="patterns", input_type="values", time="hour", **_QUICK
        )


def null_traits(options: Namespace) -> None:
    """Real modules of T cells, against random traits that drift in each donor."""
    heading("trait", "p < 0.05", "p < 0.01")
    study, random = (
        Study("tcell", "", {"subject": "donor", "condition": []}),
        np.random.default_rng(0),
    )
    sheet = study.sheet()
    donors, visits = (sheet[x].factorize(sort=True)[0] for x in ("donor", "hour"))
    shape = 200, donors.max() + 1, visits.max() + 1
    for name, steps in {"a line": (*shape[:2], 1), "a random walk": shape}.items():
        ways = np.broadcast_to(random.normal(size=steps), shape).cumsum(axis=2)[:, donors, visits]
        traits = pd.DataFrame(ways.T + random.normal(size=ways.T.shape), sheet.index).add_prefix(
            "x"
        )
        result = study.run(traits.join(sheet["donor"]), preset="modules", traits="all")
        row(name, *(f"{np.mean(result.traits['p_value'] < x):.1%}" for x in (0.05, 0.01)))
