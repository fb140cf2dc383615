"""Predict an outcome from several omics with stacked elastic nets."""

from argparse import ArgumentParser, Namespace
from pathlib import Path

from compoclust.readers.sheets.names import file_names


def add_arguments(command: ArgumentParser) -> None:
    text = "features × samples, one for each omic"
    command.add_argument("tables", nargs="*", metavar="TABLE", help=text)
    command.add_argument("--samples", metavar="FILE", help="a sheet of sample, subject and outcome")
    command.add_argument("--outcome", metavar="COLUMN", help="the sheet's column to predict")


def named_settings(arguments: Namespace) -> dict[str, object]:
    files = arguments.tables
    tables = dict(zip(file_names(list(map(Path, files))), files, strict=True)) if files else {}
    return {"tables": tables, "samples": arguments.samples, "outcome": arguments.outcome}
