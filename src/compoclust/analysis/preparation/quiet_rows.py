"""Correct the size factors by the rows that vary least.

Where large modules rise and fall, size factors follow them a little. Every steady row then seems to
move the other way, and together they would make a module that is not there.
"""

from dataclasses import replace

import numpy as np

from compoclust.analysis.preparation.expression import log_scale
from compoclust.analysis.preparation.statuses import CLUSTERED, first_statuses
from compoclust.config.settings import ProfileSettings
from compoclust.methods.arrays import Floats, ordered_mean
from compoclust.readers.tables.table import Table

_QUIET, _ROUNDS, _FEWEST_ROWS = 0.25, 3, 200


def steadied(table: Table, factors: Floats, settings: ProfileSettings) -> Floats:
    """Factors that the user gave, or asked to do without, stay as they are."""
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
