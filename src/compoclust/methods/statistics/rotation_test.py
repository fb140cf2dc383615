"""Does a table as a whole follow its design more closely than it follows a random one?

All rows get the same random designs, so they stay as correlated as they are (Langsrud 2005).
See docs/statistics.md.
"""

import math
from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from compoclust.methods.arrays import Bools, Floats, ordered_mean
from compoclust.methods.statistics.linear_model import Design, basis
from compoclust.methods.statistics.missing_values import observed_means

ROTATIONS = 999
_TOPS = (1, 10, 30, 100, 300, 1000, 3000)
_PRIOR_FREEDOM, _BAND = 4, 500  # of the variance that is usual among so many rows of like mean
# These bound the time and memory.
_MOST_PRODUCTS, _FEWEST_ROWS, _MOST_TESTED, _BLOCK = 10_000_000, 1000, 32, 1_000_000


def rotation_p_value(logs: Floats, design: Design, gaps: Bools | None = None) -> float:
    """The draws are fixed, so the samples must be in an order that the input's has no say in."""
    random = np.random.default_rng(0)
    design, effect = _tested_directions(design, random)
    rows = _scaled_residuals(logs, design, gaps)
    if not len(rows := rows[: max(_MOST_PRODUCTS // effect.size, _FEWEST_ROWS)]):
        return 1.0
    sums = []
    for directions in _rotated(effect, design, max(len(rows), len(effect)), random):
        along = directions.reshape(-1, len(effect)).astype(np.float32) @ rows.T
        shares = np.square(along, out=along).reshape(len(directions), -1, len(rows)).sum(axis=1)
        sums.append(top_sums(-np.log1p(-np.minimum(shares, 1 - 1e-6))))
    return rank_of_first(np.vstack(sums))


def top_sums(scores: Floats) -> Floats:
    """Draws × rows to draws × sums of the largest scores, as few rows may respond or many."""
    count = scores.shape[1]
    totals = np.sort(scores, axis=1)[:, ::-1].cumsum(axis=1, dtype=np.float64)
    return np.asarray(totals[:, [top - 1 for top in _TOPS if top < count] + [count - 1]])


def rank_of_first(sums: Floats) -> float:
    """The share of draws whose most outstanding sum stands out as far as the first draw's.

    NaN if the draws cannot differ, as when each group has a single subject.
    """
    spreads = sums.std(axis=0)
    if not (varying := spreads > 1e-4 * np.abs(sums).max(axis=0)).any():
        return math.nan
    best = ((sums - sums.mean(axis=0))[:, varying] / spreads[varying]).max(axis=1)
    return float(np.mean(best >= best[0] - 1e-6))


def _tested_directions(design: Design, random: np.random.Generator) -> tuple[Design, Floats]:
    """Of very many, a random few will do. The others are then taken as given."""
    effect = basis(design.full - design.null @ (design.null.T @ design.full))
    if len(effect.T) <= _MOST_TESTED:
        return design, effect
    some = basis(effect @ (effect.T @ random.normal(size=(len(effect), _MOST_TESTED))))
    others = (effect - some @ (some.T @ effect)) / np.sqrt(design.weights)[:, None]
    return replace(design, untested=np.hstack([design.untested, others])), some


def _scaled_residuals(logs: Floats, design: Design, gaps: Bools | None) -> Floats:
    """Of the model without the effect, those that vary most for their mean first.

    Each is shorter than 1, by the prior's share of its variance.
    """
    null = design.fit(logs, gaps, null=True)
    means = ordered_mean(logs) if gaps is None else observed_means(logs, gaps)
    varying = np.flatnonzero((null.freedom > 0) & (null.squares > 1e-20 * (1 + means**2)))
    if not len(varying):
        return np.empty((0, len(logs.T)))
    rows = varying[np.lexsort((null.squares[varying], means[varying]))]
    squares, places = null.squares[rows], np.arange(len(rows))
    bands = np.array_split(places, len(rows) // _BAND + 1)
    medians = [np.median(squares[band] / null.freedom[rows[band]]) for band in bands]
    usual = np.interp(places, [band.mean() for band in bands], medians)
    order = np.argsort(-squares / usual, kind="stable")
    lengths = np.sqrt(squares + _PRIOR_FREEDOM * usual)[order, None]
    return np.asarray(null.residuals[rows[order]] / lengths, dtype=np.float32)


def _rotated(
    effect: Floats, design: Design, size: int, random: np.random.Generator
) -> Iterator[Floats]:
    """Blocks of draws × orthonormal directions × samples. The first draw is the real design.

    Each subject's part in the effect is multiplied by a normal number. For two equal groups that is
    a uniform rotation. It holds better than one if a group is noisier, or subjects drift.
    """
    units = design.subjects.round() if len(design.subjects.T) > 1 else np.eye(len(effect))
    firsts = units.argmax(axis=0)[units.argmax(axis=1)]  # each sample's subject's first sample
    factors = random.normal(size=(1 + ROTATIONS, len(effect)))[:, firsts]
    factors[0] = 1
    step = max(_BLOCK // (size * len(effect.T)), 1)
    for start in range(0, len(factors), step):
        turned = factors[start : start + step, :, None] * effect
        turned -= design.null @ (design.null.T @ turned)
        yield np.linalg.qr(turned)[0].transpose(0, 2, 1)
