"""Settle the settings that depend on the table. Every stage gets its settings through here."""

from dataclasses import replace
from typing import Any, TypeVar

import numpy as np

from compoclust.analysis.design.reference import reference_of
from compoclust.config.plan import IN_UNITS
from compoclust.config.schema import default_of
from compoclust.config.settings import (
    BY_TABLE,
    VALUES_OR_COUNTS,
    NormalizeSettings,
    ProfileSettings,
)
from compoclust.readers.tables.table import Table

AnySettings = TypeVar("AnySettings", bound=NormalizeSettings)


def settings_for(table: Table, settings: AnySettings) -> AnySettings:
    return replace(settings, **_changes(table, settings))


def _changes(table: Table, settings: NormalizeSettings) -> dict[str, Any]:
    # A join has no numbers of its own, and keeps what was stated for all its sets.
    kind = table.input_type
    if table.joined:
        kind = {"auto": "counts", VALUES_OR_COUNTS: "values"}.get(
            settings.input_type, settings.input_type
        )
    changes = {"input_type": kind, "normalization": _normalization(kind, settings)}
    if not isinstance(settings, ProfileSettings):
        return changes
    datasets = {
        each.name: {
            **settings.datasets[each.name],
            **_changes(each.table, settings.of_dataset(each.name)),
        }
        for each in table.joined
    }
    return (
        changes | _in_units(table, kind, settings) | _test(table, settings) | {"datasets": datasets}
    )


def _normalization(kind: str, settings: NormalizeSettings) -> str:
    if kind == "proportions":
        return "none"
    if kind == "counts" and settings.input_type == VALUES_OR_COUNTS:
        return str(default_of("normalization"))
    return settings.normalization


def _in_units(table: Table, kind: str, settings: ProfileSettings) -> dict[str, Any]:
    if kind in ("proportions", "values"):
        return {"min_mean": None, "pseudocount": 0}
    unstated = [key for key in IN_UNITS if getattr(settings, key) == BY_TABLE]
    if kind == "counts" or not unstated:
        return {key: default_of(key) for key in unstated}
    values = table.complete_values
    millionth = float(np.median(values.sum(axis=0))) / 1e6
    # An instrument reports nothing below its limit, so a zero is only somewhat less than that.
    limit = float(np.median(values.min(axis=0, where=values > 0, initial=np.inf)))
    to_scale = {"min_mean": millionth, "pseudocount": max(millionth / 10, limit / 2)}
    return {key: float(f"{to_scale[key]:.6g}") for key in unstated}


def _test(table: Table, settings: ProfileSettings) -> dict[str, str]:
    """A row that changes, but never differs from the reference, has only noise for ratios."""
    if settings.test != BY_TABLE:
        return {}
    if len(table.experiment.factors) < 2:
        return {"test": "any"}
    return {"test": reference_of(table.experiment, replace(settings, test="any")).column or "any"}
