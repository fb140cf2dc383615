"""Place new rows in a finished analysis, with its size factors, transform and centres."""

from dataclasses import dataclass, replace

import numpy as np

from compoclust.analysis.clustering.fitting import model_data
from compoclust.analysis.clustering.modules import keeping
from compoclust.analysis.preparation.profiles import Profiles, Standard, make_profiles
from compoclust.analysis.preparation.transformation import check_domain
from compoclust.config.settings import AnalysisSettings
from compoclust.errors import InputError
from compoclust.methods.arrays import Floats, Ints
from compoclust.methods.models import get_model
from compoclust.methods.models.base import Parameters, posterior
from compoclust.methods.modules import grouping
from compoclust.methods.profiles.coordinates import Space, WhitenedSpace
from compoclust.readers.tables.table import Table


@dataclass(frozen=True)
class Learnt:
    settings: AnalysisSettings
    size_factors: Floats
    space: Space
    k: int
    parameters: Parameters
    trim_radius: float | None
    standard: Standard


def place(table: Table, learnt: Learnt) -> tuple[Profiles, Ints, Floats]:
    """The profiles, their clusters (-1 if trimmed), and their probability for each cluster."""
    if not learnt.k:
        cause = "rows moved together" if learnt.settings.preset == "modules" else "row changed"
        raise InputError(f"No {cause} in that analysis, so it has no clusters to assign rows to.")
    settings, space = learnt.settings, learnt.space
    table = replace(table, experiment=learnt.standard.experiment)
    profiles = make_profiles(table, learnt.size_factors, settings, learnt.standard)
    if settings.closed:
        check_domain(table, profiles, space.transform, space.parameter)
    if not len(profiles.rows):
        return profiles, np.empty(0, dtype=np.intp), np.empty((0, learnt.k))
    points = space.points(profiles.values)
    found, joint = get_model(settings.model).assign(
        learnt.parameters, model_data(table, profiles, points, settings)
    )
    labels = found.astype(np.intp)
    if settings.preset == "modules":
        assert isinstance(space, WhitenedSpace)
        labels = grouping.place(space.cleaned(profiles.values), points, learnt.parameters)
        return keeping(profiles, labels >= 0), labels[labels >= 0], posterior(joint)[0][labels >= 0]
    if learnt.trim_radius is not None:
        distances = np.linalg.norm(points - learnt.parameters["means"][labels], axis=1)
        labels[distances > learnt.trim_radius * (1 + 1e-12)] = -1
    return profiles, labels, posterior(joint)[0]
