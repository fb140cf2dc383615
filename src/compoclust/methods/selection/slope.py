"""Slope heuristics (Birgé and Massart 2007): choose K by SSE + 2·κ·shape, with κ from the curve."""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from compoclust import _kernel
from compoclust.errors import InputError
from compoclust.methods.arrays import Bools, Floats, Ints

FEWEST_MODELS = 10
_PLATEAU = 0.15  # the share of the starts that a run of equal K must cover
_NOISE = 0.002
_COPIES = 400


@dataclass(frozen=True)
class Calibration:
    k: int
    kappa: float  # the criterion is contrast + 2 * kappa * shape


@dataclass(frozen=True)
class SlopeChoice(Calibration):
    k_low: int
    k_high: int
    plateau: bool  # False: no copy had one, and the slope is a plain least-squares fit


def penalty_shape(ks: Ints, n: int, d: int) -> Floats:
    return np.sqrt(ks.astype(np.float64) * n * d)


def ddse(ks: ArrayLike, shape: ArrayLike, contrast: ArrayLike) -> Calibration:
    """Data-driven slope estimation (Baudry, Maugis and Michel 2012), as in capushe's DDSE.

    Fit a robust slope of -contrast on shape from each model onwards; each slope selects a K. The
    answer is the last run of equal K that covers 15% of the starts. Raises if there is none.

    >>> ks = np.arange(1, 21)
    >>> ddse(ks, np.sqrt(ks), 100 * np.maximum(4 - ks, 0) - np.sqrt(ks)).k
    4
    """
    k_values, x, y = _curve(ks, shape, contrast)
    (chosen,), (kappa,), (has_plateau,) = _plateaus(x, y[None])
    if not has_plateau:
        raise InputError(
            "ddse found no stable slope on this curve. "
            "Set selection to slope or to a whole number, or raise k_max."
        )
    return Calibration(int(k_values[chosen]), float(kappa))


def djump(ks: ArrayLike, shape: ArrayLike, contrast: ArrayLike) -> Calibration:
    """The dimension jump, as in capushe's Djump: κ is where the complexity falls furthest.

    A model's complexity is taken to be its `shape`.

    >>> ks = np.arange(1, 21)
    >>> djump(ks, np.sqrt(ks), 100 * np.maximum(4 - ks, 0) - np.sqrt(ks)).k
    4
    """
    k_values, x, y = _curve(ks, shape, contrast)
    kappas, path = jump_path(x, y)
    falls = -np.diff(x[path])
    kappa = kappas[len(falls) - falls[::-1].argmax()] if len(falls) else 0.0
    return Calibration(int(k_values[np.argmin(y + 2 * kappa * x)]), float(kappa))


def slope(
    ks: ArrayLike, shape: ArrayLike, contrast: ArrayLike, copies: int = _COPIES
) -> SlopeChoice:
    """The median of `ddse` over slightly noisy copies of the curve, with its 10-90% range."""
    k_values, x, y = _curve(ks, shape, contrast)
    # The noise is the same for every seed, so that equal curves give equal K.
    noise = np.random.default_rng(0).standard_normal((len(y), copies)).T
    chosen, kappas, has_plateau = _plateaus(x, y * (1 + _NOISE * noise))
    if not has_plateau.any():
        upper = slice(len(x) // 2, None)
        kappa = float(np.polyfit(x[upper], -y[upper], 1)[0])
        k = int(k_values[np.argmin(y + 2 * kappa * x)])
        return SlopeChoice(k, kappa, k, k, plateau=False)
    low, middle, high = np.quantile(chosen[has_plateau], [0.1, 0.5, 0.9], method="inverted_cdf")
    # Of the slopes that chose this K, prefer those that also choose it on the curve itself.
    candidates = kappas[has_plateau & (chosen == middle)]
    agree = selected_by(candidates[None], x, y[None])[0] == middle
    kappa = float(np.median(candidates[agree] if agree.any() else candidates))
    k, k_low, k_high = (int(k_values[index]) for index in (middle, low, high))
    return SlopeChoice(k, kappa, k_low, k_high, plateau=True)


SLOPE_METHODS: dict[str, Callable[[ArrayLike, ArrayLike, ArrayLike], Calibration]] = {
    "slope": slope,
    "ddse": ddse,
    "djump": djump,
}


def jump_path(shape: Floats, contrast: Floats) -> tuple[Floats, Ints]:
    """Each κ at which the minimiser of contrast + κ·shape changes, and the new minimiser."""
    kappas, path = [0.0], [int(contrast.argmin())]
    while at := path[-1]:
        overtakes = (contrast[:at] - contrast[at]) / (shape[at] - shape[:at])
        kappas.append(float(overtakes.min()))
        # Models on one straight line overtake together, whatever the rounding says.
        path.append(int(np.argmax(overtakes <= kappas[-1] + 1e-9 * abs(kappas[-1]))))
    return np.array(kappas), np.array(path)


def successive_slopes(shape: Floats, curves: Floats) -> Floats:
    """For each curve (a row), the robust slope of -contrast from each model onwards."""
    slopes = np.empty((len(shape) - 1, len(curves)))
    for at, out in enumerate(slopes):
        x, ys = shape[at:] - shape[at:].mean(), np.ascontiguousarray(-curves[:, at:], np.float64)
        _kernel.robust_slopes(x, ys, out)
    return slopes.T


def selected_by(slopes: Floats, shape: Floats, curves: Floats) -> Ints:
    """The model that each slope selects on its curve."""
    return np.column_stack([(curves + 2 * s[:, None] * shape).argmin(axis=1) for s in slopes.T])


def _plateaus(shape: Floats, curves: Floats) -> tuple[Ints, Floats, Bools]:
    """For each curve: the model of its last long run, the slope midway, and whether it has one."""
    slopes = successive_slopes(shape, curves)
    selected = selected_by(slopes, shape, curves)
    starts = np.arange(selected.shape[1])
    changed = np.diff(selected, axis=1, prepend=-1) != 0
    begin = np.maximum.accumulate(np.where(changed, starts, 0), axis=1)
    long_enough = starts - begin + 1 >= _PLATEAU * len(starts)
    end = len(starts) - 1 - long_enough[:, ::-1].argmax(axis=1)
    each = np.arange(len(curves))
    return (
        selected[each, end],
        slopes[each, (begin[each, end] + end + 1) // 2],
        long_enough[each, end],
    )


def _curve(ks: ArrayLike, shape: ArrayLike, contrast: ArrayLike) -> tuple[Ints, Floats, Floats]:
    try:
        k_values, x, y = (np.asarray(each, float) for each in (ks, shape, contrast))
    except (TypeError, ValueError) as error:
        raise InputError(f"ks, shape and contrast must be lists of numbers: {error}.") from None
    if k_values.ndim != 1 or not k_values.shape == x.shape == y.shape:
        raise InputError("ks, shape and contrast must be lists of one length.")
    if len(x) < FEWEST_MODELS:
        raise InputError(
            f"Slope heuristics need at least {FEWEST_MODELS} values of K, but there are {len(x)}. "
            "Widen the range of K, or choose K yourself."
        )
    if not (np.isfinite([k_values, x, y]).all()) or len(np.unique(x)) < len(x):
        raise InputError("ks, shape and contrast must be finite, and no two shapes may be equal.")
    order = np.argsort(x)
    return k_values[order].astype(np.intp), x[order], y[order]
