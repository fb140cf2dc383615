"""One analysis from end to end, by the functions that the workflow's steps call one at a time."""

from compoclust.analysis.checks.audit import audited_profiles
from compoclust.analysis.clustering.assignment import assign
from compoclust.analysis.clustering.choosing_k import decide
from compoclust.analysis.clustering.fitting import fit_all
from compoclust.analysis.datasets.joining import naming
from compoclust.analysis.datasets.profiles import join_profiles
from compoclust.analysis.preparation.profiles import Profiles
from compoclust.analysis.preparation.size_factors import estimate_size_factors
from compoclust.analysis.preparation.transformation import make_points
from compoclust.analysis.records import Outcome
from compoclust.config.plan import Analysis
from compoclust.config.settings import ProfileSettings
from compoclust.readers.tables.table import Table


def analyse(table: Table, analysis: Analysis, threads: int = 1) -> Outcome:
    settings = analysis.settings
    profiles = _profiles(table, settings)
    variants = make_points(table, profiles, settings)
    fits = fit_all(table, profiles, variants, settings, threads)
    decision = decide(table, profiles, variants, fits, settings, threads)
    return assign(analysis.name, table, profiles, variants, decision, settings, threads)


def _profiles(table: Table, settings: ProfileSettings) -> Profiles:
    if not table.datasets:
        return audited_profiles(table, estimate_size_factors(table, settings), settings)
    each = []
    for dataset in table.datasets:
        with naming(dataset.name):
            each.append(_profiles(dataset.table, settings.of_dataset(dataset.name)))
    return join_profiles(table, each, settings)
