"""Whether groups of samples are alike in an omic, as the samples of one subject are."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from compoclust.applications.multiomics.scaling import standardize, winsorize
from compoclust.methods.arrays import Floats, Ints
from compoclust.methods.statistics.linear_model import basis

_SHUFFLES = 100
_CLEAR = 4  # standard deviations of the shuffles; high, as every omic and column gets a try


@dataclass(frozen=True)
class Likeness:
    omics: Sequence[Floats]  # samples × features
    outcome: Floats

    @cached_property
    def _kernels(self) -> list[Floats]:
        """Between the samples' directions, so that two wild ones count no more than others."""
        kernels = []
        for values in self.omics:
            rows = standardize(winsorize(values))[0]
            rows /= np.maximum(np.linalg.norm(rows, axis=1, keepdims=True), 1e-12)
            kernels.append(rows @ rows.T)
        return kernels

    def shared(self, group: Ints, trend: Floats | None = None) -> bool:
        """Mantel's test, beyond a slope in the outcome and in `trend`, such as an age."""
        slopes = [self.outcome] if trend is None else [self.outcome, np.nan_to_num(trend)]
        known = basis(np.column_stack([np.ones(len(group)), standardize(np.transpose(slopes))[0]]))
        first, second = np.nonzero(np.triu(group[:, None] == group, 1))
        random = np.random.default_rng(0)
        orders = [
            np.arange(len(group)),
            *(random.permutation(len(group)) for _ in range(_SHUFFLES)),
        ]
        for kernel in self._kernels:
            rest = kernel - known @ (known.T @ kernel)
            rest -= rest @ known @ known.T
            found, *chance = (rest[order[first], order[second]].sum() for order in orders)
            if found - np.mean(chance) > _CLEAR * np.std(chance) + 1e-9:
                return True
        return False
