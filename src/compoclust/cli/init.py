"""`compoclust init`: draft a sample sheet and a config for a table."""

import shlex
from argparse import Namespace
from contextlib import ExitStack, suppress
from dataclasses import replace
from itertools import combinations

import yaml

from compoclust.cli import early_checks, terminal
from compoclust.cli.commands import gather
from compoclust.cli.suggestions import Suggestion, drafted_traits, guess_design, suggestions
from compoclust.config import plan
from compoclust.config.schema import Config
from compoclust.config.settings import ReadSettings
from compoclust.errors import InputError, listing
from compoclust.readers.sheets.design import joined
from compoclust.readers.sheets.experiment import Columns, Experiment
from compoclust.readers.sheets.replicates import (
    replicate_groups,
    subjects_in_names,
    time_in_names,
    with_decimals,
)
from compoclust.readers.tables.judgement import signed_columns
from compoclust.readers.tables.reading import read_table
from compoclust.readers.tables.table import Table
from compoclust.results.writing import write_rows
from compoclust.runner.jobs.early_results import EarlyResults
from compoclust.runner.planning.run import Run

# What a small or sparse table may need in place of a default.
_FALLBACKS: Config = {
    "min_mean": None,
    "selection": "gain",
    "transforms": ["identity"],
    "normalization": "total",
}
_SETTLED_BY_THE_DRAFT = ("condition_in_doubt", "condition_guessed")
_GUESSES = {
    "samples": "its conditions. Samples that share one are replicates.",
    "input_type": "counts, abundances (TPM, FPKM, CPM, intensities), proportions or values (logs).",
    "missing": "the table has gaps. They could also be read as zero, or their rows dropped.",
    "time": "this column of the sheet orders the samples.",
    "condition": "the columns of the sheet that make the groups.",
    "traits": "the results will hold the values of these columns, so remove any that are private.",
    "batch": "this is from the DESeqDataSet's design.",
    "covariates": "this is from the DESeqDataSet's design.",
    "normalization": "each sample's offset is subtracted. If most rows change, set this to none.",
    "transforms": "values are clustered by their shape, whatever their level.",
}


def init(arguments: Namespace) -> int:
    sheet, config = arguments.out / "samples.tsv", arguments.out / "config.yaml"
    named = {key: x for key in ("counts", "samples") if (x := getattr(arguments, key))}
    given = gather(arguments, named)
    drafts = [config] if "samples" in given else [sheet, config]
    if taken := [path.name for path in drafts if path.exists() or path.is_symlink()]:
        raise InputError(f"{arguments.out} already has {listing(taken)}. Choose another --out.")
    table, guessed = _read(given)
    for finding in table.findings:
        if finding.code == "maybe_transposed":  # a sheet of its genes would hide that
            raise InputError(str(finding))
    design = guess_design(table.experiment)
    if (guessed | given)["input_type"] == "values":
        guessed |= {"transforms": ["shape"], "normalization": "median"}

    with ExitStack() as undo:  # nothing is left unless it runs
        if not arguments.out.exists():
            arguments.out.mkdir(parents=True)
            undo.callback(arguments.out.rmdir)
        if sheet in drafts:
            columns, design = _sheet(table.experiment, design)
            guessed = {"samples": str(sheet.absolute())} | guessed
            with sheet.open("x", encoding="utf-8", newline="") as stream:
                undo.callback(sheet.unlink)
                write_rows(stream, columns)
        # A drafted sheet would take the place of the DESeqDataSet's design that these came from.
        adjusted = {
            "batch": [*table.experiment.batches],
            "covariates": [*table.experiment.covariates],
        }
        guessed |= design | {key: columns for key, columns in adjusted.items() if columns}
        settings = {"counts": given["counts"]} | guessed | given
        checked, fallbacks, warnings = _fit_to_run(settings)
        settings |= fallbacks | ({"samples": sheet.name} if sheet in drafts else {})
        doubts = {key: _GUESSES[key] for key in guessed if key not in given}
        doubts |= dict.fromkeys(fallbacks, "the default does not suit this table.")
        offers = suggestions(checked, settings)
        if "traits" not in settings and (traits := drafted_traits(checked.experiment, offers)):
            settings["traits"], doubts["traits"] = traits, _GUESSES["traits"]
        with config.open("x", encoding="utf-8") as stream:
            undo.callback(config.unlink)
            stream.write(_config_text(settings, doubts, offers))
        undo.pop_all()

    conditions = dict.fromkeys(checked.conditions)
    grouping = f"{len(conditions)} conditions: {listing(conditions)}"
    if len(conditions) == len(checked.samples):
        grouping = "no replicates were found among them"
    start = f"Wrote {sheet}, with" if sheet in drafts else "The sheet has"
    shown = [_line(key, settings[key]) for key in doubts if key != "samples"]
    guesses = f", with {', '.join(f'`{line}`' for line in shown)}" * bool(shown)
    terminal.say([f"{start} {len(checked.samples)} samples; {grouping}."])
    terminal.say([f"Wrote {config}{guesses}. It suggests {listing(x.key for x in offers)}."])
    # A drafted sheet would silence the doubts about what is a sample.
    first = [str(x) for x in table.findings if x.code not in _SETTLED_BY_THE_DRAFT]
    terminal.warn(list(dict.fromkeys([*first, *checked.warnings, *warnings])))
    command = ["compoclust", "run", "--config", str(config), "--out", str(arguments.out / "run")]
    terminal.say(["Check what is marked as a guess, and then run:", f"  {shlex.join(command)}"])
    return 0


def _read(given: Config) -> tuple[Table, Config]:
    """The table, and the settings that it seems to need."""

    def read(guessed: Config) -> Table:
        return read_table(ReadSettings.of(plan.resolve(guessed | given)))

    def as_any_type(guessed: Config) -> tuple[Table, Config]:
        try:
            table = read(guessed)
        except InputError:
            with suppress(InputError):
                table = read(logs := {"input_type": "values"} | guessed)
                if table.likely_type == "values" and not signed_columns(table.values).any():
                    return table, logs
            raise
        guessed = {"input_type": "auto" if table.scaling.log_base else table.likely_type} | guessed
        return table if table.likely_type == "counts" else read(guessed), guessed

    with suppress(InputError):
        return as_any_type({})
    return as_any_type({"missing": "impute"})


def _sheet(experiment: Experiment, design: Config) -> tuple[Columns, Config]:
    """The sheet's columns, and `design` as it applies to them."""
    samples, described = experiment.samples, experiment.factors | experiment.unused
    timed = {"time": design["time"]} if "time" in design else {}
    if "condition" in design or len(set(experiment.conditions)) < len(samples):
        # The table brought its groups, as an h5ad file does.
        factors = design.get("condition") or list(experiment.factors)
        columns = {"sample": samples, "condition": joined([described[name] for name in factors])}
        if len(factors) > 1:
            return columns | described | {"sample": samples}, timed | {"condition": factors}
        described = {
            x: cells for x, cells in described.items() if x not in factors or x in timed.values()
        }
    else:
        subjects, names = subjects_in_names(samples)
        columns = {"sample": samples, "condition": with_decimals(replicate_groups(names) or names)}
        if not (timed or experiment.times) and (times := time_in_names(columns["condition"])):
            columns["time"], timed = times, {"time": "time"}
        elif timed and columns["condition"] == samples:  # such names only restate the time
            columns["condition"] = described[timed["time"]]
        columns |= {"subject": subjects} if subjects else {}
    return columns | {x: cells for x, cells in described.items() if x not in columns}, timed


def _fit_to_run(settings: Config) -> tuple[Table, Config, list[str]]:
    """The table as a run reads it, the fewest fallbacks that let it start, and its warnings."""
    early, errors = EarlyResults(Run(plan.resolve(settings))), []
    table = early_checks.read_table(early)
    free = [key for key in _FALLBACKS if key not in settings]
    for keys in (keys for size in range(len(free) + 1) for keys in combinations(free, size)):
        changes = {key: _FALLBACKS[key] for key in keys}
        try:
            run = Run(plan.resolve(settings | changes))
            return table, changes, early_checks.check_analyses(table, replace(early, run=run))[1]
        except InputError as error:
            errors.append(error)
    raise errors[0]


def _config_text(settings: Config, doubts: dict[str, str], offers: list[Suggestion]) -> str:
    lines = ["# Drafted by `compoclust init`. Paths are relative to this file."]
    for key, value in settings.items():
        lines += [*([f"# GUESS: {doubts[key]}"] if key in doubts else []), _line(key, value)]
    for key, value, remark in offers:
        lines += ["", f"# SUGGESTION: {remark}"]
        lines += [f"# {line}" for line in _line(key, value).splitlines()]
    return "\n".join([*lines, ""])


def _line(key: str, value: object) -> str:
    style = None if isinstance(value, list | dict) else False
    text = yaml.safe_dump({key: value}, allow_unicode=True, default_flow_style=style, width=9999)
    return text.rstrip("\n")
