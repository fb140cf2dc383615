"""The steps that differ if there are several data sets."""

from compoclust.analysis.datasets.joining import join_tables, named
from compoclust.analysis.datasets.reading import read_dataset
from compoclust.config.datasets import JoinSettings
from compoclust.config.settings import ProfileSettings
from compoclust.runner.jobs.job import Job, log
from compoclust.runner.steps.prepare import save_table


def read(job: Job) -> None:
    save_table(job, named(read_dataset(job.sections.read), job.settings["name"]))


def join(job: Job) -> None:
    options = [JoinSettings.of(own) for own in job.settings["datasets"]]
    save_table(job, join_tables(list(job.each("table")), options))


def profiles(job: Job) -> None:
    from compoclust.analysis.datasets.profiles import join_profiles

    each, settings = list(job.each("profiles")), ProfileSettings.of(job.settings)
    joint = join_profiles(job.load("table"), each, settings)
    log.info("%d rows; each data set is divided by %s", len(joint.rows), joint.sizes)
    job.save("profiles", joint)
