"""Check modules by random halves of the samples, and give the verdict. See docs/statistics.md."""

from dataclasses import replace

import numpy as np

from compoclust.analysis.checks.halves import Halves, averaged
from compoclust.analysis.checks.splits import Split
from compoclust.analysis.preparation.statuses import UNASSIGNED
from compoclust.analysis.records import Evidence, Outcome, Verdict
from compoclust.config.settings import ClusterSettings
from compoclust.findings import Fix
from compoclust.methods.arrays import Floats, Ints
from compoclust.methods.models.base import Fit
from compoclust.methods.modules import cohesion
from compoclust.methods.modules.covariation import FEWEST_ROWS
from compoclust.methods.profiles.whitening import centered_directions
from compoclust.methods.statistics.linear_model import codes

_FEW_SAMPLES = 12


def check_modules(halves: Halves, fit: Fit, settings: ClusterSettings, threads: int) -> Evidence:
    profiles = halves.whole
    evidence = Evidence.unchecked(fit, halves.splits, responds=np.zeros(fit.k, dtype=bool))
    if not (halves.splits.pairs and fit.k and profiles.covariation):
        return evidence
    ((part, _),), factors = halves.parts, profiles.covariation.factors
    labels = fit.labels.astype(np.intp)
    clusters = max(fit.k, min(settings.k_max, len(labels) // FEWEST_ROWS))

    def points(half: Ints) -> Floats:
        rows = centered_directions(part.expression.logs(profiles.rows, half))
        subjects = codes(profiles.experiment.part(half).units)
        return cohesion.whitened_points(rows, subjects, settings.sample_weights, factors)

    def cohesion_kept(split: Split) -> tuple[Floats, Floats]:
        a, b = map(points, split)
        # The worse way counts, or a module that one sample makes would pass half of the time.
        kept = [cohesion.cohesion_kept(*pair, labels, clusters) for pair in ((a, b), (b, a))]
        votes = [cohesion.nearest_modules(half, labels) == labels for half in (a, b)]
        return np.min(kept, axis=0), np.mean(votes, axis=0)

    scores, support = (
        x.round(6) + 0 for x in averaged(cohesion_kept, halves.splits.pairs, threads)
    )
    return replace(evidence, reproducibility=scores, support=support)


def module_verdict(outcome: Outcome, noun: str) -> Verdict:
    said, samples = _judged(outcome, noun), len(outcome.profiles.columns)
    if said.kind == "supported" or samples >= _FEW_SAMPLES:
        return said
    text = f"{said.text} With {samples} samples, only very tight modules can be found."
    fix = Fix("If they are replicates of a few conditions,", "preset", "patterns")
    return replace(said, text=text, fix=fix)


def _judged(outcome: Outcome, noun: str) -> Verdict:
    k, profiles = outcome.fit.k, outcome.profiles
    tried = len(profiles.rows) + profiles.status.count(UNASSIGNED)
    if not k:
        text = (
            f"Among the {tried:,} {noun}, no group of {FEWEST_ROWS} or more moves together more "
            "closely than by chance, so there are no modules."
        )
        return Verdict("noise", text, heading="No modules.")
    modules = "one module" if k == 1 else f"{k} modules"
    text = f"{len(profiles.rows):,} of {tried:,} {noun} fall in {modules}."
    if (covariation := profiles.covariation) and (count := covariation.factors):
        factors = "One broad factor was" if count == 1 else f"{count} broad factors were"
        text += (
            f" {factors} set aside first, as lying on most {noun} "
            f"({covariation.factor_share:.0%} of the variance)."
        )
    if (reproduced := outcome.reproduced) is None:
        return Verdict(
            "unchecked", f"{text} Noise was not checked, as {outcome.evidence.obstacle}."
        )
    if not reproduced:
        return Verdict(
            "noise",
            f"{text} No module found in half of the samples holds together in the other half, so "
            "a few samples may be behind them.",
        )
    held = f"{reproduced} of the {k} hold{'s' * (reproduced == 1)}" if k > 1 else "it holds"
    text = f"{text} Found in half of the samples, {held} together in the other half."
    return Verdict("supported" if reproduced >= 0.75 * k else "mixed", text)
