"""Two halves of the samples, and the analysis's own steps on each. See docs/statistics.md."""

from collections import Counter
from collections.abc import Callable, Hashable, Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from compoclust.analysis.datasets.profiles import JointProfiles
from compoclust.analysis.design.model import design_of
from compoclust.analysis.design.time_models import time_model_of
from compoclust.analysis.preparation.differential import folds
from compoclust.analysis.preparation.expression import Expression, log_scale
from compoclust.analysis.preparation.profiles import Profiles
from compoclust.config.settings import ProfileSettings
from compoclust.errors import quoted
from compoclust.findings import Finding
from compoclust.methods.arrays import Bools, Floats, Ints
from compoclust.methods.profiles.coordinates import Space, fit_space
from compoclust.methods.statistics.linear_model import basis, codes
from compoclust.methods.validation.halves import Strata, split_samples
from compoclust.readers.sheets.experiment import Experiment
from compoclust.readers.sheets.factors import decides
from compoclust.readers.tables.table import Table

_SPLITS, _RANDOM_SPLITS = 10, 3
_FEWEST_IN_HALF = 4  # samples, less those that batches and covariates use up
_BARELY = 1.2  # times min_fold
STRICT = 0.1  # a false discovery rate that lets through too little noise to matter


@dataclass(frozen=True)
class Splits:
    """The halves, or why there are none."""

    pairs: list[tuple[Ints, Ints]]  # of the table's samples
    obstacle: Finding | None = None
    checked_by: str = ""  # replicates, times or samples
    single: tuple[str, ...] = ()  # conditions of one sample or subject, which are in neither half


def _obstructed(code: str, text: str) -> Splits:
    return Splits([], Finding(code, text))


def splits_of(table: Table, profiles: Profiles, settings: ProfileSettings) -> Splits:
    """Of several data sets, each is split in its own way."""
    if not isinstance(profiles, JointProfiles):
        return find_splits(table.experiment)
    parts = [part for part in profiles.parts(table, settings) if part.size]
    each = [(part, find_splits(part.dataset.table.experiment)) for part in parts]
    for part, own in each:
        if own.obstacle:
            return _obstructed(own.obstacle.code, f"{own.obstacle} in {quoted(part.dataset.name)}")

    def half(number: int, side: int) -> Ints:
        return np.concatenate(
            [x.start + own.pairs[number % len(own.pairs)][side] for x, own in each]
        )

    return Splits(
        [(half(at, 0), half(at, 1)) for at in range(max(len(own.pairs) for _, own in each))],
        checked_by=min(own.checked_by for _, own in each),
        single=tuple(part.dataset.label(name) for part, own in each for name in own.single),
    )


def find_splits(experiment: Experiment) -> Splits:
    """As the time model has it: by replicates, or along a curve by alternate times."""
    halving, units = time_model_of(experiment).halves(), experiment.units
    sizes = Counter(stratum for stratum, _ in set(zip(halving.strata, units, strict=True)))
    alone = {
        x: sizes[key] == 1 for x, key in zip(experiment.conditions, halving.strata, strict=True)
    }
    single = tuple(name for name in alone if alone[name])
    if len(single) == len(alone):
        if units != experiment.samples:
            return _obstructed("single_subjects", "no condition has more than one subject")
        return _obstructed("no_replicates", "there are no replicates")
    if len(alone) == 1:
        return _obstructed("one_condition", "all samples share one condition")
    if (replicated := len(alone) - len(single)) < max(2, len(alone) / 2):
        text = f"there are replicates in only {replicated} of {len(alone)} conditions"
        return _obstructed("few_replicates", text)
    samples = np.array([at for at in experiment.by_name() if sizes[halving.strata[at]] > 1])
    part = experiment.part(samples)

    def complete(half: Ints) -> bool:
        found = Counter(
            x for x, _ in {(halving.strata[at], experiment.conditions[at]) for at in half}
        )
        return all(found[halving.strata[at]] >= halving.fewest[at] for at in samples) and not (
            (part.batches or part.covariates) and design_of(experiment.part(half)).confounded()
        )

    groups: list[Hashable] = [halving.strata[at] for at in samples]
    if units != experiment.samples:  # subjects are dealt within the groups that they lie in
        between = [cells for cells in part.factors.values() if decides(part.subjects, cells)]
        groups = list(zip(*between, [""] * len(samples), strict=True))
    order = None if halving.order is None else halving.order[samples]
    if not (pairs := _deal(experiment, samples, groups, order, complete, _SPLITS)):
        what = " and ".join(part.adjusted_for)
        text = f"half of the samples are too few to tell the conditions from {what}"
        return _obstructed("confounded_halves", text)
    return Splits(pairs, None, halving.name, single)


def random_splits(experiment: Experiment) -> Splits:
    """Halves that need not have every condition. Replicates are still dealt out evenly."""
    samples, sizes = np.array(experiment.by_name()), Counter(experiment.conditions)

    def complete(half: Ints) -> bool:
        used_up = basis(design_of(experiment.part(half)).nuisance).shape[1]
        return 4 * len(half) >= len(samples) and len(half) - used_up >= _FEWEST_IN_HALF

    apart = experiment.units == experiment.samples
    groups = [x if sizes[x] > 1 and apart else "" for x in experiment.part(samples).conditions]
    if not (pairs := _deal(experiment, samples, groups, None, complete, _RANDOM_SPLITS)):
        return _obstructed("few_samples", "there are too few samples to split in halves")
    return Splits(pairs, None, "samples")


def _deal(
    experiment: Experiment,
    samples: Ints,
    groups: Sequence[Hashable],
    order: Floats | None,
    complete: Callable[[Ints], bool],
    most: int,
) -> list[tuple[Ints, Ints]]:
    """Each group of these `samples` goes to both halves in turn. A subject stays whole."""
    units = codes([experiment.units[at] for at in samples])
    batches = [codes(cells) for cells in experiment.part(samples).batches.values()]
    strata = Strata(units, codes(groups), batches, order)
    pairs = split_samples(strata, lambda half: complete(samples[half]), most)
    return [(samples[a], samples[b]) for a, b in pairs]


@dataclass(frozen=True)
class Halves:
    """The analysis's own steps, on some of the samples."""

    expression: Expression
    whole: Profiles
    splits: Splits

    @property
    def filter_saw_noise(self) -> bool:
        """Rows chosen because noise made them differ would agree between the halves."""
        changing = self.expression.settings.changing
        return self.whole.changes is not None and not (changing and changing <= STRICT)

    @property
    def confirmed(self) -> Bools:
        return self.whole.audit.confirmed

    def firm_rows(self) -> Ints:
        """Without those that barely passed the filters, whose false ones would earn a cluster."""
        changes, settings = self.whole.changes, self.expression.settings
        if changes is None or (rate := settings.changing) is None:
            return self.whole.rows
        q, fold = changes.q_value[changes.kept], changes.fold[changes.kept]
        firm = q <= max(rate / 20, np.quantile(q, 1 - 2 * rate, method="higher"))
        # Errors of the size factors take flat rows through the test, and just past min_fold.
        least = min(_BARELY * (settings.min_fold or 0), np.quantile(fold, rate, method="lower"))
        return np.asarray(self.whole.rows[firm & (fold >= min(least, fold[firm].max()))])

    def rows_chosen_by(self, half: Ints) -> Ints:
        """As many as are clustered, by this half's folds alone."""
        changes = self.whole.changes
        assert changes is not None
        ids = [self.expression.table.ids[row] for row in changes.rows]
        ranked = np.lexsort((ids, -folds(self.expression, changes.rows, half)))
        return np.asarray(changes.rows[ranked[: len(self.whole.rows)]])

    def partners(self, rows: Ints) -> Ints:
        """Whose half B each row's half A is compared with: its own, unless it is on a list.

        A list may have been picked from these data, for noise on which the halves agree. So its
        rows swap halves among themselves, if the test over all rows does not confirm them.
        """
        table = self.expression.table
        if table.chosen.all():
            return rows
        places = sorted(np.flatnonzero(~self.confirmed[rows]), key=lambda at: table.ids[rows[at]])
        partners = rows.copy()
        partners[places] = np.random.default_rng(0).permutation(rows[places])
        return partners

    def profiles(self, rows: Ints, half: Ints | None, *, blind: bool = False) -> Floats:
        """Of one half, or for None of both.

        An unreplicated condition is flat. Unless `blind`, it shows in the rows that are confirmed
        to change, so that patterns which differ only there are not merged.
        """
        expression, (a, b) = self.expression, self.splits.pairs[0]
        if half is None and self.splits.checked_by == "times":  # as smooth as the halves are
            means = (expression.condition_means(rows, a) + expression.condition_means(rows, b)) / 2
        else:
            means = expression.condition_means(rows, np.append(a, b) if half is None else half)
        if self.splits.single and not blind:
            means = expression.on_log_scale(means, lambda logs: logs + self._unreplicated[rows])
        return self._profiles(means)

    def flat(self) -> Floats:
        level = self.expression.settings.input_type != "values"
        return self._profiles(np.full((1, len(self.expression.conditions)), float(level)))

    def space(self, profiles: Floats, like: Space) -> Space:
        # A mixture's clusters are judged by their centres too.
        model = "spherical" if like.unit_length else "kmeans"
        return fit_space(
            profiles, like.transform, like.parameter, model, like.closed, like.centered
        )

    def _profiles(self, means: Floats) -> Floats:
        settings = self.expression.settings
        if settings.input_type != "values":
            means[(means + settings.pseudocount).sum(axis=1) <= 0] = 1  # nothing seen: flat
        return self.expression.as_profiles(means, self.expression.conditions, means)

    @cached_property
    def _unreplicated(self) -> Floats:
        """Every row's log ratio in each such condition to the others. 0 if it is not confirmed."""
        expression, rows = self.expression, np.flatnonzero(self.confirmed)
        single = np.isin(expression.conditions, self.splits.single)
        logs = log_scale(expression.condition_means(rows), expression.settings)
        ratios = np.zeros((len(self.confirmed), len(single)))
        ratios[rows] = (logs - logs[:, ~single].mean(axis=1, keepdims=True)) * single
        return ratios
