"""Place new rows in a finished analysis, with its size factors, transform and centres."""

from dataclasses import replace

import numpy as np

from compoclust.analysis.clustering.fitting import model_data
from compoclust.analysis.clustering.method import method_of
from compoclust.analysis.preparation.profiles import Profiles, make_profiles
from compoclust.analysis.preparation.transformation import check_domain
from compoclust.analysis.records import FittedAnalysis
from compoclust.errors import InputError
from compoclust.methods.arrays import Floats, Ints
from compoclust.methods.models import get_model
from compoclust.methods.models.base import posterior
from compoclust.readers.tables.table import Table


def place(table: Table, fitted: FittedAnalysis) -> tuple[Profiles, Ints, Floats]:
    """The profiles, their clusters (-1 if trimmed), and their probability for each cluster."""
    if not fitted.k:
        cause = "row changed" if fitted.settings.uses_conditions else "rows moved together"
        raise InputError(f"No {cause} in that analysis, so it has no clusters to assign rows to.")
    settings, space = fitted.settings, fitted.space
    table = replace(table, experiment=fitted.fitted_filter.experiment)
    profiles = make_profiles(table, fitted.size_factors, settings, fitted.fitted_filter)
    if settings.closed:
        check_domain(table, profiles, space.transform, space.parameter)
    if not len(profiles.rows):
        return profiles, np.empty(0, dtype=np.intp), np.empty((0, fitted.k))
    points = space.points(profiles.values)
    data = model_data(table, profiles, points, settings)
    likeliest, joint = get_model(settings.model).assign(fitted.parameters, data)
    labels, assigned = method_of(settings).place(
        fitted, profiles.values, points, likeliest.astype(np.intp)
    )
    kept = slice(None) if assigned is None else assigned
    return profiles.keeping(assigned), labels[kept], posterior(joint)[0][kept]
