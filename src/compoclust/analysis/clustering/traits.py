"""Relate the clusters' scores to the columns of the sample sheet. See docs/modules.md."""

from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np

from compoclust.analysis.clustering.scores import Scores, score_clusters
from compoclust.analysis.design.model import as_profiled, design_of, model_columns
from compoclust.analysis.preparation.profiles import Profiles
from compoclust.config.settings import AnalysisSettings
from compoclust.errors import InputError, listing, quoted, setting, suggestion
from compoclust.findings import Finding
from compoclust.methods.arrays import Floats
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
    # The rest are by cluster. A correlation, signed unless there are over two levels:
    effect: Floats
    p_value: Floats  # NaN if the trait had a say in the clusters
    q_value: Floats
    highest: list[str]  # the level with the highest mean score; empty texts for numbers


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
    design, traits = design_of(experiment), []
    named = settings.traits not in (None, ALL)
    if informed := _conditions_had_a_say(table, profiles, design, settings):
        adjusted_for += experiment.factors
    for name, cells in columns.items():
        levels, numbers, words = _read(experiment, name, cells)
        tested = None
        if 2 * len(levels) <= np.isfinite(numbers).sum() or named:
            beyond = not (informed and name in experiment.factors)
            tested = _associate(values, levels, numbers, design, informed and beyond)
            if informed and not (tested and beyond):  # the conditions account for all of it
                tested = _associate(values, levels, numbers, design, beyond_conditions=False)
                tested = tested and replace(tested, p_value=np.full(fit.k, np.nan))
        if tested:
            traits.append(_trait(name, levels, numbers, values, tested))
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


def _associate(
    scores: Floats, levels: list[str], numbers: Floats, design: Design, beyond_conditions: bool
) -> Association | None:
    """In the samples that have a value."""
    if not (seen := np.isfinite(numbers)).any():
        return None
    known = numbers[seen].tolist()
    trait = indicators(known) if len(levels) > 2 else model_columns(known)
    given = np.hstack([design.nuisance, *[design.conditions] * beyond_conditions])
    subjects = design.subjects[seen][:, design.subjects[seen].any(axis=0)]
    return associate(np.nan_to_num(scores[:, seen]), trait, given[seen], subjects)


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


def _trait(
    name: str, levels: list[str], numbers: Floats, scores: Floats, tested: Association
) -> Trait:
    """Rounded, so that the order of the sums does not show. Its q-values come later."""
    empty, seen, highest = np.isnan(scores[:, 0]), np.isfinite(numbers), [""] * len(scores)
    effect = np.where(empty, np.nan, tested.effect).round(6) + 0
    p = np.where(empty, np.nan, [float(f"{x:.6g}") for x in tested.p_value])
    if levels:
        groups = indicators(numbers[seen].tolist())
        means = (scores[:, seen] @ groups / groups.sum(axis=0)).round(9)
        best = (effect > 0).astype(int) if len(levels) == 2 else means.argmax(axis=1)
        highest = ["" if none else levels[at] for at, none in zip(best, empty, strict=True)]
    return Trait(name, levels, numbers, effect, p, p, highest)


def with_q_values(traits: list[Trait]) -> list[Trait]:
    p = np.array([trait.p_value for trait in traits])
    q = p.copy()
    q[np.isfinite(p)] = benjamini_hochberg(p[np.isfinite(p)])
    return [replace(trait, q_value=q_value) for trait, q_value in zip(traits, q, strict=True)]
