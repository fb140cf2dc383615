"""Describe the chosen clusters: probabilities, stability, scores and traits."""

from concurrent.futures import ThreadPoolExecutor
from dataclasses import replace

import numpy as np

from compoclust.analysis.clustering.fitting import model_data, model_options
from compoclust.analysis.clustering.scores import Scores
from compoclust.analysis.clustering.traits import Traits, check_traits
from compoclust.analysis.datasets.scores import score_datasets
from compoclust.analysis.preparation.profiles import Profiles
from compoclust.analysis.preparation.transformation import Variants, as_shown
from compoclust.analysis.records import Checks, Decision, Outcome, Prepared
from compoclust.config.settings import AnalysisSettings
from compoclust.methods.arrays import Floats
from compoclust.methods.models import get_model
from compoclust.methods.models.base import Fit, cluster_means, posterior
from compoclust.methods.validation.stability import stability
from compoclust.readers.tables.table import Table

_FEW = 20


def assign(
    table: Table,
    profiles: Profiles,
    variants: Variants,
    decision: Decision,
    checks: Checks,
    settings: AnalysisSettings,
    threads: int,
) -> Outcome:
    check_traits(table, settings.traits)
    fit = decision.choice.chosen.fit
    prepared = Prepared(table, profiles, variants).chosen(decision)
    profiles, ((space, points),) = prepared.profiles, prepared.variants
    with ThreadPoolExecutor(1) as pool:
        # Preparing the refits keeps only one core busy.
        described = pool.submit(_describe, prepared, fit, settings)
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
    return Outcome(
        name=settings.name,
        settings=settings,
        profiles=as_shown(profiles, settings),
        space=space,
        decision=decision,
        probabilities=probabilities.astype(np.float32),
        probability=probabilities[np.arange(len(points)), fit.labels],
        squared_errors=errors,
        stability=stable,
        evidence=checks.evidence,
        gain=checks.gain,
        few=[(table.names and table.names[row]) or table.ids[row] for row in few],
        scores=scores,
        traits=traits,
        datasets=checks.datasets,
    )


def _describe(
    prepared: Prepared, fit: Fit, settings: AnalysisSettings
) -> tuple[Floats, Floats, Scores, Traits]:
    """The rows' probabilities; and the clusters' squared errors, scores and traits."""
    table, profiles, ((_, points),) = prepared.table, prepared.profiles, prepared.variants
    probabilities, errors = np.empty((0, 0)), np.empty(0)
    if fit.k:
        data = model_data(table, profiles, points, settings)
        probabilities, _ = posterior(get_model(settings.model).assign(fit.parameters, data)[1])
        errors = cluster_means(points, fit.labels, fit.k)[1]
    return probabilities, errors, *score_datasets(table, profiles, fit, settings)
