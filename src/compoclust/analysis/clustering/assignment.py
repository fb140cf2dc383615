"""Describe the chosen clusters: probabilities, stability, evidence, scores and traits."""

from concurrent.futures import ThreadPoolExecutor
from dataclasses import replace

import numpy as np

from compoclust.analysis.checks.module_evidence import check_modules
from compoclust.analysis.checks.reproducibility import check_clusters, measure_gain
from compoclust.analysis.clustering.fitting import model_data, model_options
from compoclust.analysis.clustering.modules import assigned_only
from compoclust.analysis.clustering.scores import Scores, score_clusters
from compoclust.analysis.clustering.traits import Traits, relate_traits
from compoclust.analysis.datasets.preservation import judge_datasets
from compoclust.analysis.datasets.profiles import JointProfiles
from compoclust.analysis.datasets.scores import joint_scores
from compoclust.analysis.preparation.profiles import Profiles
from compoclust.analysis.preparation.thresholds import with_scale
from compoclust.analysis.preparation.transformation import Variants, as_shown
from compoclust.analysis.records import Decision, Outcome
from compoclust.config.settings import AnalysisSettings
from compoclust.methods.arrays import Floats
from compoclust.methods.models import get_model
from compoclust.methods.models.base import Fit, cluster_means, posterior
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
    with ThreadPoolExecutor(1) as pool:
        # Preparing the refits keeps only one core busy.
        described = pool.submit(_describe, table, profiles, points, fit, settings)
        if threads == 1:
            described.result()
        stable = np.empty(0)
        if fit.k:
            options = replace(
                model_options(settings, threads), covariances=[fit.scores.get("covariance", "")]
            )
            data = model_data(table, profiles, points, settings)
            stable = stability(get_model(settings.model), data, fit, options, settings.stability)
    probabilities, errors, scores, traits = described.result()
    few = profiles.rows[: _FEW if profiles.changes and len(profiles.rows) <= _FEW else 0]
    if modules:
        evidence, gain = check_modules(table, profiles, fit, settings, threads), None
    else:
        evidence = check_clusters(table, profiles, space, fit, settings)
        # Among several α, only the chosen one is worth the sweeps.
        gain = decision.gain or measure_gain(table, profiles, space, settings, threads)
    datasets = []
    if isinstance(profiles, JointProfiles):
        datasets = judge_datasets(table, profiles, space, fit, settings)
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


def _describe(
    table: Table, profiles: Profiles, points: Floats, fit: Fit, settings: AnalysisSettings
) -> tuple[Floats, Floats, Scores, Traits]:
    """The rows' probabilities; and the clusters' squared errors, scores and traits."""
    probabilities, errors = np.empty((0, 0)), np.empty(0)
    if fit.k:
        data = model_data(table, profiles, points, settings)
        probabilities, _ = posterior(get_model(settings.model).assign(fit.parameters, data)[1])
        errors = cluster_means(points, fit.labels, fit.k)[1]
    if isinstance(profiles, JointProfiles):
        return probabilities, errors, *joint_scores(table, profiles, fit, settings)
    logs = profiles.expression(table, settings).logs(profiles.rows)
    scores = score_clusters(logs, fit.labels, fit.k)
    return probabilities, errors, scores, relate_traits(table, profiles, fit, scores, settings)
