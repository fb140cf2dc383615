"""Membership probabilities and stability at the chosen K, and the analysis's main tables."""

from dataclasses import replace

import numpy as np

from compoclust.files import write_tsv
from compoclust.methods.models import get_model
from compoclust.methods.models.base import cluster_means, posterior
from compoclust.methods.stability import stability
from compoclust.outcome import Outcome
from compoclust.preparation import model_data, model_options
from compoclust.steps.job import Job


def run(job: Job) -> None:
    settings = job.settings
    table, profiles, decision = (job.load(name) for name in ("table", "profiles", "decision"))
    fit = decision.choice.chosen.fit
    space, points = job.load("points")[decision.choice.chosen.variant]
    model, data = get_model(settings["model"]), model_data(table, profiles, points, settings)
    probabilities, _ = posterior(model.assign(fit.parameters, data)[1])
    options = replace(
        model_options(settings, job.threads), covariances=[fit.scores.get("covariance", "")]
    )
    outcome = Outcome(
        name=job.outputs[0].parent.name,
        settings=settings,
        profiles=profiles,
        space=space,
        decision=decision,
        probability=probabilities[np.arange(len(points)), fit.labels],
        squared_errors=cluster_means(points, fit.labels, fit.k)[1],
        stability=stability(model, data, fit, options, settings["stability"]),
    )
    job.save("outcome", outcome)
    write_tsv(job.output("clusters.tsv"), outcome.clusters_table(table))
    write_tsv(job.output("samples.tsv"), outcome.samples_table(table))
    write_tsv(job.output("centers.tsv"), outcome.centers_table())
