"""The steps from the input files to the points that are clustered."""

from collections import Counter

from compoclust.preparation import estimate_size_factors, make_profiles, make_spaces
from compoclust.steps.job import Job, log


def read(job: Job) -> None:
    from compoclust.readers.table import read_table

    table = read_table(job.settings)
    log.info("%s: %s, %d rows, %d samples", table.source, table.format, *table.values.shape)
    for line in (*table.notes, *(f"warning: {text}" for text in table.warnings)):
        log.info("%s", line)
    job.save("table", table)


def normalize(job: Job) -> None:
    factors = estimate_size_factors(job.load("table"), job.settings)
    log.info("size factors from %.3g to %.3g", factors.min(), factors.max())
    job.save("factors", factors)


def profiles(job: Job) -> None:
    made = make_profiles(job.load("table"), job.load("factors"), job.settings)
    log.info("rows: %s", dict(Counter(made.status)))
    job.save("profiles", made)


def transform(job: Job) -> None:
    made = job.load("profiles")
    spaces = make_spaces(job.load("table"), made, job.settings)
    job.save("points", [(space, space.points(made.values)) for space in spaces])
