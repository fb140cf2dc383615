"""The gap statistic (Tibshirani, Walther and Hastie 2001)."""

from dataclasses import replace

import numpy as np

from compoclust.methods.arrays import Floats
from compoclust.methods.models.base import Data, Model, Options
from compoclust.methods.progress import counted

_REFERENCES = 20


def gap_statistic(
    model: Model, points: Floats, sse: Floats, options: Options
) -> tuple[Floats, Floats]:
    """The gap and its standard error by K, against uniform points in the principal axes' box."""
    centered = points - points.mean(axis=0)
    widths = np.sort(np.ptp(centered @ np.linalg.eigh(centered.T @ centered)[1], axis=0))
    random = np.random.default_rng(options.seed)
    quick = replace(options, effort=options.effort / 10)  # uniform data have no deep optima
    logs = []
    for _ in counted(range(_REFERENCES)):
        reference = Data(random.random(points.shape) * widths)
        logs.append(np.log([fit.sse for fit in model.fit(reference, quick)]))
    with np.errstate(divide="ignore"):
        return np.mean(logs, axis=0) - np.log(sse), np.std(logs, axis=0) * np.sqrt(
            1 + 1 / _REFERENCES
        )


def first_flat(gap: Floats, error: Floats) -> int:
    """The first K whose gap is within a standard error of the next one's, or else the last."""
    return int(np.append(gap[:-1] >= gap[1:] - error[1:], True).argmax())
