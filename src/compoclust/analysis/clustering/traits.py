"""Relate the clusters' scores to the columns of the sample sheet. See docs/modules.md."""

from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np

from compoclust.analysis.clustering.scores import Scores, score_clusters
from compoclust.analysis.design.model import as_profiled, design_of, model_columns
from compoclust.analysis.design.time_models import time_model_of
from compoclust.analysis.preparation.profiles import Profiles
from compoclust.config.settings import AnalysisSettings
from compoclust.errors import InputError, listing, quoted, setting, suggestion
from compoclust.findings import Finding
from compoclust.methods.arrays import Bools, Floats
from compoclust.methods.models.base import Fit
from compoclust.methods.statistics.association import Association, associate
from compoclust.methods.statistics.fdr import benjamini_hochberg
from compoclust.methods.statistics.linear_model import Design, basis, indicators
from compoclust.readers.sheets.covariates import as_numbers
from compoclust.readers.sheets.experiment import Experiment
from compoclust.readers.sheets.factors import identifies
from compoclust.readers.sheets.sheet import find_heading
from compoclust.readers.tables.table import Table
from compoclust.readers.text.grid import plain
from compoclust.readers.text.numbers import is_missing

ALL = ("all",)  # as `traits`
_ALSO_VALUES = ("none", "-")  # of a factor, as in drug and none, or + and -
_UNBALANCED = 0.1  # the share of a difference between conditions that batches may account for


@dataclass(frozen=True)
class Trait:
    name: str
    levels: list[str]  # of a factor, sorted; empty for numbers
    values: Floats  # by sample: the number, or the place in `levels`. NaN if it is missing
    signed: bool  # the effect has no sign for over two levels or times
    # The rest are by cluster:
    effect: Floats  # a correlation
    p_value: Floats  # NaN if the trait had a say in the clusters
    q_value: Floats
    highest: list[str]  # the level or time with the highest score; empty texts for other numbers


@dataclass(frozen=True)
class Traits:
    traits: list[Trait]
    scores: Floats  # clusters × samples. As in `Scores`, but subjects keep their own levels
    adjusted_for: list[str]  # the sheet's columns that the tests allow for, but for the subject
    findings: list[Finding]


def relate_traits(
    table: Table, profiles: Profiles, fit: Fit, scores: Scores, settings: AnalysisSettings
) -> Traits:
    experiment, values = profiles.experiment, scores.values
    columns = _trait_columns(experiment, settings.traits)
    adjusted_for = [*experiment.batches, *experiment.covariates]
    findings = [
        Finding(
            "trait_left_out", f"The trait {quoted(name)} is left out: the design adjusts for it."
        )
        for name in settings.traits or ()
        if _is_adjusted_for(experiment, name)
    ]
    if not (columns and fit.k):
        return Traits([], values, adjusted_for, findings)
    if as_profiled(experiment, settings).subjects:
        # A trait such as age acts on the offsets that the profiles have lost.
        apart = replace(profiles, experiment=replace(experiment, subjects=[], subject_column=""))
        logs = apart.expression(table, settings).logs(profiles.rows)
        values = score_clusters(logs, fit.labels, fit.k).values
    design = design_of(replace(experiment, subjects=experiment.subjects or experiment.specimens))
    traits = []
    named = settings.traits not in (None, ALL)
    if informed := _conditions_had_a_say(table, profiles, design, settings):
        adjusted_for += experiment.factors
    for name, cells in columns.items():
        levels, numbers, words = _read(experiment, name, cells)
        seen, tested = np.isfinite(numbers), None
        if seen.any() and (2 * len(levels) <= seen.sum() or named):
            model = _model(experiment, name, levels, numbers[seen], design)
            own, known = _design_of_trait(design, model, seen), np.nan_to_num(values[:, seen])
            beyond = not (informed and name in experiment.factors)
            tested = _associate(known, own, *[design.conditions[seen]] * (informed and beyond))
            if informed and not (tested and beyond):  # the conditions account for all of it
                tested = _associate(known, own)
                tested = tested and replace(tested, p_value=np.full(fit.k, np.nan))
            if tested:
                traits.append(_trait(name, levels, numbers, cells, values, own, tested))
        if tested and words:
            text = f"The trait {quoted(name)} is taken as numbers, and {listing(words)} as missing."
            findings.append(Finding("trait_with_words", text))
        if not tested and named:
            text = (
                f"The trait {quoted(name)} is left out: it has too few samples for its values, or "
                "the design accounts for all of it."
            )
            findings.append(Finding("trait_left_out", text))
    return Traits(traits, values, adjusted_for, findings)


def check_traits(table: Table, names: Sequence[str] | None) -> None:
    """Each must be a column of some data set's sheet."""
    experiments = [dataset.table.experiment for dataset in table.datasets]
    for name in () if names is None or names == ALL else names:
        if any(_trait_columns(x, [name]) or _is_adjusted_for(x, name) for x in experiments):
            continue
        columns = [column for x in experiments for column in _trait_columns(x, ALL)]
        fix = suggestion(name, columns) if columns else "Give one with --samples."
        raise InputError(
            f"`traits` names {quoted(name)}, which is no column of a sample sheet. {fix}"
        )


def possible_traits(experiment: Experiment) -> list[str]:
    """The unused columns of numbers or groups, apart from those that only identify a sample."""
    possible = []
    for name, cells in experiment.unused.items():
        levels, numbers, _ = _read(experiment, name, cells)
        seen = numbers[np.isfinite(numbers)]
        varies = len(set(seen)) > 1 and 2 * len(levels) <= len(seen)
        if varies and not identifies(name, cells):
            possible.append(name)
    return possible


def unused_trait_notes(table: Table, names: Sequence[str] | None) -> list[str]:
    columns = [x for each in table.datasets for x in possible_traits(each.table.experiment)]
    if names is not None or not (columns := list(dict.fromkeys(columns))):
        return []
    return [
        f"Not in the results: the sheet's {listing(columns, 12)}. To relate the clusters to "
        f"any, name them, as in {setting('traits', columns[:2])}, or set "
        "`traits: all`."
    ]


def _is_adjusted_for(experiment: Experiment, name: str) -> bool:
    return find_heading(experiment.adjusted_for, [plain(name)]) is not None


def _trait_columns(experiment: Experiment, names: Sequence[str] | None) -> dict[str, list[str]]:
    """Sheets hold private things, so any column but the conditions' must be asked for."""
    if names is None:
        return experiment.factors
    columns = experiment.factors | experiment.unused
    if names == ALL:
        return columns
    headings = (x if x in columns else find_heading(list(columns), [plain(x)]) for x in names)
    return {heading: columns[heading] for heading in headings if heading is not None}


def _read(
    experiment: Experiment, name: str, cells: list[str]
) -> tuple[list[str], Floats, list[str]]:
    """A trait's levels and values, and any words among its numbers."""
    if name == experiment.time_column:
        return [], np.array(experiment.times), []
    numeric, numbers = np.array([bool(as_numbers([x])) for x in cells]), np.full(len(cells), np.nan)
    numbers[numeric] = as_numbers(np.array(cells)[numeric].tolist()) or np.nan
    texts = [cell for cell, number in zip(cells, numbers, strict=True) if np.isnan(number)]
    words = [cell for cell in texts if not is_missing(cell) or cell.lower() in _ALSO_VALUES]
    if len(words) < len(cells) - len(texts) and len(set(numbers[np.isfinite(numbers)])) > 1:
        return [], numbers, sorted(set(words))
    levels = sorted(set(cells) - (set(texts) - set(words)))
    places = {level: at for at, level in enumerate(levels)}
    return levels, np.array([places.get(cell, np.nan) for cell in cells], dtype=np.float64), []


def _model(
    experiment: Experiment, name: str, levels: list[str], known: Floats, design: Design
) -> Floats:
    """The trait's columns, in the samples that have a value."""
    if name == experiment.time_column:
        course = basis(time_model_of(experiment).columns([name]))
        terms = basis(np.hstack([course, design.nuisance, design.subjects]))
        # A few times without replicates leave room only for a straight line.
        if len(course.T) > 2 and len(terms.T) < len(known):
            return course
    return indicators(known.tolist()) if len(levels) > 2 else model_columns(known.tolist())


def _design_of_trait(design: Design, model: Floats, seen: Bools) -> Design:
    subjects, ones = design.subjects[seen], np.ones(len(model))
    nuisance = design.nuisance[seen] - design.nuisance[seen].mean(axis=0)
    return Design(model, ones[:, None], nuisance, subjects[:, subjects.any(axis=0)], ones)


def _associate(scores: Floats, own: Design, *given: Floats) -> Association | None:
    return associate(scores, own.conditions, np.hstack([own.nuisance, *given]), own.subjects)


def _conditions_had_a_say(
    table: Table, profiles: Profiles, design: Design, settings: AnalysisSettings
) -> bool:
    """In which rows were clustered, or in what was clustered of them."""
    if not profiles.experiment.factors:
        return False
    if profiles.changes or settings.replicates == "average" or settings.model == "poisson":
        return True
    if not as_profiled(profiles.experiment, settings).factors:
        return False
    if settings.reference is not None or table.gaps is not None:
        return True
    # Removing unbalanced batches beside the conditions magnifies the noise along the conditions.
    overlap = basis(design.conditions).T @ basis(design.nuisance)
    return bool(overlap.size and np.linalg.norm(overlap, 2) ** 2 > _UNBALANCED)


def _highest(scores: Floats, own: Design, cells: np.ndarray) -> list[str]:
    """Each cluster's level or time of the highest fitted score. A missed visit does not move it."""
    order, columns = np.argsort(cells), basis(own.conditions)
    fitted = own.adjusted(scores) @ columns @ columns[order].T
    return list(map(str, cells[order][fitted.round(9).argmax(axis=1)]))


def _trait(
    name: str,
    levels: list[str],
    numbers: Floats,
    cells: list[str],
    scores: Floats,
    own: Design,
    tested: Association,
) -> Trait:
    """Rounded, so that the order of the sums does not show. Its q-values come later."""
    empty, seen, signed = np.isnan(scores[:, 0]), np.isfinite(numbers), len(own.conditions.T) == 1
    effect = np.where(empty, np.nan, tested.effect).round(6) + 0
    p = np.where(empty, np.nan, [float(f"{x:.6g}") for x in tested.p_value])
    if signed:
        best = [levels[int(x > 0)] if len(levels) == 2 else "" for x in effect]
    else:
        best = _highest(np.nan_to_num(scores[:, seen]), own, np.array(cells)[seen])
    highest = ["" if none else level for level, none in zip(best, empty, strict=True)]
    return Trait(name, levels, numbers, signed, effect, p, p, highest)


def with_q_values(traits: list[Trait]) -> list[Trait]:
    p = np.array([trait.p_value for trait in traits])
    q = p.copy()
    q[np.isfinite(p)] = benjamini_hochberg(p[np.isfinite(p)])
    return [replace(trait, q_value=q_value) for trait, q_value in zip(traits, q, strict=True)]
