"""Keep the rows that differ between conditions."""

from dataclasses import dataclass
from typing import TYPE_CHECKING

import numpy as np

from compoclust.analysis.preparation.expression import by_name, design_of, levels, log_scale
from compoclust.config.settings import ProfileSettings
from compoclust.errors import InputError
from compoclust.methods.arrays import Bools, Floats, Ints
from compoclust.methods.profiles.condition_means import by_condition
from compoclust.methods.statistics.fdr import benjamini_hochberg
from compoclust.readers.tables.table import Table

if TYPE_CHECKING:
    from compoclust.methods.statistics.moderated_test import Prior


@dataclass(frozen=True)
class Test:
    """What it takes to judge further rows by the same standard."""

    prior: "Prior"
    largest_p: float


@dataclass(frozen=True)
class Changes:
    rows: Ints  # those that were judged: all that the other filters left
    p_value: Floats  # NaN without a test
    q_value: Floats
    fold: Floats
    kept: Bools
    test: Test | None
    warnings: list[str]


def find_changes(
    table: Table, rows: Ints, factors: Floats, settings: ProfileSettings, test: Test | None = None
) -> Changes:
    """`test` is that of a finished analysis, if the rows are new ones for it."""
    if len(set(table.conditions)) < 2:
        raise InputError("All samples share one condition, so no row can differ between them.")
    fold = folds(levels(table, rows, factors, settings), table.conditions, settings)
    kept = fold > settings.min_fold if settings.min_fold else np.ones(len(rows), dtype=bool)
    p, q, warnings = np.full(len(rows), np.nan), np.full(len(rows), np.nan), []
    if settings.min_fold and settings.input_type == "values":
        warnings.append(
            f"min_fold takes the values to be log2, and keeps rows whose condition means span more "
            f"than {np.log2(settings.min_fold):.3g}. If they are not, set min_fold to null."
        )
    order = by_name(table)
    design = design_of(table).part(order)
    if settings.changing and not design.residual_freedom():
        if settings.preset != "patterns":
            raise InputError(
                "`changing` needs replicates to measure noise by, and there are none. Give a "
                "sample sheet in which samples share conditions, or use `min_fold` alone."
            )
        warnings.append("There are no replicates, so the test for change (`changing`) was skipped.")
    elif settings.changing and len(rows):
        from compoclust.methods.statistics.moderated_test import moderated_f_test

        logs = log_scale(table.values[np.ix_(rows, order)] / factors[order], settings)
        p, prior = moderated_f_test(logs, design, test.prior if test else None)
        q = benjamini_hochberg(p)
        test = test or Test(prior, settings.changing * float(np.mean(q <= settings.changing)))
        kept &= p <= test.largest_p
    return Changes(rows, p, q, fold, kept, test, warnings)


def folds(values: Floats, conditions: list[str], settings: ProfileSettings) -> Floats:
    """Each row's largest condition mean over its smallest, the pseudocount added."""
    means = by_condition(values, conditions, mean=True)[0]
    if settings.input_type == "values":
        return np.asarray(np.exp2(np.minimum(np.ptp(means, axis=1), 900))).round(10)
    with np.errstate(divide="ignore", invalid="ignore"):
        ratio = (means.max(axis=1) + settings.pseudocount) / (
            means.min(axis=1) + settings.pseudocount
        )
    return np.where(np.isnan(ratio), 1, ratio).round(10)
