"""The steps from the input files to the points that are clustered."""

from collections import Counter

from compoclust.analysis.preparation.size_factors import estimate_size_factors
from compoclust.analysis.preparation.transformation import make_points
from compoclust.config.settings import NormalizeSettings, ProfileSettings, TransformSettings
from compoclust.readers.tables.table import Table
from compoclust.runner.jobs.job import Job, log


def read(job: Job) -> None:
    from compoclust.analysis.datasets.reading import read_dataset

    save_table(job, read_dataset(job.sections.read))


def save_table(job: Job, table: Table) -> None:
    log.info("%s: %s, %d rows, %d samples", table.source, table.format, *table.values.shape)
    for line in (*table.notes, *(f"warning: {text}" for text in table.warnings)):
        log.info("%s", line)
    job.save("table", table)


def normalize(job: Job) -> None:
    factors = estimate_size_factors(job.load("table"), NormalizeSettings.of(job.settings))
    log.info("size factors from %.3g to %.3g", factors.min(), factors.max())
    job.save("factors", factors)


def profiles(job: Job) -> None:
    from compoclust.analysis.checks.audit import audited_profiles

    made = audited_profiles(
        job.load("table"), job.load("factors"), ProfileSettings.of(job.settings)
    )
    log.info("rows: %s", dict(Counter(made.status)))
    job.save("profiles", made)


def transform(job: Job) -> None:
    settings = TransformSettings.of(job.settings)
    job.save("points", make_points(job.load("table"), job.load("profiles"), settings))
