"""Time courses that are dense enough for neighbouring times to stand in for replicates."""

from collections import Counter
from dataclasses import replace

import numpy as np

from compoclust.readers.sheets.design import joined
from compoclust.readers.sheets.experiment import Experiment

FEWEST_TIMES = 8
_MOST_TIMES, _WINDOWS = 48, 24


def with_curves(experiment: Experiment) -> tuple[Experiment, list[str]]:
    """The experiment with its `curves`, and notes on them."""
    if not experiment.times:
        return experiment, []
    sizes = Counter(experiment.conditions)
    single, notes = sum(size == 1 for size in sizes.values()), []
    if single and max(_times_by_line(experiment).values()) > _MOST_TIMES:
        count, experiment = len(set(experiment.times)), _in_windows(experiment)
        notes.append(
            f"The {count:,} different times are followed as smooth curves, through "
            f"{len(set(experiment.times))} windows of neighbouring times."
        )
    elif 2 * single <= len(sizes):
        return experiment, []
    times = _times_by_line(experiment)
    curves = tuple(line for line, count in times.items() if count >= FEWEST_TIMES)
    if 2 * sum(times[line] for line in curves) < sum(times.values()):
        return experiment, notes
    return replace(experiment, curves=curves), notes or [
        "Most times have one sample, so neighbouring times stand in for replicates."
    ]


def _times_by_line(experiment: Experiment) -> Counter[str]:
    pairs = dict.fromkeys(zip(experiment.line_names, experiment.times, strict=True))
    return Counter(line for line, _ in pairs)


def _in_windows(experiment: Experiment) -> Experiment:
    """Of about equally many samples, and the same for all lines."""
    times = np.array(experiment.times)
    in_order = np.sort(times)
    windows = np.searchsorted(in_order, times) * _WINDOWS // len(times)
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
        factors=experiment.factors | {list(experiment.factors)[-1]: labels},
        times=[float(spans[at].mean()) for at in windows],
        windows=True,
    )


def _rounded(time: float, digits: int) -> str:
    return np.format_float_positional(time, digits, fractional=False, trim="-")
