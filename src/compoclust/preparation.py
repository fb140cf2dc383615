"""From a table to the points that are clustered. Shared by the steps and the early checks."""

import math
from collections import Counter
from dataclasses import dataclass

import numpy as np

from compoclust.config.schema import Config
from compoclust.errors import InputError, quoted
from compoclust.methods.arrays import Floats, Ints, close, ordered_mean
from compoclust.methods.conditions import by_condition
from compoclust.methods.models.base import Data, Options
from compoclust.methods.normalize import named_size_factors
from compoclust.methods.space import Space, fit_space
from compoclust.methods.transforms import TRANSFORMS
from compoclust.table import Table

CLUSTERED = "clustered"


@dataclass(frozen=True)
class Profiles:
    status: list[str]  # for every input row: CLUSTERED, or why not
    rows: Ints  # the input rows that are clustered
    values: Floats  # those rows × columns
    columns: list[str]  # samples, or conditions if replicates are averaged
    conditions: list[str]  # of each column
    size_factors: Floats
    means: Floats  # every input row's normalised mean


def estimate_size_factors(table: Table, settings: Config) -> Floats:
    if settings["normalization"] == "given":
        assert table.size_factors is not None
        return table.size_factors
    if settings["normalization"] == "none":
        return np.ones(len(table.samples))
    try:
        return named_size_factors(table.complete_values, settings["normalization"], table.samples)
    except InputError as error:
        raise InputError(f"{table.source}: {error}") from None


def make_profiles(table: Table, factors: Floats, settings: Config) -> Profiles:
    values = table.values / factors
    means = ordered_mean(values)
    parts = settings["input_type"] != "values"
    reasons = {  # the first that applies is given
        "missing_values": table.incomplete,
        "not_in_subset": ~table.chosen,
        "below_min_mean": means
        <= (-np.inf if settings["min_mean"] is None else settings["min_mean"]),
        "all_zero": (means == 0) & (parts and not settings["pseudocount"]),
    }
    status = np.select(list(reasons.values()), list(reasons), CLUSTERED)
    rows = np.flatnonzero(status == CLUSTERED)
    values, columns, conditions = values[rows], table.samples, table.conditions
    if settings["replicates"] == "average":
        values, columns = by_condition(values, conditions, mean=True)
        conditions = columns
        if len(columns) < 2:
            raise InputError(
                "All samples share one condition, so `replicates: average` leaves no profile."
            )
    if parts:
        values = close(values + settings["pseudocount"])
    return Profiles(status.tolist(), rows, values, columns, conditions, factors, means)


def make_spaces(table: Table, profiles: Profiles, settings: Config) -> list[Space]:
    """One space, or one for each α."""
    name, closed = settings["transform"], settings["input_type"] != "values"
    values = _parameters(profiles, settings)
    if closed:
        check_domain(table, profiles, name, min(values))
    if settings["model"] == "gaussian" and len(values) > 1 and not profiles.values.all():
        raise InputError(
            f"{table.source} has zeros, so Gaussian mixtures cannot be compared across α (the "
            "Jacobian is infinite). Set `alpha` to one value above 0, such as [1]."
        )
    return [fit_space(profiles.values, name, value, settings["model"], closed) for value in values]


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


def check_clusterable(table: Table, profiles: Profiles, settings: Config) -> None:
    if settings["model"] == "poisson" and len(set(table.conditions)) < 2:
        raise InputError("model: poisson needs at least two conditions in the sample sheet.")
    needed = math.ceil(settings["k_max"] / (1 - settings["trim"])) + bool(settings["trim"])
    # Nearly always the first rows settle it.
    for rows in (profiles.values[: 4 * needed], profiles.values):
        distinct = len(
            np.unique(rows.round(12) if settings["input_type"] != "values" else rows, axis=0)
        )
        if distinct >= needed:
            return
    dropped = Counter(profiles.status)
    causes = {
        "below_min_mean": f"min_mean ({settings['min_mean']})",
        "not_in_subset": "subset",
        "missing_values": "missing: drop",
        "all_zero": "being all zero",
    }
    removed = "".join(
        f" {cause} removed {dropped[key]:,}." for key, cause in causes.items() if dropped[key]
    )
    equal = f", with {distinct:,} distinct profiles" if distinct < len(profiles.rows) else ""
    lower = "min_mean or k_max" if dropped["below_min_mean"] else "k_max"
    raise InputError(
        f"{table.source}: too few rows for k_max = {settings['k_max']}: {len(profiles.rows):,} of "
        f"{len(table.ids):,} are left{equal}.{removed} Lower {lower}."
    )


def model_data(table: Table, profiles: Profiles, points: Floats, settings: Config) -> Data:
    if settings["model"] != "poisson":
        return Data(points)
    return Data(points, table.values[profiles.rows], profiles.size_factors, table.conditions)


def model_options(settings: Config, threads: int) -> Options:
    ks = range(settings["k_min"], settings["k_max"] + 1)
    covariances = settings["covariances"] or ()
    return Options(ks, settings["seed"], settings["effort"], threads, settings["trim"], covariances)


def _parameters(profiles: Profiles, settings: Config) -> list[float]:
    parameter = TRANSFORMS[settings["transform"]].parameter
    if parameter != "alpha":
        return [settings[parameter] if parameter else 0.0]
    lowest = -10 if profiles.values.all() else 1
    return sorted(settings["alpha"] or [tenths / 10 for tenths in range(lowest, 11)])
