"""Every row's name and levels, from which the page draws a row or a cluster when it is asked to."""

import base64
from collections.abc import Iterable
from dataclasses import asdict
from typing import Any

import numpy as np

from compoclust.analysis.preparation.statuses import REASONS
from compoclust.analysis.records import Outcome
from compoclust.analysis.summaries.axis import Axis
from compoclust.analysis.summaries.cluster_profiles import axis_of, relative_levels
from compoclust.methods.arrays import Floats
from compoclust.readers.tables.table import Table
from compoclust.results.drawing import vega
from compoclust.results.drawing.labels import forms

_MOST_CELLS = 2_000_000


class RowStore:
    """Analyses that differ only in how they cluster share one copy of the levels."""

    def __init__(self, table: Table) -> None:
        self._table, self._favourites = table, list[int]()
        self._clustered = np.zeros(len(table.ids), dtype=bool)
        self._kinds: dict[object, Outcome] = {}
        self._axes: list[Axis] = []

    def add(self, outcome: Outcome, favourites: Iterable[int]) -> dict[str, int]:
        """Which levels and axis are this analysis's. If not all rows fit, `favourites` go first."""
        if (axis := axis_of(self._table, outcome)) not in self._axes:
            self._axes.append(axis)
        self._favourites += favourites
        s, factors = outcome.settings, outcome.profiles.size_factors
        level_settings = (
            s.pseudocount,
            s.reference,
            s.uses_conditions,
            bool(s.datasets) and (repr(s.datasets), s.min_mean),
            *outcome.profiles.experiment.weights,
        )
        key = (factors.tobytes(), s.input_type == "values" and s.transform, *level_settings)
        self._kinds.setdefault(key, outcome)
        self._clustered[outcome.profiles.rows] = True
        return {"levels": list(self._kinds).index(key), "axis": self._axes.index(axis)}

    def data(self) -> dict[str, Any]:
        table = self._table
        room = max(1, _MOST_CELLS // (len(table.samples) * len(self._kinds)))
        # If not all fit, each cluster keeps the same share of its rows.
        luck = np.random.default_rng(0).random(len(table.ids))
        luck[self._favourites] = -1
        stored = np.zeros(len(table.ids), dtype=bool)
        stored[np.lexsort((luck, ~self._clustered))[:room]] = True
        stored &= ~table.incomplete
        rows = np.flatnonzero(stored)
        return {
            "ids": table.ids,
            "names": table.names,
            "samples": table.samples,
            "axes": [_axis_data(axis) for axis in self._axes],
            "reasons": [reason.label for reason in REASONS.values()],
            "hues": vega.LINE_COLORS,
            "stored": _packed(stored, "u1"),
            "levels": [
                _quantized(relative_levels(table, rows, kind)) for kind in self._kinds.values()
            ],
        }


def _axis_data(axis: Axis) -> dict[str, Any]:
    return asdict(axis) | {
        "labels": forms(axis.names),
        "order": axis.sample_order(),
        "count": axis.count(),
        "crowded": axis.crowded,
    }


def _quantized(values: Floats) -> dict[str, Any]:
    """A byte a cell: 254 steps over a row's own range are finer than a chart's pixels. 255 is a
    cell that was not measured."""
    gaps, values = np.isnan(values), np.nan_to_num(values)
    origin = float(np.median(values[:, 0]))
    unit = float(np.abs(values - origin).max()) or 1.0  # so that 32 bits hold any table's numbers
    values = (values - origin) / unit
    low, step = values.min(axis=1), np.ptp(values, axis=1) / 254
    steps = np.rint((values - low[:, None]) / np.where(step > 0, step, 1)[:, None])
    steps[gaps] = 255
    return {
        "origin": origin,
        "unit": unit,
        "low": _packed(low, "<f4"),
        "step": _packed(step, "<f4"),
        "steps": _packed(steps, "u1"),
    }


def _packed(values: np.ndarray, kind: str) -> str:
    return base64.b64encode(values.astype(kind).tobytes()).decode()
