"""Cohorts: many samples in no groups, with modules of genes that move together."""

from dataclasses import dataclass

import numpy as np

from compoclust.methods.arrays import Floats, Ints

_SMALLEST = 20


@dataclass(frozen=True)
class Cohort:
    logs: Floats  # genes × samples, log2 about each gene's own level
    counts: Ints
    truth: Ints  # each gene's module from 1; 0 if it has none
    activities: Floats  # modules × samples


def simulate_cohort(
    modules: int,
    seed: int,
    *,
    genes: int = 4000,
    samples: int = 100,
    share: float = 0.5,
    factors: int = 0,
    uneven: float = 0.0,
) -> Cohort:
    """Modules of unequal sizes hold `share` of the genes, which correlate 0.5 to 0.9 with theirs.

    Each of the `factors` lies on all genes, and has as much variance as module and noise together.
    `uneven` is the spread of the logarithm of the samples' noise.
    """
    random = np.random.default_rng(seed)
    spare = (share * genes - _SMALLEST * modules) * random.dirichlet([3] * modules)
    truth = np.repeat(np.arange(1, modules + 1), _SMALLEST + spare.astype(int))
    truth = random.permutation(np.pad(truth, (0, genes - len(truth))))
    activities = random.normal(size=(modules + 1, samples))
    fits = (random.uniform(0.5, 0.9, genes) * (truth > 0))[:, None]
    noise = random.normal(size=(genes, samples)) * random.lognormal(0, uneven, samples)
    logs = fits * activities[truth] + np.sqrt(1 - fits**2) * noise
    logs += random.normal(size=(genes, factors)) @ random.normal(size=(factors, samples))
    logs *= random.uniform(0.2, 0.5, (genes, 1)) / np.sqrt(1 - fits**2)  # the noise's spread
    means = random.lognormal(6.5, 1, (genes, 1)) * np.exp2(logs) * random.uniform(0.6, 1.6, samples)
    return Cohort(logs, random.poisson(means), truth, activities[1:])
