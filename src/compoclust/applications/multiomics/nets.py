"""Elastic nets tuned by an inner cross-validation, and their stack.

Nothing here is given a held-out outcome: a `Training` has only the training rows'.
"""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from compoclust.applications.multiomics.fitted import Net
from compoclust.applications.multiomics.paths import Solver
from compoclust.applications.multiomics.scaling import standardize, winsorize
from compoclust.methods.arrays import Floats, Ints

# Shares of the penalty that selects nothing.
_PENALTIES = np.geomspace(1, 0.01, 25)


@dataclass(frozen=True)
class Training:
    y: Floats
    fold: Ints  # each row's inner fold
    l1_ratios: Sequence[float]
    logistic: bool

    def tune(self, X: Floats, new: Floats, positive: bool = False) -> Net:
        """Choose the penalty and the mixing by the inner loop, refit, and predict `new`."""
        y, whole = self.y, winsorize(X)
        steepest = np.abs(standardize(whole)[0].T @ (y - y.mean())).max() / len(y) or 1.0
        solvers = [Solver(ratio, self.logistic, positive) for ratio in self.l1_ratios]
        penalties = [steepest / ratio * _PENALTIES for ratio in self.l1_ratios]
        inner = np.empty((len(solvers), len(_PENALTIES), len(y)))
        for fold in np.unique(self.fold):
            out = self.fold == fold
            rest = winsorize(X[~out])
            for at, solver in enumerate(solvers):
                path = solver.path(rest, y[~out], penalties[at])
                inner[at][:, out] = path.predict(X[out]).T
        losses = np.logaddexp(0, inner) - y * inner if self.logistic else (inner - y) ** 2
        errors = losses.mean(axis=2)
        mixing, last = divmod(int(errors.argmin()), len(_PENALTIES))
        path = solvers[mixing].path(whole, y, penalties[mixing][: last + 1])
        weights = path.coefficients[:, -1]
        return Net(
            inner[mixing, last],
            float(errors.min()),
            path.predict(new)[:, -1],
            path.used[weights != 0],
            weights[weights != 0],
        )

    def stack(self, nets: Sequence[Net]) -> Floats:
        """Held-out predictions of a second net on the omics' inner predictions.

        Its weights may not be negative. Leaving a subject out pulls the mean away from that
        subject, and a negative weight on an omic that predicts only the mean would learn that.
        """
        inner = np.column_stack([net.inner for net in nets])
        new = np.column_stack([net.held_out for net in nets])
        return self.tune(inner, new, positive=True).held_out

    def ablation(self, nets: Sequence[Net]) -> dict[str, list[Floats]]:
        """The stack without 0, 1, ... of its strongest or weakest omics, ranked by inner error."""
        ranked, whole = sorted(nets, key=lambda net: net.inner_error), self.stack(nets)
        return {
            first: [whole, *(self.stack(order[removed:]) for removed in range(1, len(nets)))]
            for first, order in (("strongest", ranked), ("weakest", ranked[::-1]))
        }
