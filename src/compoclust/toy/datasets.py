"""Several studies of the same genes, whose patterns are shared, opposite, or in one study only."""

from pathlib import Path

import numpy as np

from compoclust.results.writing import write_tsv
from compoclust.toy.designs import gene_ids, noisy_counts
from compoclust.toy.experiments import Experiment

# Each joint pattern's direction in the first study and in the second. The first is flat.
_DIRECTIONS = np.array([[0, 0], [1, 1], [-1, -1], [1, -1], [-1, 1], [1, 0], [0, 1]])
_STUDIES = {  # conditions, replicates, and which of the two it goes with
    "stress": (4, 3, 0),
    "growth": (10, 2, 1),
    "public": (3, 4, 0),
    "noise": (4, 3, None),
}


def simulate_datasets(seed: int, genes: int = 2000, flat: float = 0.6) -> dict[str, Experiment]:
    random = np.random.default_rng(seed)
    truth = random.choice(7, genes, p=[flat, *[(1 - flat) / 6] * 6])
    experiments = {}
    for name, (conditions, replicates, like) in _STUDIES.items():
        step = np.repeat(np.arange(conditions), replicates)
        sizes = np.zeros(genes) if like is None else _DIRECTIONS[truth, like] * 2.8
        logs = np.outer(sizes * random.uniform(0.8, 1.2, genes), step / step.max() - 0.5)
        counts = noisy_counts(logs + 1, np.array(0.2), random.uniform(0.6, 1.6, len(step)), random)
        sheet = {
            "sample": [f"s{at + 1:02}" for at in range(len(step))],
            "condition": [f"step{at + 1:02}" for at in step],
        }
        experiments[name] = Experiment(gene_ids(genes), counts, truth, sheet)
    return experiments


def write_datasets(folder: Path) -> None:
    """The tables of config/datasets.yaml."""
    folder.mkdir(exist_ok=True)
    for name, made in simulate_datasets(1, genes=400, flat=0.4).items():
        if name != "noise":
            columns = dict(zip(made.sheet["sample"], made.counts.T, strict=True))
            write_tsv(folder / f"{name}.tsv", {"gene": made.ids, **columns})
            write_tsv(folder / f"{name}_samples.tsv", made.sheet)
