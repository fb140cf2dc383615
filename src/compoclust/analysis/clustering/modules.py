"""What `preset: modules` does in place of trying every K and choosing one. See docs/modules.md."""

import math
from dataclasses import replace

import numpy as np

from compoclust.analysis.preparation.profiles import Profiles
from compoclust.analysis.preparation.statuses import UNASSIGNED
from compoclust.analysis.preparation.transformation import Variants
from compoclust.analysis.records import Decision, Fits
from compoclust.config.settings import ClusterSettings, SelectSettings
from compoclust.findings import Finding
from compoclust.methods.arrays import Bools, Ints
from compoclust.methods.hierarchical.cluster_order import numbered_by_profile
from compoclust.methods.kmeans.engine import kernel_path
from compoclust.methods.models.base import Fit, Options
from compoclust.methods.models.kmeans import describe
from compoclust.methods.modules import grouping
from compoclust.methods.modules.covariation import FEWEST_ROWS
from compoclust.methods.profiles.coordinates import WhitenedSpace
from compoclust.methods.selection.choice import Candidate, Choice

_NEARLY_ALL = 0.9


def fine_clusters(
    profiles: Profiles, variants: Variants, settings: ClusterSettings, threads: int
) -> Fits:
    """More clusters than there are modules, of the rows that have close neighbours."""
    ((_, points),), labels = variants, np.full(len(profiles.rows), -1)
    connected = profiles.covariation.connected if profiles.covariation else labels >= 0
    if most := min(settings.k_max, int(connected.sum()) // FEWEST_ROWS):
        ks = [min(most, grouping.distinct_rows(points[connected]))]
        options = Options(ks, settings.seed, settings.effort, threads, progress=True)
        labels[connected] = options.sweep(points[connected])[0]
    labels = grouping.without_gaps(labels)
    fit = Fit(int(labels.max(initial=-1)) + 1, labels, math.nan)
    return Fits([Candidate(0, None, fit)], kernel_path(), [], None)


def merged_modules(
    profiles: Profiles, variants: Variants, fits: Fits, settings: SelectSettings
) -> Decision:
    ((space, points),), fine = variants, fits.candidates[0].fit
    wanted = settings.selection if isinstance(settings.selection, int) else None
    fit, findings = Fit(0, np.full(len(points), -1, np.int16), 0.0), []
    if fine.k:
        assert isinstance(space, WhitenedSpace)
        assert profiles.covariation
        merged, rows = grouping.merge(points, fine.labels, wanted), space.cleaned(profiles.values)
        labels, rule = grouping.settle(rows, points, merged, profiles.covariation.between)
        if k := int(labels.max()) + 1:
            fit = describe(points, labels, k)
            fit = numbered_by_profile(replace(fit, parameters=fit.parameters | rule), rows)
    if wanted is None and fit.k >= _NEARLY_ALL * settings.k_max:
        text = (
            f"There are {fit.k} modules, and k_max allows only {settings.k_max}, so some may have "
            "been joined or missed. Raise k_max."
        )
        findings.append(Finding("modules_at_k_max", text))
    if wanted and fit.k < wanted:
        text = (
            f"selection is {wanted}, but only {fit.k} modules have {FEWEST_ROWS} rows or more that "
            "follow them."
        )
        findings.append(Finding("fewer_modules", text))
    row = {"k": fit.k, "sse": fit.sse, "criterion": math.nan, "selected": True}
    method = "merge" if wanted is None else "fixed"
    choice = Choice(method, [Candidate(0, None, fit)], [row], 0, (fit.k, fit.k), None, findings)
    return Decision(choice, fits.kernel, [], [], None)


def assigned_only(
    profiles: Profiles, variants: Variants, decision: Decision
) -> tuple[Profiles, Variants, Decision]:
    """From here on, a row that follows no module is like one that a filter left out."""
    ((space, points),), chosen = variants, decision.choice.chosen
    labels: Ints = chosen.fit.labels
    chosen = replace(chosen, fit=replace(chosen.fit, labels=labels[labels >= 0]))
    decision = replace(decision, choice=replace(decision.choice, candidates=[chosen]))
    return keeping(profiles, labels >= 0), [(space, points[labels >= 0])], decision


def keeping(profiles: Profiles, assigned: Bools) -> Profiles:
    status = np.array(profiles.status, dtype=object)
    status[profiles.rows[~assigned]] = UNASSIGNED
    found = profiles.covariation
    return replace(
        profiles,
        status=status.tolist(),
        rows=profiles.rows[assigned],
        values=profiles.values[assigned],
        covariation=found and replace(found, connected=found.connected[assigned]),
    )
