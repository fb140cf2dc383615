"""Fit every K, and choose one: the method of the presets `paper` and `patterns`."""

import math
from typing import ClassVar

import numpy as np

from compoclust.analysis.audit.samples import audit_samples
from compoclust.analysis.checks.halves import Halves
from compoclust.analysis.checks.reproducibility import check_clusters, measure_gain
from compoclust.analysis.checks.sweep_verdict import sweep_verdict
from compoclust.analysis.clustering.choosing_k import choose_k
from compoclust.analysis.clustering.fitting import check_model, fit_all
from compoclust.analysis.clustering.validation import check_index, require_rows, sweep_conflict
from compoclust.analysis.preparation.profiles import Profiles, make_profiles
from compoclust.analysis.preparation.transformation import check_transform, make_spaces
from compoclust.analysis.records import Decision, Evidence, FittedAnalysis, Gain, Prepared
from compoclust.config.settings import SelectSettings
from compoclust.methods.arrays import Floats, Ints
from compoclust.methods.selection.validity_indices import INDICES
from compoclust.readers.tables.table import Table


class Sweep:
    by_probability: ClassVar[bool] = True
    conflict = staticmethod(sweep_conflict)
    prepare = staticmethod(make_profiles)
    audit = staticmethod(audit_samples)
    spaces = staticmethod(make_spaces)
    fit = staticmethod(fit_all)
    choose = staticmethod(choose_k)
    judge = staticmethod(sweep_verdict)

    def validate(self, table: Table, profiles: Profiles, settings: SelectSettings) -> None:
        check_model(table, settings)
        by_gain = settings.selection == "gain"  # which does not depend on k_max
        needed = math.ceil(settings.k_max / (1 - settings.trim)) + bool(settings.trim)
        require_rows(table, profiles, settings, 1 if by_gain else needed)
        check_transform(table, profiles, settings)
        if settings.selection in INDICES and len(profiles.rows):
            check_index(profiles, settings)

    def check(
        self, prepared: Prepared, decision: Decision, settings: SelectSettings, threads: int
    ) -> tuple[Evidence, Gain | None]:
        ((space, _),) = prepared.variants
        halves = Halves.of(prepared.table, prepared.profiles, settings)
        evidence = check_clusters(halves, space, decision.choice.chosen.fit, settings)
        # Among several α, only the chosen one is worth the sweeps.
        return evidence, decision.gain or measure_gain(halves, space, settings, threads)

    def place(
        self, fitted: FittedAnalysis, profiles: Floats, points: Floats, likeliest: Ints
    ) -> tuple[Ints, None]:
        if fitted.trim_radius is not None:
            distances = np.linalg.norm(points - fitted.parameters["means"][likeliest], axis=1)
            likeliest[distances > fitted.trim_radius * (1 + 1e-12)] = -1
        return likeliest, None
