"""Whether each cluster holds together in each data set. See docs/datasets.md."""

from dataclasses import replace

import numpy as np

from compoclust.analysis.checks.halves import Centers, Halves
from compoclust.analysis.datasets.parts import Part, parts_of
from compoclust.analysis.records import Prepared, Preservation
from compoclust.config.settings import TransformSettings
from compoclust.methods.arrays import Floats, Ints
from compoclust.methods.models.base import Fit, cluster_means
from compoclust.methods.profiles.transforms import unit_length
from compoclust.methods.statistics.fdr import benjamini_hochberg
from compoclust.methods.validation.coherence import coherence, coherence_p_values
from compoclust.readers.tables.table import Table


def judge_datasets(prepared: Prepared, fit: Fit, settings: TransformSettings) -> list[Preservation]:
    """A set that made the clusters must not judge them too. So there, one half of the samples
    assigns the rows, and the other is tested."""
    table, profiles, ((space, _),) = prepared.table, prepared.profiles, prepared.variants
    if not table.joined:
        return []
    rows, labels = profiles.rows[fit.labels >= 0], fit.labels[fit.labels >= 0]
    halves, by_half, results = Halves.of(table, profiles, settings), None, []
    if halves.splits.pairs and fit.k:
        a, b = halves.splits.pairs[0]
        rows_of_a, rows_of_b = halves.unbiased_rows(rows, a)
        by_half = rows_of_b, Centers.of(halves, space, fit).assign(rows_of_a, a), b
    for part in parts_of(table, profiles, settings):
        logs, clusters = _labelled_profiles(table, part, rows, labels, None)
        means = cluster_means(logs, clusters, fit.k)[0]
        if part.expression.settings.reference is not None:  # whose own ratio, 0, is not among them
            means = np.column_stack([means, np.zeros(fit.k)])
        sizes = np.bincount(clusters[clusters >= 0], minlength=fit.k)
        fold = np.where(sizes > 0, np.exp2(np.minimum(np.ptp(means, axis=1), 900)), np.nan).round(6)
        score = coherence(unit_length(logs, 1e-9), clusters, fit.k).round(6) + 0
        p = np.full(fit.k, np.nan)
        if fit.k and (by_half or not part.contributes):
            if part.contributes and by_half:
                logs, clusters = _labelled_profiles(table, part, *by_half)
            levels = part.profiles.means[_expressed_by_id(part)]
            p = coherence_p_values(unit_length(logs, 1e-9), clusters, levels, fit.k)
        name, held_out = part.dataset.name, part.dataset.held_out
        results.append(Preservation(name, held_out, part.contributes, sizes, fold, score, p))
    p = np.array([each.q_value for each in results])
    p[np.isfinite(p)] = benjamini_hochberg(p[np.isfinite(p)]).round(6)
    return [replace(each, q_value=q) for each, q in zip(results, p, strict=True)]


def _expressed_by_id(part: Part) -> Ints:
    rows = sorted(part.profiles.expressed, key=part.dataset.table.ids.__getitem__)
    return np.array(rows, np.intp)


def _labelled_profiles(
    table: Table, part: Part, rows: Ints, labels: Ints, samples: Ints | None
) -> tuple[Floats, Ints]:
    """The profiles of all rows that the set expresses, and their clusters or -1.

    A row that is the match of several counts once.
    """
    expressed, clusters = _expressed_by_id(part), np.full(len(part.profiles.status) + 1, -1)
    for at in sorted(range(len(rows)), key=lambda at: table.ids[rows[at]]):
        clusters[part.dataset.rows[rows[at]]] = labels[at]  # a row that it lacks goes last
    half = None if samples is None else part.samples_in_set(samples)
    logs = part.logs(expressed, half, averaged=len(part.expression.conditions) > 1)
    # Size factors err a little, and that would make any group of flat rows move together.
    if (steady := ~part.profiles.audit.confirmed[expressed]).any():
        logs = logs - np.median(logs[steady], axis=0) * logs.any(axis=1, keepdims=True)
    return logs, clusters[expressed]
