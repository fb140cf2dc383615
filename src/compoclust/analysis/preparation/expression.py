"""A row's level in each sample: normalised, and with any batch effects taken out."""

import numpy as np

from compoclust.config.settings import ProfileSettings
from compoclust.errors import InputError, listing
from compoclust.methods.arrays import Floats, Ints
from compoclust.methods.statistics.linear_model import Design
from compoclust.readers.tables.table import Table


def design_of(table: Table) -> Design:
    return Design.of(table.conditions, list(table.experiment.batches.values()))


def by_name(table: Table) -> Ints:
    """An order of the samples that does not depend on the input's."""
    return np.argsort(table.samples)


def check_batches(table: Table) -> None:
    if not (table.experiment.batches and design_of(table).confounded()):
        return
    alone = [
        name
        for name, cells in table.experiment.batches.items()
        if Design.of(table.conditions, [cells]).confounded()
    ] or list(table.experiment.batches)
    raise InputError(
        f"The batch {listing(alone)} is confounded with the condition: some "
        "conditions share no batch with the others, so removing it would remove their difference "
        "too. Leave it out of `batch`, or check `condition`."
    )


def levels(
    table: Table,
    rows: Ints,
    factors: Floats,
    settings: ProfileSettings,
    samples: Ints | None = None,
) -> Floats:
    """Rows × samples. Given `samples`, nothing is learnt from the others."""
    if not table.experiment.batches:
        return np.asarray(
            table.values[rows] / factors
            if samples is None
            else table.values[np.ix_(rows, samples)] / factors[samples]
        )
    order = by_name(table) if samples is None else samples
    values = table.values[np.ix_(rows, order)] / factors[order]
    adjusted = design_of(table).part(order).without_batches(log_scale(values, settings))
    if settings.input_type != "values":
        # Above minus the pseudocount, which the profile adds back.
        adjusted = np.maximum(np.exp2(adjusted) - _offsets(values, settings), -settings.pseudocount)
    return adjusted[:, np.argsort(order)] if samples is None else adjusted


def log_scale(values: Floats, settings: ProfileSettings) -> Floats:
    """`values` are taken to be log2 already."""
    if settings.input_type == "values":
        return values
    return np.log2(values + _offsets(values, settings))


def _offsets(values: Floats, settings: ProfileSettings) -> Floats | float:
    """The pseudocount. Without one, a row that has zeros gets half its least other value."""
    if settings.pseudocount:
        return settings.pseudocount
    least = np.min(values, axis=1, where=values > 0, initial=np.inf, keepdims=True)
    return np.where(values.all(axis=1, keepdims=True), 0, np.where(least < np.inf, least / 2, 1))
