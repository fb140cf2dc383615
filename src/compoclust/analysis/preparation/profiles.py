"""From a table to the profiles of the rows that are clustered."""

from dataclasses import dataclass

import numpy as np

from compoclust.analysis.preparation.differential import Changes, Test, find_changes
from compoclust.analysis.preparation.expression import check_batches, levels
from compoclust.analysis.preparation.statuses import CLUSTERED, UNCHANGED, first_statuses
from compoclust.analysis.preparation.thresholds import require_conditions, unsuited, with_scale
from compoclust.config.settings import NormalizeSettings, ProfileSettings
from compoclust.errors import InputError
from compoclust.methods.arrays import Floats, Ints, close, ordered_mean
from compoclust.methods.profiles.condition_means import by_condition
from compoclust.methods.profiles.size_factors import named_size_factors
from compoclust.readers.tables.table import Table


@dataclass(frozen=True)
class Profiles:
    status: list[str]  # for every input row: CLUSTERED, or why not
    rows: Ints  # the input rows that are clustered
    values: Floats  # those rows × columns
    columns: list[str]  # samples, or conditions if replicates are averaged
    conditions: list[str]  # of each column
    size_factors: Floats
    means: Floats  # every input row's normalised mean
    changes: Changes | None  # if `changing` or `min_fold` is set
    warnings: list[str]


def estimate_size_factors(table: Table, settings: NormalizeSettings) -> Floats:
    if settings.normalization == "given":
        assert table.size_factors is not None
        return table.size_factors
    if settings.normalization == "none":
        return np.ones(len(table.samples))
    try:
        return named_size_factors(table.complete_values, settings.normalization, table.samples)
    except InputError as error:
        raise InputError(f"{table.source}: {error}") from None


def make_profiles(
    table: Table, factors: Floats, settings: ProfileSettings, test: Test | None = None
) -> Profiles:
    """`test` is that of a finished analysis, if the rows are new ones for it."""
    require_conditions(
        table,
        preset=settings.preset != "paper",
        changing=settings.changing,
        min_fold=settings.min_fold,
    )
    check_batches(table)
    settings = with_scale(settings, table)
    means = ordered_mean(table.values / factors)
    status = first_statuses(table, means, settings)
    rows, changes, warnings = (
        np.flatnonzero(status == CLUSTERED),
        None,
        unsuited(table, means, settings),
    )
    if settings.changing or settings.min_fold:
        changes = find_changes(table, rows, factors, settings, test)
        status[rows[~changes.kept]] = UNCHANGED
        rows, warnings = rows[changes.kept], [*warnings, *changes.warnings]
    values = levels(table, rows, factors, settings)
    columns, conditions = table.samples, table.conditions
    if settings.replicates == "average":
        values, columns = by_condition(values, conditions, mean=True)
        conditions = columns
        if len(columns) < 2:
            raise InputError(
                "All samples share one condition, so `replicates: average` leaves no profile."
            )
    values = as_profiles(values, settings)
    return Profiles(
        status.tolist(), rows, values, columns, conditions, factors, means, changes, warnings
    )


def as_profiles(values: Floats, settings: ProfileSettings) -> Floats:
    return values if settings.input_type == "values" else close(values + settings.pseudocount)
