"""The multi-omics workflow's steps."""

from compoclust.applications.multiomics.fitted import Fit
from compoclust.applications.multiomics.settings import MultiomicsConfig
from compoclust.runner.jobs.job import Job, log


def read(job: Job) -> None:
    from compoclust.applications.multiomics.inputs import read_study

    study = read_study(MultiomicsConfig(job.settings))
    for warning in study.warnings:
        log.info("warning: %s", warning)
    job.save("study", study)


def fit(job: Job) -> None:
    from compoclust.applications.multiomics.folds import fit_folds

    part, parts = map(int, job.outputs[0].parent.name.split("of"))
    job.save("fits", fit_folds(job.load("study"), MultiomicsConfig(job.settings), part - 1, parts))


def score(job: Job) -> None:
    from compoclust.applications.multiomics.predictions import prediction_tables

    tables = prediction_tables(job.load("study"), _fits(job), job.sections.seed)
    job.write(tables)
    job.save("scores", tables)


def relate(job: Job) -> None:
    from compoclust.applications.multiomics.features import relate_features

    relations = relate_features(job.load("study"), _fits(job), job.sections.seed)
    job.write(relations.tables())
    job.save("relations", relations)


def report(job: Job) -> None:
    from compoclust.applications.multiomics.report import build_page
    from compoclust.report.render import to_html
    from compoclust.results.provenance import write_provenance

    page = build_page(
        job.load("study"), job.load("scores"), job.load("relations"), MultiomicsConfig(job.settings)
    )
    job.output("report.html").write_text(to_html(page, job.load("library")), encoding="utf-8")
    write_provenance(job.output, job.settings, job.result_checksums())


def _fits(job: Job) -> list[Fit]:
    return sorted((fit for part in job.each("fits") for fit in part), key=lambda fit: fit.fold)
