"""The simulation of Tsagris, Adam and Kontemeniotis (2025), §6, with their Tables A.1 and A.2."""

from argparse import Namespace
from concurrent.futures import ProcessPoolExecutor
from pathlib import Path

import numpy as np
import pandas as pd

from benchmarks.measure import heading, row
from compoclust.methods.models import gaussian, kmeans
from compoclust.methods.models.base import Data, Options
from compoclust.methods.profiles.coordinates import fit_space
from compoclust.methods.selection.choice import Candidate, choose
from compoclust.methods.selection.validity_indices import INDICES, RECOMMENDED

REPEATS = 20
# With five parts, each is mirrored: (a, b, c) becomes (a, b, c, b, a).
_A, _B, _C, _D, _E, _F = (
    (12, 30, 45),
    (32, 50, 16),
    (55, 28, 35),
    (25, 18, 90),
    (3, 68, 60),
    (75, 2, 80),
)
COMPONENTS = {
    3: (_A, _B, _C),
    4: (_A, _D, _C, _B),
    5: (_A, _D, _C, _B, _E),
    6: (_A, _B, _C, _E, _D, _F),
}
SHARES = {
    (3, 3): (0.4, 0.4, 0.2),
    (3, 4): (0.3, 0.3, 0.2, 0.2),
    (3, 5): (0.2, 0.1, 0.3, 0.2, 0.2),
    (3, 6): (0.2, 0.24, 0.21, 0.11, 0.13, 0.11),
    (5, 3): (0.3, 0.3, 0.4),
    (5, 4): (0.25, 0.25, 0.25, 0.25),
    (5, 5): (0.35, 0.15, 0.25, 0.1, 0.15),
    (5, 6): (0.22, 0.22, 0.19, 0.11, 0.13, 0.13),
}


def errors(p: int, k: int, n: int, seed: int) -> dict[str, float]:
    """How far each index, and the Gaussian mixture's BIC, is from the true K."""
    random = np.random.default_rng([p, k, n, seed])
    parameters = np.array(COMPONENTS[k])[:, [0, 1, 2, 1, 0][:p]]
    parts = random.gamma(parameters[random.choice(k, n, p=SHARES[p, k])])
    parts /= parts.sum(axis=1, keepdims=True)
    options = Options(range(2, 11), covariances=gaussian.COVARIANCES)

    alphas = np.arange(-10, 11) / 10
    variants = [fit_space(parts, "alpha", alpha, "kmeans", True).points(parts) for alpha in alphas]
    candidates = [
        Candidate(at, alphas[at], fit)
        for at, points in enumerate(variants)
        for fit in kmeans.fit(Data(points), options)
    ]
    choice = choose(candidates, variants, "kmeans", "DBI", options)
    found = {name: choice.rows[at]["k"] for name, at in choice.by_index.items()}

    scores = []
    for alpha in alphas[::5]:  # 126 fits for each α: the whole grid would take over half an hour
        space = fit_space(parts, "alpha", alpha, "gaussian", True)
        shift = 2 * space.log_jacobian(parts)
        scores += [
            (fit.scores.get("bic", np.inf) - shift, fit.k)
            for fit in gaussian.fit(Data(space.points(parts)), options)
        ]
    return {name: abs(chosen - k) for name, chosen in (found | {"GPCM": min(scores)[1]}).items()}


def simulation(options: Namespace) -> None:
    paper = pd.read_csv(
        Path(__file__).with_name("dirichlet_paper.tsv"), sep="\t", comment="#", index_col=[0, 1, 2]
    )
    with ProcessPoolExecutor() as pool:
        jobs = {
            cell: [pool.submit(errors, *cell, seed) for seed in range(REPEATS)]
            for cell in paper.index
        }
        ours = pd.DataFrame(
            {cell: pd.DataFrame([job.result() for job in own]).mean() for cell, own in jobs.items()}
        ).T
    print(f"Mean absolute error in K over {REPEATS} repeats: ours (the paper's).")
    others = [name for name in INDICES if name not in RECOMMENDED]
    for names in ([*RECOMMENDED, "GPCM"], others[:14], others[14:]):
        print()
        heading("p", "K", "n", *names)
        for cell in paper.index:
            row(
                *cell,
                *(f"{ours.loc[cell, name]:.2f} ({paper.loc[cell, name]:.2f})" for name in names),
            )
