"""Where the conditions go along a profile, and which of them a line joins."""

import math
from collections.abc import Hashable, Mapping, Sequence
from dataclasses import dataclass, field, replace
from typing import TypeVar

import numpy as np

from compoclust.methods.arrays import Floats, Ints
from compoclust.methods.profiles.condition_means import by_condition
from compoclust.readers.tables.table import Table

_Item = TypeVar("_Item", bound=Hashable)
_MOST_POINTS = 50  # of a line; with more times, neighbours are averaged
_FEW_TIMES, _MOST_NAMED, _MOST_CATEGORIES = 12, 24, 40
_BETWEEN = 0.25  # the gap between data sets, in widths of one
_HIDDEN = 0.03  # of the axis: on a card, points that are closer touch


@dataclass(frozen=True)
class Axis:
    """A point is a condition, or on a dense time course a few neighbouring ones."""

    names: list[str]  # of the points
    of_sample: list[int]  # each sample's point
    times: list[float]  # of each point; empty if they are only categories
    title: str  # it names any scale but the linear
    lines: list[str]  # the groups of a time course; empty if one line joins all
    line_of: list[int]  # for each point
    places: list[float]  # of each point, from 0 to 1
    sample_places: list[float]
    ticks: list[tuple[float, str]]  # the times to name, each at its place
    note: str  # for a caption: whatever is not drawn as one would assume
    sets: list[tuple[str, float, float]] = field(default_factory=list)  # each from and to a place

    @classmethod
    def of(cls, table: Table) -> "Axis":
        if table.joined:
            return cls.side_by_side({each.name: cls.of(each.table) for each in table.datasets})
        made = table.experiment
        return cls.along(
            compared_groups(table), made.times, made.lines, made.time_title, made.windows
        )

    @classmethod
    def along(
        cls,
        conditions: Sequence[str],
        times: Sequence[float] = (),
        lines: Sequence[str] = (),
        title: str = "",
        windows: bool = False,
    ) -> "Axis":
        """From each sample's condition, time and group. `windows`: each time is a mean of many."""
        if len(set(times)) < 2:
            names, of_sample = _numbered(conditions)
            steps = np.linspace(0, 1, len(names)).tolist()
            by_sample = [steps[at] for at in of_sample]
            return cls(names, of_sample, [], "", [], [0] * len(names), steps, by_sample, [], "")
        groups, group_of = _numbered(lines or [""] * len(times))
        when, line = np.array(times, dtype=np.float64), np.array(group_of)
        scale, places, ticks = _placed(when, line, windows or len(set(times)) > _MOST_NAMED)
        # A condition may itself be a window of times, and is never split.
        window = np.array(_numbered(list(zip(group_of, conditions, strict=True)))[1])
        pooled = _pooled((np.bincount(window, when) / np.bincount(window))[window].round(12), line)
        of_sample = _numbered(list(zip(group_of, pooled.tolist(), strict=True)))[1]
        points = [np.flatnonzero(np.equal(of_sample, at)) for at in range(max(of_sample) + 1)]
        notes = {
            f"The axis of {title} is on a log scale"
            f"{', with zero set one step apart' * (0 in times)}.": scale == "log scale",
            f"The values of {title} are evenly spaced, not to scale.": scale == "evenly spaced",
            f"Each point averages neighbouring values of {title}.": windows
            or any(np.ptp(when[point]) for point in points),
        }
        return cls(
            names=[
                f"{groups[line[point[0]]]} {when[point].min():.4g}–{when[point].max():.4g}".strip()
                if np.ptp(window[point])
                else conditions[point[0]]
                for point in points
            ],
            of_sample=of_sample,
            times=[float(when[point].mean()) for point in points],
            title=f"{title}, {scale}" if scale else title,
            lines=groups * (len(groups) > 1),
            line_of=[group_of[point[0]] for point in points],
            places=[float(places[point].mean()) for point in points],
            sample_places=places.tolist(),
            ticks=ticks,
            note=" ".join(note for note in notes if notes[note]),
        )

    @classmethod
    def side_by_side(cls, axes: Mapping[str, "Axis"]) -> "Axis":
        """Each data set has a stretch of the same width, and lines of its own."""
        joint = cls([], [], [], "", [], [], [], [], [], "")
        width = 1 / (len(axes) * (1 + _BETWEEN) - _BETWEEN)
        for at, (name, axis) in enumerate(axes.items()):
            start = at * (1 + _BETWEEN) * width
            joint.of_sample.extend(len(joint.names) + point for point in axis.of_sample)
            joint.names.extend([f"{time:.4g}" for time in axis.times] or axis.names)
            joint.line_of.extend(len(joint.lines) + line for line in axis.line_of)
            joint.lines.extend([f"{name}: {line}" for line in axis.lines] or [name])
            joint.places.extend(start + width * place for place in axis.places)
            joint.sample_places.extend(start + width * place for place in axis.sample_places)
            joint.sets.append((name, start, start + width))
        notes = [
            f"In {name}, the axis is {axis.title}." for name, axis in axes.items() if axis.times
        ]
        return replace(joint, note=" ".join(["The data sets stand side by side.", *notes]))

    def sample_order(self) -> list[int]:
        """Replicates side by side, and each line's in order of time."""
        keys = [
            (self.line_of[point], place)
            for point, place in zip(self.of_sample, self.sample_places, strict=True)
        ]
        return sorted(range(len(keys)), key=keys.__getitem__)

    @property
    def crowded(self) -> bool:
        """It has too many categories to name."""
        return len(self.names) > _MOST_CATEGORIES and not (self.times or self.sets)

    def count(self) -> str:
        """As in "500 samples"."""
        kind = "samples" if len(self.names) == len(self.of_sample) else "conditions"
        return f"{len(self.names):,} {kind}"

    def means(self, values: Floats) -> Floats:
        """Rows × points, from rows × samples."""
        if len(self.names) == len(self.of_sample):
            return values
        return by_condition(values, list(map(str, self.of_sample)), mean=True)[0]


def compared_groups(table: Table) -> list[str]:
    """Each sample's condition; if all share one, the samples themselves are what differs."""
    return table.conditions if len(set(table.conditions)) > 1 else table.samples


def round_ticks(low: float, high: float, most: float) -> list[float]:
    """Multiples of 1, 2 or 5 times a power of ten, with at most so many steps in the range."""
    unit = 10.0 ** math.floor(math.log10((high - low) / most))
    step = unit * next(x for x in (1, 2, 5, 10, 20) if (high - low) / (unit * x) <= most)
    counts = range(math.ceil(low / step), math.floor(high / step) + 1)
    return [float(f"{count * step:.12g}") for count in counts]


def _placed(times: Floats, line: Ints, dense: bool) -> tuple[str, Floats, list[tuple[float, str]]]:
    """The first scale that hides no point, each sample's place on it, and the ticks."""
    distinct, of_sample = np.unique(times, return_inverse=True)
    scales = {"": distinct}
    if distinct[0] >= 0 and len(distinct) > 2:
        logs = np.log10(distinct[distinct > 0])
        apart = max(float(np.median(np.diff(logs))), float(np.ptp(logs)) / 10)
        scales["log scale"] = np.append([logs[0] - apart] * int(distinct[0] == 0), logs)
    if not dense:
        scales["evenly spaced"] = np.arange(len(distinct), dtype=np.float64)
    scales = {
        name: (positions - positions[0]) / np.ptp(positions) for name, positions in scales.items()
    }
    scale = next(
        (name for name, positions in scales.items() if _shows_all(positions[of_sample], line)), ""
    )
    places, named = scales[scale], distinct.tolist()
    at = places
    if dense and scale:
        powers = 10.0 ** np.arange(math.ceil(logs[0]), math.floor(logs[-1]) + 1)
        if len(powers) < 2:
            powers = np.array(round_ticks(10 ** logs[0], distinct[-1], 6))
        named = [0.0] * int(distinct[0] == 0) + powers.tolist()
        at = np.append(places[: len(named) - len(powers)], _on(np.log10(powers), logs, places))
    elif dense:
        named = round_ticks(distinct[0], distinct[-1], 6)
        at = _on(np.array(named), distinct, places)
    texts = [f"{time:.6g}".replace("-", "−") for time in named]
    return scale, places[of_sample], list(zip(at.tolist(), texts, strict=True))


def _on(wanted: Floats, known: Floats, places: Floats) -> Floats:
    return np.asarray(np.interp(wanted, known, places[-len(known) :]))


def _shows_all(places: Floats, line: Ints) -> bool:
    """Among many times some always lie close; then it is enough that most are not in a corner."""
    if len(distinct := np.unique(places)) > _FEW_TIMES:
        return bool(0.1 < np.median(distinct) < 0.9)
    gaps = (np.diff(np.unique(places[line == x])) for x in np.unique(line))
    return all((of_line >= _HIDDEN).all() for of_line in gaps)


def _pooled(times: Floats, line: Ints) -> Ints:
    """Each sample's point within its line."""
    points = np.zeros(len(times), dtype=np.intp)
    for number in np.unique(line):
        distinct, rank = np.unique(times[line == number], return_inverse=True)
        count = math.ceil(len(distinct) / math.ceil(len(distinct) / _MOST_POINTS))
        points[line == number] = rank * count // len(distinct)
    return points


def _numbered(items: Sequence[_Item]) -> tuple[list[_Item], list[int]]:
    numbers: dict[_Item, int] = {}
    codes = [numbers.setdefault(item, len(numbers)) for item in items]
    return list(numbers), codes
