"""From the experiment to its linear model, and to what `test` and `reference` ask of it."""

from collections.abc import Sequence
from contextlib import suppress
from dataclasses import dataclass, replace

import numpy as np

from compoclust.config.settings import ProfileSettings
from compoclust.errors import InputError, listing, quoted, suggestion
from compoclust.methods.arrays import Floats, Ints
from compoclust.methods.statistics.linear_model import (
    Design,
    basis,
    indicators,
    natural_spline,
)
from compoclust.readers.sheets.experiment import Experiment
from compoclust.readers.sheets.sheet import find_heading
from compoclust.readers.sheets.times import read_times
from compoclust.readers.text.grid import plain

_MOST_FREEDOM = 12  # of a curve


def design_of(experiment: Experiment, test: str = "any") -> Design:
    n, names = len(experiment.samples), list(experiment.factors)
    conditions = _term(experiment, names)
    if experiment.curves:  # a line of few times has a mean for each
        apart = ~np.isin(experiment.line_names, experiment.curves)
        conditions = np.hstack([conditions, indicators(experiment.conditions) * apart[:, None]])
    if test == "interaction":
        untested = np.hstack([_term(experiment, [name]) for name in names])
    else:
        tested = names if test == "any" else [tested_column(experiment, test)]
        untested = _term(experiment, [name for name in names if name not in tested])
    columns = [*experiment.batches.values(), *experiment.covariates.values()]
    nuisance = np.hstack([np.empty((n, 0)), *map(model_columns, columns)])
    return Design(
        conditions,
        untested,
        nuisance - nuisance.mean(axis=0),
        indicators(experiment.subjects) if experiment.subjects else np.empty((n, 0)),
        np.array(experiment.weights or [1.0] * n),
    )


def as_profiled(experiment: Experiment, settings: ProfileSettings) -> Experiment:
    """What the profiles are filled in and adjusted by.

    Modules owe nothing to the conditions, and how subjects differ is what a cohort is about.
    """
    if settings.preset != "modules":
        return experiment
    known = {key: getattr(experiment, key) for key in ("batches", "covariates", "weights")}
    return Experiment(experiment.samples, experiment.samples, **known)


def model_columns(cells: Sequence[str] | Sequence[float]) -> Floats:
    if isinstance(cells[0], str):
        return indicators(cells)
    numbers = np.array(cells, dtype=np.float64)
    return np.asarray((numbers - numbers.min()) / (np.ptp(numbers) or 1))[:, None]


def curve_basis(experiment: Experiment) -> Floats:
    """A spline in the times' ranks, so that uneven spacing leaves no stretch without samples."""
    times, lines = np.array(experiment.times), np.array(experiment.line_names)
    fewest = min(len(np.unique(times[lines == line])) for line in experiment.curves)
    ranks = time_ranks(experiment).astype(np.float64)
    knots = np.linspace(0, ranks.max(), min(fewest // 2, _MOST_FREEDOM) + 1)
    return basis(natural_spline(ranks, knots))


def time_ranks(experiment: Experiment) -> Ints:
    return np.unique(experiment.times, return_inverse=True)[1]


def tested_column(experiment: Experiment, test: str) -> str:
    names = list(experiment.factors)
    if found := test if test in names else find_heading(names, [plain(test)]):
        return found
    raise InputError(
        f"`test` cannot be {quoted(test)}, which is not among the columns of `condition` and "
        f"`time`. {suggestion(test, ['any', 'interaction', *names])}"
    )


def check_design(experiment: Experiment, settings: ProfileSettings) -> None:
    """Refuse a model that cannot be fitted, and a question that it cannot answer."""
    blind = settings.preset == "modules" and not settings.changing
    if experiment.adjusted_for and not blind and design_of(experiment).confounded():
        raise _confounded(experiment)
    if settings.test != "any":
        design = design_of(
            replace(experiment, subjects=[]), settings.test if experiment.factors else "any"
        )
        if settings.test == "interaction" and len(experiment.factors) < 2:
            raise InputError(
                "`test: interaction` needs two columns, as in `condition: strain` with `time: "
                f"minute`, or `condition: [strain, drug]`. There is {listing(experiment.factors)}."
            )
        if len(design.null.T) == len(design.full.T):
            raise InputError(
                f"`test: {settings.test}` has nothing to compare: no two groups of samples differ "
                "in that alone. It needs groups that share times or treatments. Set `test` to any."
            )
    if settings.reference is not None:
        reference_of(experiment, settings)


@dataclass(frozen=True)
class Reference:
    column: str  # empty if one condition is the reference of all
    value: str
    base: dict[str, str]  # each condition's own reference


def reference_of(experiment: Experiment, settings: ProfileSettings) -> Reference:
    assert settings.reference is not None
    column, value = _find_reference(experiment, settings.reference, settings.test)
    if not column:
        return Reference("", value, dict.fromkeys(experiment.conditions, value))
    others = [cells for name, cells in experiment.factors.items() if name != column]
    rest = [tuple(cells[at] for cells in others) for at in range(len(experiment.samples))]
    own = list(zip(experiment.conditions, rest, experiment.factors[column], strict=True))
    bases = {key: condition for condition, key, cell in own if cell == value}
    if lacking := dict.fromkeys(condition for condition, key, _ in own if key not in bases):
        raise InputError(
            f"`reference` is {quoted(value)}, but no such sample goes with {listing(lacking, 4)}. "
            "Leave those out of the sheet, or name one condition for all, such as "
            f"{quoted(next(iter(bases.values())))}."
        )
    return Reference(column, value, {condition: bases[key] for condition, key, _ in own})


def _find_reference(experiment: Experiment, wanted: str, test: str) -> tuple[str, str]:
    found = {}
    for column, cells in experiment.factors.items():
        value = wanted.removeprefix(f"{column}=")
        if experiment.times and column == list(experiment.factors)[-1] and value not in cells:
            value = _same_time(experiment, value, cells)
        if value in cells and len(set(cells)) > 1:
            found[column] = value
    if len(found) > 1 and test not in found:
        raise InputError(
            f"`reference` is {quoted(wanted)}, which is a value of {listing(found)}. Say which, as "
            f"in `reference: {next(iter(found))}={wanted}`."
        )
    if found:
        return (test, found[test]) if test in found else found.popitem()
    if wanted in experiment.conditions and len(set(experiment.conditions)) > 1:
        return "", wanted
    choices = [cell for cells in experiment.factors.values() for cell in cells]
    raise InputError(
        f"`reference` is {quoted(wanted)}, which is no group, time or condition. "
        f"{suggestion(wanted, dict.fromkeys(choices or experiment.conditions))}"
    )


def _same_time(experiment: Experiment, written: str, labels: list[str]) -> str:
    """The sheet's spelling of a time: 0 is 0h, and 1d is 24h."""
    time = None
    with suppress(InputError):
        *known, last = read_times([*labels, written], "", "")[0]
        time = experiment.times[known.index(last)] if last in known else None
    with suppress(ValueError):
        time = float(written)
    if experiment.windows and time is not None:
        time = experiment.times[np.abs(np.subtract(experiment.times, time)).argmin()]
    return labels[experiment.times.index(time)] if time in experiment.times else written


def _term(experiment: Experiment, names: Sequence[str]) -> Floats:
    """Columns for every combination of these factors. Along a curve, the time is a spline."""
    if not names:
        return np.ones((len(experiment.samples), 1))
    if experiment.curves and names[-1] == list(experiment.factors)[-1]:
        groups, spline = _term(experiment, names[:-1]), curve_basis(experiment)
        return np.hstack([spline * group[:, None] for group in groups.T])
    return indicators(*(experiment.factors[name] for name in names))


def _confounded(experiment: Experiment) -> InputError:
    def alone(name: str) -> Experiment:
        batches = {x: cells for x, cells in experiment.batches.items() if x == name}
        covariates = {x: cells for x, cells in experiment.covariates.items() if x == name}
        return replace(experiment, batches=batches, covariates=covariates)

    named = [*experiment.batches, *experiment.covariates]
    names = [name for name in named if design_of(alone(name)).confounded()] or named
    if names[0] not in experiment.batches:
        return InputError(
            f"The covariate {listing(names)} is confounded with the condition, so removing it "
            "would remove a difference between conditions too. Leave it out of `covariates`."
        )
    cells = experiment.batches[names[0]]
    nested = design_of(replace(alone(""), subjects=cells)).between_subjects()
    advice = (
        "Name it with `subject` instead, which compares the groups by their subjects' means."
        if nested and nested[0].residual_freedom
        else "No analysis can tell the two apart. Check `condition`; if that is right, leave it "
        "out of `batch`, and read the difference as one between batches too."
    )
    return InputError(
        f"The batch {listing(names)} is confounded with the condition: some conditions share no "
        f"batch with the others, so removing it would remove their difference too. {advice}"
    )
