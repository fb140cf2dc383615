"""Fit the model for every K, and for every α."""

import math
from concurrent.futures import ThreadPoolExecutor
from dataclasses import replace

import numpy as np

from compoclust.analysis.checks.halves import Halves
from compoclust.analysis.checks.reproducibility import measure_gain
from compoclust.analysis.preparation.profiles import Profiles
from compoclust.analysis.preparation.transformation import as_shown, merged
from compoclust.analysis.records import Fits, Prepared
from compoclust.config.settings import ClusterSettings, TransformSettings
from compoclust.errors import InputError
from compoclust.findings import Finding
from compoclust.methods.arrays import Floats
from compoclust.methods.hierarchical.cluster_order import numbered_by_profile
from compoclust.methods.kmeans.engine import kernel_path
from compoclust.methods.models import get_model
from compoclust.methods.models.base import Data, Fit, Options
from compoclust.methods.profiles.coordinates import Space
from compoclust.methods.progress import counted
from compoclust.methods.selection.choice import Candidate
from compoclust.readers.tables.table import Table


def fit_all(prepared: Prepared, settings: ClusterSettings, threads: int) -> Fits:
    table, profiles, variants = prepared.table, prepared.profiles, prepared.variants
    check_model(table, settings)
    if not len(profiles.rows):
        return Fits(
            [Candidate(0, None, Fit(0, np.empty(0, np.int16), 0.0))], kernel_path(), [], None
        )
    distinct = min(merged(*variant)[1] for variant in variants)
    most = min(settings.k_max, distinct, len(profiles.rows) - _trimmed(profiles, settings))
    ks = range(min(settings.k_min, most), most + 1)
    options = replace(model_options(settings, threads), ks=ks, progress=True)
    shown = as_shown(profiles, settings).values
    candidates, findings = [], []
    for variant, (space, points) in enumerate(counted(variants)):
        data = model_data(table, profiles, points, settings)
        fits, more = _comparable(
            get_model(settings.model).fit(data, options), profiles, space, settings, len(variants)
        )
        findings += more
        alpha = space.parameter if settings.transform == "alpha" else None
        with ThreadPoolExecutor(threads) as pool:
            numbered = pool.map(numbered_by_profile, fits, [shown] * len(fits))
            candidates += [Candidate(variant, alpha, fit) for fit in numbered]
    gain = None
    if len(variants) == 1:
        gain = measure_gain(Halves.of(table, profiles, settings), variants[0][0], settings, threads)
    return Fits(candidates, kernel_path(), findings, gain)


def one_cluster(prepared: Prepared, settings: ClusterSettings) -> list[Candidate]:
    """What `gain` falls back on, whatever k_min is."""
    table, profiles, ((space, points),) = prepared.table, prepared.profiles, prepared.variants
    options = replace(model_options(settings, 1), ks=[1])
    fits = get_model(settings.model).fit(model_data(table, profiles, points, settings), options)
    alpha = space.parameter if settings.transform == "alpha" else None
    return [Candidate(0, alpha, fit) for fit in _comparable(fits, profiles, space, settings, 1)[0]]


def _trimmed(profiles: Profiles, settings: ClusterSettings) -> int:
    return min(math.ceil(len(profiles.rows) * settings.trim), len(profiles.rows) - 1)


def _comparable(
    fits: list[Fit], profiles: Profiles, space: Space, settings: ClusterSettings, alphas: int
) -> tuple[list[Fit], list[Finding]]:
    """Gaussian fits with the Jacobian added, or a warning that it cannot be."""
    if settings.model != "gaussian" or not settings.closed:
        return fits, []
    jacobian = space.log_jacobian(profiles.values)
    if math.isfinite(jacobian):
        return [_on_the_simplex(fit, jacobian, alphas > 1, len(profiles.rows)) for fit in fits], []
    cause = (
        "shape has no Jacobian"
        if space.transform == "shape"
        else "Zeros make the Jacobian infinite"
    )
    return fits, [
        Finding(
            "no_jacobian",
            f"{cause}, so it is left out, and this BIC cannot be compared with another "
            "transform's.",
        )
    ]


def check_model(table: Table, settings: ClusterSettings) -> None:
    if settings.model == "poisson" and settings.input_type != "counts":
        raise InputError(
            f"model: poisson needs counts, and {table.source} seems to hold "
            f"{settings.input_type}. Set model to kmeans."
        )
    if settings.model == "poisson" and len(set(table.conditions)) < 2:
        raise InputError("model: poisson needs at least two conditions in the sample sheet.")


def model_data(
    table: Table, profiles: Profiles, points: Floats, settings: TransformSettings
) -> Data:
    if settings.model != "poisson":
        return Data(points)
    counts, factors = table.values[profiles.rows], profiles.size_factors
    if table.experiment.adjusted_for or table.gaps is not None:
        counts = np.maximum(profiles.expression(table, settings).levels(profiles.rows), 0) * factors
    return Data(points, counts, factors, table.conditions)


def model_options(settings: ClusterSettings, threads: int) -> Options:
    ks = range(settings.k_min, settings.k_max + 1)
    covariances = settings.covariances or ()
    options = Options(ks, settings.seed, settings.effort, threads, settings.trim, covariances)
    return replace(options, steady=settings.preset == "patterns")


def _on_the_simplex(fit: Fit, jacobian: float, alpha_chosen: bool, n: int) -> Fit:
    """The likelihood of the profiles themselves, so that transforms and values of α compare."""
    if fit.scores["failed"]:
        return fit
    shift = alpha_chosen * math.log(n) - 2 * jacobian
    changes = {
        "log_likelihood": jacobian,
        "n_parameters": int(alpha_chosen),
        "bic": shift,
        "icl": shift,
    }
    return replace(
        fit, scores=fit.scores | {name: fit.scores[name] + x for name, x in changes.items()}
    )
