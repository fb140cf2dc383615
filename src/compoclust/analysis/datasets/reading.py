"""The first stage: one data set as its files have it, and the time model that suits it."""

from dataclasses import replace

from compoclust.analysis.design.time_models import choose_time_model
from compoclust.config.settings import ReadSettings
from compoclust.readers.tables.reading import read_table
from compoclust.readers.tables.table import Table


def read_dataset(settings: ReadSettings, counts: object = None, samples: object = None) -> Table:
    """`counts` and `samples` are objects in memory that stand in for the files."""
    table = read_table(settings, counts=counts, samples=samples)
    experiment, notes = choose_time_model(table.experiment)
    return replace(table, experiment=experiment, notes=[*table.notes, *notes])
