"""Fit the model for every K, and for every α."""

import math
from dataclasses import replace

from compoclust.methods.kmeans.engine import kernel_path
from compoclust.methods.models import get_model
from compoclust.methods.models.base import Fit
from compoclust.methods.ordering import numbered_by_profile
from compoclust.methods.selection import Candidate
from compoclust.outcome import Fits
from compoclust.preparation import check_clusterable, model_data, model_options
from compoclust.steps.job import Job, log


def run(job: Job) -> None:
    settings = job.settings
    table, profiles, variants = (job.load(name) for name in ("table", "profiles", "points"))
    check_clusterable(table, profiles, settings)
    log.info("k-means kernel: %s", kernel_path())
    options = replace(model_options(settings, job.threads), progress=True)
    candidates, warnings = [], []
    for variant, (space, points) in enumerate(variants):
        fits = get_model(settings["model"]).fit(
            model_data(table, profiles, points, settings), options
        )
        if settings["model"] == "gaussian" and settings["input_type"] != "values":
            jacobian = space.log_jacobian(profiles.values)
            if math.isfinite(jacobian):
                fits = [
                    _on_the_simplex(fit, jacobian, len(variants) > 1, len(points)) for fit in fits
                ]
            else:
                warnings.append(
                    "Zeros make the Jacobian infinite, so it is left out, and this BIC cannot be "
                    "compared with another transform's."
                )
        alpha = space.parameter if settings["transform"] == "alpha" else None
        candidates += [
            Candidate(variant, alpha, numbered_by_profile(fit, profiles.values)) for fit in fits
        ]
    job.save("fits", Fits(candidates, kernel_path(), warnings))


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
