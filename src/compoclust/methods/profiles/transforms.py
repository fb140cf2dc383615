"""Every transform of a composition, in one registry.

To add one, write its formula and its Jacobian and list them in TRANSFORMS.
"""

import math
from collections.abc import Callable
from dataclasses import dataclass
from typing import Literal

import numpy as np
from numpy.typing import ArrayLike

from compoclust.errors import InputError, quoted
from compoclust.methods.arrays import (
    Bools,
    Floats,
    as_choice,
    as_matrix,
    as_number,
    close,
    ordered_mean,
    ordered_sum,
    refuse,
)
from compoclust.methods.profiles.whitening import product, whitening_axes

Formula = Callable[[Floats, float], Floats]  # closed rows, and the parameter


@dataclass(frozen=True)
class Transform:
    title: str
    formula: Formula
    # Of the map from the first p - 1 parts to the first p - 1 results; one value a row.
    log_jacobian: Formula
    zeros: Literal["allowed", "refused", "if the parameter is positive"]
    parameter: Literal["alpha", "exponent", "power"] | None = None
    ones: bool = True  # may a single part be the whole?
    column_scale: Callable[[Floats], Floats] | None = None  # divides the formula's result

    def outside_domain(self, parts: Floats, value: float) -> Bools:
        zeros_allowed = self.zeros == "allowed" or (self.zeros != "refused" and value > 0)
        return np.isin(parts, [0] * (not zeros_allowed) + [1] * (not self.ones))


DEFAULTS = {"alpha": 0.5, "exponent": 2.0, "power": 0.5}


def transform(profiles: ArrayLike, name: str, **parameter: float) -> Floats:
    """Transform each row of non-negative parts. Rows are scaled to sum to 1 first.

    With g the row's geometric mean, ``clr`` is c = ln(x / g), and ``logclr`` is c² where c > 0 and
    -ln(1 - c)² elsewhere. ``logclr`` takes ``exponent=``, ``alpha`` takes ``alpha=``, and the power
    transforms take ``power=``. docs/methods.md lists them all.

    >>> transform([[1, 2, 4]], "clr").round(3) + 0
    array([[-0.693,  0.   ,  0.693]])
    """
    chosen = TRANSFORMS[as_choice(name, "transform", TRANSFORMS)]
    if unknown := set(parameter) - {chosen.parameter}:
        takes = f"only {chosen.parameter}" if chosen.parameter else "no parameter"
        raise InputError(f"The {name} transform takes {takes}, not {quoted(min(unknown))}.")
    value = (DEFAULTS | parameter)[chosen.parameter] if chosen.parameter else 0.0
    if as_number(value, str(chosen.parameter)) <= 0 and chosen.parameter == "exponent":
        raise InputError(f"{chosen.parameter} cannot be {value}.")

    parts = as_matrix(profiles, "profiles", nonnegative=True)
    if parts.shape[1] < 2:
        raise InputError("profiles must have at least two columns.")
    refuse(parts.sum(axis=1)[:, None] == 0, parts, "profiles", "its whole row is zero")
    parts = close(parts)
    reason = f"the {name} transform is undefined there. Add a pseudocount"
    refuse(chosen.outside_domain(parts, value), parts, "profiles", reason)
    result = chosen.formula(parts, value)
    return result / chosen.column_scale(parts) if chosen.column_scale else result


def unit_length(values: Floats, least: Floats | float) -> Floats:
    """A row shorter than `least` is rounding error, which has no direction. It becomes 0."""
    length = np.sqrt(ordered_sum(values**2))[:, None]
    return np.asarray(values / np.where(length > least, length, np.inf))


def standardized(values: Floats) -> Floats:
    """`shape` for numbers that are on a log scale already."""
    return unit_length(_centered(values), 1e-12 * np.abs(values).max(axis=1, keepdims=True))


def shapes(profiles: Floats, closed: bool) -> Floats:
    """`shape`, of parts or of real numbers."""
    return unit_length(_centered(_log(profiles)), 1e-10) if closed else standardized(profiles)


def _whitened(x: Floats, _: float) -> Floats:
    rows = shapes(x, closed=True)
    return product(rows, whitening_axes(rows), unit=True)


def _no_inverse(x: Floats, _: float) -> Floats:
    """The amplitude is lost."""
    return np.full(len(x), np.nan)


def _log(x: Floats) -> Floats:
    with np.errstate(divide="ignore"):  # -inf is the right limit wherever zeros are allowed
        return np.log(x)


def _box_cox(logs: Floats, power: float) -> Floats:
    """(x^power - 1) / power from ln x, without cancellation as the power goes to 0."""
    return np.expm1(power * logs) / power if power else logs


def _centered(values: Floats) -> Floats:
    return values - ordered_mean(values)[:, None]


def _less_last(values: Floats) -> Floats:
    return values[:, :-1] - values[:, -1:]


def _log_odds(x: Floats) -> Floats:
    return np.asarray(_log(x) - np.log1p(-x))


def _helmert(p: int) -> Floats:
    """The (p - 1) × p Helmert sub-matrix: an orthonormal basis of the vectors that sum to 0."""
    step = np.arange(1.0, p)[:, None]
    return np.asarray((np.tri(p - 1, p) - step * np.eye(p - 1, p, 1)) / np.sqrt(step * (step + 1)))


def _logclr(x: Floats, exponent: float) -> Floats:
    clr = _centered(_log(x))
    return np.where(clr > 0, np.abs(clr) ** exponent, -(np.log1p(np.abs(clr)) ** exponent))


def _logclr_jacobian(x: Floats, exponent: float) -> Floats:
    clr = _centered(_log(x))[:, :-1]
    inner = np.where(clr > 0, clr, np.log1p(np.abs(clr)))
    slopes = exponent * inner ** (exponent - 1) / (1 - np.minimum(clr, 0))
    return _centered_jacobian(x, 0) + ordered_sum(_log(slopes))


def _alpha(x: Floats, alpha: float) -> Floats:
    # With b = (x^α - 1)/α, the paper's (p·x^α/Σx^α - 1)/α is (b - mean b)/(1 + α·mean b).
    b = _box_cox(_log(x / x.max(axis=1, keepdims=True)), alpha)
    mean = ordered_mean(b)[:, None]
    return np.asarray(np.einsum("ij,kj->ik", (b - mean) / (1 + alpha * mean), _helmert(x.shape[1])))


def _alpha_jacobian(x: Floats, alpha: float) -> Floats:
    p = x.shape[1]
    by_row: Floats = ordered_sum(_log(x ** (alpha - 1))) - _log(ordered_sum(x**alpha)) * float(p)
    return by_row + (float(p) - 0.5) * math.log(p)


def _folded_jacobian(x: Floats, power: float) -> Floats:
    return ordered_sum(_log(x ** (power - 1))) + _log(ordered_sum(x ** (1 - power)))


def _centered_jacobian(x: Floats, power: float) -> Floats:
    return _folded_jacobian(x, power) - math.log(x.shape[1])


def _ratio_jacobian(x: Floats, power: float) -> Floats:
    return power * ordered_sum(_less_last(_log(x))) - ordered_sum(_log(x))


def _partwise(slope: Formula) -> Formula:
    """The log-Jacobian of a transform that treats each part alone, from its derivative."""
    return lambda x, value: ordered_sum(_log(slope(x[:, :-1], value)))


_UNIT = _partwise(lambda x, _: np.ones_like(x))
_ODDS = _partwise(lambda x, power: x ** (power - 1) / (1 - x) ** (power + 1))

TRANSFORMS = {
    "identity": Transform("untransformed", lambda x, _: x, _UNIT, "allowed"),
    "clr": Transform(
        "centred log ratio", lambda x, _: _centered(_log(x)), _centered_jacobian, "refused"
    ),
    "logclr": Transform("log centred log ratio", _logclr, _logclr_jacobian, "refused", "exponent"),
    "alr": Transform(
        "additive log ratio",
        lambda x, _: _less_last(_log(x)),
        _ratio_jacobian,
        "refused",
    ),
    "ilr": Transform("isometric log ratio", _alpha, _alpha_jacobian, "refused"),
    "alpha": Transform(
        "α-transformation",
        _alpha,
        _alpha_jacobian,
        "if the parameter is positive",
        "alpha",
    ),
    "arcsine": Transform(
        "arcsine of the square root",
        lambda x, _: np.arcsin(np.sqrt(x)),
        _partwise(lambda x, _: 0.5 / np.sqrt(x * (1 - x))),
        "allowed",
    ),
    "logit": Transform("logit", lambda x, _: _log_odds(x), _ODDS, "refused", ones=False),
    "sqrt": Transform(
        "square root", lambda x, _: np.sqrt(x), _partwise(lambda x, _: 0.5 / np.sqrt(x)), "allowed"
    ),
    "chi2": Transform(
        "χ² scaling",
        lambda x, _: x,
        _UNIT,
        "allowed",
        column_scale=lambda x: np.sqrt(np.where(x.any(axis=0), ordered_mean(x.T), 1)),
    ),
    "box_cox": Transform(
        "Box-Cox",
        lambda x, power: _box_cox(_log(x), power),
        _partwise(lambda x, power: x ** (power - 1)),
        "if the parameter is positive",
        "power",
    ),
    "box_cox_ratio": Transform(
        "Box-Cox of ratios",
        lambda x, power: _box_cox(_less_last(_log(x)), power),
        _ratio_jacobian,
        "refused",
        "power",
    ),
    "folded_power": Transform(
        "folded power",
        lambda x, power: _less_last(_box_cox(_log(x), power)),
        _folded_jacobian,
        "if the parameter is positive",
        "power",
    ),
    "range_power": Transform(
        "range power",
        lambda x, power: _box_cox(_log_odds(x), power),
        _ODDS,
        "if the parameter is positive",
        "power",
        ones=False,
    ),
    "isometric_alpha": Transform(
        "isometric α-transformation",
        lambda x, power: _centered(_box_cox(_log(x), power)),
        _centered_jacobian,
        "if the parameter is positive",
        "power",
    ),
    "shape": Transform(
        "centred log ratio, scaled to unit length",
        lambda x, _: shapes(x, closed=True),
        _no_inverse,
        "refused",
    ),
    "whitened": Transform(
        "whitened principal components of the shapes", _whitened, _no_inverse, "refused"
    ),
}
