"""How the rows move together across the samples, whatever the conditions."""

from dataclasses import replace

import numpy as np

from compoclust.analysis.audit.low_counts import judge_depth
from compoclust.analysis.audit.signal import measure_signal
from compoclust.analysis.audit.technical_replicates import unsettled_replicates
from compoclust.analysis.audit.unused_columns import unnamed_subjects
from compoclust.analysis.preparation.expression import Expression
from compoclust.analysis.preparation.profiles import Audit, Profiles, Signal
from compoclust.config.settings import ProfileSettings
from compoclust.errors import listing
from compoclust.findings import Finding
from compoclust.methods.arrays import Bools, Ints
from compoclust.methods.modules.covariation import measure_covariation
from compoclust.methods.profiles.transforms import shapes, standardized
from compoclust.methods.statistics.linear_model import codes
from compoclust.readers.tables.table import Table

_NOISIER = 20  # times the median sample's variance. Most real tables have one at 5
_COHORT, _MOST_SAMPLES, _MOST_ROWS = 20, 200, 4000  # for a quick look
_STRONG = 0.05  # of the rows


def audit_covariation(table: Table, profiles: Profiles, settings: ProfileSettings) -> Profiles:
    """The audit for modules, which ask nothing of the conditions."""
    audit, experiment = Audit(np.zeros(len(table.ids), dtype=bool)), profiles.experiment
    if not len(profiles.rows):
        return replace(profiles, audit=audit)
    rows = shapes(profiles.values, settings.closed)
    covariation = measure_covariation(rows, codes(experiment.units), settings.sample_weights)
    noise, findings = np.median(covariation.weights) / covariation.weights, []
    order = np.lexsort((np.array(experiment.samples), -noise)).tolist()
    if outliers := [at for at in order if noise[at] >= _NOISIER]:
        names = listing([table.samples[at] for at in outliers])
        text = (
            f"Some samples are over {_NOISIER} times as noisy as most, or the only ones of their "
            f"kind, and count for that much less: {names}."
        )
        findings.append(Finding("noisy_samples", text))
    expression, p = profiles.expression(table, settings), covariation.p_value
    findings += unnamed_subjects(experiment) or unsettled_replicates(experiment)
    findings += judge_depth(expression, profiles.rows[covariation.connected])
    # Rows that were picked for following the conditions correlate, even if they do so by chance.
    if profiles.changes and (signal := measure_signal(expression, profiles.expressed)):
        p = max(p, signal.p_value)
    weights = covariation.weights.tolist()
    audit = replace(audit, weights=weights, outliers=outliers, findings=findings, signal=Signal(p))
    return replace(profiles, covariation=covariation, audit=audit)


def covaries_otherwise(expression: Expression, expressed: Ints, confirmed: Bools) -> bool:
    """Whether many rows of a cohort move together, and most of those not with the conditions."""
    table, samples = expression.table, expression.sample_order
    if specimens := expression.experiment.part(samples).specimens:
        samples = samples[np.sort(np.unique(specimens, return_index=True)[1])]
    if expression.settings.question != "any":  # then few are confirmed, whatever the rest follow
        return False
    if len(samples) < _COHORT or expression.settings.input_type == "proportions":
        return False
    rows = np.array(sorted(expressed, key=table.ids.__getitem__))
    rows, samples = _at_most(rows, _MOST_ROWS), _at_most(samples, _MOST_SAMPLES)
    part = expression.experiment.part(samples)
    logs = standardized(expression.logs(rows, samples))
    connected = measure_covariation(logs, codes(part.units), weigh=True).connected
    return bool(connected.mean() >= _STRONG and confirmed[rows[connected]].mean() < 0.5)


def _at_most(places: Ints, most: int) -> Ints:
    return places[np.linspace(0, len(places) - 1, min(most, len(places))).round().astype(np.intp)]
