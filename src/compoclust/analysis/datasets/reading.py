"""The first stage: one data set as its files have it, and the time model that suits it."""

from dataclasses import replace

import numpy as np

from compoclust.analysis.design.time_models import choose_time_model
from compoclust.config.settings import ReadSettings
from compoclust.methods.arrays import rows_in_block
from compoclust.readers.tables.reading import read_table
from compoclust.readers.tables.table import Table


def read_dataset(settings: ReadSettings, counts: object = None, samples: object = None) -> Table:
    """`counts` and `samples` are objects in memory that stand in for the files."""
    table = read_table(settings, counts=counts, samples=samples)
    experiment, notes = choose_time_model(table.experiment)
    experiment = replace(experiment, ranks=_ranks_by_contents(table))
    return replace(table, experiment=experiment, notes=[*table.notes, *notes])


def _ranks_by_contents(table: Table) -> list[int]:
    """By each sample's distance from the rows' means.

    Unlike a checksum, it barely moves with one read. Unlike a total, it differs among samples that
    were scaled alike.
    """
    step, distances = rows_in_block(table.values), np.zeros(len(table.samples))
    for start in range(0, len(table.ids), step):
        rows = table.values[start : start + step]
        distances += np.abs(rows - rows.mean(axis=1, keepdims=True)).sum(axis=0)
    shares = (distances / (distances.max() or 1)).round(10)  # so that copies of a sample tie
    return [int(rank) for rank in np.argsort(np.lexsort((np.array(table.samples), shares)))]
