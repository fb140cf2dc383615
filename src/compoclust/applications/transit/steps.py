"""The transit workflow's steps."""

from compoclust.applications.transit.days import card_days
from compoclust.applications.transit.projection import cluster_patterns
from compoclust.applications.transit.settings import TransitConfig
from compoclust.applications.transit.space import group_places
from compoclust.applications.transit.tables import result_tables
from compoclust.applications.transit.taps import read_taps
from compoclust.results.writing import write_tsv
from compoclust.runner.jobs.job import Job, log


def read(job: Job) -> None:
    taps = read_taps(TransitConfig(job.settings))
    for warning in taps.warnings:
        log.info("warning: %s", warning)
    job.save("days", (taps, card_days(taps, TransitConfig(job.settings).transit.day_start)))


def cluster(job: Job) -> None:
    patterns, _, counts = job.load("days")[1].patterns()
    options = TransitConfig(job.settings).transit
    job.save("patterns", cluster_patterns(patterns, counts, options.linkage, options.clusters))


def space(job: Job) -> None:
    taps, days = job.load("days")
    job.save("space", group_places(taps, days, TransitConfig(job.settings).transit))


def tables(job: Job) -> None:
    taps, days = job.load("days")
    output = job.undeclared()
    for name, table in result_tables(taps, days, job.load("patterns"), job.load("space")).items():
        if table:
            write_tsv(output(name), table)


def report(job: Job) -> None:
    from compoclust.applications.transit.report import build_page
    from compoclust.report.render import to_html
    from compoclust.results.provenance import write_provenance

    taps, days = job.load("days")
    page = build_page(
        taps, days, job.load("patterns"), job.load("space"), TransitConfig(job.settings)
    )
    job.output("report.html").write_text(to_html(page, job.load("library")), encoding="utf-8")
    write_provenance(job.output, job.settings, job.result_checksums())
