"""Elastic nets tuned by leaving out one subject at a time, and their stack.

Nothing here is given a held-out outcome: `fit_fold` drops them before it calls anything else.
"""

import warnings
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from sklearn.exceptions import ConvergenceWarning
from sklearn.linear_model import enet_path

from compoclust.methods.arrays import Bools, Floats, Ints

_PENALTIES, _SMALLEST = (
    25,
    0.01,
)  # a path from the penalty that selects nothing down to this share of it


@dataclass(frozen=True)
class Path:
    """Elastic nets at several penalties, on features standardised by the training rows."""

    center: Floats
    scale: Floats
    intercept: float
    coefficients: Floats  # features × penalties, per standard deviation of the feature

    def predict(self, X: Floats) -> Floats:
        return np.asarray(self.intercept + (X - self.center) / self.scale @ self.coefficients)


@dataclass(frozen=True)
class Fold:
    inner: Floats  # out-of-fold predictions for the training rows, at the chosen penalty
    inner_error: float
    held_out: Floats
    coefficients: Floats


def standardize(X: Floats) -> tuple[Floats, Floats, Floats]:
    """The standardised columns, their means and their scales. A constant column becomes 0."""
    center, scale = X.mean(axis=0), np.where(np.ptp(X, axis=0) > 0, X.std(axis=0), np.inf)
    return np.asfortranarray((X - center) / scale), center, scale


def fit_path(
    X: Floats,
    y: Floats,
    penalties: Floats,
    l1_ratio: float,
    positive: bool = False,
    tolerance: float = 1e-4,
) -> Path:
    """`penalties` fall, and mean what glmnet's lambda does. Like it, this standardises y to fit."""
    standard, center, scale = standardize(X)
    spread = float(y.std()) or 1.0
    with warnings.catch_warnings():
        # The smallest penalties on near-duplicate features converge slowly, and matter little.
        warnings.simplefilter("ignore", ConvergenceWarning)
        _, coefficients, _ = enet_path(
            standard,
            (y - y.mean()) / spread,
            l1_ratio=l1_ratio,
            alphas=penalties / spread,
            positive=positive,
            tol=tolerance,
            precompute=False,
            check_input=False,
        )
    return Path(center, scale, float(y.mean()), coefficients * spread)


def fit_fold(X: Floats, y: Floats, subjects: Ints, held: Bools, l1_ratios: Sequence[float]) -> Fold:
    return tune(X[~held], y[~held], subjects[~held], X[held], l1_ratios)


def tune(
    X: Floats,
    y: Floats,
    subjects: Ints,
    new: Floats,
    l1_ratios: Sequence[float],
    positive: bool = False,
) -> Fold:
    """Choose the penalty and the mixing by the inner loop, refit on all rows, and predict `new`."""
    steepest = np.abs(standardize(X)[0].T @ (y - y.mean())).max() / len(y) or 1.0
    best: tuple[float, float, Floats, Floats] | None = None
    for ratio in l1_ratios:
        penalties = steepest / ratio * np.geomspace(1, _SMALLEST, _PENALTIES)
        inner = np.empty((len(y), _PENALTIES))
        for subject in np.unique(subjects):
            out = subjects == subject
            inner[out] = fit_path(X[~out], y[~out], penalties, ratio, positive).predict(X[out])
        errors = ((inner - y[:, None]) ** 2).mean(axis=0)
        at = int(errors.argmin())
        if best is None or errors[at] < best[0]:
            best = float(errors[at]), ratio, penalties[: at + 1], inner[:, at]
    assert best is not None
    error, ratio, penalties, predictions = best
    path = fit_path(X, y, penalties, ratio, positive)
    return Fold(predictions, error, path.predict(new)[:, -1], path.coefficients[:, -1])


def stack(folds: Sequence[Fold], y: Floats, subjects: Ints, l1_ratios: Sequence[float]) -> Fold:
    """A second net on the omics' inner predictions. `y` and `subjects` are the training rows'.

    Its weights may not be negative. Leaving a subject out pulls the mean away from that subject,
    and a negative weight on an omic that predicts only the mean would learn that artefact.
    """
    inner, new = (
        np.column_stack([getattr(fold, name) for fold in folds]) for name in ("inner", "held_out")
    )
    return tune(inner, y, subjects, new, l1_ratios, positive=True)


def ablation(
    folds: Sequence[Fold], y: Floats, subjects: Ints, l1_ratios: Sequence[float]
) -> dict[tuple[str, int], Floats]:
    """Held-out predictions without the strongest or weakest omics, ranked by inner error."""
    ranked = sorted(folds, key=lambda fold: fold.inner_error)
    return {
        (first, removed): stack(order[removed:], y, subjects, l1_ratios).held_out
        for first, order in (("strongest", ranked), ("weakest", ranked[::-1]))
        for removed in range(1, len(folds))
    }
