"""The data behind the page's search for a row."""

from typing import Any

import numpy as np

from compoclust.methods.models.base import cluster_means
from compoclust.outcome import Outcome
from compoclust.report import vega
from compoclust.report.clusters import value_title
from compoclust.report.profiles import single_profile
from compoclust.table import Table

_MOST_CELLS = 2_000_000
_STATUSES = ("below_min_mean", "not_in_subset", "missing_values", "all_zero")


def table_data(table: Table, clustered: np.ndarray) -> dict[str, Any]:
    """The values go in once; the page works out each analysis's profile from them."""
    room = max(1, _MOST_CELLS // len(table.samples))
    stored = np.sort(np.lexsort((-np.abs(table.values).sum(axis=1), ~clustered))[:room])
    stored = stored[~table.incomplete[stored]]
    values = table.values[stored].ravel()
    conditions = list(dict.fromkeys(table.conditions))
    return {
        "ids": table.ids,
        "names": table.names,
        "stored": stored.tolist(),
        "values": values.astype(np.int64).tolist()
        if (values == values.round()).all() and values.max() < 1e15
        else vega.plain(values),
        "conditionOf": [conditions.index(name) for name in table.conditions],
        "reasons": [*_STATUSES, "trimmed"],
        "analyses": {},
    }


def analysis_data(outcome: Outcome) -> dict[str, Any]:
    profiles, fit, settings = outcome.profiles, outcome.fit, outcome.settings
    # From 1 for a cluster; 0 and below count down the reasons for having none.
    status = np.array(profiles.status)
    codes = np.select(
        [status == reason for reason in _STATUSES], -np.arange(len(_STATUSES)), -len(_STATUSES)
    )
    percent = np.zeros(len(codes), dtype=int)
    percent[profiles.rows] = np.rint(100 * outcome.probability)
    return {
        "clusters": np.where(outcome.labels() >= 0, outcome.labels() + 1, codes).tolist(),
        "percent": percent.tolist(),
        "means": [
            vega.plain(mean) for mean in cluster_means(profiles.values, fit.labels, fit.k)[0]
        ],
        "factors": profiles.size_factors.tolist(),
        "pseudocount": settings["pseudocount"],
        "average": settings["replicates"] == "average",
        "closed": settings["input_type"] != "values",
        "spec": vega.finished(single_profile(profiles.columns, value_title(outcome))),
    }
