"""The settings that `compoclust init` offers for an experiment, for the user to switch on."""

from collections import Counter
from collections.abc import Iterator
from typing import NamedTuple

from compoclust.analysis.clustering.traits import possible_traits
from compoclust.config.schema import Config
from compoclust.errors import InputError, listing, quoted
from compoclust.readers.sheets.covariates import is_measurement
from compoclust.readers.sheets.experiment import Experiment
from compoclust.readers.sheets.factors import Kind, control_among, decides, kind_of, names_subjects
from compoclust.readers.sheets.times import read_times
from compoclust.readers.tables.table import Table
from compoclust.readers.text.grid import plain

_COHORT = 20  # samples
_WITH_PATTERNS = "With `preset: patterns`, "


class Suggestion(NamedTuple):
    key: str
    value: object
    remark: str


_PATTERNS = Suggestion(
    "preset", "patterns", "Cluster only the rows that change, by the shape of their profiles."
)
_MODULES = Suggestion(
    "preset", "modules", "For many samples with no groups: find the rows that move together."
)


def guess_design(experiment: Experiment) -> Config:
    """`time` and `condition`, where the sheet's columns leave them open."""
    columns = experiment.unused | experiment.factors
    timed = [name for name, cells in columns.items() if _is_time(name, cells)]
    guessed: Config = {"time": timed[0]} if len(timed) == 1 and not experiment.times else {}
    if all(kind_of(x, columns[x]) == Kind.TRAIT for x in experiment.candidates):
        # Sex or age alone is no reason to think that there are groups.
        return guessed | {"condition": []} if experiment.candidates else guessed
    chosen = list(guessed.values())
    for name in experiment.candidates:  # the likeliest come first
        sizes = Counter(zip(*(columns[x] for x in (*chosen, name)), strict=True))
        first = not chosen or (len(chosen) == len(guessed) and name in experiment.factors)
        fits = kind_of(name, columns[name]) < Kind.TRAIT and min(sizes.values()) > 1
        if name not in chosen and (first or fits):
            chosen.append(name)
    return guessed | {"condition": chosen[len(guessed) :] or chosen}


def suggestions(table: Table, settings: Config) -> list[Suggestion]:
    experiment = table.experiment
    cohort = _is_cohort(experiment)
    offers = [_MODULES if cohort else _PATTERNS, *_adjustments(experiment, cohort)]
    offers += [] if cohort else _questions(experiment)
    if table.tool and table.likely_type == "abundances" and not table.values.all():
        remark = "If a 0 means that the protein was not measured, treat it as a gap."
        offers.append(Suggestion("missing", "impute", remark))
    files = {"annotation": "go.gaf", "ontology": "go-basic.obo"}
    offers.append(Suggestion("enrichment", files, "Test the clusters for GO terms."))
    return [each for each in offers if each.key not in settings]


def drafted_traits(experiment: Experiment, offers: list[Suggestion]) -> list[str]:
    """Without the columns that are offered as the subject or a batch."""
    adjusting = [x.value for x in offers if x.key in ("subject", "batch")]
    taken = {
        name for value in adjusting for name in (value if isinstance(value, list) else [value])
    }
    traits = [
        name
        for name in possible_traits(experiment)
        if name not in taken and kind_of(name, experiment.unused[name]) < Kind.BLOCK
    ]
    return traits and [*experiment.factors, *traits]


def _is_cohort(experiment: Experiment) -> bool:
    samples, factors = experiment.samples, experiment.factors
    grouped = len(set(experiment.conditions)) < len(samples) and any(
        kind_of(name, cells) != Kind.TRAIT for name, cells in factors.items()
    )
    return len(samples) >= _COHORT and not (grouped or experiment.times)


def _adjustments(experiment: Experiment, cohort: bool) -> Iterator[Suggestion]:
    conditions = [""] * len(experiment.samples) if cohort else experiment.conditions
    filled = {x: cells for x, cells in experiment.unused.items() if "" not in cells}
    shared = {x: cells for x, cells in filled.items() if 1 < len(set(cells)) < len(cells)}
    shared = {x: cells for x, cells in shared.items() if not decides(conditions, cells)}
    kinds = {name: kind_of(name, cells) for name, cells in filled.items()}
    # Whatever it is called, a column with each value once in each condition pairs the samples.
    paired = [
        name
        for name, cells in shared.items()
        if kinds[name] == Kind.OTHER
        and len(set(zip(cells, conditions, strict=True))) == len(cells)
        and len(cells) == len(set(cells)) * len(set(conditions))
    ]
    named = [x for x in shared if names_subjects(x) and kinds[x] in (Kind.OTHER, Kind.BLOCK)]
    subject, subjects = next(iter(named + paired), None), experiment.subjects
    if subject and not subjects:
        subjects = shared[subject]
        remark = f"If samples that share a value of {quoted(subject)} are from one individual."
        yield Suggestion("subject", subject, remark)

    def free(name: str) -> bool:
        return name != subject and not (subjects and decides(subjects, filled[name]))

    batches = [x for x in shared if kinds[x] == Kind.BLOCK and free(x) and x not in named]
    if batches := [name for name in batches if cohort or not decides(shared[name], conditions)]:
        yield Suggestion("batch", batches, f"Take out the effect of {listing(batches)}.")
    # In a cohort, age and the like are the traits to be explained.
    adjustable = () if cohort else (Kind.OTHER, Kind.TRAIT)
    measured = [
        name
        for name, cells in filled.items()
        if is_measurement(cells)
        and free(name)
        and not decides(conditions, cells)
        and (kinds[name] in adjustable or plain(name).startswith("rin"))
        and not plain(name).endswith("id")
    ]
    if measured and len(set(conditions)) + len(measured) < len(conditions):
        remark = "Adjust for these numbers. Keep only those that may sway expression."
        yield Suggestion("covariates", measured, remark)
    if not filled:
        remark = "If you add a column to the sheet for the day or the kit, say."
        yield Suggestion("batch", "batch", remark)


def _questions(experiment: Experiment) -> Iterator[Suggestion]:
    factors, groups = experiment.factors, len(set(experiment.conditions))
    if len(factors) == 2 and groups < len(experiment.samples):
        (one, first), (other, second) = factors.items()
        if groups == len(set(first)) * len(set(second)):
            remark = f"keep the rows whose response to {quoted(other)} depends on {quoted(one)}."
            yield Suggestion("test", "interaction", _WITH_PATTERNS + remark)
    controls = [x for cells in factors.values() if (x := control_among(cells))]
    if experiment.times and not (controls and experiment.lines):
        controls = [list(factors.values())[-1][experiment.times.index(min(experiment.times))]]
    # The name must be one factor's alone, and leave more than one ratio.
    controls = [x for x in controls if sum(x in cells for cells in factors.values()) == 1]
    if controls and groups > 2 and not experiment.windows:
        remark = f"cluster the log ratios to {quoted(controls[0])}."
        yield Suggestion("reference", controls[0], _WITH_PATTERNS + remark)


def _is_time(heading: str, cells: list[str]) -> bool:
    try:
        times, _ = read_times(cells, heading, "")
    except InputError:
        return False
    return kind_of(heading, cells) == Kind.TIME and len(set(times)) > 1
