"""`compoclust run`, `check` and `predict`, and the applications' commands."""

import sys
from argparse import Namespace
from importlib import import_module
from pathlib import Path
from warnings import catch_warnings

from compoclust.cli import early_checks
from compoclust.cli.running import run_workflow
from compoclust.cli.terminal import warn
from compoclust.config import plan
from compoclust.config.schema import Config, load_schema
from compoclust.config.settings import ReadSettings
from compoclust.config.sources import anchored, merged, parse_assignment
from compoclust.config.unused import unused_by_workflow, unused_settings
from compoclust.config.workflows import INPUT_SECTIONS, MAIN, Workflow
from compoclust.errors import InputError
from compoclust.readers.config_file import read_config
from compoclust.results.writing import replacing, write_rows, write_tsv
from compoclust.runner.jobs.early_results import EarlyResults
from compoclust.runner.planning.run import Run


def gather(arguments: Namespace, named: Config) -> Config:
    """The config file, then each --set, then the files named on the command line."""
    schema, file = load_schema(), getattr(arguments, "config", None)
    given: Config = {}
    with catch_warnings(record=True, action="always") as outdated:
        for path in filter(None, [file, *getattr(arguments, "more_configs", ())]):
            given = merged(given, read_config(Path(path), schema))
    warn(str(each.message) for each in outdated)
    for changes in (*(parse_assignment(text, schema) for text in arguments.set), named):
        given = merged(given, anchored(changes, schema, Path.cwd()))
    return given


def run_application(arguments: Namespace) -> int:
    workflow = arguments.workflow
    named = import_module(workflow.package).named_settings(arguments)
    named = {key: value for key, value in named.items() if value}
    planned = _planned(gather(arguments, {workflow.name: named} if named else {}), workflow)
    warn(_misplaced(arguments, workflow.name))
    check_input = import_module(f"{workflow.package}.jobs").check
    return run_workflow(arguments, planned, workflow.name, check_input)


def run(arguments: Namespace) -> int:
    planned = _planned(_given(arguments), MAIN)
    warn(_unused(arguments, planned), 3, ", which `compoclust check` shows")
    return run_workflow(arguments, planned, MAIN.name, early_checks.check_input)


def check(arguments: Namespace) -> int:
    given = _given(arguments)
    early = EarlyResults(planned := _planned(given, MAIN))
    table = early_checks.read_table(early)
    print("\n".join([*early_checks.describe(table), *table.notes]))
    print("sample\tcondition\ttotal")
    for sample, condition, total in zip(table.samples, table.conditions, table.totals, strict=True):
        print(f"{sample}\t{condition}\t{total:.12g}")
    sys.stdout.flush()
    warn([*table.warnings, *_unused(arguments, planned)])
    try:
        notes, warnings = early_checks.check_analyses(table, early)
        warn(warnings)
        notes = [note for note in notes if note not in table.notes]
        print("\n".join([*notes, "The input is fit to run."]))
    except InputError as error:
        if given.keys() - set(ReadSettings.names()):
            raise
        # Only the files were given, and they are sound. It is our defaults that do not suit them.
        warn([f"The files can be read, but a run with the default settings would stop. {error}"])
    return 0


def predict(arguments: Namespace) -> int:
    from compoclust.results.prediction import predict_table

    if arguments.out and arguments.out.exists():
        raise InputError(f"--out {arguments.out} exists. Remove it, or name a new file.")
    table = predict_table(
        arguments.results, arguments.analysis, gather(arguments, {"counts": arguments.counts})
    )
    if arguments.out:
        with replacing(arguments.out) as staged:
            write_tsv(staged, table)
    else:
        write_rows(sys.stdout, table)
    return 0


def _given(arguments: Namespace) -> Config:
    named = {
        key: getattr(arguments, key)
        for key in ("counts", "samples", "preset")
        if getattr(arguments, key)
    }
    return gather(arguments, named)


def _planned(given: Config, workflow: Workflow) -> Run:
    """One file may set up several workflows, but a command runs just its own."""
    config, blank = plan.resolve(given), plan.resolve({})
    if not workflow.is_on(config):
        key = workflow.inputs[0] if workflow is MAIN else f"{workflow.name}.{workflow.inputs[0]}"
        raise InputError(
            f"No input is set. Name {workflow.named_as}, or set `{key}` in a config file."
        )
    return Run(config | {key: blank[key] for key in INPUT_SECTIONS - {*workflow.sections}})


def _unused(arguments: Namespace, run: Run) -> list[str]:
    unused = unused_settings(run.config, [each.settings for each in run.analyses.values()])
    return [*unused, *_misplaced(arguments, "config")]


def _misplaced(arguments: Namespace, workflow: str) -> list[str]:
    return unused_by_workflow([text.partition("=")[0].strip() for text in arguments.set], workflow)
