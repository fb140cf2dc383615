"""The coordinates that a model clusters: a transform, and the scaling that goes with it."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from compoclust.methods.arrays import Floats, Ints, by_blocks, ordered_mean, ordered_sum
from compoclust.methods.profiles.transforms import TRANSFORMS, shapes, standardized, unit_length
from compoclust.methods.profiles.whitening import (
    centered_directions,
    column_order,
    product,
    whitening_axes,
)


@dataclass(frozen=True)
class Space:
    """Holds all that was learnt from the data, so that new rows can be placed the same way."""

    transform: str
    parameter: float
    columns: int  # how many of the transform's results are kept
    center: Floats
    scale: Floats
    unit_length: bool
    closed: bool = True  # the rows are parts of a whole, not real numbers
    centered: bool = True  # by `shape`; log ratios to a reference are not
    order: Ints | None = None  # in which the profiles' columns are taken, if not in the table's

    def points(self, profiles: Floats) -> Floats:
        return by_blocks(self._points, profiles)

    def _points(self, profiles: Floats) -> Floats:
        profiles = self._in_order(profiles)
        if self.transform == "shape" and not self.closed:
            values = standardized(profiles) if self.centered else unit_length(profiles, 1e-12)
        else:
            values = TRANSFORMS[self.transform].formula(profiles, self.parameter)
        values = (values[:, : self.columns] - self.center) / self.scale
        if self.unit_length:
            values = unit_length(values, 1e-10 if self.closed else 0)
        return np.asarray(values)

    def coordinate_names(self, parts: Sequence[str]) -> list[str]:
        parts = [parts[at] for at in self._in_order(np.arange(len(parts)))]
        if self.transform in ("alpha", "ilr"):  # each Helmert axis sets a part against those before
            return [f"earlier vs {part}" for part in parts[1:]]
        return parts[: self.columns]

    def log_jacobian(self, profiles: Floats) -> float:
        """What turns a log-likelihood of the points into one of the profiles. May be infinite."""
        with np.errstate(divide="ignore", invalid="ignore"):
            rows = TRANSFORMS[self.transform].log_jacobian(self._in_order(profiles), self.parameter)
            return float(ordered_sum(rows) - len(rows) * np.log(self.scale).sum())

    def _in_order(self, columns: np.ndarray) -> np.ndarray:
        return columns if self.order is None else columns.take(self.order, axis=-1)


@dataclass(frozen=True, kw_only=True)
class WhitenedSpace(Space):
    cleaning: Floats  # in `order`: weighs the samples, and removes any broad factors
    axes: Floats  # from cleaned rows to components

    def points(self, profiles: Floats) -> Floats:
        return product(self._shapes(profiles), self.cleaning @ self.axes, unit=True)

    def cleaned(self, profiles: Floats) -> Floats:
        return product(self._shapes(profiles), self.cleaning, unit=True)

    def coordinate_names(self, parts: Sequence[str]) -> list[str]:
        return [f"component {at + 1}" for at in range(self.columns)]

    def _shapes(self, profiles: Floats) -> Floats:
        assert self.order is not None
        return _ordered_shapes(profiles, self.closed, self.order)


def whitened_space(profiles: Floats, closed: bool, order: Ints, cleaning: Floats) -> WhitenedSpace:
    rows = _ordered_shapes(profiles, closed, order)
    axes = whitening_axes(product(rows, cleaning, unit=True))
    columns = axes.shape[1]
    plain = "whitened", 0.0, columns, np.zeros(columns), np.ones(columns), True, closed
    return WhitenedSpace(*plain, order=order, cleaning=cleaning, axes=axes)


def _ordered_shapes(profiles: Floats, closed: bool, order: Ints) -> Floats:
    ordered = profiles.take(order, axis=1)
    return centered_directions(np.log(ordered, out=ordered) if closed else ordered)


def saved_space(fields: Mapping[str, Any]) -> Space:
    return (WhitenedSpace if fields["transform"] == "whitened" else Space)(**fields)


def fit_space(
    profiles: Floats,
    name: str,
    parameter: float,
    model: str,
    closed: bool,
    centered: bool = True,
    by_contents: bool = False,
) -> Space:
    if name == "whitened":
        by_values = column_order(shapes(profiles, closed))
        return whitened_space(profiles, closed, by_values, np.eye(len(by_values)))
    chosen, order = TRANSFORMS[name], None
    if model == "gaussian" or by_contents:
        # The values, and not the table, must decide the axes, and which coordinate is left out.
        order = np.lexsort((ordered_mean(profiles.T**2), ordered_mean(profiles.T)))
        profiles = profiles[:, order]
    columns = chosen.formula(profiles[:1], parameter).shape[1] if closed else profiles.shape[1]
    if model == "gaussian" and (closed or (name == "shape" and centered)):
        # p parts have p - 1 degrees of freedom; a Gaussian in p dimensions has no density on them.
        columns = profiles.shape[1] - 1
    scale = chosen.column_scale(profiles)[:columns] if chosen.column_scale else np.ones(columns)
    space = Space(
        name,
        parameter,
        columns,
        np.zeros(columns),
        scale,
        model == "spherical",
        closed,
        centered,
        order,
    )
    if name == "alpha" and model == "kmeans":
        # Unit variance makes the validity indices comparable from one α to another.
        values = space.points(profiles).T
        center = ordered_mean(values)
        spread = np.sqrt(ordered_sum((values - center[:, None]) ** 2) / max(len(profiles) - 1, 1))
        return replace(space, center=center, scale=np.where(spread > 1e-12, spread, 1))
    return space
