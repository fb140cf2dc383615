"""Experiments as they are really done: paired, nested, unevenly noisy, or without replicates."""

from collections.abc import Sequence
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

import numpy as np

from compoclust.methods.arrays import Floats, Ints
from compoclust.results.writing import write_tsv
from compoclust.toy.experiments import Experiment


@dataclass(frozen=True)
class Plan:
    """Standard deviations are on the log2 scale."""

    sizes: Sequence[int]  # subjects in each group
    visits: int = 1  # times at which each subject is sampled
    subject_sd: float = 0.0
    numbered_within: bool = False  # subjects are 1, 2, 3 in every group
    bcv: Sequence[float] = (0.2,)  # of each group; the last holds for the rest
    depth: Sequence[float] = (1.0,)  # likewise
    depth_sd: float = 0.4
    covariate_sd: float = 0.0  # of the genes' slopes on a RIN that is lower in the first group
    settings: dict[str, Any] = field(default_factory=dict)  # what the user names


def simulate_design(
    plan: Plan, seed: int, *, planted: float = 0.0, fold: float = 3.0, genes: int = 2000
) -> Experiment:
    """A share `planted` of the genes goes up (1) or down (2) by about `fold`, over the conditions.

    With visits, the last group alone responds, more at each visit.
    """
    random = np.random.default_rng(seed)
    of_subject = np.repeat(np.arange(len(plan.sizes)), plan.sizes)
    subject = np.repeat(np.arange(len(of_subject)), plan.visits)
    group, visit = of_subject[subject], np.tile(np.arange(plan.visits), len(of_subject))
    response = group / (group.max() or 1)
    if plan.visits > 1:
        response = (group == group.max()) * visit / visit.max()
    truth = random.choice(3, genes, p=[1 - planted, planted / 2, planted / 2])
    sizes = np.array([0, 1, -1])[truth] * np.log2(fold) * random.uniform(0.7, 1.3, genes)
    logs = np.outer(sizes, response)
    logs += random.normal(0, plan.subject_sd, (genes, len(of_subject)))[:, subject]
    rin = (random.normal(8, 0.8, len(group)) - 1.2 * (group == 0)).round(1)
    logs += np.outer(random.normal(0, plan.covariate_sd, genes), rin - 8)
    bcv, depth = (np.array(x)[np.minimum(group, len(x) - 1)] for x in (plan.bcv, plan.depth))
    counts = noisy_counts(
        logs, bcv, depth * np.exp2(random.normal(0, plan.depth_sd, len(group))), random
    )
    first = np.searchsorted(of_subject, group) * plan.numbered_within
    sheet = {
        "sample": [f"s{at + 1:02}" for at in range(len(group))],
        "group": [
            "control" if not at else f"treated{at if group.max() > 1 else ''}" for at in group
        ],
        "day": [str(at) for at in visit],
        "donor": [f"d{at + 1}" for at in subject - first],
        "RIN": [str(x) for x in rin],
    }
    return Experiment(gene_ids(genes), counts, truth, sheet)


def simulate_course(
    times: Sequence[float], patterns: int, seed: int, *, genes: int = 2000, flat: float = 0.7
) -> Experiment:
    """One sample at each time. Each pattern is a wave along the samples, of about sixfold."""
    random, along = np.random.default_rng(seed), np.argsort(np.argsort(times)) / (len(times) - 1)
    shapes: list[Floats] = [np.zeros(len(times))]
    while len(shapes) <= patterns:
        shape = np.cos(2 * np.pi * (random.uniform(0.3, 1.6) * along + random.random()))
        if all(np.corrcoef(shape, other)[0, 1] < 0.7 for other in shapes[1:]):
            shapes.append((shape - shape.mean()) / np.ptp(shape))
    shares = [flat, *[(1 - flat) / patterns] * patterns] if patterns else [1.0]
    truth = random.choice(patterns + 1, genes, p=shares)
    logs = np.array(shapes)[truth] * 2.6 * random.uniform(0.7, 1.3, (genes, 1))
    counts = noisy_counts(logs, np.array(0.2), random.uniform(0.6, 1.6, len(times)), random)
    sheet = {
        "sample": [f"s{at + 1:02}" for at in range(len(times))],
        "hour": [f"{time:g}" for time in times],
    }
    return Experiment(gene_ids(genes), counts, truth, sheet)


def write_designs(folder: Path) -> None:
    """The tables of docs/designs.md."""
    folder.mkdir(exist_ok=True)
    plan = Plan((5, 5), 4, 0.4, covariate_sd=0.15)
    trial = simulate_design(plan, 1, planted=0.2, fold=5, genes=500)
    course = simulate_course(range(0, 32, 2), 4, 1, genes=500, flat=0.5)
    gaps = np.random.default_rng(1).random(course.counts.shape) < 0.05
    tables = {
        "trial": trial.counts,
        "course": course.counts,
        "gaps": np.where(gaps, "NA", course.counts.astype(str)),
    }
    for name, cells in tables.items():
        made = trial if name == "trial" else course
        columns = dict(zip(made.sheet["sample"], cells.T, strict=True))
        write_tsv(folder / f"{name}.tsv", {"gene": made.ids, **columns})
    write_tsv(folder / "trial_samples.tsv", trial.sheet)
    write_tsv(folder / "course_samples.tsv", course.sheet)


def gene_ids(genes: int) -> list[str]:
    return [f"gene{at + 1:05}" for at in range(genes)]


def noisy_counts(logs: Floats, bcv: Floats, depth: Floats, random: np.random.Generator) -> Ints:
    levels = random.lognormal(5.8, 1.3, (len(logs), 1))
    dispersion = (bcv**2 + 0.5 / levels) * 18 / random.chisquare(20, (len(logs), 1))
    return random.poisson(random.gamma(1 / dispersion, dispersion * levels * np.exp2(logs) * depth))


_GROUP, _DAY = {"condition": "group"}, {"condition": "day", "time": "day"}
_BOTH, _DONOR = {"condition": "group", "time": "day"}, {"subject": "donor"}
PLANS = {
    "2 against 2": Plan((2, 2), settings=_GROUP),
    "3 against 3": Plan((3, 3), settings=_GROUP),
    "2 against 10": Plan((2, 10), settings=_GROUP),
    "6 groups of 1 to 4": Plan((3, 2, 4, 1, 2, 3), settings=_GROUP),
    "30 groups of 2": Plan((2,) * 30, settings=_GROUP),
    "3 noisy against 9": Plan((3, 9), bcv=(0.5, 0.2), settings=_GROUP),
    "2 noisy against 6": Plan((2, 6), bcv=(0.4, 0.2), settings=_GROUP),
    "one group 20 times shallower": Plan((4, 4), depth=(0.05, 1), settings=_GROUP),
    "depths that differ 100-fold": Plan((6, 6), depth_sd=2, settings=_GROUP),
    "a failed library, alone in its group": Plan((1, 3, 3, 3), depth=(0.003, 1), settings=_GROUP),
    "paired, named": Plan((4,), 2, 0.5, settings=_DAY | _DONOR),
    "paired, not named": Plan((4,), 2, 0.5, settings=_DAY),
    "nested, named": Plan((4, 4), 4, 0.5, settings=_BOTH | _DONOR),
    "nested, named, one group noisier": Plan(
        (3, 6), 3, 0.3, bcv=(0.5, 0.2), settings=_BOTH | _DONOR
    ),
    "nested, not named": Plan((4, 4), 4, 0.5, settings=_BOTH),
    "nested, not named, weak": Plan((3, 3), 6, 0.15, settings=_BOTH),
    "nested, numbered from 1 in each group": Plan((3, 3), 4, 0.5, True, settings=_BOTH | _DONOR),
    "technical replicates, not named": Plan((3, 3), 3, 0.5, settings=_GROUP),
    "covariate tied to the group, named": Plan(
        (10, 10), covariate_sd=0.3, settings=_GROUP | {"covariates": "RIN"}
    ),
    "covariate tied to the group, not named": Plan((10, 10), covariate_sd=0.3, settings=_GROUP),
}
