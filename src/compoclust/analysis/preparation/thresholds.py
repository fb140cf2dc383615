"""Warn of settings that do not suit the table."""

from compoclust.config.settings import ProfileSettings
from compoclust.errors import listing, setting
from compoclust.findings import Finding
from compoclust.methods.arrays import Floats
from compoclust.readers.tables.table import Table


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
        text = (
            f"min_mean ({settings.min_mean:g}) leaves out {lost:,} of the {expressed.sum():,} "
            "expressed rows. Lower it."
        )
        findings.append(Finding("min_mean_too_high", text))
    return findings
