"""The samples' size factors. For logs, a factor is 2 to the power of the sample's offset."""

from dataclasses import replace

import numpy as np

from compoclust.analysis.preparation.expression import log_scale
from compoclust.analysis.preparation.statuses import CLUSTERED, first_statuses
from compoclust.config.settings import NormalizeSettings, ProfileSettings
from compoclust.errors import InputError
from compoclust.methods.arrays import Bools, Floats, Ints, ordered_mean, rows_in_block
from compoclust.methods.profiles.offsets import median_offsets, trust_in_offsets
from compoclust.methods.profiles.size_factors import named_size_factors
from compoclust.methods.statistics.missing_values import filled_in_proportion, observed_means
from compoclust.readers.tables.table import Table, complete_rows

_QUIET, _ROUNDS, _FEWEST_ROWS = 0.25, 3, 200
_ENOUGH_ROWS, _ENOUGH_CELLS = 5_000, 2_000_000  # for a median
_BY_CHANCE = 1e-6  # that Poisson counts are all equal
_WIDEST_LOGS = 500  # values that span more than this are no logarithms


def estimate_size_factors(table: Table, settings: NormalizeSettings) -> Floats:
    if settings.normalization == "given":
        assert table.size_factors is not None
        return table.size_factors
    if settings.normalization == "none":
        return np.ones(len(table.samples))
    if settings.input_type == "values":
        return np.exp2(_offsets(table))
    values, left_out = table.values, table.incomplete
    if settings.preset != "paper":  # which takes all rows, as edgeR does
        left_out = left_out | _placeholders(table)
    # The methods that go by ratios pass over a gap, as they do over a zero.
    if table.gaps is not None and settings.normalization in ("total", "upper_quartile"):
        values, left_out = filled_in_proportion(values, table.gaps), left_out & ~table.incomplete
    try:
        return named_size_factors(
            complete_rows(values, left_out), settings.normalization, table.samples
        )
    except InputError as error:
        raise InputError(f"{table.source}: {error}") from None


def _placeholders(table: Table) -> Bools:
    """Rows that are too exactly constant to have been counted. If most are, they are the scale."""
    rows, levels = table.constant.copy(), table.values.max(axis=1)
    chances = np.maximum(2 * np.pi * levels[rows], 1) ** ((1 - len(table.samples)) / 2)
    rows[rows] = chances < _BY_CHANCE
    return rows if 2 * rows.sum() < np.count_nonzero(levels) else np.zeros_like(rows)


def _offsets(table: Table) -> Floats:
    if np.ptp(table.values) > _WIDEST_LOGS:
        return np.zeros(len(table.samples))
    usable = ~table.incomplete & ~table.constant
    rows = sorted(np.flatnonzero(usable).tolist(), key=table.ids.__getitem__)
    rows = rows[:: len(rows) // max(_ENOUGH_ROWS, _ENOUGH_CELLS // len(table.samples)) + 1]
    logs, unseen = table.values[rows], table.uninformative[rows]
    offsets = median_offsets(logs, unseen)
    return offsets * trust_in_offsets(logs, unseen, offsets)


def row_means(table: Table, factors: Floats) -> Floats:
    """Of the normalised cells that were measured, a few rows at a time to spare memory."""

    def means(rows: Ints) -> Floats:
        values = table.normalized(factors, rows)
        return (
            ordered_mean(values) if table.gaps is None else observed_means(values, table.gaps[rows])
        )

    rows, step = np.arange(len(table.ids)), rows_in_block(table.values)
    return np.concatenate([means(rows[start : start + step]) for start in rows[::step]])


def offset_notes(table: Table, factors: Floats, settings: NormalizeSettings) -> list[str]:
    if settings.input_type != "values" or settings.normalization != "median":
        return []
    if (factors == 1).all():
        wide = np.ptp(table.values) > _WIDEST_LOGS
        why = "the values are too large to be logs" if wide else "no steady rows show any"
        return [f"No offsets were subtracted, as {why}."]
    offsets = np.log2(factors)
    return [
        f"Subtracted each sample's offset, from {offsets.min():+.2g} to {offsets.max():+.2g}. If "
        "most rows really move together, set `normalization: none`."
    ]


def refine_size_factors(table: Table, factors: Floats, settings: ProfileSettings) -> Floats:
    """Re-centre on the least variable quarter of genes.

    Where large modules rise and fall, size factors follow them a little. Every steady row then
    seems to move the other way, and together they would make a module that is not there. Factors
    that the user gave, or asked to do without, stay as they are.
    """
    if settings.normalization in ("none", "given"):
        return factors
    if settings.input_type == "values" and (factors == 1).all():  # no row is steady
        return factors
    values = table.normalized(factors, np.arange(len(table.ids)))
    everyone = replace(table, chosen=np.ones_like(table.chosen))
    gaps = np.zeros(values.shape, dtype=bool) if table.gaps is None else table.gaps
    statuses = first_statuses(everyone, observed_means(values, gaps), settings)
    usable = (statuses == CLUSTERED) & ~(table.uninformative & ~gaps).any(axis=1)
    if usable.sum() < _FEWEST_ROWS:
        return factors
    logs, gaps = log_scale(values[usable], settings), gaps[usable]
    logs -= observed_means(logs, gaps)[:, None]
    offsets = np.zeros(len(factors))
    for _ in range(_ROUNDS):  # the error itself hides some of the quiet rows at first
        variances = observed_means((logs - offsets) ** 2, gaps)
        quiet = variances <= np.quantile(variances, _QUIET)
        offsets = observed_means(logs[quiet].T, gaps[quiet].T)
    return np.asarray(factors * np.exp2(offsets))
