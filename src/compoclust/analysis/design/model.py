"""From the experiment to its linear model."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from compoclust.analysis.design.questions import question_of
from compoclust.analysis.design.reference import reference_of
from compoclust.analysis.design.time_models import time_model_of
from compoclust.config.settings import ProfileSettings
from compoclust.errors import InputError, listing
from compoclust.methods.arrays import Floats
from compoclust.methods.statistics.linear_model import Design, indicators
from compoclust.readers.sheets.experiment import Experiment


def design_of(experiment: Experiment, test: str = "any") -> Design:
    n = len(experiment.samples)
    columns = [*experiment.batches.values(), *experiment.covariates.values()]
    nuisance = np.hstack([np.empty((n, 0)), *map(model_columns, columns)])
    return Design(
        time_model_of(experiment).columns(list(experiment.factors)),
        question_of(experiment, test).untested(experiment),
        nuisance - nuisance.mean(axis=0),
        indicators(experiment.subjects) if experiment.subjects else np.empty((n, 0)),
        np.array(experiment.weights or [1.0] * n),
    )


def as_profiled(experiment: Experiment, settings: ProfileSettings) -> Experiment:
    """What the profiles are filled in and adjusted by.

    Modules owe nothing to the conditions, and how subjects differ is what a cohort is about.
    """
    if settings.uses_conditions:
        return experiment
    known = {key: getattr(experiment, key) for key in ("batches", "covariates", "weights")}
    return Experiment(experiment.samples, experiment.samples, **known)


def model_columns(cells: Sequence[str] | Sequence[float]) -> Floats:
    if isinstance(cells[0], str):
        return indicators(cells)
    numbers = np.array(cells, dtype=np.float64)
    return np.asarray((numbers - numbers.min()) / (np.ptp(numbers) or 1))[:, None]


def check_design(experiment: Experiment, settings: ProfileSettings) -> None:
    """Refuse a model that cannot be fitted, and a question that it cannot answer."""
    fitted = settings.uses_conditions or settings.changing
    if experiment.adjusted_for and fitted and design_of(experiment).confounded():
        raise _confounded(experiment)
    question_of(experiment, settings.test)  # a wrong name is refused even if nothing is tested
    if settings.question != "any":
        design = design_of(replace(experiment, subjects=[]), settings.question)
        if len(design.null.T) == len(design.full.T):
            raise InputError(
                f"`test: {settings.test}` has nothing to compare: no two groups of samples differ "
                "in that alone. It needs groups that share times or treatments. Set `test` to any."
            )
    if settings.reference is not None:
        reference_of(experiment, settings)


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
