"""The samples' size factors."""

from dataclasses import replace

import numpy as np

from compoclust.analysis.preparation.expression import log_scale
from compoclust.analysis.preparation.statuses import CLUSTERED, first_statuses
from compoclust.config.settings import NormalizeSettings, ProfileSettings
from compoclust.errors import InputError
from compoclust.methods.arrays import Floats, ordered_mean
from compoclust.methods.profiles.size_factors import named_size_factors
from compoclust.methods.statistics.missing_values import filled_in_proportion
from compoclust.readers.tables.table import Table

_QUIET, _ROUNDS, _FEWEST_ROWS = 0.25, 3, 200


def estimate_size_factors(table: Table, settings: NormalizeSettings) -> Floats:
    if settings.normalization == "given":
        assert table.size_factors is not None
        return table.size_factors
    if settings.normalization == "none":
        return np.ones(len(table.samples))
    values = table.complete_values
    # The methods that go by ratios pass over a gap, as they do over a zero.
    if table.gaps is not None and settings.normalization in ("total", "upper_quartile"):
        values = filled_in_proportion(table.values, table.gaps)
    try:
        return named_size_factors(values, settings.normalization, table.samples)
    except InputError as error:
        raise InputError(f"{table.source}: {error}") from None


def refine_size_factors(table: Table, factors: Floats, settings: ProfileSettings) -> Floats:
    """Re-centre on the least variable quarter of genes.

    Where large modules rise and fall, size factors follow them a little. Every steady row then
    seems to move the other way, and together they would make a module that is not there. Factors
    that the user gave, or asked to do without, stay as they are.
    """
    if settings.normalization in ("none", "given"):
        return factors
    values = table.values / factors
    everyone = replace(table, chosen=np.ones_like(table.chosen))
    statuses = first_statuses(everyone, ordered_mean(values), settings)
    usable = (statuses == CLUSTERED) & values.all(axis=1)
    if table.gaps is not None:
        usable &= ~table.gaps.any(axis=1)
    if usable.sum() < _FEWEST_ROWS:
        return factors
    logs = log_scale(values[usable], settings)
    logs -= ordered_mean(logs)[:, None]
    offsets = np.zeros(len(factors))
    for _ in range(_ROUNDS):  # the error itself hides some of the quiet rows at first
        variances = ordered_mean((logs - offsets) ** 2)
        offsets = ordered_mean(logs[variances <= np.quantile(variances, _QUIET)].T)
    return np.asarray(factors * np.exp2(offsets))
