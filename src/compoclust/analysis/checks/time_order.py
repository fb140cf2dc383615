"""Neighbouring times can stand in for replicates only if they resemble each other."""

import numpy as np

from compoclust.findings import Finding
from compoclust.methods.arrays import Floats
from compoclust.readers.sheets.experiment import Experiment

_SHUFFLES, _LEVEL = 999, 0.01


def judge_time_order(experiment: Experiment, variable: Floats) -> list[Finding]:
    """Rows are not independent, so the table is tested as a whole, against shuffled times.

    `variable` has the most variable rows, which are the same in any order of the times.
    """
    if not experiment.curves:
        return []
    random, alike = np.random.default_rng(0), np.zeros(1 + _SHUFFLES)
    order = np.lexsort((experiment.samples, experiment.times))
    for line in sorted(experiment.curves):
        logs = variable[:, order[np.array(experiment.line_names)[order] == line]]
        logs = logs - logs.mean(axis=1, keepdims=True)
        logs /= np.maximum(np.linalg.norm(logs, axis=1, keepdims=True), 1e-9)
        orders = np.tile(np.arange(len(logs.T)), (len(alike), 1))
        orders[1:] = random.permuted(orders[1:], axis=1)
        alike += (logs.T @ logs)[orders[:, :-1], orders[:, 1:]].sum(axis=1)
    if np.mean(alike >= alike[0] - 1e-9) <= _LEVEL:
        return []
    text = (
        "Neighbouring times are no more alike than times in a shuffled order, so they cannot "
        "stand in for replicates. Check the times in the sheet."
    )
    return [Finding("times_unordered", text, blocks_verdict=True)]
