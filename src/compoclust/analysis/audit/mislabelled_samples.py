"""Find the samples that lie nearer another condition than their own."""

import numpy as np

from compoclust.analysis.preparation.expression import Expression
from compoclust.analysis.preparation.profiles import Profiles
from compoclust.findings import Finding
from compoclust.methods.arrays import Floats, Ints
from compoclust.readers.sheets.experiment import Experiment

_ROWS, _MOST_SAMPLES = 500, 3000  # every pair of samples is compared
# Where conditions hardly differ, every sample is nearer some other one by chance.
_NEARER, _STANDARD_ERRORS, _FEWEST_ROWS = 0.7, 5, 20
_APART = 2  # times as far as replicates are: two conditions that a label could be told by
_NAMED, _CELLS = 3, 1_000_000  # so many at a time, which spares copies of a large table


def most_variable_rows(expression: Expression, profiles: Profiles) -> Floats:
    """Their centred log levels, whether or not they are on a list or passed as changing."""
    rows, ids = profiles.expressed, expression.table.ids
    parts = np.array_split(rows, 1 + len(rows) * len(expression.size_factors) // _CELLS)
    variances = np.concatenate([expression.logs(part).var(axis=1) for part in parts])
    order = np.lexsort((np.array([ids[row] for row in rows]), -variances.round(9)))
    logs = expression.logs(rows[order[:_ROWS]])
    return np.asarray(logs - logs.mean(axis=1, keepdims=True))


def label_findings(experiment: Experiment, mislabelled: dict[int, str]) -> list[Finding]:
    if not mislabelled:
        return []
    named = [
        f"{experiment.samples[at]} lies nearer {other} than its own condition, "
        f"{experiment.conditions[at]}"
        for at, other in list(mislabelled.items())[:_NAMED]
    ]
    more = len(mislabelled) - len(named)
    rest = f"; likewise {more} more, ringed in the report's input checks" if more else ""
    batch = "" if experiment.adjusted_for else ", or a batch that `batch` should name"
    text = f"The sample {'; '.join(named)}{rest}. Check for a mix-up of labels{batch}."
    return [Finding("mislabelled_samples", text)]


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

    nearest = [
        distances[sample, group[group != sample]].min()
        for group in groups.values()
        for sample in group[: len(group) * (len(group) > 1)]
    ]
    mislabelled = {}
    for sample, name in enumerate(conditions):
        if len(groups[name]) == 1 or len(groups) == 1:
            continue
        replicate = middle(sample, groups[name][groups[name] != sample])
        if distances[sample, names != name].min() >= _NEARER * distances[sample, replicate]:
            continue
        rivals = [middle(sample, group) for key, group in groups.items() if key != name]
        rival = rivals[distances[sample, rivals].argmin()]
        to_own, to_rival = ((values[:, sample] - values[:, at]) ** 2 for at in (replicate, rival))
        lead = to_own - to_rival
        clear = lead.mean() * np.sqrt(len(lead) - 1) > _STANDARD_ERRORS * lead.std()
        # It must pass for one of them, and its own replicates must be clearly something else.
        others = groups[name][~np.isin(groups[name], [sample, replicate])]
        usual = np.median(nearest)
        spread = max(usual, distances[replicate, others].min()) if len(others) else usual
        apart = distances[replicate, rival] > _APART * spread
        alike = distances[sample, names == conditions[rival]].min() < _APART * usual
        if clear and apart and alike and to_rival.sum() < _NEARER * to_own.sum():
            mislabelled[sample] = conditions[rival]
    return mislabelled
