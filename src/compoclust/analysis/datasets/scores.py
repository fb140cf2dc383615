"""The clusters' scores and traits, in each data set by itself."""

from dataclasses import replace

import numpy as np

from compoclust.analysis.clustering.scores import Scores, score_clusters
from compoclust.analysis.clustering.traits import (
    Traits,
    relate_traits,
    trait_columns,
    with_q_values,
)
from compoclust.analysis.datasets.profiles import JointProfiles
from compoclust.config.settings import AnalysisSettings
from compoclust.findings import Finding, about
from compoclust.methods.models.base import Fit
from compoclust.readers.sheets.experiment import Experiment
from compoclust.readers.tables.table import Table
from compoclust.readers.text.grid import plain


def joint_scores(
    table: Table, profiles: JointProfiles, fit: Fit, settings: AnalysisSettings
) -> tuple[Scores, Traits]:
    """A row's membership is over the profiles that were clustered."""
    check_traits(table, settings)
    values, shown, traits, adjusted_for, findings = [], [], [], list[str](), list[Finding]()
    for part in profiles.parts(table, settings):
        dataset, measured = part.dataset, part.measured(profiles.rows)
        own = replace(part.profiles, rows=dataset.rows[profiles.rows[measured]])
        chosen = settings.of_dataset(dataset.name)
        chosen = replace(chosen, traits=_traits_in(own.experiment, settings))
        if not part.size:  # then its conditions had no say in the clusters either
            own, chosen = replace(own, changes=None), replace(chosen, replicates="keep")
        some = replace(fit, labels=fit.labels[measured])
        scores = score_clusters(part.expression.logs(own.rows), some.labels, fit.k)
        found = relate_traits(dataset.table, own, some, scores, chosen)
        around = part.start, len(table.samples) - part.start - len(dataset.table.samples)
        traits += [
            replace(
                x,
                name=dataset.label(x.name),
                values=np.pad(x.values, around, constant_values=np.nan),
            )
            for x in found.traits
        ]
        values.append(scores.values)
        shown.append(found.scores)
        adjusted_for += map(dataset.label, found.adjusted_for)
        findings += about(dataset.name, found.findings)
    membership = score_clusters(profiles.values, fit.labels, fit.k).membership
    return (
        Scores(np.hstack(values), membership),
        Traits(with_q_values(traits), np.hstack(shown), adjusted_for, findings),
    )


def check_traits(table: Table, settings: AnalysisSettings) -> None:
    """Each name must be a column of the sheet, or of some data set's."""
    experiment = table.experiment
    if each := [own.table.experiment for own in table.datasets]:
        columns = {name: cells for x in each for name, cells in (x.factors | x.unused).items()}
        experiment = replace(experiment, unused=columns)
    trait_columns(experiment, settings)


def _traits_in(experiment: Experiment, settings: AnalysisSettings) -> tuple[str, ...] | None:
    own = set(map(plain, experiment.factors | experiment.unused))
    return settings.traits and tuple(name for name in settings.traits if plain(name) in own)
