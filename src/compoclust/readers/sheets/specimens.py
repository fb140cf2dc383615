"""Which samples the sheet marks as technical replicates of one specimen."""

from dataclasses import replace

from compoclust.errors import quoted
from compoclust.readers.sheets.covariates import is_measurement
from compoclust.readers.sheets.experiment import Experiment
from compoclust.readers.sheets.factors import (
    Kind,
    decides,
    kind_of,
    names_replicates,
    names_specimens,
    names_subjects,
    names_technical_replicates,
)
from compoclust.readers.text.numbers import is_missing


def with_specimens(experiment: Experiment) -> tuple[Experiment, list[str]]:
    """And a note on them. A specimen lies in one condition, so its number may restart in each."""
    for what, cells in _marks(experiment):
        numbers: dict[tuple[str, str], int] = {}
        pairs = zip(experiment.conditions, cells, strict=True)
        specimens = [str(numbers.setdefault(pair, len(numbers))) for pair in pairs]
        if len(numbers) < len(specimens) and (
            experiment.subjects or _differ_only_technically(experiment, specimens)
        ):
            note = (
                f"Samples of one condition {what} are not independent, so the tests take their "
                f"mean: {len(specimens)} samples count as {len(numbers)}."
            )
            return replace(experiment, specimens=specimens), [note]
    return experiment, []


def _marks(experiment: Experiment) -> list[tuple[str, list[str]]]:
    """Ways to tell a condition's specimens apart, each with its description."""
    columns = {experiment.subject_column: experiment.subjects}
    if not experiment.subjects:
        columns = _specimen_columns(experiment)
    if columns:
        return [
            (f"that share a value of {quoted(name)}", cells)
            for name, cells in columns.items()
            if len(set(cells)) > 1
        ]
    return [
        (f"that differ only in {quoted(name)}", experiment.conditions)
        for name, cells in experiment.unused.items()
        if names_technical_replicates(name)
        and len(set(zip(experiment.conditions, cells, strict=True))) == len(cells)
    ]


def _specimen_columns(experiment: Experiment) -> dict[str, list[str]]:
    """A sample with a blank cell stands alone."""
    samples, conditions = experiment.samples, experiment.conditions
    columns = {
        name: [own if is_missing(x) else x for x, own in zip(cells, samples, strict=True)]
        for name, cells in experiment.unused.items()
        if (names_specimens(name) or names_replicates(name)) and not all(map(is_missing, cells))
    }
    repeated = {name: cells for name, cells in columns.items() if len(set(cells)) < len(cells)}
    subjects = {name: cells for name, cells in columns.items() if names_subjects(name)}
    if subjects and not subjects.keys() & repeated.keys():  # each sample is from another animal
        return subjects
    splitting = {name: cells for name, cells in repeated.items() if not decides(conditions, cells)}
    # One that only goes with the conditions may describe them, as a culture of 2D or 3D does.
    return splitting or {
        name: cells for name, cells in repeated.items() if all(x[-1].isdigit() for x in cells)
    }


def _differ_only_technically(experiment: Experiment, specimens: list[str]) -> bool:
    """Replicates are also numbered from 1 in each sex or batch."""
    named = [*experiment.batches.values(), *experiment.covariates.values()]
    if experiment.mixed or not all(decides(specimens, cells) for cells in named):
        return False
    return all(
        decides(specimens, cells)
        or len(set(cells)) == len(cells)
        or is_measurement(cells)
        or kind_of(name, cells) == Kind.TECHNICAL
        for name, cells in experiment.unused.items()
    )
