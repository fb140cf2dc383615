"""The steps from the points to an analysis's tables."""

from compoclust.analysis.clustering import assignment
from compoclust.analysis.clustering.choosing_k import decide
from compoclust.analysis.clustering.fitting import fit_all
from compoclust.config.settings import AnalysisSettings, ClusterSettings, SelectSettings
from compoclust.results.tables import (
    changes_files,
    datasets_files,
    decision_files,
    fits_files,
    outcome_files,
)
from compoclust.runner.jobs.job import Job, log


def fit(job: Job) -> None:
    table, profiles, variants = (job.load(name) for name in ("table", "profiles", "points"))
    fits = fit_all(table, profiles, variants, ClusterSettings.of(job.settings), job.threads)
    log.info("k-means kernel: %s", fits.kernel)
    job.save("fits", fits)


def select(job: Job) -> None:
    table, profiles, variants, fits = map(job.load, ("table", "profiles", "points", "fits"))
    decision = decide(table, profiles, variants, fits, SelectSettings.of(job.settings), job.threads)
    choice = decision.choice
    log.info("K = %d (%d to %d) by %s", choice.chosen.fit.k, *choice.k_range, choice.method)
    for warning in choice.findings:
        log.info("warning: %s", warning)
    job.save("decision", decision)
    job.write(decision_files(decision))


def list_fits(job: Job) -> None:
    job.write(fits_files(job.load("decision")))


def assign(job: Job) -> None:
    table, profiles, variants, decision = map(job.load, ("table", "profiles", "points", "decision"))
    name, settings = job.outputs[0].parent.name, AnalysisSettings.of(job.settings)
    outcome = assignment.assign(name, table, profiles, variants, decision, settings, job.threads)
    job.save("outcome", outcome)
    job.write(outcome_files(table, outcome))


def list_datasets(job: Job) -> None:
    job.write(datasets_files(job.load("outcome")))


def list_changes(job: Job) -> None:
    job.write(changes_files(job.load("table"), job.load("profiles")))
