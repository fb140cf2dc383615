"""One linear or logistic elastic net, along a path of penalties."""

import warnings
from dataclasses import dataclass

import numpy as np
from scipy.special import expit, logit
from sklearn import config_context
from sklearn.exceptions import ConvergenceWarning
from sklearn.linear_model import enet_path

from compoclust.applications.multiomics.scaling import standardize
from compoclust.methods.arrays import Floats, Ints

_NEWTON_STEPS = 25
_LEAST_VARIANCE = 1e-5  # a sample that is fitted with certainty would divide by 0


@dataclass(frozen=True)
class Path:
    """Nets at several penalties. Only the features that one of them `used` are described."""

    used: Ints
    center: Floats
    scale: Floats
    limits: tuple[Floats, Floats]  # of the training rows
    reach: tuple[float, float]  # of a prediction: many features, each at its limit, add up
    intercepts: Floats
    coefficients: Floats  # features × penalties, per standard deviation of the feature

    def predict(self, X: Floats) -> Floats:
        """Rows × penalties: the outcome, or its log odds."""
        values = np.clip(X[:, self.used], *self.limits)
        linear = self.intercepts + (values - self.center) / self.scale @ self.coefficients
        return np.asarray(np.clip(linear, *self.reach))


@dataclass(frozen=True)
class Solver:
    l1_ratio: float
    logistic: bool = False  # y is then 0 or 1
    positive: bool = False
    tolerance: float = 1e-4

    def path(self, X: Floats, y: Floats, penalties: Floats) -> Path:
        """`penalties` fall, and mean what glmnet's lambda does. Like it, this standardises y."""
        standard, center, scale = standardize(X)
        level, spread = (0.0, 1.0) if self.logistic else (y.mean(), y.std() or 1.0)
        with warnings.catch_warnings(), config_context(skip_parameter_validation=True):
            # The smallest penalties on near-duplicate features converge slowly, and matter little.
            warnings.simplefilter("ignore", ConvergenceWarning)
            intercepts, weights = self._follow(standard, (y - level) / spread, penalties / spread)
        used = np.flatnonzero(weights.any(axis=0))
        limits = X[:, used].min(axis=0), X[:, used].max(axis=0)
        coefficients = weights[:, used].T * spread
        margin = np.inf if self.logistic else np.ptp(y) / 4
        reach = y.min() - margin, y.max() + margin
        return Path(
            used, center[used], scale[used], limits, reach, level + intercepts, coefficients
        )

    def _follow(self, X: Floats, y: Floats, penalties: Floats) -> tuple[Floats, Floats]:
        """Few features enter a net, so each is solved on those of the last, and on any other
        whose gradient outweighs the penalty, until there is none."""
        solve = self._logistic if self.logistic else self._linear
        half = 0.5 / len(y)  # an inner fold may hold all of a rare class
        intercept = float(logit(np.clip(y.mean(), half, 1 - half))) if self.logistic else 0.0
        weights, pull = np.zeros(X.shape[1]), self._pull(X, y - y.mean())
        intercepts, slopes = np.empty(len(penalties)), np.empty((len(penalties), X.shape[1]))
        for at, penalty in enumerate(penalties):
            working = entering = (weights != 0) | (pull > penalty)
            while entering.any():
                working = working | entering
                columns = X[:, working]
                intercept, weights[working] = solve(
                    columns, y, intercept, weights[working], penalty
                )
                fitted = intercept + columns @ weights[working]
                pull = self._pull(X, y - (expit(fitted) if self.logistic else fitted))
                entering = ~working & (pull > penalty)
            intercepts[at], slopes[at] = intercept, weights
        return intercepts, slopes

    def _pull(self, X: Floats, residuals: Floats) -> Floats:
        """The penalty below which each feature would leave 0."""
        gradient = residuals @ X / (len(X) * self.l1_ratio)
        return np.asarray(gradient if self.positive else np.abs(gradient))

    def _linear(
        self, X: Floats, y: Floats, intercept: float, weights: Floats, penalty: float
    ) -> tuple[float, Floats]:
        """X and y are centred, so the intercept stays."""
        _, slopes, _ = enet_path(
            np.asfortranarray(X),
            y,
            l1_ratio=self.l1_ratio,
            alphas=[penalty],
            coef_init=weights,
            positive=self.positive,
            tol=self.tolerance,
            precompute=False,
            check_input=False,
        )
        return intercept, slopes[:, 0]

    def _logistic(
        self, X: Floats, y: Floats, intercept: float, weights: Floats, penalty: float
    ) -> tuple[float, Floats]:
        """Newton's method, each step of which is a weighted linear net."""
        for _ in range(_NEWTON_STEPS):
            odds = intercept + X @ weights
            chance = expit(odds)
            variance = np.maximum(chance * (1 - chance), _LEAST_VARIANCE)
            target, share, root = (
                odds + (y - chance) / variance,
                variance / variance.sum(),
                variance**0.5,
            )
            center, level = share @ X, float(share @ target)
            _, weights = self._linear(
                (X - center) * root[:, None], (target - level) * root, 0, weights, penalty
            )
            intercept = level - float(center @ weights)
            if variance @ (intercept + X @ weights - odds) ** 2 < self.tolerance * len(y):
                break
        return intercept, weights
