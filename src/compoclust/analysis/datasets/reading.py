"""The first stage: one data set as its files have it, and the time model that suits it."""

from dataclasses import replace

from compoclust.analysis.design.time_models import choose_time_model
from compoclust.config.settings import ReadSettings
from compoclust.findings import Finding
from compoclust.readers.tables.reading import read_table
from compoclust.readers.tables.table import Table

NO_EFFECT = "setting_unused_by_format"


def read_dataset(settings: ReadSettings, counts: object = None, samples: object = None) -> Table:
    """`counts` and `samples` are objects in memory that stand in for the files."""
    table = read_table(settings, counts=counts, samples=samples)
    experiment, notes = choose_time_model(table.experiment)
    findings = [*table.findings, *_unused_settings(table, settings)]
    return replace(table, experiment=experiment, notes=[*table.notes, *notes], findings=findings)


def _unused_settings(table: Table, settings: ReadSettings) -> list[Finding]:
    unused = {
        "sheet": settings.sheet and ", sheet " not in table.format,
        "layer": settings.layer and not table.format.startswith(("h5ad", "R ", "mothur")),
        "strand": settings.strand != "auto" and "STAR" not in table.format,
    }
    text = "{} has no effect on this kind of table."
    return [Finding(NO_EFFECT, text.format(key)) for key in unused if unused[key]]
