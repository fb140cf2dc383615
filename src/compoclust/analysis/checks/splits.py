"""Split one data set's samples into halves. See docs/statistics.md."""

from collections import Counter
from collections.abc import Callable, Hashable, Sequence
from dataclasses import dataclass

import numpy as np

from compoclust.analysis.design.model import design_of
from compoclust.analysis.design.time_models import time_model_of
from compoclust.findings import Finding
from compoclust.methods.arrays import Floats, Ints
from compoclust.methods.statistics.linear_model import basis, first_seen
from compoclust.methods.validation.halves import Strata, split_samples
from compoclust.readers.sheets.experiment import Experiment
from compoclust.readers.sheets.factors import decides

_SPLITS, _RANDOM_SPLITS = 10, 3
_FEWEST_IN_HALF = 4  # samples, less those that batches and covariates use up

Split = tuple[Ints, Ints]  # the samples of half A, and of half B


@dataclass(frozen=True)
class Splits:
    """The halves, or why there are none."""

    pairs: list[Split]
    obstacle: Finding | None = None
    checked_by: str = ""  # replicates, times or samples
    single: tuple[str, ...] = ()  # conditions of one sample or subject, which are in neither half


def _obstructed(code: str, text: str) -> Splits:
    return Splits([], Finding(code, text))


def find_splits(experiment: Experiment) -> Splits:
    """As the time model has it: by replicates, or along a curve by alternate times."""
    halving, units = time_model_of(experiment).halves(), experiment.units
    sizes = Counter(stratum for stratum, _ in set(zip(halving.strata, units, strict=True)))
    alone = {
        x: sizes[key] == 1 for x, key in zip(experiment.conditions, halving.strata, strict=True)
    }
    single = tuple(name for name in alone if alone[name])
    if len(single) == len(alone):
        if units == experiment.subjects:
            return _obstructed("single_subjects", "no condition has more than one subject")
        if experiment.specimens:
            return _obstructed("technical_replicates", "the replicates are only technical")
        return _obstructed("no_replicates", "there are no replicates")
    if len(alone) == 1:
        return _obstructed("one_condition", "all samples share one condition")
    if (replicated := len(alone) - len(single)) < max(2, len(alone) / 2):
        text = f"there are replicates in only {replicated} of {len(alone)} conditions"
        return _obstructed("few_replicates", text)
    samples = np.array([at for at in experiment.sample_order() if sizes[halving.strata[at]] > 1])
    part = experiment.part(samples)

    def complete(half: Ints) -> bool:
        present = Counter(
            x for x, _ in {(halving.strata[at], experiment.conditions[at]) for at in half}
        )
        return all(present[halving.strata[at]] >= halving.fewest[at] for at in samples) and not (
            (part.batches or part.covariates) and design_of(experiment.part(half)).confounded()
        )

    groups: list[Hashable] = [halving.strata[at] for at in samples]
    if units == experiment.subjects:  # they are dealt within the groups that they lie in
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
    samples, sizes = np.array(experiment.sample_order()), Counter(experiment.conditions)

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
) -> list[Split]:
    """Each group of these `samples` goes to both halves in turn. A subject stays whole."""
    units = first_seen([experiment.units[at] for at in samples])
    batches = [first_seen(cells) for cells in experiment.part(samples).batches.values()]
    strata = Strata(units, first_seen(groups), batches, order)
    pairs = split_samples(strata, lambda half: complete(samples[half]), most)
    return [(samples[a], samples[b]) for a, b in pairs]
