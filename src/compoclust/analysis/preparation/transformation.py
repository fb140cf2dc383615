"""From profiles to the points that are clustered."""

from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from compoclust.analysis.preparation.profiles import Profiles
from compoclust.config.settings import TransformSettings
from compoclust.errors import InputError, quoted
from compoclust.methods.arrays import Floats, close, merge_near_rows, ordered_mean
from compoclust.methods.profiles.coordinates import Space, fit_space
from compoclust.methods.profiles.transforms import TRANSFORMS
from compoclust.readers.tables.table import Table

Variants = list[tuple[Space, Floats]]  # one space and its points, or one for each α


def placed(space: Space, profiles: Floats) -> Floats:
    with np.errstate(divide="ignore", invalid="ignore"):
        points = space.points(profiles)
    # Only half of the replicates can leave the domain that the whole was checked for.
    points[~np.isfinite(points).all(axis=1)] = 0
    return points


def distinct_points(space: Space, profiles: Floats) -> tuple[Floats, int]:
    """The points, with those that differ by rounding error made equal, and how many differ."""
    return merged(space, placed(space, profiles))


def merged(space: Space, points: Floats) -> tuple[Floats, int]:
    if space.closed or space.unit_length or space.transform == "shape" or not len(points):
        return merge_near_rows(points, 1e-9)
    return merge_near_rows(points, 1e-14 * (float(np.median(np.abs(points).max(axis=1))) or 1))


def as_shown(profiles: Profiles, settings: TransformSettings) -> Profiles:
    """Real numbers that are clustered by shape are centred, or their levels would hide it."""
    if settings.closed or settings.relative or not settings.by_shape:
        return profiles
    return replace(profiles, values=profiles.values - ordered_mean(profiles.values)[:, None])


def make_spaces(table: Table, profiles: Profiles, settings: TransformSettings) -> list[Space]:
    check_transform(table, profiles, settings)
    return list(each_space(profiles, settings))


def each_space(profiles: Profiles, settings: TransformSettings) -> Iterator[Space]:
    """One at a time, since each α takes a pass over the profiles."""
    # With no rows there is nothing to learn, and a flat one gives the space its size.
    rows = profiles.values if len(profiles.rows) else close(np.ones((1, len(profiles.columns))))
    name, closed, centered = settings.transform, settings.closed, not settings.relative
    values = _parameters(profiles, settings)
    return (fit_space(rows, name, value, settings.model, closed, centered) for value in values)


def check_transform(table: Table, profiles: Profiles, settings: TransformSettings) -> None:
    name, closed = settings.transform, settings.closed
    values = _parameters(profiles, settings)
    if closed:
        check_domain(table, profiles, name, min(values))
    if settings.model == "gaussian" and len(values) > 1 and not profiles.values.all():
        raise InputError(
            f"{table.source} has zeros, so Gaussian mixtures cannot be compared across α (the "
            "Jacobian is infinite). Set `alpha` to one value above 0, such as [1]."
        )
    shapes = len(profiles.columns) + settings.relative
    if (settings.model, name, shapes) == ("gaussian", "shape", 2):
        raise InputError(
            "Two conditions leave only two shapes, up and down, and no spread for a Gaussian "
            "mixture to fit. Set model to kmeans, or transforms to clr."
        )


def check_domain(table: Table, profiles: Profiles, name: str, value: float) -> None:
    transform = TRANSFORMS[name]
    outside = transform.outside_domain(profiles.values, value)
    if outside.any():
        row, column = np.argwhere(outside)[0]
        what = "zero" if profiles.values[row, column] == 0 else "its row's only part above zero"
        fix = (
            f"{transform.parameter} above 0"
            if transform.zeros.startswith("if") and value <= 0
            else "`transforms` to identity, sqrt or alpha"
        )
        raise InputError(
            f"{table.source}: row {quoted(table.ids[profiles.rows[row]])}, column "
            f"{quoted(profiles.columns[column])} is {what}, where the {name} transform is "
            f"undefined ({outside.sum():,} such cells). Set {fix}, or for counts a `pseudocount` "
            "above 0."
        )


def _parameters(profiles: Profiles, settings: TransformSettings) -> list[float]:
    parameter = TRANSFORMS[settings.transform].parameter
    if parameter != "alpha":
        return [getattr(settings, parameter) if parameter else 0.0]
    lowest = -10 if profiles.values.all() else 1
    return sorted(settings.alpha or [tenths / 10 for tenths in range(lowest, 11)])
