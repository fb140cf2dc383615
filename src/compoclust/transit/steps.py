"""The transit workflow's steps."""

from compoclust.results.writing import write_tsv
from compoclust.runner.jobs.job import Job, log
from compoclust.transit.days import card_days
from compoclust.transit.projection import cluster_patterns
from compoclust.transit.space import group_places
from compoclust.transit.tables import result_tables
from compoclust.transit.taps import read_taps


def read(job: Job) -> None:
    taps = read_taps(job.sections)
    for warning in taps.warnings:
        log.info("warning: %s", warning)
    job.save("days", (taps, card_days(taps, job.sections.transit.day_start)))


def cluster(job: Job) -> None:
    patterns, _, counts = job.load("days")[1].patterns()
    options = job.sections.transit
    job.save("patterns", cluster_patterns(patterns, counts, options.linkage, options.clusters))


def space(job: Job) -> None:
    taps, days = job.load("days")
    job.save("space", group_places(taps, days, job.sections.transit))


def tables(job: Job) -> None:
    taps, days = job.load("days")
    output = job.undeclared()
    for name, table in result_tables(taps, days, job.load("patterns"), job.load("space")).items():
        if table:
            write_tsv(output(name), table)


def report(job: Job) -> None:
    from compoclust.report.render import to_html
    from compoclust.results.provenance import write_provenance
    from compoclust.transit.report import build_page

    taps, days = job.load("days")
    page = build_page(taps, days, job.load("patterns"), job.load("space"), job.sections)
    job.output("report.html").write_text(to_html(page, job.load("library")), encoding="utf-8")
    write_provenance(job.output, job.settings)
