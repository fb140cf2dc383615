"""What fitting leaves. Later steps read it without importing scikit-learn."""

from dataclasses import dataclass

from compoclust.methods.arrays import Floats, Ints


@dataclass(frozen=True)
class Net:
    """A logistic net's predictions are log odds."""

    inner: Floats  # out-of-fold predictions for the training rows, at the chosen penalty
    inner_error: float
    held_out: Floats
    selected: Ints
    coefficients: Floats  # of those features


@dataclass(frozen=True)
class Fit:
    """One fold's models. The fold after the last holds nobody out, and has only `nets`."""

    fold: int
    nets: list[Net]  # by omic
    baselines: list[dict[str, Floats]]  # by omic
    stacks: dict[str, list[Floats]]  # see Training.ablation
