"""RNA-seq experiments with known patterns, and noise like that of real ones."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from compoclust.methods.arrays import Floats, Ints


@dataclass(frozen=True)
class Experiment:
    ids: list[str]
    counts: Ints
    truth: Ints  # each gene's pattern from 1; 0 if it is flat
    sheet: dict[str, list[str]]  # sample, condition and batch


def simulate_experiment(
    patterns: int,
    seed: int,
    *,
    genes: int = 5000,
    replicates: Sequence[int] = (3, 2, 3, 3, 2, 3),
    bcv: float = 0.2,
    flat: float = 0.7,
    batch_effect: float = 0.0,
) -> Experiment:
    """Negative-binomial counts, whose dispersion varies by gene around `bcv`².

    Patterns have unequal sizes, and span about sixfold, give or take 30% on the log scale. The nth
    replicates of all conditions form a batch, and `batch_effect` is its standard deviation in log2.
    """
    random = np.random.default_rng(seed)
    condition = np.repeat(np.arange(len(replicates)), replicates)
    batch = np.concatenate([np.arange(count) for count in replicates])
    shapes = np.vstack([np.zeros(len(replicates)), *_shapes(patterns, len(replicates), random)])
    shares = np.append(flat, (1 - flat) * random.dirichlet([4] * patterns)) if patterns else [1]
    truth = random.choice(patterns + 1, genes, p=shares)
    logs = shapes[truth][:, condition] * 2.6 * random.uniform(0.7, 1.3, (genes, 1))
    logs += random.normal(0, batch_effect, (genes, max(replicates)))[:, batch]
    levels = random.lognormal(5.8, 1.3, (genes, 1))
    means = levels * np.exp2(logs) * random.uniform(0.6, 1.6, len(condition))
    dispersion = (bcv**2 + 0.5 / levels) * 18 / random.chisquare(20, (genes, 1))
    counts = random.poisson(random.gamma(1 / dispersion, dispersion * means))
    sheet = {
        "sample": [f"stage{c + 1}_{b + 1}" for c, b in zip(condition, batch, strict=True)],
        "condition": [f"stage{c + 1}" for c in condition],
        "batch": [f"batch{b + 1}" for b in batch],
    }
    return Experiment([f"gene{at + 1:05}" for at in range(genes)], counts, truth, sheet)


def _shapes(count: int, conditions: int, random: np.random.Generator) -> list[Floats]:
    """Random profiles with a range of 1, no two of which correlate above 0.8."""
    patterns: list[Floats] = []
    for shape in random.normal(size=(100_000, conditions)):
        if len(patterns) == count:
            return patterns
        if all(np.corrcoef(shape, other)[0, 1] < 0.8 for other in patterns):
            patterns.append((shape - shape.mean()) / np.ptp(shape))
    raise ValueError(f"{conditions} conditions have no room for {count} patterns.")
