"""Which samples the sheet marks as technical replicates of one specimen."""

from dataclasses import replace

from compoclust.errors import quoted
from compoclust.readers.sheets.experiment import Experiment
from compoclust.readers.sheets.factors import (
    Kind,
    decides,
    kind_of,
    names_specimens,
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
        columns = {
            name: cells
            for name, cells in experiment.unused.items()
            if names_specimens(name) and len(set(cells)) < len(cells)
        }
    if columns:
        return [
            (f"that share a value of {quoted(name)}", cells)
            for name, cells in columns.items()
            if len(set(cells)) > 1 and not any(map(is_missing, cells))
        ]
    return [
        (f"that differ only in {quoted(name)}", experiment.conditions)
        for name, cells in experiment.unused.items()
        if names_technical_replicates(name)
        and len(set(zip(experiment.conditions, cells, strict=True))) == len(cells)
    ]


def _differ_only_technically(experiment: Experiment, specimens: list[str]) -> bool:
    """Replicates are also numbered from 1 in each sex or batch."""
    columns = experiment.unused | experiment.batches
    columns |= {name: list(map(str, cells)) for name, cells in experiment.covariates.items()}
    return not experiment.mixed and all(
        decides(specimens, cells)
        or len(set(cells)) == len(cells)
        or kind_of(name, cells) == Kind.TECHNICAL
        for name, cells in columns.items()
    )
