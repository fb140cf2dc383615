"""Find the samples that lie nearer another condition than their own."""

import numpy as np

from compoclust.analysis.preparation.expression import levels, log_scale
from compoclust.analysis.records import Outcome
from compoclust.methods.arrays import Floats, Ints
from compoclust.readers.tables.table import Table

_ROWS, _MOST_SAMPLES = 500, 3000  # every pair of samples is compared
# Where conditions hardly differ, every sample is nearer some other one by chance.
_NEARER, _STANDARD_ERRORS, _FEWEST_ROWS = 0.7, 5, 20


def most_variable_rows(table: Table, outcome: Outcome) -> Floats:
    """The centred log levels of the most variable rows, whether or not they passed as changing."""
    profiles, settings = outcome.profiles, outcome.settings
    rows = profiles.changes.rows if profiles.changes else profiles.rows
    logs = log_scale(levels(table, rows, profiles.size_factors, settings), settings)
    logs = logs[np.argsort(-logs.var(axis=1), kind="stable")[:_ROWS]]
    return np.asarray(logs - logs.mean(axis=1, keepdims=True))


def find_mislabelled(values: Floats, conditions: list[str]) -> dict[int, str]:
    """Each such sample's column, and the condition that it is nearest.

    A condition is as far as its median sample, so that one wrong label does not make its replicates
    look mislabelled too.
    """
    if len(values) < _FEWEST_ROWS or len(conditions) > _MOST_SAMPLES:
        return {}
    values = values / (np.abs(values).max() or 1)
    products = values.T @ values
    distances = np.add.outer(np.diag(products), np.diag(products)) - 2 * products
    names = np.array(conditions)
    groups = {name: np.flatnonzero(names == name) for name in dict.fromkeys(conditions)}

    def middle(sample: int, others: Ints) -> int:
        return int(others[np.argsort(distances[sample, others])[(len(others) - 1) // 2]])

    found = {}
    for sample, name in enumerate(conditions):
        if len(groups[name]) == 1 or len(groups) == 1:
            continue
        own = middle(sample, groups[name][groups[name] != sample])
        if distances[sample, names != name].min() >= _NEARER * distances[sample, own]:
            continue
        rivals = [middle(sample, group) for key, group in groups.items() if key != name]
        rival = rivals[distances[sample, rivals].argmin()]
        to_own, to_rival = ((values[:, sample] - values[:, at]) ** 2 for at in (own, rival))
        lead = to_own - to_rival
        clear = lead.mean() * np.sqrt(len(lead) - 1) > _STANDARD_ERRORS * lead.std()
        if clear and to_rival.sum() < _NEARER * to_own.sum():
            found[sample] = conditions[rival]
    return found
