"""The clusters' scores and traits, in each data set by itself."""

from dataclasses import replace

import numpy as np

from compoclust.analysis.clustering.scores import Scores, score_clusters
from compoclust.analysis.clustering.traits import Trait, Traits, relate_traits, with_q_values
from compoclust.analysis.datasets.parts import parts_of
from compoclust.analysis.preparation.profiles import Profiles
from compoclust.config.settings import AnalysisSettings
from compoclust.findings import Finding, about
from compoclust.methods.models.base import Fit
from compoclust.readers.tables.table import Table


def score_datasets(
    table: Table, profiles: Profiles, fit: Fit, settings: AnalysisSettings
) -> tuple[Scores, Traits]:
    scores, trait_scores, traits = [], [], list[Trait]()
    adjusted_for, findings = list[str](), list[Finding]()
    for part in parts_of(table, profiles, settings):
        dataset, its_settings = part.dataset, settings.of_dataset(part.dataset.name)
        clustered = replace(part.profiles, rows=part.rows_in_set(profiles.rows))
        if not part.contributes:  # then its conditions had no part in the clusters either
            clustered = replace(clustered, changes=None)
            its_settings = replace(its_settings, replicates="keep")
        its_fit = replace(fit, labels=fit.labels[part.measured(profiles.rows)])
        scores.append(score_clusters(part.expression.logs(clustered.rows), its_fit.labels, fit.k))
        relations = relate_traits(dataset.table, clustered, its_fit, scores[-1], its_settings)
        trait_scores.append(relations.scores)
        adjusted_for += map(dataset.label, relations.adjusted_for)
        findings += about(dataset.name, relations.findings)
        around = part.start, len(table.samples) - part.start - len(dataset.table.samples)
        for trait in relations.traits:
            values = np.pad(trait.values, around, constant_values=np.nan)
            traits.append(replace(trait, name=dataset.label(trait.name), values=values))
    # Over several sets, a row's membership is in the profiles that were clustered.
    overall = score_clusters(profiles.values, fit.labels, fit.k) if table.joined else scores[0]
    return (
        Scores(np.hstack([each.values for each in scores]), overall.membership),
        Traits(with_q_values(traits), np.hstack(trait_scores), adjusted_for, findings),
    )
