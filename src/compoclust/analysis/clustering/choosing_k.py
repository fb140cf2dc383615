"""Choose K, and α and the covariance model if there are several."""

import math
from dataclasses import replace

import numpy as np

from compoclust.analysis.clustering.fitting import model_options, one_cluster
from compoclust.analysis.records import Decision, Fits, Gain, Prepared
from compoclust.config.settings import SelectSettings
from compoclust.findings import Finding
from compoclust.methods.arrays import Floats
from compoclust.methods.models import MIXTURES
from compoclust.methods.selection import slope
from compoclust.methods.selection.choice import Candidate, Choice, choose


def choose_k(prepared: Prepared, fits: Fits, settings: SelectSettings, threads: int) -> Decision:
    candidates, selection, gain = fits.candidates, settings.selection, fits.gain
    points, findings = [each for _, each in prepared.variants], [*fits.findings]
    ks = sorted({candidate.fit.k for candidate in candidates})
    if ks == [0]:
        row = {"k": 0, "sse": 0.0, "criterion": math.nan, "selected": True}
        return Decision(Choice("none", candidates, [row]), fits.kernel)
    if selection == "gain":
        gain = gain or _gain_in_sample(candidates, points[0])
        usable = [c.fit.k for c in candidates if len(c.fit.labels)]  # a mixture may collapse
        selection, low, high = gain.supported(settings.min_gain, [k for k in usable or ks if k > 1])
        if selection < ks[0]:
            candidates = [*one_cluster(prepared, settings), *candidates]
        elif high == settings.k_max > settings.k_min:
            text = f"The gain still rises at k_max = {settings.k_max}. Raise k_max."
            findings.append(Finding("gain_still_rises", text))
    elif ks[-1] < settings.k_max and _needs_more(selection, ks, settings):
        selection = ks[-1]
        text = (
            f"There are only {ks[-1]} distinct points to cluster, too few for selection: "
            f"{settings.selection}. Each is a cluster."
        )
        findings.append(Finding("few_distinct_points", text))
    options = replace(model_options(settings, threads), ks=ks)
    choice = choose(candidates, points, settings.model, selection, options)
    choice.findings += findings
    if settings.selection == "gain" and gain:
        choice.method, choice.k_range = "gain", (low, high)
        scores = dict(zip(gain.ks, gain.explained - settings.min_gain * gain.ks, strict=True))
        for row in choice.rows:
            row["criterion"] = float(scores.get(row["k"], math.nan))
    every_fit = [c.scores() for c in candidates] if settings.model == "gaussian" else []
    return Decision(choice, fits.kernel, _by_k_max(choice, points[0]), every_fit, gain)


def _needs_more(selection: str | int, ks: list[int], settings: SelectSettings) -> bool:
    if isinstance(selection, int):
        return selection > ks[-1]
    by_slope = selection in slope.SLOPE_METHODS and settings.model not in MIXTURES
    return len(ks) < (slope.FEWEST_MODELS if by_slope else 2)


def _gain_in_sample(candidates: list[Candidate], points: Floats) -> Gain:
    """Without replicates, noise counts as variation like any other."""
    best: dict[int, float] = {}
    for fit in (candidate.fit for candidate in candidates if len(candidate.fit.labels)):
        best[fit.k] = min(fit.sse, best.get(fit.k, math.inf))
    best[1] = float(((points - points.mean(axis=0)) ** 2).sum())
    ks, sse = map(np.array, zip(*sorted(best.items()), strict=True))
    return Gain(ks, ((best[1] - sse) / (best[1] or 1)).round(9), held_out=False)


def _by_k_max(choice: Choice, points: Floats) -> list[tuple[int, int, int, int]]:
    """What `slope` makes of the same curve cut off sooner."""
    if choice.kappa is None:
        return []
    ks, sse = (np.array([row[name] for row in choice.rows]) for name in ("k", "sse"))
    shape = slope.penalty_shape(ks, *points.shape)
    choices = []
    for end in np.unique(np.linspace(slope.FEWEST_MODELS, len(ks), 7).astype(int)):
        if end == len(ks) and choice.method == "slope":
            choices.append((int(ks[-1]), choice.chosen.fit.k, *choice.k_range))
        else:
            rough = slope.slope(ks[:end], shape[:end], sse[:end], copies=60)
            choices.append((int(ks[end - 1]), rough.k, rough.k_low, rough.k_high))
    return choices
