"""What each cluster looks like, and which of its rows show that best. See docs/report.md."""

import json
from collections.abc import Mapping, Sequence
from dataclasses import asdict, dataclass, replace

import numpy as np

from compoclust.analysis.clustering.method import method_of
from compoclust.analysis.datasets.parts import parts_of, side_by_side
from compoclust.analysis.design.reference import reference_of
from compoclust.analysis.preparation.expression import Expression
from compoclust.analysis.records import Outcome
from compoclust.analysis.summaries.axis import Axis, compared_groups
from compoclust.config.settings import TransformSettings
from compoclust.methods.arrays import Bools, Floats, Ints, transposed
from compoclust.methods.models.base import cluster_means
from compoclust.methods.models.kmeans import squared_distances
from compoclust.methods.profiles.condition_means import by_condition
from compoclust.methods.validation.held_out import REPRODUCED
from compoclust.readers.tables.table import Table

FLAT_FOLD = 1.3
_FLAT_SHARE = 0.25  # of the median row's range, for values, which have no unit
_COHORT = 5  # samples a condition
_UNORDERED = 0.15  # neighbours on an axis correlate less than this


@dataclass(frozen=True)
class Curves:
    """What the cards, the figure `cluster_profiles` and `plot()` draw."""

    axis: Axis
    title: str  # of the levels
    logs: bool  # they are log2 ratios
    mean: Floats  # clusters that have rows × the axis's points, like the next two
    low: Floats  # a tenth of the members lie below
    high: Floats  # and a tenth above
    weak: list[int]  # the numbers of the clusters that nothing supports

    @classmethod
    def of(
        cls,
        levels: Floats,
        labels: Ints,
        axis: Axis,
        settings: TransformSettings,
        weak: list[int],
        reference: str = "",
    ) -> "Curves":
        """`levels` is rows × samples. A label below 0 is no cluster."""
        grouped, lines = axis.means(levels), []
        for label in np.unique(labels[labels >= 0]):
            members = transposed(grouped, np.flatnonzero(labels == label))
            members.sort()  # several times as quick as np.quantile
            lines.append([_mean(members, axis=1), _quantile(members, 0.1), _quantile(members, 0.9)])
        mean, low, high = np.reshape(lines, (-1, 3, len(axis.names))).transpose(1, 0, 2)
        return cls(
            axis,
            level_title(settings, reference),
            settings.input_type != "values",
            mean,
            low,
            high,
            weak,
        )

    @property
    def ranked(self) -> bool:
        """Whether each cluster is drawn from its lowest point to its highest. A line through many
        samples in an order that means nothing would be a scribble."""
        if not self.axis.crowded:
            return False
        deviations = self.mean - self.mean.mean(axis=1, keepdims=True)
        return bool(
            (deviations[:, 1:] * deviations[:, :-1]).sum() < _UNORDERED * (deviations**2).sum()
        )

    def to_json(self) -> str:
        return json.dumps(asdict(self), default=np.ndarray.tolist)

    @classmethod
    def from_json(cls, text: str) -> "Curves":
        saved = json.loads(text)
        mean, low, high = (np.array(saved[key]) for key in ("mean", "low", "high"))
        return cls(
            Axis(**saved["axis"]), saved["title"], saved["logs"], mean, low, high, saved["weak"]
        )


@dataclass(frozen=True)
class Highlighted:
    label: str
    rank: int  # among its cluster's members
    mean: Floats  # at each point of the axis


@dataclass(frozen=True)
class ClusterProfile:
    number: int  # from 1
    members: Ints  # among the clustered rows, the most typical first
    by_sample: Floats  # the members' mean level
    mean: Floats  # as in Curves, like the next two
    low: Floats
    high: Floats
    flat: bool
    erratic: bool  # its replicates differ far more than its conditions
    reproducibility: float | None  # None if it was not checked, or this is the only cluster
    weak: bool  # neither the halves nor the test for change support it
    neighbor: int | None  # the number of the cluster with the nearest centre
    highlighted: list[Highlighted]


@dataclass(frozen=True)
class ClusterProfiles:
    clusters: list[ClusterProfile]  # those that have rows
    curves: Curves
    levels: Floats  # clustered rows × samples
    runner_up: Ints  # for each clustered row, the likeliest other cluster, from 1
    runner_up_probability: Floats
    outranked: Bools  # the runner-up is likelier than the row's own cluster


def _quantile(ascending: Floats, share: float) -> Floats:
    """Of each row. Any NaN are at its end, and do not count."""
    last, rows = np.maximum(np.isfinite(ascending).sum(axis=1) - 1, 0), np.arange(len(ascending))
    at = (share * last).astype(np.intp)
    below, above = ascending[rows, at], ascending[rows, np.minimum(at + 1, last)]
    return np.asarray(below + (share * last - at) * (above - below))


def _mean(values: Floats, axis: int) -> Floats:
    """Of those that were measured; NaN if none was."""
    seen = np.isfinite(values)
    counts = seen.sum(axis=axis)
    return np.asarray(values.sum(axis=axis, where=seen) / np.where(counts, counts, np.nan))


def _squares(rows: Floats) -> Floats:
    return np.asarray(np.einsum("ij,ij->i", rows, rows))


def reference_name(outcome: Outcome) -> str:
    """With its column, since "0" alone says little. Empty if there is no reference."""
    settings = outcome.settings
    if settings.datasets:  # each may have its own
        based = [settings.of_dataset(name).reference is not None for name in settings.datasets]
        return "reference" if all(based) else "own mean or reference" * any(based)
    if settings.reference is None:
        return ""
    reference = reference_of(outcome.profiles.experiment, outcome.settings)
    return f"{reference.column or ''} {reference.value}".strip()


def level_title(settings: TransformSettings, reference: str) -> str:
    if reference:
        ratio = "Difference from" if settings.input_type == "values" else "log2 ratio to"
        return f"{ratio} {reference}"
    if settings.input_type != "values" or settings.datasets:
        return "log2 ratio to own mean"
    return "Centred value" if settings.by_shape else "Value"


def relative_levels(table: Table, rows: Ints, outcome: Outcome) -> Floats:
    """Rows × samples, as they are drawn. NaN where a data set lacks or does not express a row."""
    blocks = []
    for part in parts_of(table, outcome.profiles, outcome.settings):
        settings = outcome.settings.of_dataset(part.dataset.name)
        settings = settings if part.alone else replace(settings, transform="shape")  # centred
        levels = _relative(part.expression, part.rows_in_set(rows), settings)
        blocks.append(part.spread(rows, levels, np.nan))
    return side_by_side(blocks)


def _relative(expression: Expression, rows: Ints, settings: TransformSettings) -> Floats:
    table, logs = expression.table, expression.logs(rows)
    if settings.reference is None:
        return centred(logs, compared_groups(table), settings)
    base = reference_of(table.experiment, settings).base
    means, names = by_condition(logs, table.conditions, mean=True)
    return np.asarray(logs - means[:, [names.index(base[name]) for name in table.conditions]])


def centred(logs: Floats, conditions: Sequence[str], settings: TransformSettings) -> Floats:
    """About each row's mean over the conditions. Values keep their level if it was clustered."""
    if settings.input_type == "values" and not settings.by_shape:
        return logs
    merged = len(set(conditions)) < len(conditions)
    means = by_condition(logs, conditions, mean=True)[0] if merged else logs
    return np.asarray(logs - means.mean(axis=1, keepdims=True))


def axis_of(table: Table, outcome: Outcome) -> Axis:
    """Modules vary from sample to sample, which the means of a few large groups would hide."""
    cohort = len(table.samples) > _COHORT * len(set(table.conditions))
    if not outcome.settings.uses_conditions and cohort and not table.experiment.times:
        return Axis.along(table.samples)
    return Axis.of(table)


def curves_of(table: Table, outcome: Outcome) -> Curves:
    profiles, settings = outcome.profiles, outcome.settings
    shown = relative_levels(table, profiles.rows, outcome)
    return Curves.of(
        shown,
        outcome.fit.labels,
        axis_of(table, outcome),
        settings,
        _weak(outcome),
        reference_name(outcome),
    )


def _weak(outcome: Outcome) -> list[int]:
    evidence = outcome.evidence
    return list(
        (np.flatnonzero((evidence.reproducibility < REPRODUCED) & ~evidence.responds) + 1).tolist()
    )


def profile_clusters(
    table: Table, outcome: Outcome, highlight: Mapping[int, str] | None = None
) -> ClusterProfiles:
    """`highlight` has a label for some rows of the table."""
    fit, profiles, points = outcome.fit, outcome.profiles, outcome.points()
    shown = relative_levels(table, profiles.rows, outcome)
    axis, labels = axis_of(table, outcome), highlight or {}
    curves = Curves.of(
        shown, fit.labels, axis, outcome.settings, _weak(outcome), reference_name(outcome)
    )
    centers, _, sizes = cluster_means(points, fit.labels, fit.k)
    apart = squared_distances(centers, centers)
    apart[:, sizes == 0] = np.inf
    np.fill_diagonal(apart, np.inf)
    unit = float(points.std(axis=0).max()) or 1.0
    flat_below = np.log2(FLAT_FOLD)
    if outcome.settings.input_type == "values" and not table.joined:
        flat_below = _FLAT_SHARE * np.median(np.ptp(axis.means(shown), axis=1))
    others = outcome.probabilities.astype(np.float64)
    others[np.arange(len(others)), fit.labels] = 0
    rival = others.max(axis=1)
    outranked = np.rint(100 * rival) > np.rint(100 * outcome.probability)  # to the digits shown
    if modules := not method_of(outcome.settings).by_probability:
        rival, outranked = np.zeros_like(rival), np.zeros_like(outranked)

    def cluster_profile(at: int, j: int) -> ClusterProfile:
        members = np.flatnonzero(fit.labels == j)
        mean, alone = curves.mean[at], np.isinf(apart[j].min())
        score = float(outcome.evidence.reproducibility[j])
        responds = bool(outcome.evidence.responds[j])
        of_members = shown[members]
        by_sample = _mean(of_members, axis=0)
        # The samples settle ties, as when two conditions leave only two shapes.
        keys = [
            _squares(np.nan_to_num(of_members - by_sample, copy=False)),
            _squares((points[members] - centers[j]) / unit).round(12),
            outranked[members],
        ]
        keys += [-outcome.scores.membership[members]] * modules
        members = members[np.lexsort(keys)]
        ranks = {row: rank for rank, row in enumerate(profiles.rows[members].tolist())}
        return ClusterProfile(
            number=j + 1,
            members=members,
            by_sample=by_sample,
            mean=mean,
            low=curves.low[at],
            high=curves.high[at],
            flat=bool(np.nanmax(mean) - np.nanmin(mean) <= flat_below),
            erratic=not modules and bool(np.ptp(by_sample) > max(3 * np.ptp(mean), 2 * flat_below)),
            reproducibility=None
            if np.isnan(score) or (alone and not (responds or modules))
            else score,
            weak=j + 1 in curves.weak,
            neighbor=None if alone else int(apart[j].argmin()) + 1,
            highlighted=[
                Highlighted(label, ranks[row], axis.means(shown[members[[ranks[row]]]])[0])
                for row, label in labels.items()
                if row in ranks
            ],
        )

    clusters = [cluster_profile(*pair) for pair in enumerate(np.flatnonzero(sizes).tolist())]
    return ClusterProfiles(clusters, curves, shown, others.argmax(axis=1) + 1, rival, outranked)
