"""Write the toy data: `python -m compoclust.toy.counts FOLDER`."""

import sys
from pathlib import Path

import numpy as np

from compoclust.methods.arrays import Floats, Ints
from compoclust.results.writing import write_lines, write_tsv
from compoclust.toy.datasets import write_datasets
from compoclust.toy.designs import write_designs
from compoclust.toy.experiments import simulate_experiment

TISSUES = ("root", "stem", "leaf", "flower")
REPLICATES = 3
# A made-up function, the number of genes, and their relative expression in each tissue.
PLANTED = (
    ("housekeeping", 330, (1, 1, 1, 1)),
    ("nutrient uptake", 170, (7, 2, 1, 1)),
    ("fibre making", 150, (1, 7, 2, 1)),
    ("light capture", 190, (1, 2, 7, 1)),
    ("scent making", 140, (1, 1, 2, 7)),
    ("frost defence", 120, (5, 0.4, 0.4, 5)),
    ("pollen coating", 20, (0.3, 0.3, 0.3, 12)),  # tissue-specific
)
FAINT = 80  # genes that the default filter drops
_DISPERSION = 0.01


def simulate_counts(seed: int = 1) -> tuple[Ints, Ints, Floats]:
    """Negative-binomial counts, the planted clusters (0 if faint), and the samples' depths."""
    random = np.random.default_rng(seed)
    clusters = random.permutation(
        np.repeat(np.arange(len(PLANTED) + 1), [FAINT, *(n for _, n, _ in PLANTED)])
    )
    shapes = np.array([(1, 1, 1, 1), *(shape for _, _, shape in PLANTED)], dtype=float)
    shapes = np.repeat(shapes / shapes.mean(axis=1, keepdims=True), REPLICATES, axis=1)
    levels = np.where(
        clusters > 0,
        150 + random.lognormal(6, 0.8, len(clusters)),
        random.uniform(0, 10, len(clusters)),
    )
    depths = 0.5 + 1.5 * random.random(len(TISSUES) * REPLICATES)
    means = levels[:, None] * shapes[clusters] * depths
    return (
        random.negative_binomial(1 / _DISPERSION, 1 / (1 + _DISPERSION * means)),
        clusters,
        depths,
    )


def write_toy_data(folder: Path, seed: int = 1) -> None:
    folder.mkdir(parents=True, exist_ok=True)
    counts, clusters, _ = simulate_counts(seed)
    ids = [f"toy{number:04}" for number in range(1, len(counts) + 1)]
    samples = [f"{tissue}_{number + 1}" for tissue in TISSUES for number in range(REPLICATES)]
    write_tsv(folder / "counts.tsv", {"gene": ids, **dict(zip(samples, counts.T, strict=True))})
    write_tsv(
        folder / "samples.tsv", {"sample": samples, "condition": np.repeat(TISSUES, REPLICATES)}
    )
    write_tsv(folder / "truth.tsv", {"gene": ids, "cluster": [int(j) or None for j in clusters]})

    # Term 1 is the root, 2 and 3 are broad, 10 + j is planted in cluster j, and 30 on mean nothing.
    terms: dict[int, tuple[str, int]] = {1: ("toy process", 0), 2: ("growth", 1), 3: ("upkeep", 1)}
    terms |= {10 + j: (name, 2 + j % 2) for j, (name, _, _) in enumerate(PLANTED, 1)}
    terms |= {30 + j: (f"unrelated process {j + 1}", 2 + j % 2) for j in range(12)}
    lines = [
        "format-version: 1.2",
        "remark: Made up for compoclust's toy data. These are not GO terms.",
    ]
    for number, (name, parent) in terms.items():
        lines += [
            "",
            "[Term]",
            f"id: TOY:{number:07}",
            f"name: {name}",
            "namespace: biological_process",
        ]
        lines += [f"is_a: TOY:{parent:07}"] if parent else []
    write_lines(folder / "ontology.obo", lines)

    _write_annotation(folder, ids, clusters, seed)

    # A second table is as real ones are: noisy, mostly flat, and made in batches.
    noisy, folder = simulate_experiment(5, seed, genes=2000, batch_effect=0.3), folder / "noisy"
    folder.mkdir(exist_ok=True)
    columns = dict(zip(noisy.sheet["sample"], noisy.counts.T, strict=True))
    write_tsv(folder / "counts.tsv", {"gene": noisy.ids, **columns})
    write_tsv(folder / "samples.tsv", noisy.sheet)
    write_tsv(folder / "truth.tsv", {"gene": noisy.ids, "pattern": noisy.truth})
    _write_annotation(folder, noisy.ids, noisy.truth + 1, seed)  # flat genes keep house
    write_designs(folder.with_name("designs"))
    write_datasets(folder.with_name("datasets"))


def _write_annotation(folder: Path, ids: list[str], clusters: Ints, seed: int) -> None:
    random = np.random.default_rng([seed, 1])
    pairs = []
    for gene, cluster in zip(ids, clusters, strict=True):
        planted = [
            10 + j
            for j in range(1, len(PLANTED) + 1)
            if random.random() < (0.5 if j == cluster else 0.02)
        ]
        pairs += [(gene, f"TOY:{number:07}") for number in (*planted, 30 + random.integers(12))]
    write_tsv(
        folder / "annotation.tsv",
        {"gene": [gene for gene, _ in pairs], "term": [term for _, term in pairs]},
    )


if __name__ == "__main__":
    write_toy_data(Path(sys.argv[1]))
