"""What each cluster looks like, and which of its rows show that best. See docs/report.md."""

from dataclasses import dataclass

import numpy as np

from compoclust.analysis.checks.verdict import verdict
from compoclust.analysis.preparation.expression import levels, log_scale
from compoclust.analysis.records import Outcome
from compoclust.config.settings import TransformSettings
from compoclust.methods.arrays import Bools, Floats, Ints
from compoclust.methods.models.base import cluster_means
from compoclust.methods.models.kmeans import squared_distances
from compoclust.methods.profiles.condition_means import by_condition
from compoclust.methods.validation.held_out import REPRODUCED
from compoclust.readers.tables.table import Table

FLAT_FOLD = 1.3
_FLAT_SHARE = 0.25  # of the median row's range, for values, which have no unit


@dataclass(frozen=True)
class ClusterProfile:
    number: int  # from 1
    members: Ints  # among the clustered rows, from the centre outwards, and the outranked last
    by_sample: Floats  # the members' mean level
    mean: Floats  # by condition, like the next two
    low: Floats  # a tenth of the members lie below
    high: Floats  # and a tenth above
    flat: bool
    erratic: bool  # its replicates differ far more than its conditions
    reproducibility: float | None  # None if it was not checked, or this is the only cluster
    weak: bool  # the replicates were asked, and do not support it
    neighbor: int | None  # the number of the cluster with the nearest centre


@dataclass(frozen=True)
class ClusterProfiles:
    clusters: list[ClusterProfile]  # those that have rows
    levels: Floats  # clustered rows × samples
    runner_up: Ints  # for each clustered row, the likeliest other cluster, from 1
    runner_up_probability: Floats
    outranked: Bools  # the runner-up is likelier than the row's own cluster


def compared_groups(table: Table) -> list[str]:
    """Each sample's condition; if all share one, the samples themselves are what differs."""
    return table.conditions if len(set(table.conditions)) > 1 else table.samples


def relative_levels(
    table: Table, rows: Ints, factors: Floats, settings: TransformSettings
) -> Floats:
    """Rows × samples, as log2 about the row's mean. Values keep their level if it was clustered."""
    logs = log_scale(levels(table, rows, factors, settings), settings)
    if settings.input_type == "values" and settings.transform != "shape":
        return logs
    means = by_condition(logs, compared_groups(table), mean=True)[0]
    return np.asarray(logs - means.mean(axis=1, keepdims=True))


def profile_clusters(table: Table, outcome: Outcome) -> ClusterProfiles:
    fit, profiles, points = outcome.fit, outcome.profiles, outcome.points()
    shown = relative_levels(table, profiles.rows, profiles.size_factors, outcome.settings)
    grouped = by_condition(shown, compared_groups(table), mean=True)[0]
    centers, _, sizes = cluster_means(points, fit.labels, fit.k)
    apart = squared_distances(centers, centers)
    apart[:, sizes == 0] = np.inf
    np.fill_diagonal(apart, np.inf)
    unit = float(points.std(axis=0).max()) or 1.0
    flat_below = np.log2(FLAT_FOLD)
    if outcome.settings.input_type == "values":
        flat_below = _FLAT_SHARE * np.median(np.ptp(grouped, axis=1))
    others = outcome.probabilities.astype(np.float64)
    others[np.arange(len(others)), fit.labels] = 0
    rival = others.max(axis=1)
    outranked = np.rint(100 * rival) > np.rint(100 * outcome.probability)  # to the digits shown

    def cluster_profile(j: int) -> ClusterProfile:
        members = np.flatnonzero(fit.labels == j)
        mean, alone = grouped[members].mean(axis=0), np.isinf(apart[j].min())
        low, high = np.quantile(grouped[members], [0.1, 0.9], axis=0)
        score = float(outcome.evidence.reproducibility[j])
        by_sample = shown[members].mean(axis=0)
        # The samples settle ties, as when two conditions leave only two shapes.
        keys = [
            ((shown[members] - by_sample) ** 2).sum(axis=1),
            (((points[members] - centers[j]) / unit) ** 2).sum(axis=1).round(12),
            outranked[members],
        ]
        return ClusterProfile(
            number=j + 1,
            members=members[np.lexsort(keys)],
            by_sample=by_sample,
            mean=mean,
            low=low,
            high=high,
            flat=bool(np.ptp(mean) <= flat_below),
            erratic=bool(np.ptp(by_sample) > max(3 * np.ptp(mean), 2 * flat_below)),
            reproducibility=None if alone or np.isnan(score) else score,
            weak=verdict(outcome, "rows").kind == "noise" if alone else score < REPRODUCED,
            neighbor=None if alone else int(apart[j].argmin()) + 1,
        )

    clusters = [cluster_profile(j) for j in np.flatnonzero(sizes).tolist()]
    return ClusterProfiles(clusters, shown, others.argmax(axis=1) + 1, rival, outranked)
