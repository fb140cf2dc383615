"""The analysis's own steps, on half of the samples. See docs/statistics.md."""

from collections.abc import Callable, Iterable
from concurrent.futures import ThreadPoolExecutor
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any

import numpy as np

from compoclust.analysis.checks.splits import Splits, find_splits
from compoclust.analysis.datasets.parts import Part, parts_of, side_by_side
from compoclust.analysis.preparation.differential import folds
from compoclust.analysis.preparation.expression import log_scale
from compoclust.analysis.preparation.profiles import Profiles
from compoclust.analysis.preparation.transformation import placed
from compoclust.config.settings import ProfileSettings
from compoclust.errors import quoted
from compoclust.methods.arrays import Floats, Ints
from compoclust.methods.models.base import Fit, cluster_means
from compoclust.methods.profiles.coordinates import Space, fit_space
from compoclust.methods.validation.held_out import nearest
from compoclust.readers.sheets.experiment import Experiment
from compoclust.readers.tables.table import Table

STRICT = 0.1  # a false discovery rate that lets through too little noise to matter
_BARELY = 1.2  # times min_fold


@dataclass(frozen=True)
class Halves:
    table: Table
    whole: Profiles
    parts: list[tuple[Part, Splits]]  # the sets that contribute, each split in its own way

    @classmethod
    def of(
        cls,
        table: Table,
        profiles: Profiles,
        settings: ProfileSettings,
        split: Callable[[Experiment], Splits] = find_splits,
    ) -> "Halves":
        parts = [part for part in parts_of(table, profiles, settings) if part.contributes]
        return cls(table, profiles, [(x, split(x.dataset.table.experiment)) for x in parts])

    @cached_property
    def splits(self) -> Splits:
        """Of all samples."""
        for part, splits in self.parts:
            if obstacle := splits.obstacle:
                place = "" if part.alone else f" in {quoted(part.dataset.name)}"
                return Splits([], replace(obstacle, text=obstacle.text + place))

        def half(number: int, side: int) -> Ints:
            return np.concatenate(
                [
                    x.start + splits.pairs[number % len(splits.pairs)][side]
                    for x, splits in self.parts
                ]
            )

        count = max(len(splits.pairs) for _, splits in self.parts)
        return Splits(
            [(half(at, 0), half(at, 1)) for at in range(count)],
            checked_by=min(splits.checked_by for _, splits in self.parts),
            single=tuple(
                x.dataset.label(name) for x, splits in self.parts for name in splits.single
            ),
        )

    def profiles(self, rows: Ints, half: Ints | None, *, blind: bool = False) -> Floats:
        """Of one half, or for None of both. A row that a set does not express is flat there.

        An unreplicated condition is flat. Unless `blind`, it shows in the rows that are confirmed
        to change, so that patterns which differ only there are not merged.
        """
        blocks = []
        for part, splits in self.parts:
            rows_in_set, (a, b) = part.rows_in_set(rows), splits.pairs[0]
            means_in = part.expression.condition_means
            if half is None and splits.checked_by == "times":  # as smooth as the halves are
                means = (means_in(rows_in_set, a) + means_in(rows_in_set, b)) / 2
            else:
                means = means_in(
                    rows_in_set, np.append(a, b) if half is None else part.samples_in_set(half)
                )
            if splits.single and not blind:
                means = _with_unreplicated(part, splits.single, rows_in_set, means)
            blocks.append(part.spread(rows, part.as_profiles(means), 0))
        return side_by_side(blocks)

    def flat(self) -> Floats:
        return side_by_side([part.flat() for part, _ in self.parts])

    def unbiased_rows(self, rows: Ints, half_a: Ints) -> tuple[Ints, Ints]:
        """The rows to take from half A, and from B, so that picking them is no evidence.

        Rows chosen because noise made them differ would agree between the halves. So after a lax
        filter, half A chooses anew.
        """
        changes = self.whole.changes
        if changes and not (changes.rate and changes.rate <= STRICT):
            rows = self._rows_by_fold(changes.rows, half_a)
        return rows, self._shuffle_unconfirmed_subset(rows)

    def clearly_changing_rows(self) -> Ints:
        """Without those that barely passed the filters, whose false ones would earn a cluster."""
        changes = self.whole.changes
        if changes is None or (rate := changes.rate) is None or rate > STRICT:
            return self.whole.rows
        q, fold = changes.q_value[changes.kept], changes.fold[changes.kept]
        clear = q <= max(rate / 20, np.quantile(q, 1 - 2 * rate, method="higher"))
        # Errors of the size factors take flat rows through the test, and just past min_fold.
        least = min(_BARELY * (changes.min_fold or 0), np.quantile(fold, rate, method="lower"))
        return np.asarray(self.whole.rows[clear & (fold >= min(least, fold[clear].max()))])

    def _rows_by_fold(self, rows: Ints, half: Ints) -> Ints:
        """As many as are clustered, by this half's folds alone."""
        sizes = [
            x.spread(rows, folds(x.expression, x.rows_in_set(rows), x.samples_in_set(half)), 1)
            ** (1 / x.scale)
            for x, _ in self.parts
        ]
        ranked = np.lexsort(([self.table.ids[row] for row in rows], -np.max(sizes, axis=0)))
        return np.asarray(rows[ranked[: len(self.whole.rows)]])

    def _shuffle_unconfirmed_subset(self, rows: Ints) -> Ints:
        """Permute listed genes that fail the test, so that selection bias cannot look reproducible.

        A list may have been picked from these data, for noise on which the halves agree.
        """
        if self.table.chosen.all():
            return rows
        unconfirmed = np.flatnonzero(~self.whole.audit.confirmed[rows])
        places = sorted(unconfirmed, key=lambda at: self.table.ids[rows[at]])
        shuffled = rows.copy()
        shuffled[places] = np.random.default_rng(0).permutation(rows[places])
        return shuffled


@dataclass(frozen=True)
class Centers:
    """The final clusters as the halves see them, to assign rows from one half alone."""

    halves: Halves
    space: Space
    means: Floats
    present: Ints  # the clusters that can be assigned

    @classmethod
    def of(cls, halves: Halves, like: Space, fit: Fit) -> "Centers":
        rows, labels = halves.whole.rows[fit.labels >= 0], fit.labels[fit.labels >= 0]
        space = space_like(like, halves.profiles(rows, None))
        points = placed(space, halves.profiles(rows, None, blind=True))
        means, _, sizes = cluster_means(points, labels, fit.k)
        return cls(halves, space, means, np.flatnonzero(sizes))

    def assign(self, rows: Ints, half: Ints) -> Ints:
        points = placed(self.space, self.halves.profiles(rows, half, blind=True))
        return nearest(points, self.means, self.present)


def averaged(
    score: Callable[[Any], tuple[Any, ...]], tries: Iterable[Any], threads: int
) -> list[Any]:
    """Each of the score's figures, over the tries."""
    with ThreadPoolExecutor(threads) as pool:
        return [np.mean(figures, axis=0) for figures in zip(*pool.map(score, tries), strict=True)]


def space_like(like: Space, profiles: Floats) -> Space:
    # A mixture's clusters are judged by their centres too.
    model = "spherical" if like.unit_length else "kmeans"
    return fit_space(
        profiles,
        like.transform,
        like.parameter,
        model,
        like.closed,
        like.centered,
        by_contents=like.order is not None,
    )


def _with_unreplicated(
    part: Part, conditions: tuple[str, ...], rows: Ints, means: Floats
) -> Floats:
    """A confirmed row gets its log ratio in each such condition to the others."""
    expression, confirmed = part.expression, part.profiles.audit.confirmed[rows]
    single, ratios = np.isin(expression.conditions, conditions), np.zeros(means.shape)
    logs = log_scale(expression.condition_means(rows[confirmed]), expression.settings)
    ratios[confirmed] = (logs - logs[:, ~single].mean(axis=1, keepdims=True)) * single
    return expression.on_log_scale(means, lambda logs: logs + ratios)
