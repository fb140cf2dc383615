"""Find rows that move together across all samples: `preset: modules`. See docs/modules.md."""

import math
from dataclasses import dataclass, replace
from typing import ClassVar

import numpy as np

from compoclust.analysis.audit.covariation import audit_covariation
from compoclust.analysis.checks.halves import Halves
from compoclust.analysis.checks.module_evidence import check_modules, module_verdict
from compoclust.analysis.checks.splits import random_splits
from compoclust.analysis.clustering.validation import range_conflict, require_rows
from compoclust.analysis.preparation.profiles import Profiles, make_profiles
from compoclust.analysis.preparation.size_factors import refine_size_factors
from compoclust.analysis.preparation.transformation import make_spaces
from compoclust.analysis.records import Decision, Evidence, FittedAnalysis, Prepared
from compoclust.config.settings import (
    AnalysisSettings,
    ClusterSettings,
    ProfileSettings,
    SelectSettings,
    TransformSettings,
)
from compoclust.errors import InputError
from compoclust.findings import Finding
from compoclust.methods.arrays import Bools, Floats, Ints
from compoclust.methods.hierarchical.cluster_order import numbered_by_profile
from compoclust.methods.kmeans.engine import kernel_path
from compoclust.methods.models.base import Fit, Options
from compoclust.methods.models.kmeans import describe
from compoclust.methods.modules import grouping
from compoclust.methods.modules.covariation import FEWEST_ROWS
from compoclust.methods.profiles.coordinates import Space, WhitenedSpace, whitened_space
from compoclust.methods.selection.choice import Candidate, Choice
from compoclust.readers.tables.table import Table

_NEARLY_ALL = 0.9


@dataclass(frozen=True)
class FineClusters:
    """More clusters than there are modules, of the rows that have close neighbours."""

    labels: Ints  # -1 for the other rows
    kernel: str


class Modules:
    by_probability: ClassVar[bool] = False
    audit = staticmethod(audit_covariation)
    judge = staticmethod(module_verdict)

    def conflict(self, settings: AnalysisSettings) -> str | None:
        if settings.datasets:
            return "preset: modules takes one table. For `datasets`, use the preset patterns."
        counted = settings.selection == "merge" or isinstance(settings.selection, int)
        averaged = settings.replicates == "average"
        needs = {
            "transforms: [whitened]": settings.transform == "whitened",
            "model: kmeans": settings.model == "kmeans",
            "selection: merge, or a number of modules": counted,
            "trim: 0, as it leaves out misfits itself": not settings.trim,
            "replicates: keep, as it correlates rows across the samples": not averaged,
            "reference: null, as it centres every row": settings.reference is None,
            "`changing` beside `min_fold`, as rows picked by fold alone correlate by chance": (
                settings.changing or not settings.min_fold
            ),
        }
        lacking = (f"preset: modules needs {what}." for what in needs if not needs[what])
        return next(lacking, range_conflict(settings))

    def prepare(self, table: Table, factors: Floats, settings: ProfileSettings) -> Profiles:
        refined = refine_size_factors(table, factors, settings)
        profiles = make_profiles(table, refined, settings)
        if settings.closed and not profiles.values.all():
            raise InputError(
                f"{table.source} has zeros, and modules are found in logarithms. Set input_type to "
                "counts or abundances, with a `pseudocount` above 0."
            )
        return replace(profiles, refined_factors=refined is not factors)

    def validate(self, table: Table, profiles: Profiles, settings: SelectSettings) -> None:
        require_rows(table, profiles, settings, 1)

    def spaces(self, table: Table, profiles: Profiles, settings: TransformSettings) -> list[Space]:
        if not ((covariation := profiles.covariation) and covariation.connected.any()):
            return make_spaces(table, profiles, settings)
        rows = profiles.values[covariation.connected]
        return [whitened_space(rows, settings.closed, covariation.order, covariation.cleaning)]

    def fit(self, prepared: Prepared, settings: ClusterSettings, threads: int) -> FineClusters:
        ((_, points),), covariation = prepared.variants, prepared.profiles.covariation
        labels = np.full(len(points), -1)
        connected = covariation.connected if covariation else labels >= 0
        if most := min(settings.k_max, int(connected.sum()) // FEWEST_ROWS):
            ks = [min(most, grouping.distinct_rows(points[connected]))]
            options = Options(ks, settings.seed, settings.effort, threads, progress=True)
            labels[connected] = options.sweep(points[connected])[0]
        return FineClusters(grouping.without_gaps(labels), kernel_path())

    def choose(
        self, prepared: Prepared, fits: FineClusters, settings: SelectSettings, threads: int
    ) -> Decision:
        """Merge the fine clusters, and settle all rows on the modules' centres."""
        ((space, points),), profiles = prepared.variants, prepared.profiles
        fit = Fit(0, np.full(len(points), -1, np.int16), 0.0)
        wanted = settings.selection if isinstance(settings.selection, int) else None
        if (fits.labels >= 0).any():
            assert isinstance(space, WhitenedSpace)
            assert profiles.covariation
            merged, rows = (
                grouping.merge(points, fits.labels, wanted),
                space.cleaned(profiles.values),
            )
            labels, rule = grouping.settle(rows, points, merged, profiles.covariation.between)
            if k := int(labels.max()) + 1:
                fit = describe(points, labels, k)
                fit = numbered_by_profile(replace(fit, parameters=fit.parameters | rule), rows)
        assigned = fit.labels >= 0
        choice = Choice(
            "merge" if wanted is None else "fixed",
            [Candidate(0, None, replace(fit, labels=fit.labels[assigned]))],
            [{"k": fit.k, "sse": fit.sse, "criterion": math.nan, "selected": True}],
            k_range=(fit.k, fit.k),
            findings=_count_findings(fit.k, wanted, settings.k_max),
        )
        return Decision(choice, fits.kernel, assigned=assigned)

    def check(
        self, prepared: Prepared, decision: Decision, settings: SelectSettings, threads: int
    ) -> tuple[Evidence, None]:
        halves = Halves.of(prepared.table, prepared.profiles, settings, random_splits)
        return check_modules(halves, decision.choice.chosen.fit, settings, threads), None

    def place(
        self, fitted: FittedAnalysis, profiles: Floats, points: Floats, likeliest: Ints
    ) -> tuple[Ints, Bools]:
        assert isinstance(fitted.space, WhitenedSpace)
        labels = grouping.place(fitted.space.cleaned(profiles), points, fitted.parameters)
        return labels, labels >= 0


def _count_findings(k: int, wanted: int | None, k_max: int) -> list[Finding]:
    if wanted is None and k >= _NEARLY_ALL * k_max:
        text = (
            f"There are {k} modules, and k_max allows only {k_max}, so some may have been joined "
            "or missed. Raise k_max."
        )
        return [Finding("modules_at_k_max", text)]
    if wanted and k < wanted:
        text = (
            f"selection is {wanted}, but only {k} modules have {FEWEST_ROWS} rows or more that "
            "follow them."
        )
        return [Finding("fewer_modules", text)]
    return []
