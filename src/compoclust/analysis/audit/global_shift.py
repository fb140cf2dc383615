"""Normalisation takes most rows to stay put. If most moved together, the others seem to move."""

import numpy as np

from compoclust.analysis.preparation.expression import Expression, log_scale
from compoclust.errors import quoted
from compoclust.findings import Finding
from compoclust.methods.arrays import Ints

_MOVED = np.log2(1.5)
_ONE_SIDED = 0.2  # of the rows: how many more move one way than the other
_ALIKE = 0.25  # of their fold: how near three quarters of them stay to one profile


def global_shift(expression: Expression, rows: Ints) -> list[Finding]:
    """The sign of it is a large block of rows that all move one way, along one profile."""
    settings, names = expression.settings, expression.conditions
    estimated = settings.normalization not in ("none", "given")
    if not (estimated and expression.experiment.factors and len(names) > 1 and len(rows) >= 200):
        return []
    logs = log_scale(expression.condition_means(rows, smooth=True), settings)
    usual = np.median(logs, axis=1, keepdims=True) if len(names) > 2 else logs[:, ::-1]
    shifts = []
    for name, ratios in zip(names, (logs - usual).T, strict=True):
        ratios = ratios - _mode(ratios)
        for sign in (1, -1):
            moved = sign * ratios > _MOVED
            share, against = float(moved.mean()), np.mean(sign * ratios < -_MOVED)
            if share - against >= _ONE_SIDED and against <= share / 3:
                fold, block = np.median(sign * ratios[moved]), (logs - usual)[moved]
                deviations = np.abs(block - np.median(block, axis=0))
                if np.quantile(deviations, 0.75, axis=0).max() <= _ALIKE * fold:
                    shifts.append((round(share, 6), sign, name, fold))
    if not shifts:
        return []
    share, sign, name, fold = max(shifts)
    text = (
        f"Most rows may have moved together in {quoted(name)}: {share:.0%} of them seem "
        f"{2**fold:.1f}-fold {'higher' if sign > 0 else 'lower'} there, all by much the same. If "
        f"instead the others {'fell' if sign > 0 else 'rose'}, normalisation has hidden that and "
        "shows the flat ones as moving. Spike-ins, given as `size_factors`, would settle it."
    )
    return [Finding("global_shift", text)]


def _mode(values: np.ndarray) -> float:
    """The middle of the narrowest range that holds half of them."""
    values, half = np.sort(values), len(values) // 2
    start = int((values[half:] - values[: len(values) - half]).argmin())
    return float(np.median(values[start : start + half + 1]))
