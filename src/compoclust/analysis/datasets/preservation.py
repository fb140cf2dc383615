"""Whether each cluster holds together in each data set. See docs/datasets.md."""

from dataclasses import replace

import numpy as np

from compoclust.analysis.checks.halves import Halves, splits_of
from compoclust.analysis.datasets.profiles import JointProfiles, Part, log_profiles
from compoclust.analysis.preparation.transformation import placed
from compoclust.analysis.records import Preservation
from compoclust.config.settings import TransformSettings
from compoclust.methods.arrays import Floats, Ints
from compoclust.methods.models.base import Fit, cluster_means
from compoclust.methods.profiles.coordinates import Space
from compoclust.methods.profiles.transforms import unit_length
from compoclust.methods.statistics.fdr import benjamini_hochberg
from compoclust.methods.validation.coherence import coherence, coherence_p_values
from compoclust.methods.validation.held_out import nearest
from compoclust.readers.tables.table import Table


def judge_datasets(
    table: Table, profiles: JointProfiles, space: Space, fit: Fit, settings: TransformSettings
) -> list[Preservation]:
    """A set that made the clusters must not judge them too. So there, one half of the samples
    assigns the rows, and the other is tested."""
    found, kept = [], fit.labels >= 0
    rows, labels = profiles.rows[kept], fit.labels[kept]
    by_half = _assigned_by_half(table, profiles, space, fit, settings)
    for part in profiles.parts(table, settings):
        logs, own = _own(table, part, rows, labels, None)
        means = cluster_means(logs, own, fit.k)[0] if fit.k else np.empty((0, 1))
        spans = np.ptp(means, axis=1)
        if part.expression.settings.reference is not None:  # whose own ratio, 0, is not among them
            spans = np.ptp(np.column_stack([means, np.zeros(fit.k)]), axis=1)
        sizes = np.bincount(own[own >= 0], minlength=fit.k)
        fold = np.where(sizes > 0, np.exp2(np.minimum(spans, 900)), np.nan).round(6)
        score, p = (
            coherence(unit_length(logs, 1e-9), own, fit.k).round(6) + 0,
            np.full(fit.k, np.nan),
        )
        if fit.k and (by_half or not part.size):
            if part.size and by_half:
                logs, own = _own(table, part, *by_half)
            levels = part.profiles.means[_pool(part)]
            p = coherence_p_values(unit_length(logs, 1e-9), own, levels, fit.k)
        name, held_out = part.dataset.name, part.dataset.held_out
        found.append(Preservation(name, held_out, bool(part.size), sizes, fold, score, p))
    p = np.array([each.q_value for each in found])
    p[np.isfinite(p)] = benjamini_hochberg(p[np.isfinite(p)]).round(6)
    return [replace(each, q_value=q) for each, q in zip(found, p, strict=True)]


def _assigned_by_half(
    table: Table, profiles: JointProfiles, space: Space, fit: Fit, settings: TransformSettings
) -> tuple[Ints, Ints, Ints] | None:
    """Rows, the clusters that half A gives them, and half B. None if there are no halves."""
    splits, kept = splits_of(table, profiles, settings), fit.labels >= 0
    if not (splits.pairs and fit.k):
        return None
    halves, (a, b) = Halves(profiles.expression(table, settings), profiles, splits), splits.pairs[0]
    whole = halves.profiles(rows := profiles.rows[kept], None, blind=True)
    own = halves.space(whole, space)
    centers, _, sizes = cluster_means(placed(own, whole), fit.labels[kept], fit.k)
    rows = halves.rows_chosen_by(a) if halves.filter_saw_noise else rows
    labels = nearest(
        placed(own, halves.profiles(rows, a, blind=True)), centers, np.flatnonzero(sizes)
    )
    return halves.partners(rows), labels, b


def _pool(part: Part) -> Ints:
    return np.array(
        sorted(part.profiles.expressed, key=part.dataset.table.ids.__getitem__), np.intp
    )


def _own(
    table: Table, part: Part, rows: Ints, labels: Ints, samples: Ints | None
) -> tuple[Floats, Ints]:
    """The profiles of all rows that the set expresses, and their clusters or -1.

    A row that is the match of several counts once.
    """
    pool, own = _pool(part), np.full(len(part.profiles.status) + 1, -1)
    for at in sorted(range(len(rows)), key=lambda at: table.ids[rows[at]]):
        own[part.dataset.rows[rows[at]]] = labels[at]  # rows that it lacks go to the spare place
    half = None if samples is None else part.own_samples(samples)
    logs = log_profiles(part.expression, pool, half, len(part.expression.conditions) > 1)
    # Size factors err a little, and that would make any group of flat rows move together.
    if (steady := ~part.profiles.audit.confirmed[pool]).any():
        logs = logs - np.median(logs[steady], axis=0) * logs.any(axis=1, keepdims=True)
    return logs, own[pool]
