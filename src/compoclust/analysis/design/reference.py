"""What the setting `reference` compares each condition with."""

from dataclasses import dataclass

import numpy as np

from compoclust.config.settings import ProfileSettings
from compoclust.errors import InputError, listing, quoted, suggestion
from compoclust.readers.sheets.experiment import Experiment
from compoclust.readers.sheets.times import same_time


@dataclass(frozen=True)
class Reference:
    column: str  # empty if one condition is the reference of all
    value: str
    base: dict[str, str]  # each condition's own reference


def reference_of(experiment: Experiment, settings: ProfileSettings) -> Reference:
    assert settings.reference is not None
    column, value = _find_reference(experiment, settings.reference, settings.question)
    if not column:
        return Reference("", value, dict.fromkeys(experiment.conditions, value))
    others = [cells for name, cells in experiment.factors.items() if name != column]
    rest = [tuple(cells[at] for cells in others) for at in range(len(experiment.samples))]
    samples = list(zip(experiment.conditions, rest, experiment.factors[column], strict=True))
    bases = {key: condition for condition, key, cell in samples if cell == value}
    if lacking := dict.fromkeys(condition for condition, key, _ in samples if key not in bases):
        raise InputError(
            f"`reference` is {quoted(value)}, but no such sample goes with {listing(lacking, 4)}. "
            "Leave those out of the sheet, or name one condition for all, such as "
            f"{quoted(next(iter(bases.values())))}."
        )
    return Reference(column, value, {condition: bases[key] for condition, key, _ in samples})


def _find_reference(experiment: Experiment, wanted: str, test: str) -> tuple[str, str]:
    """The column and its value. A name as it is written beats another spelling of a time."""
    varying = {name: cells for name, cells in experiment.factors.items() if len(set(cells)) > 1}
    matches = {x: value for x in varying if (value := wanted.removeprefix(f"{x}=")) in varying[x]}
    if not matches and wanted in experiment.conditions and len(set(experiment.conditions)) > 1:
        return "", wanted
    column = experiment.time_column
    if column and (label := _label_of_time(experiment, column, wanted.removeprefix(f"{column}="))):
        matches.setdefault(column, label)
    if len(matches) > 1 and test not in matches:
        raise InputError(
            f"`reference` is {quoted(wanted)}, which is a value of {listing(matches)}. Say which, "
            f"as in `reference: {next(iter(matches))}={wanted}`."
        )
    if matches:
        return (test, matches[test]) if test in matches else matches.popitem()
    choices = [cell for cells in (*varying.values(), experiment.conditions) for cell in cells]
    raise InputError(
        f"`reference` is {quoted(wanted)}, which is no group, time or condition. "
        f"{suggestion(wanted, dict.fromkeys(choices))}"
    )


def _label_of_time(experiment: Experiment, column: str, written: str) -> str | None:
    """The sheet's spelling of a time: 0 is 0h, and 1d is 24h. Among windows, the nearest one."""
    labels = experiment.factors[column]
    try:
        distances = np.abs(np.subtract(experiment.times, float(written)))
    except ValueError:
        return same_time(labels, written)
    nearest = int(distances.argmin())
    return labels[nearest] if distances[nearest] == 0 or experiment.windows else None
