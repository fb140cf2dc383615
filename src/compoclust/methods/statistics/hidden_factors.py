"""How much of a model's residuals some further columns would explain."""

import numpy as np

from compoclust.methods.arrays import Floats
from compoclust.methods.statistics.linear_model import Design, basis


def residual_similarity(residuals: Floats) -> Floats:
    """Samples × samples, with a trace of 1. Every row has the same say."""
    lengths = np.linalg.norm(residuals, axis=1)
    scaled = residuals[lengths > 1e-9] / lengths[lengths > 1e-9, None]
    return np.asarray(scaled.T @ scaled / max(len(scaled), 1))


def explained_residuals(similarity: Floats, design: Design, columns: Floats) -> tuple[float, float]:
    """A p-value, and the share of the residuals that the columns explain beyond chance.

    Rows are not independent, so chance is a randomly turned set of as many columns. Its share has
    a known mean and variance, and is taken to follow a beta distribution.
    """
    from scipy.special import betainc

    weighted = np.sqrt(design.weights)[:, None] * columns
    axes = basis(weighted - design.full @ (design.full.T @ weighted))
    used, freedom = len(axes.T), design.residual_freedom
    if not 0 < used < freedom:
        return 1.0, 0.0
    share, mean = float(np.clip((axes * (similarity @ axes)).sum(), 0, 1)), used / freedom
    unevenness = freedom * float((similarity**2).sum()) - 1
    variance = 2 * mean * (1 - mean) * unevenness / ((freedom - 1) * (freedom + 2))
    if variance < 1e-15:
        return 1.0, 0.0
    size = mean * (1 - mean) / variance - 1
    p = betainc((1 - mean) * size, mean * size, 1 - share)
    return float(p), (share - mean) / (1 - mean)


def independent_rows(similarity: Floats, design: Design) -> float:
    """How many independent rows would leave the samples as unevenly alike as they are."""
    unevenness = design.residual_freedom * float((similarity**2).sum()) - 1
    return (design.residual_freedom + 1) / max(unevenness, 1e-9)
