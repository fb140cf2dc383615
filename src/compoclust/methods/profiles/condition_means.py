"""Merge the columns that share a condition."""

from collections.abc import Sequence

import numpy as np

from compoclust.methods.arrays import Floats, ordered_sum


def by_condition(
    values: Floats, conditions: Sequence[str], *, mean: bool = False
) -> tuple[Floats, list[str]]:
    """Sum or average the columns of each condition. Conditions keep their first-seen order."""
    columns: dict[str, list[int]] = {}
    for column, condition in enumerate(conditions):
        columns.setdefault(condition, []).append(column)
    merged = [ordered_sum(values[:, at]) / (len(at) if mean else 1) for at in columns.values()]
    return np.column_stack(merged), list(columns)
