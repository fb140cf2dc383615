"""Test the table as a whole: `signal_p_value`. See docs/statistics.md."""

from dataclasses import replace

import numpy as np

from compoclust.analysis.audit.low_counts import without_faint_cells
from compoclust.analysis.design.time_models import time_ranks
from compoclust.analysis.preparation.differential import absences_of, strata
from compoclust.analysis.preparation.expression import Expression, log_scale
from compoclust.analysis.preparation.profiles import Signal
from compoclust.methods.arrays import Floats, Ints
from compoclust.methods.statistics.fdr import joint_p_value
from compoclust.methods.statistics.rotation_test import rotation_p_value
from compoclust.methods.statistics.shared_timing import shared_timing_p_value


def measure_signal(expression: Expression, expressed: Ints) -> Signal | None:
    """Of all expressed rows, as any fewer may have been picked by these data. None if untestable.

    Sample weights are learnt from the grouping, and so would favour it.
    """
    expression = replace(expression, experiment=replace(expression.experiment, weights=[]))
    rows = np.array(sorted(expressed, key=expression.table.ids.__getitem__))
    by_stratum = [
        rotation_p_value(level.logs, level.design, level.gaps)
        for level in strata(without_faint_cells(expression), rows)
        if level.design.testable
    ]
    if np.isnan(by_stratum).all():
        return None
    if (absences := absences_of(expression, rows)) is not None and np.isfinite(absences).any():
        by_stratum.append(joint_p_value(np.nan_to_num(absences, nan=1)))
    p = joint_p_value(np.array(by_stratum))
    if not expression.experiment.curves:
        return Signal(p)
    timing = shared_timing_p_value(_courses(expression, rows))
    return Signal(float(np.fmax(p, timing)), smooth=Signal(p).passes)


def _courses(expression: Expression, rows: Ints) -> list[Floats]:
    """Each curve's logs, in the order of time."""
    conditions = expression.experiment.by_condition()
    logs = log_scale(expression.condition_means(rows), expression.settings)
    order = np.argsort(time_ranks(conditions))
    lines = np.array(conditions.line_names)[order]
    return [logs[:, order[lines == line]] for line in sorted(conditions.curves)]
