"""Look at what the data say of the samples and the sheet, before anything is clustered."""

from dataclasses import replace

import numpy as np

from compoclust.analysis.audit.covariation import covaries_otherwise
from compoclust.analysis.audit.global_shift import global_shift
from compoclust.analysis.audit.low_counts import judge_depth
from compoclust.analysis.audit.mislabelled_samples import (
    find_mislabelled,
    label_findings,
    most_variable_rows,
)
from compoclust.analysis.audit.outlying_samples import judge_samples
from compoclust.analysis.audit.signal import measure_signal
from compoclust.analysis.audit.technical_replicates import judge_replicates
from compoclust.analysis.audit.uneven_noise import judge_noise
from compoclust.analysis.audit.unused_columns import judge_columns
from compoclust.analysis.checks.halves import STRICT
from compoclust.analysis.preparation.differential import can_test, p_values
from compoclust.analysis.preparation.expression import Expression
from compoclust.analysis.preparation.profiles import Audit, Profiles
from compoclust.analysis.preparation.weights import typical_rows, weigh_samples
from compoclust.config.settings import ProfileSettings
from compoclust.methods.arrays import Bools
from compoclust.methods.statistics.fdr import benjamini_hochberg
from compoclust.readers.tables.table import Table

_RATE = 0.05


def audit_samples(table: Table, profiles: Profiles, settings: ProfileSettings) -> Profiles:
    if not len(profiles.expressed):
        return replace(profiles, audit=Audit(np.zeros(len(table.ids), dtype=bool)))
    used = profiles.expression(table, settings)
    weighted, precisions = used, profiles.precisions
    if not precisions:
        weighted, precisions = weigh_samples(used, profiles.expressed)
    rows, variable = typical_rows(used, profiles.expressed), np.empty((0, len(table.samples)))
    if len(used.conditions) < len(table.samples):
        variable = most_variable_rows(used, profiles)
    outliers, findings = judge_samples(used, np.array(precisions), rows, profiles.rows)
    if not any(each.blocks_verdict for each in findings):  # or one sample is to blame
        findings += judge_depth(used, profiles.rows) or judge_noise(weighted, profiles)
    mislabelled = find_mislabelled(variable, table.conditions)
    findings += label_findings(table.experiment, mislabelled) + global_shift(used, rows)
    of_sheet = judge_replicates(weighted, rows) or judge_columns(weighted, rows, profiles.rows)
    confirmed = _confirmed(weighted, profiles)
    audit = Audit(
        confirmed=confirmed,
        weights=precisions,
        outliers=outliers,
        mislabelled=mislabelled,
        findings=[*of_sheet, *findings],
        covaries=covaries_otherwise(used, profiles.expressed, confirmed),
        signal=measure_signal(used, profiles.expressed),
    )
    return replace(profiles, audit=audit)


def _confirmed(weighted: Expression, profiles: Profiles) -> Bools:
    """The rows that change by the test over all expressed rows, whether or not it is a filter."""
    confirmed, changes = np.zeros(len(profiles.status), dtype=bool), profiles.changes
    if changes and changes.test and (rate := weighted.settings.changing):
        confirmed[changes.rows] = changes.q_value <= np.clip(rate, _RATE, STRICT)
    elif can_test(weighted.experiment, weighted.settings.question):
        p = p_values(weighted, profiles.expressed)[0]
        confirmed[profiles.expressed] = benjamini_hochberg(p) <= _RATE
    return confirmed
