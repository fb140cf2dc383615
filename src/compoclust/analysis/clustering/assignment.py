"""Describe the chosen clusters: probabilities, stability, evidence, scores and traits."""

from dataclasses import replace

import numpy as np

from compoclust.analysis.checks.module_evidence import check_modules
from compoclust.analysis.checks.reproducibility import check_clusters, measure_gain
from compoclust.analysis.clustering.fitting import model_data, model_options
from compoclust.analysis.clustering.modules import assigned_only
from compoclust.analysis.clustering.scores import score_clusters
from compoclust.analysis.clustering.traits import relate_traits
from compoclust.analysis.datasets.preservation import judge_datasets
from compoclust.analysis.datasets.profiles import JointProfiles
from compoclust.analysis.datasets.scores import joint_scores
from compoclust.analysis.preparation.profiles import Profiles
from compoclust.analysis.preparation.thresholds import with_scale
from compoclust.analysis.preparation.transformation import Variants, as_shown
from compoclust.analysis.records import Decision, Outcome
from compoclust.config.settings import AnalysisSettings
from compoclust.methods.models import get_model
from compoclust.methods.models.base import cluster_means, posterior
from compoclust.methods.validation.stability import stability
from compoclust.readers.tables.table import Table

_FEW = 20


def assign(
    name: str,
    table: Table,
    profiles: Profiles,
    variants: Variants,
    decision: Decision,
    settings: AnalysisSettings,
    threads: int,
) -> Outcome:
    if modules := settings.preset == "modules":
        profiles, variants, decision = assigned_only(profiles, variants, decision)
    fit, settings = decision.choice.chosen.fit, with_scale(settings, table)
    space, points = variants[decision.choice.chosen.variant]
    probabilities, errors, stable = np.empty((0, 0)), np.empty(0), np.empty(0)
    if fit.k:
        model, data = get_model(settings.model), model_data(table, profiles, points, settings)
        probabilities, _ = posterior(model.assign(fit.parameters, data)[1])
        errors = cluster_means(points, fit.labels, fit.k)[1]
        options = replace(
            model_options(settings, threads), covariances=[fit.scores.get("covariance", "")]
        )
        stable = stability(model, data, fit, options, settings.stability)
    few = profiles.rows[: _FEW if profiles.changes and len(profiles.rows) <= _FEW else 0]
    if modules:
        evidence, gain = check_modules(table, profiles, fit, settings, threads), None
    else:
        evidence = check_clusters(table, profiles, space, fit, settings)
        # Among several α, only the chosen one is worth the sweeps.
        gain = decision.gain or measure_gain(table, profiles, space, settings, threads)
    if isinstance(profiles, JointProfiles):
        scores, traits = joint_scores(table, profiles, fit, settings)
        datasets = judge_datasets(table, profiles, space, fit, settings)
    else:
        logs = profiles.expression(table, settings).logs(profiles.rows)
        scores, datasets = score_clusters(logs, fit.labels, fit.k), []
        traits = relate_traits(table, profiles, fit, scores, settings)
    return Outcome(
        name=name,
        settings=settings,
        profiles=as_shown(profiles, settings),
        space=space,
        decision=decision,
        probabilities=probabilities.astype(np.float32),
        probability=probabilities[np.arange(len(points)), fit.labels],
        squared_errors=errors,
        stability=stable,
        evidence=evidence,
        gain=gain,
        few=[(table.names and table.names[row]) or table.ids[row] for row in few],
        scores=scores,
        traits=traits,
        datasets=datasets,
    )
