"""The experiment, as the sample sheet and the settings describe it."""

import re
import unicodedata
from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass, field, replace
from itertools import count

from compoclust.config.settings import ReadSettings
from compoclust.errors import InputError, listing, quoted, setting
from compoclust.findings import Finding
from compoclust.readers.sheets.covariates import measured_batches, read_covariate
from compoclust.readers.sheets.experiment import Columns, Experiment
from compoclust.readers.sheets.factors import Guess, decides, guess_condition, varying_within
from compoclust.readers.sheets.sheet import Sheet
from compoclust.readers.sheets.specimens import with_specimens
from compoclust.readers.sheets.times import read_times

_NAMING_COLUMNS = ("time", "batch", "subject", "covariates", "condition")
_NA = ("NA", "NaN", "nan", "<NA>", "N/A", "n/a", "#N/A")


@dataclass(frozen=True)
class Design:
    experiment: Experiment  # in the sheet's order
    notes: list[str] = field(default_factory=list)
    findings: list[Finding] = field(default_factory=list)


def read_design(sheets: Sequence[Sheet], samples: list[str], options: ReadSettings) -> Design:
    """`sheets` has the user's sheet, then the one that the table brings, if there are any."""
    experiment = Experiment(list(samples), list(samples))
    named = [key for key in _NAMING_COLUMNS if getattr(options, key)]
    if not sheets:
        if named:
            raise InputError(
                f"`{named[0]}` names a column of the sample sheet. Give one with --samples."
            )
        return Design(experiment)

    experiment = _with_adjustments(experiment, sheets, options)
    time, moments = _column(sheets, options.time, "time") if options.time else (None, [])
    if time is not None:
        times, title = read_times(moments, time, sheets[0].source)
        if len(set(times)) < 2:
            raise InputError(
                f"{sheets[0].source}: `time` names column {quoted(time)}, but every sample has "
                f"{quoted(moments[0])}. Name another column, or leave `time` out."
            )
        experiment = replace(experiment, times=times, time_title=title)
    taken = {time, *experiment.adjusted_for}
    free = [{x: cells for x, cells in s.about().items() if x not in taken} for s in sheets]
    guess = Guess(list(options.condition or ()))
    for sheet, columns in zip(sheets, free, strict=True):
        if not (guess.columns or guess.candidates):
            by_user, only = sheet.unit == "line", len(sheet.about()) == 1
            guess = guess_condition(columns, experiment.times, by_user, sheet.stated, only)
    if options.condition == ():  # none is needed, so nothing is guessed or asked
        gaps = any(x in ("", *_NA) for name in guess.columns for x in _cells(sheets, name))
        guess = Guess(
            guess.columns if guess.declared and not (guess.candidates or gaps) else [],
            adjustments=guess.adjustments,
        )
    if terms := {key: x for key, x in guess.adjustments.items() if not getattr(options, key)}:
        design = read_design(sheets, samples, replace(options, **terms))  # type: ignore[arg-type]
        taken_over = " and ".join(setting(key, names) for key, names in terms.items())
        note = (
            f"Took {taken_over} from the DESeqDataSet's design. To do without, set "
            f"{setting('condition', guess.columns)}."
        )
        return replace(design, notes=[note, *design.notes])
    if guess.candidates and named:
        raise InputError(_in_doubt(guess.candidates, options.time))

    parts = dict(_column(sheets, name, "condition") for name in guess.columns)
    notes, findings = [], [guess.finding] if guess.finding else []
    if time is not None:
        parts.pop(time, None)
        experiment = _with_time(experiment, parts, time, moments)
        lines = f", with a line for each value of {listing(parts)}" if experiment.lines else ""
        notes.append(f"Samples are ordered by {quoted(time)}{lines}.")
        parts[time] = moments
    elif parts:
        experiment = replace(experiment, factors=parts, conditions=joined(list(parts.values())))
    if parts:
        notes.append(f"Conditions come from column {listing(parts)}.")
    elif options.condition is None and not guess.candidates and any(free):
        notes.append(
            "Each sample is its own condition. To group them, set `condition` to some of "
            f"{listing([name for columns in free for name in columns], 12)}."
        )
    if guess.candidates:
        text = _in_doubt(guess.candidates, None)
        findings.append(Finding("condition_in_doubt", text, stops_run=True))
    findings += _unknown_conditions(parts)
    guessed = [name for name in parts if name != time] if options.condition is None else []
    findings += _lookalikes(experiment.lines or experiment.conditions, guessed)
    findings += measured_batches(experiment.batches)
    unused = {x: cells for group in free[::-1] for x, cells in group.items() if x not in parts}
    if not guess.candidates:
        findings += _left_of_the_design(sheets, unused)
    mixed = varying_within(experiment.conditions, unused)
    experiment, pooled = with_specimens(
        replace(experiment, unused=unused, candidates=tuple(guess.candidates), mixed=tuple(mixed))
    )
    return Design(experiment, notes + pooled, findings)


def joined(parts: Sequence[Sequence[str]]) -> list[str]:
    """One name for each combination. a_b with c must not meet a with b_c."""
    combinations = list(zip(*parts, strict=True))
    for separator in ("_", " / "):
        names = [separator.join(cells) for cells in combinations]
        if decides(names, combinations):
            return names
    text = "".join(names)
    separator = next(x for n in count(1) if (x := f" {'|' * n} ").strip() not in text)
    return [separator.join(cells) for cells in combinations]


def _in_doubt(candidates: Sequence[str], time: str | None) -> str:
    examples = " or ".join(setting("condition", name) for name in candidates[:2])
    if len(candidates) > 1:
        examples += f", or to several, as in {setting('condition', candidates[:2])}"
    last = (
        f"a single line, set {setting('condition', time)}"
        if time
        else "no groups, set `condition: []`"
    )
    return (
        f"The condition is in doubt: it could be {listing(candidates, 20)}. Set `condition` to the "
        f"right column, as in {examples}. For {last}."
    )


def _column(sheets: Sequence[Sheet], name: str, setting: str) -> tuple[str, list[str]]:
    """The heading as the sheet spells it, and its cells."""
    sheet = next((sheet for sheet in sheets if sheet.spelling(name) is not None), sheets[0])
    cells = sheet.filled(sheet.column(name, setting), setting)
    return str(sheet.spelling(name)), cells


def _cells(sheets: Sequence[Sheet], heading: str) -> list[str]:
    return next(sheet.columns[heading] for sheet in sheets if heading in sheet.columns)


def _with_adjustments(
    experiment: Experiment, sheets: Sequence[Sheet], options: ReadSettings
) -> Experiment:
    batches = dict(_column(sheets, name, "batch") for name in options.batch or ())
    covariates = dict(_column(sheets, name, "covariates") for name in options.covariates)
    heading, subjects = _column(sheets, options.subject, "subject") if options.subject else ("", [])
    for what, columns in (("subject", {heading: subjects}), ("batch", batches)):
        for name, cells in columns.items():
            if unknown := [cell for cell in cells if cell in _NA]:
                raise InputError(
                    f"{sheets[0].source}: column {quoted(name)} has {quoted(unknown[0])} for a "
                    f"{what}. Give each {what} a name of its own, or leave those samples out of "
                    "the sheet."
                )
    return replace(
        experiment,
        batches=batches,
        covariates={
            x: read_covariate(x, cells, sheets[0].source) for x, cells in covariates.items()
        },
        subject_column=heading,
        subjects=subjects,
    )


def _with_time(experiment: Experiment, parts: Columns, time: str, moments: list[str]) -> Experiment:
    times = experiment.times
    spelling: dict[float, str] = {}  # 24h and 1d are one time
    labels = [spelling.setdefault(*pair) for pair in zip(times, moments, strict=True)]
    groups = {
        name: cells
        for name, cells in ((x, _without_time(cells, moments)) for x, cells in parts.items())
        if len(set(cells)) > 1 and not (decides(times, cells) and decides(cells, times))
    }
    lines = joined(list(groups.values())) if groups else []
    conditions = joined([lines, labels]) if groups else labels
    return replace(experiment, factors=groups | {time: labels}, lines=lines, conditions=conditions)


def _without_time(cells: list[str], moments: list[str]) -> list[str]:
    """WT_0h and WT_6h are one line."""
    rest = [
        re.subn(rf"(^|[ _.-]+)[a-zA-Z]?{re.escape(moment)}[a-zA-Z]*(?![^ _.-])", "", cell, count=1)
        for cell, moment in zip(cells, moments, strict=True)
    ]
    lines = [line.strip(" _.-") for line, _ in rest]
    whole = all(lines) and all(time for _, time in rest)
    return lines if whole and decides(list(zip(lines, moments, strict=True)), cells) else cells


def _left_of_the_design(sheets: Sequence[Sheet], unused: Columns) -> list[Finding]:
    terms = {name for sheet in sheets for term in sheet.stated for name in term.split(":")}
    left = [name for name, cells in unused.items() if name in terms and len(set(cells)) > 1]
    text = (
        f"The DESeqDataSet's design also has {listing(left)}, which the settings leave out. If "
        "that is no part of the condition, name it with `batch`, `subject` or `covariates`."
    )
    return [Finding("design_not_adjusted", text)] * bool(left)


def _unknown_conditions(parts: Columns) -> list[Finding]:
    """NA may also mean "does not apply", as the dose of a control: then another column tells."""
    return [
        Finding(
            "missing_condition",
            f"Column {quoted(heading)} has {quoted(next(x for x in cells if x in _NA))} for a "
            "condition. Fill it in, or leave those samples out of the sheet. If they are a group, "
            "give it another name.",
            stops_run=True,
        )
        for heading, cells in parts.items()
        if any(unknown := [cell in _NA for cell in cells])
        and not any(decides(other, unknown) for x, other in parts.items() if x != heading)
    ]


def _lookalikes(conditions: list[str], guessed: list[str]) -> list[Finding]:
    """WT and wt are a slip, but AA and Aa are two genotypes. `guessed` are the columns, unless
    `condition` names them."""
    spellings: dict[str, dict[str, int]] = {}
    for name, size in Counter(conditions).items():
        key = unicodedata.normalize("NFKC", name).casefold().rstrip(".")
        spellings.setdefault(key, {})[name] = size
    findings = []
    for sizes in (sizes for sizes in spellings.values() if len(sizes) > 1):
        stray = min(sizes.values()) == 1 < max(sizes.values())
        text = f"The conditions {listing(sizes)} are spelled almost alike"
        if stray or guessed:
            way = (
                "give them names that differ more"
                if stray
                else f"set {setting('condition', guessed)}"
            )
            text += f". Spell them the same, or if they do differ, {way}."
        else:
            text += ", but count as different."
        findings.append(Finding("lookalike_conditions", text, stops_run=stray or bool(guessed)))
    return findings
