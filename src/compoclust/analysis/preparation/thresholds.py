"""Fit the filter to a table's scale, and doubt settings that do not suit the table."""

from dataclasses import replace
from typing import TypeVar

import numpy as np

from compoclust.config.settings import BY_SCALE, ProfileSettings
from compoclust.errors import listing, setting
from compoclust.findings import Finding
from compoclust.methods.arrays import Floats
from compoclust.readers.sheets.design import in_doubt
from compoclust.readers.tables.table import Table

Stage = TypeVar("Stage", bound=ProfileSettings)


def with_scale(settings: Stage, table: Table) -> Stage:
    """A number for each of `min_mean` and `pseudocount` that was left to the table's scale."""
    if BY_SCALE not in (settings.min_mean, settings.pseudocount):
        return settings
    values = table.complete_values
    millionth = float(np.median(values.sum(axis=0))) / 1e6
    # An instrument reports nothing below its limit, so a zero is only somewhat less than that.
    limit = float(np.median(values.min(axis=0, where=values > 0, initial=np.inf)))
    to_scale = {"min_mean": millionth, "pseudocount": max(millionth / 10, limit / 2)}
    unset = {
        key: float(f"{x:.6g}") for key, x in to_scale.items() if getattr(settings, key) == BY_SCALE
    }
    return replace(settings, **unset)  # type: ignore[arg-type]


def require_conditions(table: Table, **settings: object) -> None:
    """Refuse the first of these settings that is in use, if the conditions are a doubtful guess."""
    for name, used in settings.items():
        if used and table.experiment.candidates:
            raise in_doubt(name, table.experiment.candidates)


def unsuited(table: Table, means: Floats, settings: ProfileSettings) -> list[Finding]:
    findings = []
    if settings.replicates == "average" and table.experiment.mixed:
        text = (
            f"`replicates: average` merges samples that differ in "
            f"{listing(table.experiment.mixed)}. If they are no replicates, set "
            f"{setting('condition', [*table.experiment.factors, *table.experiment.mixed])}."
        )
        findings.append(Finding("averaged_unlike", text))
    # One part in a million is a usual bar for a gene to count as expressed.
    expressed = (means > means.sum() / 1e6) & table.chosen & ~table.incomplete
    if (
        settings.min_mean
        and 2 * (lost := (expressed & (means <= settings.min_mean)).sum()) > expressed.sum()
    ):
        counts = settings.input_type == "counts"
        doubted = counts and bool((table.values != np.rint(table.values)).any())
        other = ", or set `input_type: abundances` if these are not raw counts" * doubted
        text = (
            f"min_mean ({settings.min_mean:g}){', which is meant for counts,' * doubted} leaves "
            f"out {lost:,} of the {expressed.sum():,} expressed rows. Lower it{other}."
        )
        findings.append(Finding("min_mean_too_high", text))
    return findings
