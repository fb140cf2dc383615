"""The M-step for the 14 covariance models (Celeux and Govaert 1995).

A name's letters say whether the components' volume, shape and orientation are Equal, Variable or
the Identity. Volume and shape are solved along given axes, which serves every orientation.
"""

from dataclasses import dataclass
from functools import cache

import numpy as np

from compoclust.methods.arrays import Floats, Ints

COVARIANCES = (
    *("EII", "VII", "EEI", "VEI", "EVI", "VVI"),
    *("EEE", "VEE", "EVE", "VVE", "EEV", "VEV", "EVV", "VVV"),
)


@dataclass(frozen=True)
class Covariances:
    axes: Floats  # [k or 1, d, d], an axis to a column
    variances: Floats  # [k, d], along them

    def matrices(self, power: int = 1) -> Floats:
        return (self.axes * self.variances[:, None] ** power) @ self.axes.mT


def count_parameters(model: str, k: int, d: int) -> int:
    """Of the whole mixture: weights, means and covariances."""
    copies = {"I": 0, "E": 1, "V": k}
    volume, shape, orientation = (copies[letter] for letter in model)
    return k - 1 + k * d + volume + shape * (d - 1) + orientation * d * (d - 1) // 2


def maximize(model: str, scatter: Floats, sizes: Floats, start: Covariances | None) -> Covariances:
    """The best covariances for these scatter matrices.

    Five models have no closed form. From `start` they take one step uphill, which is all that EM
    needs; without one they iterate until they settle.
    """
    current = _step(model, scatter, sizes, start)
    if start is None and (model[:2] == "VE" or model[1:] == "VE"):
        for _ in range(1000):
            previous, current = current, _step(model, scatter, sizes, current)
            if not np.abs(current.variances / previous.variances - 1).max() > 1e-9:
                break
    return current


def _step(model: str, scatter: Floats, sizes: Floats, start: Covariances | None) -> Covariances:
    volumes = (
        _geometric_mean(start.variances)
        if start and model[:2] == "VE"
        else np.ones((len(sizes), 1))
    )
    if model[2] == "I":
        axes, spreads = np.eye(scatter.shape[1])[None], scatter.diagonal(axis1=1, axis2=2)
    elif model[2] == "V":
        spreads, axes = np.linalg.eigh(scatter)
    else:
        if start and model[1] == "V":
            axes = _rotated(start.axes[0], scatter, 1 / start.variances)[None]
        else:
            axes = np.linalg.eigh((scatter / volumes[:, None]).sum(axis=0))[1][None]
        spreads = ((scatter @ axes) * axes).sum(axis=1)
    return Covariances(axes, _variances(model[:2], spreads, sizes[:, None], volumes))


def _variances(kind: str, spreads: Floats, sizes: Floats, volumes: Floats) -> Floats:
    if kind[1] == "I":
        shape = np.ones(spreads.shape[1])
    else:
        shape = spreads if kind[1] == "V" else (spreads / volumes).sum(axis=0)
        shape = shape / _geometric_mean(shape)
    mass = (spreads / shape).sum(axis=1, keepdims=True) / spreads.shape[1]
    volume = mass / sizes if kind[0] == "V" else np.full_like(mass, mass.sum() / sizes.sum())
    return np.asarray(volume * shape)


def _rotated(axes: Floats, scatter: Floats, precisions: Floats) -> Floats:
    """One sweep of plane rotations, each the exact minimiser for its pair of common axes."""
    for a, b in _disjoint_pairs(len(axes)):
        seen = axes.T @ scatter @ axes
        contrast = precisions[:, a] - precisions[:, b]
        cross = (contrast * seen[:, a, b]).sum(axis=0)
        gap = (contrast * (seen[:, b, b] - seen[:, a, a])).sum(axis=0)
        angle = np.arctan2(-2 * cross, gap) / 2
        turn = np.eye(len(axes))
        turn[a, a] = turn[b, b] = np.cos(angle)
        turn[b, a] = np.sin(angle)
        turn[a, b] = -turn[b, a]
        axes = axes @ turn
    return axes


@cache
def _disjoint_pairs(d: int) -> list[tuple[Ints, Ints]]:
    """Every pair of axes, in rounds within which no axis appears twice."""
    ring, rounds = list(range(d + d % 2)), []
    for _ in range(len(ring) - 1):
        pairs = [(ring[i], ring[-1 - i]) for i in range(len(ring) // 2)]
        a, b = np.array([pair for pair in pairs if d not in pair], dtype=int).reshape(-1, 2).T
        rounds.append((a, b))
        ring.insert(1, ring.pop())
    return rounds


def _geometric_mean(values: Floats) -> Floats:
    return np.asarray(np.exp(np.log(values).sum(axis=-1, keepdims=True) / values.shape[-1]))
