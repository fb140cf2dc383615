"""Do the rows of a time course share their timing, or does each drift by itself?

Drift is as smooth as a response. But its slow and quick waves combine at random, so turning each
row's waves up or down at random leaves the rows as alike as they were. See docs/statistics.md.
"""

from collections.abc import Sequence

import numpy as np

from compoclust.methods.arrays import Floats
from compoclust.methods.statistics.rotation_test import rank_of_first, top_sums

_DRAWS, _MOST_ROWS, _NEIGHBORS = 999, 150, 3
# A drift's waves are not quite independent, which in simulations added up to 0.14 to the closeness.
# So the rows must beat chance by that much, unless most of them show that the noise is not smooth.
_ROUGH_SHARES, _MARGINS = (0.45, 0.7), (0.15, -0.25)


def shared_timing_p_value(lines: Sequence[Floats]) -> float:
    """Each line is rows × times, in the order of time. The draws are fixed."""
    random, closeness = np.random.default_rng(0), []
    for waves in map(_waves, lines):
        if len(waves) > _NEIGHBORS:
            closeness.append(draws := _closeness(_smoothest(waves), random))
            draws[0] -= np.interp(_rough_share(waves), _ROUGH_SHARES, _MARGINS)
    return rank_of_first(top_sums(np.hstack(closeness))) if closeness else 1.0


def _waves(line: Floats) -> Floats:
    """The cosine transforms of the rows that vary, from the slowest wave to the quickest."""
    times = len(line.T)
    waves = line @ np.cos(np.outer(np.arange(times) + 0.5, np.arange(1, times)) * np.pi / times)
    return np.asarray(waves[(waves**2).sum(axis=1) > 1e-18 * (line**2).sum(axis=1)])


def _rough_share(waves: Floats) -> float:
    """Of rows that are like independent noise: twice those that are rougher than its median."""
    from scipy.special import betaincinv

    slow = (len(waves.T) + 1) // 3
    shares = (waves[:, :slow] ** 2).sum(axis=1) / (waves**2).sum(axis=1)
    return 2 * float(np.mean(shares < betaincinv(slow / 2, (len(waves.T) - slow) / 2, 0.5)))


def _smoothest(waves: Floats) -> Floats:
    """The rows that are largest and slowest, with unit length."""
    slow, total = ((x**2).sum(axis=1) for x in (waves[:, : (len(waves.T) + 1) // 2], waves))
    rows = np.argsort(-slow / (total + np.median(total)), kind="stable")[:_MOST_ROWS]
    return np.asarray(waves[rows] / np.sqrt(total[rows, None]))


def _closeness(waves: Floats, random: np.random.Generator) -> Floats:
    """Draws × rows: −log(1 − r) to each one's third-nearest. The first draw is the real one."""
    correlations = np.empty((1 + _DRAWS, len(waves)))
    for draw, out in enumerate(correlations):
        turned = (waves * (random.choice([-1, 1], waves.shape) if draw else 1)).astype(np.float32)
        out[:] = np.sort(turned @ turned.T.copy(), axis=1)[:, -1 - _NEIGHBORS]
    return np.asarray(-np.log(np.maximum(1 - correlations, 1e-6)))
