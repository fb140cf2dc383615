"""EM for one Gaussian mixture."""

import math
from dataclasses import dataclass

import numpy as np

from compoclust.methods.arrays import Floats, Ints
from compoclust.methods.models.base import Parameters
from compoclust.methods.models.covariance import Covariances, maximize

_MOST_STEPS = 2000


@dataclass(frozen=True)
class Estimate:
    parameters: Parameters  # weights, means, covariances
    log_joint: Floats  # rows × components
    trace: list[float]  # the log-likelihood after each step


class Sample:
    """The points, with what every fit to them can share."""

    def __init__(self, points: Floats) -> None:
        self.n, self.d = points.shape
        self.center = points.mean(axis=0)
        self.columns = np.ascontiguousarray((points - self.center).T)
        spread = np.linalg.eigvalsh(self.columns @ self.columns.T / self.n)
        # A variance this small means that a component has shrunk onto a point or a plane.
        self.floor = max(1e-9 * spread[0], 1e-13 * spread[-1])
        # With each row's products of coordinates at hand, both steps are one matrix product.
        self.upper = np.triu_indices(self.d)
        self.products = None
        if self.d <= 24 and self.n * self.d**2 < 1e8:
            squares = self.columns[self.upper[0]] * self.columns[self.upper[1]]
            self.products = np.vstack([np.ones(self.n), self.columns, squares])
            self.twice_off_diagonal = np.where(self.upper[0] == self.upper[1], -0.5, -1.0)
            self.square = np.zeros((self.d, self.d), dtype=int)
            self.square[self.upper] = self.square.T[self.upper] = (
                1 + self.d + np.arange(len(squares))
            )

    def moments(self, shares: Floats) -> tuple[Floats, Floats, Floats]:
        """Sizes, means and scatter matrices, from responsibilities as components × rows."""
        if self.products is None:
            sizes = shares.sum(axis=1)
            means = shares @ self.columns.T / sizes[:, None]
            weighted = (
                (self.columns - m[:, None]) * np.sqrt(w) for m, w in zip(means, shares, strict=True)
            )
            return sizes, means, np.array([part @ part.T for part in weighted])
        sums = shares @ self.products.T
        first = sums[:, 1 : 1 + self.d]
        means = first / sums[:, :1]
        return sums[:, 0], means, sums[:, self.square] - first[:, :, None] * means[:, None]

    def log_joint(self, weights: Floats, means: Floats, shape: Covariances) -> Floats:
        """Components × rows."""
        base = np.log(weights) - 0.5 * np.log(2 * math.pi * shape.variances).sum(axis=1)
        if self.products is None:
            whiten = shape.axes.mT / np.sqrt(shape.variances)[:, :, None]
            white = (
                w @ self.columns - (w @ m)[:, None] for w, m in zip(whiten, means, strict=True)
            )
            return np.asarray(base[:, None] - 0.5 * np.array([(z * z).sum(axis=0) for z in white]))
        precisions = shape.matrices(-1)
        linear = (precisions @ means[:, :, None])[:, :, 0]
        constant = base - 0.5 * (linear * means).sum(axis=1)
        quadratic = precisions[:, self.upper[0], self.upper[1]] * self.twice_off_diagonal
        coefficients = np.concatenate([constant[:, None], linear, quadratic], axis=1)
        return np.asarray(coefficients @ self.products)


def run_em(sample: Sample, labels: Ints, k: int, model: str, tolerance: float) -> Estimate | None:
    """Until a step gains under `tolerance` a row. None if a component collapses."""
    shares = (labels == np.arange(k)[:, None]).astype(np.float64)
    shape, trace = None, [-math.inf]
    with np.errstate(all="ignore"):
        for _ in range(_MOST_STEPS):
            sizes, means, scatter = sample.moments(shares)
            if not sizes.min() > 1e-3:
                return None
            try:
                shape = maximize(model, scatter, sizes, shape)
            except np.linalg.LinAlgError:
                return None
            if not sample.floor < shape.variances.min() <= shape.variances.max() < math.inf:
                return None
            joint = sample.log_joint(sizes / sample.n, means, shape)
            peak = joint.max(axis=0)
            # The bound keeps exp off its slow path for results that underflow.
            np.exp(np.maximum(np.subtract(joint, peak, out=shares), -300, out=shares), out=shares)
            total = shares.sum(axis=0)
            shares *= 1 / total
            trace.append(float(peak.sum() + np.log(total).sum()))
            if trace[-1] - trace[-2] < tolerance * sample.n:
                break
    assert shape is not None
    parameters = {
        "weights": sizes / sample.n,
        "means": means + sample.center,
        "covariances": shape.matrices(),
    }
    return Estimate(parameters, joint.T, trace[1:])
