"""How a row's level may depend on the time: a mean for every time, or a smooth curve."""

from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import Protocol

import numpy as np

from compoclust.methods.arrays import Floats, Ints
from compoclust.methods.statistics.linear_model import basis, codes, indicators, natural_spline
from compoclust.readers.sheets.design import joined
from compoclust.readers.sheets.experiment import Experiment

FEWEST_TIMES = 8  # of a curve
_MOST_FREEDOM, _FEWEST_IN_HALF = 12, 3  # likewise
_MOST_TIMES, _WINDOWS = 48, 24


@dataclass(frozen=True)
class Halving:
    """What each half of the samples must have. All but the name are by sample."""

    name: str  # what the halves are made of
    strata: list[tuple[str, str]]  # both halves need some of each
    fewest: list[int]  # conditions of the stratum, in a half
    order: Floats | None = None  # in which to deal the samples out, if not at random


class TimeModel(Protocol):
    def columns(self, factors: Sequence[str]) -> Floats:
        """Samples × columns of the linear model, for every combination of these factors."""

    def interpolate(self, weights: Floats, smooth: bool) -> Floats | None:
        """The map from the conditions of some weight to all. None if it would change nothing."""

    def halves(self) -> Halving: ...


@dataclass(frozen=True)
class Levels:
    """A mean for every condition. It also serves an experiment that has no times."""

    experiment: Experiment

    def columns(self, factors: Sequence[str]) -> Floats:
        if not factors:
            return np.ones((len(self.experiment.samples), 1))
        return indicators(*(self.experiment.factors[name] for name in factors))

    def interpolate(self, weights: Floats, smooth: bool) -> Floats | None:
        return None if weights.all() else _to_the_mean(weights > 0)

    def halves(self) -> Halving:
        strata = list(zip(self.experiment.line_names, self.experiment.conditions, strict=True))
        return Halving("replicates", strata, [1] * len(strata))


@dataclass(frozen=True)
class Spline:
    """A natural spline for each of the `curves`. A line of few times has a mean for each."""

    experiment: Experiment

    def columns(self, factors: Sequence[str]) -> Floats:
        experiment, levels = self.experiment, Levels(self.experiment)
        if experiment.time_column not in factors:
            return levels.columns(factors)
        spline = _spline(experiment)
        terms = [spline * group[:, None] for group in levels.columns(factors[:-1]).T]
        if len(factors) == len(experiment.factors):
            terms.append(indicators(experiment.conditions) * ~self._on_curve()[:, None])
        return np.hstack(terms)

    def interpolate(self, weights: Floats, smooth: bool) -> Floats | None:
        """Straight between the times that have samples, and then smoothed. Windows always are."""
        smooth, present = smooth or self.experiment.windows, weights > 0
        if present.all() and not smooth:
            return None
        conditions = self.experiment.by_condition()
        mapping, ranks = _to_the_mean(present), time_ranks(conditions)
        for on_line in (np.array(conditions.line_names) == line for line in conditions.curves):
            if not len(known := np.flatnonzero(on_line & present)):
                continue
            known = known[np.argsort(ranks[known])]
            mapping[:, on_line] = [
                np.interp(ranks[on_line], ranks[known], x[known]) for x in mapping
            ]
            if smooth:
                root = np.sqrt(np.where(present, weights, weights[known].min())[on_line])[:, None]
                curve = basis(root * _spline(conditions)[on_line])
                mapping[:, on_line] = mapping[:, on_line] @ (root * curve) @ (curve / root).T
        return mapping

    def halves(self) -> Halving:
        """Alternate times."""
        experiment, on_curve = self.experiment, self._on_curve()
        conditions = np.where(on_curve, "", experiment.conditions).tolist()
        strata = list(zip(experiment.line_names, conditions, strict=True))
        fewest = np.where(on_curve, _FEWEST_IN_HALF, 1).tolist()
        return Halving("times", strata, fewest, time_ranks(experiment).astype(np.float64))

    def _on_curve(self) -> np.ndarray:
        return np.isin(self.experiment.line_names, self.experiment.curves)


def time_model_of(experiment: Experiment) -> TimeModel:
    return Spline(experiment) if experiment.curves else Levels(experiment)


def choose_time_model(experiment: Experiment) -> tuple[Experiment, list[str]]:
    """The experiment with its `curves` and `windows`, and a note on them. Its times stay.

    A curve can follow less than replicates can, so it is only for a course that mostly lacks them.
    """
    specimens = zip(experiment.conditions, experiment.specimens or experiment.samples, strict=True)
    sizes = Counter(condition for condition, _ in set(specimens))
    if not experiment.times or 2 * sum(size == 1 for size in sizes.values()) <= len(sizes):
        return experiment, []
    notes = []
    if max(_times_by_line(experiment).values()) > _MOST_TIMES:
        experiment = _in_windows(experiment)
        notes.append(
            f"The {len(set(experiment.times)):,} different times are followed as smooth curves, "
            f"through {time_ranks(experiment).max() + 1} windows of neighbouring times."
        )
    times = _times_by_line(experiment)
    curves = tuple(line for line, count in times.items() if count >= FEWEST_TIMES)
    if 2 * sum(times[line] for line in curves) < sum(times.values()):
        return experiment, notes
    return replace(experiment, curves=curves), notes or [
        "Most times have one sample, so neighbouring times stand in for replicates."
    ]


def time_ranks(experiment: Experiment) -> Ints:
    """Each sample's place among the times, or among the windows of them."""
    labels = codes(experiment.factors[experiment.time_column])
    means = np.bincount(labels, experiment.times) / np.bincount(labels)
    return np.argsort(np.argsort(means))[labels]


def _spline(experiment: Experiment) -> Floats:
    """In the times' ranks, so that uneven spacing leaves no stretch without samples."""
    times, ranks = _times_by_line(experiment), time_ranks(experiment).astype(np.float64)
    freedom = min(min(times[line] for line in experiment.curves) // 2, _MOST_FREEDOM)
    return basis(natural_spline(ranks, np.linspace(0, ranks.max(), freedom + 1)))


def _to_the_mean(present: np.ndarray) -> Floats:
    """A condition that has no sample gets the mean of the others."""
    return np.asarray(np.where(present, np.eye(len(present))[present], 1 / present.sum()))


def _times_by_line(experiment: Experiment) -> Counter[str]:
    return Counter(experiment.by_condition().line_names)


def _in_windows(experiment: Experiment) -> Experiment:
    """Of about equally many samples, and the same for all lines."""
    times = np.array(experiment.times)
    windows = np.searchsorted(np.sort(times), times) * _WINDOWS // len(times)
    spans = {at: np.sort(times[windows == at]) for at in np.unique(windows)}
    for digits in range(3, 18):
        names = {
            at: " to ".join(dict.fromkeys(_rounded(end, digits) for end in span[[0, -1]]))
            for at, span in spans.items()
        }
        if len(set(names.values())) == len(names):
            break
    labels = [names[at] for at in windows]
    return replace(
        experiment,
        conditions=joined([experiment.lines, labels]) if experiment.lines else labels,
        factors=experiment.factors | {experiment.time_column: labels},
        windows=True,
    )


def _rounded(time: float, digits: int) -> str:
    return np.format_float_positional(time, digits, fractional=False, trim="-")
