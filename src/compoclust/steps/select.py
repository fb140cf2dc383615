"""Choose K, and α and the covariance model if there are several."""

import numpy as np

from compoclust.files import columns_of, write_tsv
from compoclust.methods import slope
from compoclust.methods.arrays import Floats
from compoclust.methods.selection import Choice, choose
from compoclust.outcome import Decision
from compoclust.preparation import model_options
from compoclust.steps.job import Job, log


def run(job: Job) -> None:
    settings, fits = job.settings, job.load("fits")
    variants = [points for _, points in job.load("points")]
    options = model_options(settings, job.threads)
    choice = choose(fits.candidates, variants, settings["model"], settings["selection"], options)
    choice.warnings += fits.warnings
    log.info("K = %d (%d to %d) by %s", choice.chosen.fit.k, *choice.k_range, choice.method)
    for warning in choice.warnings:
        log.info("warning: %s", warning)

    every_fit = [c.scores() for c in fits.candidates] if settings["model"] == "gaussian" else []
    job.save("decision", Decision(choice, fits.kernel, _by_k_max(choice, variants[0]), every_fit))
    write_tsv(job.output("selection.tsv"), columns_of(choice.rows))


def _by_k_max(choice: Choice, points: Floats) -> list[tuple[int, int, int, int]]:
    """What `slope` makes of the same curve cut off sooner."""
    if choice.kappa is None:
        return []
    ks, sse = (np.array([row[name] for row in choice.rows]) for name in ("k", "sse"))
    shape = slope.penalty_shape(ks, *points.shape)
    found = []
    for end in np.unique(np.linspace(slope.FEWEST_MODELS, len(ks), 7).astype(int)):
        if end == len(ks) and choice.method == "slope":
            found.append((int(ks[-1]), choice.chosen.fit.k, *choice.k_range))
        else:
            rough = slope.slope(ks[:end], shape[:end], sse[:end], copies=60)
            found.append((int(ks[end - 1]), rough.k, rough.k_low, rough.k_high))
    return found


def list_fits(job: Job) -> None:
    write_tsv(job.output("fits.tsv"), columns_of(job.load("decision").every_fit))
