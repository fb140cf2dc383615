"""`compoclust multiomics`."""

from argparse import Namespace
from pathlib import Path

from compoclust.cli.commands import gather, only, start
from compoclust.cli.running import Findings
from compoclust.config.plan import resolve
from compoclust.config.settings import Sections
from compoclust.errors import InputError
from compoclust.multiomics.jobs import STUDY, read_settings
from compoclust.readers.sheets.names import file_names
from compoclust.runner.jobs.early_results import EarlyResults
from compoclust.runner.planning.run import Run


def run(arguments: Namespace) -> int:
    files = arguments.tables
    tables = dict(zip(file_names(list(map(Path, files))), files, strict=True)) if files else {}
    named = {"tables": tables, "samples": arguments.samples, "outcome": arguments.outcome}
    given = gather(
        arguments,
        {"multiomics": {key: value for key, value in named.items() if value}}
        if any(named.values())
        else {},
    )
    config = only(resolve(given), "multiomics")
    if not Sections(config).multiomics.tables:
        raise InputError(
            "No input is set. Name the omics' tables, or set multiomics.tables in a config file."
        )
    planned = Run(config)

    def check(early: EarlyResults) -> Findings:
        study = early.result("multiomics.steps:read", read_settings(planned), STUDY)
        design = study.design
        size = f"{len(design.samples)} samples, {len(design.subjects)} subjects"
        return [f"{size}, outcome {design.outcome.name}", *study.notes], study.warnings

    return start(arguments, planned, "multiomics", check)
