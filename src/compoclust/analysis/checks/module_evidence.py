"""Check modules by random halves of the samples, and say what came of it. See docs/modules.md."""

from concurrent.futures import ThreadPoolExecutor

import numpy as np

from compoclust.analysis.checks.covariation import subject_codes
from compoclust.analysis.checks.halves import random_splits
from compoclust.analysis.preparation.profiles import Profiles
from compoclust.analysis.preparation.statuses import UNASSIGNED
from compoclust.analysis.records import Evidence, Outcome, Verdict
from compoclust.config.settings import ClusterSettings
from compoclust.methods.arrays import Floats, Ints
from compoclust.methods.models.base import Fit
from compoclust.methods.modules import cohesion
from compoclust.methods.modules.covariation import FEWEST_ROWS
from compoclust.methods.profiles.whitening import centered_directions
from compoclust.readers.tables.table import Table

_FEW_SAMPLES = 12


def check_modules(
    table: Table, profiles: Profiles, fit: Fit, settings: ClusterSettings, threads: int
) -> Evidence:
    splits, responds = random_splits(table.experiment), np.zeros(fit.k, dtype=bool)
    if not (splits.pairs and fit.k and profiles.covariation):
        scores, support = np.full(fit.k, np.nan), np.full(len(profiles.rows), np.nan)
        return Evidence(scores, support, responds, splits.obstacle, splits.checked_by, ())
    expression, factors = profiles.expression(table, settings), profiles.covariation.factors
    labels = fit.labels.astype(np.intp)
    clusters = max(fit.k, min(settings.k_max, len(labels) // FEWEST_ROWS))

    def points(half: Ints) -> Floats:
        rows = centered_directions(expression.logs(profiles.rows, half))
        subjects = subject_codes(table.experiment.part(half))
        return cohesion.own_points(rows, subjects, settings.sample_weights, factors)

    def judged(split: tuple[Ints, Ints]) -> tuple[Floats, Floats]:
        a, b = map(points, split)
        # The worse way counts, or a module that one sample makes would pass half of the time.
        kept = [cohesion.cohesion_kept(*pair, labels, clusters) for pair in ((a, b), (b, a))]
        votes = [cohesion.nearest_modules(half, labels) == labels for half in (a, b)]
        return np.min(kept, axis=0), np.mean(votes, axis=0)

    with ThreadPoolExecutor(threads) as pool:
        found = zip(*pool.map(judged, splits.pairs), strict=True)
        scores, support = (np.mean(each, axis=0).round(6) + 0 for each in found)
    return Evidence(scores, support, responds, "", splits.checked_by, ())


def module_verdict(outcome: Outcome, noun: str) -> Verdict:
    k, profiles = outcome.fit.k, outcome.profiles
    samples, tried = len(profiles.columns), len(profiles.rows) + profiles.status.count(UNASSIGNED)
    if not k:
        few = f" With {samples} samples, chance is hard to beat." * (samples < _FEW_SAMPLES)
        text = (
            f"No {FEWEST_ROWS} of the {tried:,} {noun} move together more closely than by chance, "
            f"so there are no modules.{few}"
        )
        return Verdict("noise", text, heading="No modules.")
    modules = "one module" if k == 1 else f"{k} modules"
    text = f"{len(profiles.rows):,} of {tried:,} {noun} fall in {modules}"
    if (covariation := profiles.covariation) and covariation.factors:
        factors = "one factor" if covariation.factors == 1 else f"{covariation.factors} factors"
        text += (
            f", once {factors} lying on most {noun} ({covariation.factor_share:.0%} of the "
            "variance) had been set aside"
        )
    if (reproduced := outcome.reproduced) is None:
        return Verdict(
            "unchecked", f"{text}. That was not checked, as {outcome.evidence.obstacle}."
        )
    kind = "supported" if reproduced >= 0.75 * k else "mixed" if reproduced else "noise"
    held = f"{reproduced} of them" if k > 1 else "it"
    held = (
        f"{held} {'holds' if reproduced == 1 else 'hold'} together"
        if reproduced
        else f"{'none holds' if k > 1 else 'it does not hold'} together"
    )
    text = f"{text}. Found in one half of the samples, {held} in the other half."
    return Verdict(kind, text + " A few samples may be behind that." * (not reproduced))
