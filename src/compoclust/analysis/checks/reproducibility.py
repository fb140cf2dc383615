"""Check an analysis against its replicates. docs/evidence.md has the rules."""

from collections import Counter
from concurrent.futures import ThreadPoolExecutor
from dataclasses import dataclass

import numpy as np

from compoclust.analysis.preparation.differential import folds
from compoclust.analysis.preparation.expression import by_name, design_of, levels
from compoclust.analysis.preparation.profiles import Profiles, as_profiles
from compoclust.analysis.preparation.thresholds import with_scale
from compoclust.analysis.preparation.transformation import distinct_points, placed
from compoclust.analysis.records import Evidence, Gain
from compoclust.config.settings import ClusterSettings, TransformSettings
from compoclust.errors import listing
from compoclust.methods.arrays import Floats, Ints
from compoclust.methods.kmeans.sweep import kmeans_sweep
from compoclust.methods.models.base import Fit, cluster_means
from compoclust.methods.profiles.condition_means import by_condition
from compoclust.methods.profiles.coordinates import Space, fit_space
from compoclust.methods.validation import held_out
from compoclust.methods.validation.halves import split_replicates
from compoclust.readers.tables.table import Table

_SPLITS = 10
_SWEPT = 6  # of them, for the gain
_EFFORT = 0.1
_STRICT = 0.1  # a false discovery rate that lets through too little noise to matter


@dataclass(frozen=True)
class Replicates:
    """The halves, or why there are none."""

    splits: list[tuple[Ints, Ints]]  # of the table's samples
    obstacle: str = ""
    left_out: tuple[str, ...] = ()  # conditions of one sample


def find_replicates(table: Table) -> Replicates:
    sizes = Counter(table.conditions)
    single = tuple(name for name, size in sizes.items() if size == 1)
    if len(single) == len(sizes):
        return Replicates([], "there are no replicates")
    if len(sizes) == 1:
        return Replicates([], "all samples share one condition")
    if (replicated := len(sizes) - len(single)) < max(2, len(sizes) / 2):
        return Replicates(
            [], f"there are replicates in only {replicated} of {len(sizes)} conditions"
        )
    order = np.array([at for at in by_name(table) if sizes[table.conditions[at]] > 1])
    splits = split_replicates(design_of(table).part(order), _SPLITS)
    if not splits:
        return Replicates([], "half of the replicates are too few to tell batch from condition")
    return Replicates([(order[a], order[b]) for a, b in splits], left_out=single)


def measure_gain(
    table: Table, profiles: Profiles, space: Space, settings: ClusterSettings, threads: int
) -> Gain | None:
    """The share of reproducible variation that K clusters explain. None without replicates."""
    splits = find_replicates(table).splits[:_SWEPT]
    if not (splits and len(profiles.rows)):
        return None
    halves, most = (
        _Halves(table, profiles, with_scale(settings, table)),
        min(settings.k_max, len(profiles.rows)),
    )

    def sums(split: tuple[Ints, Ints]) -> tuple[Floats, float]:
        rows = halves.rows_chosen_by(split[0]) if halves.filter_saw_noise else halves.firm_rows()
        a, b = (halves.profiles(rows, half) for half in split)
        own = halves.space(a, space)
        (a, distinct), b = distinct_points(own, a), placed(own, b)
        ks = range(1, min(most, distinct) + 1)
        sweep = kmeans_sweep(a, ks, seed=settings.seed, effort=_EFFORT)
        gains, shared = held_out.held_out_gains(a, b, list(sweep.labels))
        return np.pad(gains, (0, most - len(ks)), "edge"), shared

    with ThreadPoolExecutor(threads) as pool:
        gains, shared = zip(*pool.map(sums, splits), strict=True)
    explained = held_out.explained_shares(np.mean(gains, axis=0), float(np.mean(shared)))
    return Gain(np.arange(1, most + 1), explained, held_out=True)


def check_clusters(
    table: Table, profiles: Profiles, space: Space, fit: Fit, settings: TransformSettings
) -> Evidence:
    """Assign the rows to the final clusters from each half alone, and compare."""
    replicates, n = find_replicates(table), len(profiles.rows)
    if not (replicates.splits and n):
        return Evidence(np.full(fit.k, np.nan), np.full(n, np.nan), replicates.obstacle, [])
    halves, kept = _Halves(table, profiles, with_scale(settings, table)), fit.labels >= 0
    rows = profiles.rows[kept]
    whole = halves.profiles(rows, np.concatenate(replicates.splits[0]))
    own = halves.space(whole, space)
    centers, _, sizes = cluster_means(placed(own, whole), fit.labels[kept], fit.k)

    def assigned(rows: Ints, half: Ints) -> Ints:
        points = placed(own, halves.profiles(rows, half))
        return held_out.nearest(points, centers, np.flatnonzero(sizes))

    scores, votes = [], []
    for split in replicates.splits:
        a, b = (assigned(rows, half) for half in split)
        votes += [a == fit.labels[kept], b == fit.labels[kept]]
        if halves.filter_saw_noise:
            a, b = (assigned(halves.rows_chosen_by(split[0]), half) for half in split)
        scores.append(held_out.agreement_beyond_chance(a, b, fit.k))
    support = np.full(n, np.nan)
    support[kept] = np.mean(votes, axis=0)
    warnings = []
    if replicates.left_out:
        warnings.append(
            f"The check against noise leaves out {listing(replicates.left_out)}, which lack "
            "replicates. It cannot see a pattern that shows only there."
        )
    return Evidence(np.mean(scores, axis=0).round(6) + 0, support.round(6), "", warnings)


@dataclass(frozen=True)
class _Halves:
    """The analysis's own steps, on some of the samples."""

    table: Table
    whole: Profiles
    settings: TransformSettings

    @property
    def filter_saw_noise(self) -> bool:
        """Rows chosen because noise made them differ would agree between the halves."""
        changing = self.settings.changing
        return self.whole.changes is not None and not (changing and changing <= _STRICT)

    def firm_rows(self) -> Ints:
        """Without those that barely passed the test, whose false ones would earn a cluster."""
        changes, rate = self.whole.changes, self.settings.changing
        if changes is None or rate is None:
            return self.whole.rows
        q = changes.q_value[changes.kept]
        return self.whole.rows[q <= max(rate / 20, np.quantile(q, 1 - 2 * rate, method="higher"))]

    def rows_chosen_by(self, half: Ints) -> Ints:
        """As many as are clustered, by this half's folds alone."""
        changes = self.whole.changes
        assert changes is not None
        values, conditions = self._levels(changes.rows, half)
        ids = [self.table.ids[row] for row in changes.rows]
        ranked = np.lexsort((ids, -folds(values, conditions, self.settings)))
        return np.asarray(changes.rows[ranked[: len(self.whole.rows)]])

    def profiles(self, rows: Ints, half: Ints) -> Floats:
        means, conditions = by_condition(*self._levels(rows, half), mean=True)
        means = means[:, np.argsort([self.table.conditions.index(name) for name in conditions])]
        if self.settings.input_type != "values":
            means[(means + self.settings.pseudocount).sum(axis=1) <= 0] = 1  # nothing seen: flat
        return as_profiles(means, self.settings)

    def space(self, profiles: Floats, like: Space) -> Space:
        # A mixture's clusters are judged by their centres too.
        model = "spherical" if like.unit_length else "kmeans"
        closed = self.settings.input_type != "values"
        return fit_space(profiles, like.transform, like.parameter, model, closed)

    def _levels(self, rows: Ints, half: Ints) -> tuple[Floats, list[str]]:
        values = levels(self.table, rows, self.whole.size_factors, self.settings, half)
        return values, [self.table.conditions[at] for at in half]
