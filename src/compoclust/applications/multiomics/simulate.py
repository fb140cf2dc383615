"""Write the toy omics: `python -m compoclust.applications.multiomics.simulate FOLDER`."""

import sys
from pathlib import Path

import numpy as np

from compoclust.methods.arrays import Floats, Ints
from compoclust.results.writing import write_tsv

# Each omic's features, and how strongly the first five follow the outcome.
OMICS = {"proteins": (40, 1.5), "metabolites": (30, 0.8), "microbes": (30, 0.0)}
_VISITS = 3


def simulate_omics(subjects: int = 8, seed: int = 1) -> tuple[dict[str, Floats], Floats, Ints]:
    """Each omic as samples × features, the outcome, and each sample's subject."""
    random = np.random.default_rng(seed)
    subject = np.repeat(np.arange(subjects), _VISITS)
    outcome = (
        10 * np.tile(np.arange(1, _VISITS + 1), subjects) + random.normal(0, 2, len(subject))
    ).round(1)
    signal, tables = (outcome - outcome.mean()) / outcome.std(), {}
    for name, (features, strength) in OMICS.items():
        values = random.normal(0, 0.6, (subjects, features))[subject] + random.normal(
            0, 0.8, (len(subject), features)
        )
        values[:, :5] += strength * np.outer(signal, [1, -1, 1, -1, 1])
        tables[name] = values.round(2)
    return tables, outcome, subject


def write_toy_data(folder: Path) -> None:
    folder.mkdir(parents=True, exist_ok=True)
    tables, outcome, subject = simulate_omics()
    samples = [f"s{who + 1}_visit{at % _VISITS + 1}" for at, who in enumerate(subject)]
    write_tsv(
        folder / "samples.tsv",
        {"sample": samples, "subject": [f"s{who + 1}" for who in subject], "weeks": outcome},
    )
    for name, values in tables.items():
        features = [f"{name[:-1]}{number + 1}" for number in range(values.shape[1])]
        write_tsv(
            folder / f"{name}.tsv", {"feature": features, **dict(zip(samples, values, strict=True))}
        )


if __name__ == "__main__":
    write_toy_data(Path(sys.argv[1]))
