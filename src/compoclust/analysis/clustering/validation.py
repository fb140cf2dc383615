"""Settings and profiles that cannot be clustered."""

from itertools import chain

import numpy as np

from compoclust.analysis.preparation.profiles import Profiles
from compoclust.analysis.preparation.statuses import tally
from compoclust.analysis.preparation.transformation import each_space
from compoclust.config.settings import AnalysisSettings, SelectSettings
from compoclust.errors import InputError
from compoclust.methods.models import MIXTURES
from compoclust.methods.selection.slope import FEWEST_MODELS, SLOPE_METHODS
from compoclust.readers.tables.table import Table

# These take a determinant or an inverse of the clusters' scatter.
_NEED_FULL_RANK = ("DRI", "LDRI", "SSI", "TWBI", "KWI")


def range_conflict(settings: AnalysisSettings) -> str | None:
    selection, k_min, k_max = settings.selection, settings.k_min, settings.k_max
    if k_min > k_max:
        return f"k_min ({k_min}) is above k_max ({k_max}). Lower k_min or raise k_max."
    if isinstance(selection, int) and not k_min <= selection <= k_max:
        return (
            f"selection is {selection}, outside k_min..k_max ({k_min}..{k_max}). Widen the range."
        )
    return None


def sweep_conflict(settings: AnalysisSettings) -> str | None:
    model, selection = settings.model, settings.selection
    k_min, k_max = settings.k_min, settings.k_max
    one_curve = model not in MIXTURES and (
        settings.transform != "alpha" or len(settings.alpha or ()) == 1
    )
    if settings.datasets and model == "poisson":
        return "A Poisson mixture cannot be fitted over several data sets. Set model to kmeans."
    if settings.datasets and settings.transform not in ("identity", "shape"):
        return "Data sets are joined as log ratios. Set transforms to shape or identity."
    if selection == "merge":
        return "selection: merge is for preset: modules. Set that too."
    if problem := range_conflict(settings):
        return problem
    if selection in SLOPE_METHODS and one_curve and k_max - k_min + 1 < FEWEST_MODELS:
        return (
            f"Slope heuristics need at least {FEWEST_MODELS} values of K, but k_min..k_max is "
            f"{k_min}..{k_max}. Set k_max to {k_min + FEWEST_MODELS - 1} or more, "
            "or set selection to a whole number."
        )
    if selection in ("ddse", "djump", "gap") and not one_curve:
        better = "bic or icl" if model in MIXTURES else "an index such as DBI, or give one alpha"
        return f"selection: {selection} needs a single k-means curve. Set selection to {better}."
    if selection == "gain" and settings.transform == "alpha" and len(settings.alpha or ()) != 1:
        return "selection: gain cannot choose α. Give one alpha."
    if settings.trim and model != "kmeans":
        return f"trim works with model: kmeans, not {model}. Set trim to 0."
    if (
        settings.input_type == "values"
        and settings.transform != "identity"
        and not settings.by_shape
    ):
        return "input_type: values cannot be transformed. Set transforms to identity or shape."
    if (model, settings.transform) == ("gaussian", "whitened"):
        return "Whitened rows lie on a sphere, and no Gaussian fits that. Set model to kmeans."
    if settings.reference is not None and settings.transform not in ("identity", "shape"):
        return "With `reference`, profiles are log ratios. Set transforms to identity or shape."
    if model == "poisson" and settings.reference is not None:
        return "model: poisson sees the counts, and cannot take a `reference`. Leave that out."
    if model == "poisson" and (
        settings.input_type not in ("auto", "counts") or settings.transform == "alpha"
    ):
        return "model: poisson needs input_type: counts, and a transform other than alpha."
    if model == "poisson" and settings.replicates == "average":
        return "model: poisson pools replicates itself. Set replicates to keep."
    return None


def require_rows(table: Table, profiles: Profiles, settings: SelectSettings, needed: int) -> None:
    """So many distinct profiles. Nobody can know how many will pass a filter for change."""
    if profiles.changes and len(profiles.changes.rows):
        return
    # Nearly always the first rows settle it.
    for rows in (profiles.values[: 4 * needed], profiles.values):
        distinct = len(np.unique(rows.round(12) if settings.closed else rows, axis=0))
        if distinct >= needed:
            return
    removed = "".join(
        f" {reason.cause.format(s=settings)} removed {count:,}."
        for reason, count in tally(profiles.status)
    )
    equal = f", with {distinct:,} distinct profiles" if distinct < len(profiles.rows) else ""
    lower = "min_mean or k_max" if "below_min_mean" in profiles.status else "k_max"
    raise InputError(
        f"{table.source}: too few rows for k_max = {settings.k_max}: {len(profiles.rows):,} of "
        f"{len(table.ids):,} are left{equal}.{removed} Lower {lower}."
    )


def check_index(profiles: Profiles, settings: SelectSettings) -> None:
    first = next(spaces := each_space(profiles, settings))
    rows, columns, k_min = len(profiles.rows), first.columns, settings.k_min
    start = f"With the {settings.transform} transform, {settings.selection} cannot choose K, as"
    if rows < k_min * (columns + 1):
        raise InputError(
            f"{start} it needs more rows in every cluster than there are coordinates "
            f"({columns}), and there are {rows:,} for k_min = {k_min}. Use another selection."
        )
    if settings.selection in _NEED_FULL_RANK and all(
        np.linalg.matrix_rank(np.cov(space.points(profiles.values).T), rtol=1e-13) < columns
        for space in chain([first], spaces)
    ):
        raise InputError(
            f"{start} one coordinate follows from the others, as the parts of a whole do. Set "
            "transforms to ilr, or use another selection, such as DBI."
        )
