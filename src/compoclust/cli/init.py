"""`compoclust init`: draft a sample sheet and a config for a table."""

import shlex
from argparse import Namespace
from contextlib import ExitStack, suppress
from itertools import combinations

import yaml

from compoclust.cli import early_checks, terminal
from compoclust.cli.commands import gather
from compoclust.config import plan
from compoclust.config.schema import Config
from compoclust.config.settings import ReadSettings
from compoclust.errors import InputError, listing
from compoclust.readers.sheets.replicates import replicate_groups, time_in_names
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
_REMARKS = {
    "samples": "Check its conditions: samples that share one are replicates.",
    "input_type": "Check it: counts, abundances (TPM, FPKM, CPM, intensities), proportions or "
    "values (logs).",
    "time": "Orders the samples by this column of the sheet.",
}
_SUGGESTIONS = {
    "preset": ("patterns", "Cluster only the rows that change, by the shape of their profiles."),
    "batch": ("batch", "A column that you add to the sheet, for batch, subject or litter."),
    "enrichment": ("{annotation: go.gaf, ontology: go-basic.obo}", "Test clusters for GO terms."),
}


def init(arguments: Namespace) -> int:
    sheet, config = arguments.out / "samples.tsv", arguments.out / "config.yaml"
    given = gather(arguments, {"counts": arguments.counts})
    if "samples" in given:
        raise InputError("init writes the sample sheet. With one of your own, use `run --samples`.")
    if taken := [path.name for path in (sheet, config) if path.exists() or path.is_symlink()]:
        raise InputError(f"{arguments.out} already has {listing(taken)}. Choose another --out.")
    table, input_type = _read(given)
    columns = _sheet(table)
    settings = {"counts": given["counts"], "samples": str(sheet.absolute())}
    settings |= {"input_type": input_type} | ({"time": "time"} if "time" in columns else {})
    if input_type == "values":
        settings["transforms"] = ["shape"]
    settings |= given

    with ExitStack() as undo:  # nothing is left unless it runs
        if not arguments.out.exists():
            arguments.out.mkdir(parents=True)
            undo.callback(arguments.out.rmdir)
        with sheet.open("x", encoding="utf-8", newline="") as stream:
            undo.callback(sheet.unlink)
            write_rows(stream, columns)
        fallbacks, warnings = _fit_to_run(settings)
        with config.open("x", encoding="utf-8") as stream:
            undo.callback(config.unlink)
            stream.write(_config_text(settings | {"samples": sheet.name}, fallbacks))
        undo.pop_all()

    conditions = dict.fromkeys(columns["condition"])
    found = (
        f"{len(conditions)} conditions: {listing(conditions)}"
        if len(conditions) < len(table.samples)
        else "no replicates were found among them"
    )
    terminal.say([f"Wrote {sheet}, with {len(table.samples)} samples; {found}."])
    terminal.say([f"Wrote {config}, with `input_type: {input_type}`."])
    terminal.warn([*table.warnings, *warnings])
    command = ["compoclust", "run", "--config", str(config), "--out", str(arguments.out / "run")]
    terminal.say(["Both are guesses. Check them, and then run:", f"  {shlex.join(command)}"])
    return 0


def _read(given: Config) -> tuple[Table, str]:
    """The table, read as the type that it looks like unless one is given."""

    def read(input_type: str) -> Table:
        return read_table(ReadSettings.of(plan.resolve(given | {"input_type": input_type})))

    if "input_type" in given:
        return read(given["input_type"]), given["input_type"]
    try:
        table = read("counts")
    except InputError:
        with suppress(InputError):
            if (table := read("values")).likely_type == "values":  # some are negative
                return table, "values"
        raise
    likely = table.likely_type
    return table if likely == "counts" else read(likely), likely


def _sheet(table: Table) -> dict[str, list[str]]:
    brought = len(set(table.conditions)) < len(table.samples)  # by an h5ad file, say
    conditions = table.conditions if brought else replicate_groups(table.samples) or table.samples
    times = time_in_names(conditions)
    return {"sample": table.samples, "condition": conditions} | ({"time": times} if times else {})


def _fit_to_run(settings: Config) -> tuple[Config, list[str]]:
    """The fewest fallbacks that let a run start, and its warnings."""
    ahead, errors = EarlyResults(), []
    table = early_checks.read_table(Run(plan.resolve(settings)), ahead)
    free = [key for key in _FALLBACKS if key not in settings]
    for keys in (keys for size in range(len(free) + 1) for keys in combinations(free, size)):
        changes = {key: _FALLBACKS[key] for key in keys}
        try:
            run = Run(plan.resolve(settings | changes))
            return changes, early_checks.check_analyses(table, run, ahead)[1]
        except InputError as error:
            errors.append(error)
    raise errors[0]


def _config_text(settings: Config, fallbacks: Config) -> str:
    remarks = _REMARKS | dict.fromkeys(fallbacks, "The default does not suit this table.")
    lines = ["# Drafted by `compoclust init`. Paths are relative to this file."]
    for key, value in (settings | fallbacks).items():
        style = None if isinstance(value, list) else False
        text = yaml.safe_dump(
            {key: value}, allow_unicode=True, default_flow_style=style, width=9999
        )
        lines += [*([f"# {remarks[key]}"] if key in remarks else []), text.rstrip("\n")]
    for key, (value, remark) in _SUGGESTIONS.items():
        if key not in settings:
            lines += ["", f"# {remark}", f"# {key}: {value}"]
    return "\n".join([*lines, ""])
