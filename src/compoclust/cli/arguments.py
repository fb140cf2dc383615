"""The command line. Each command imports what it needs only when it runs."""

import argparse
import atexit
import gc
import io
import sys
from collections.abc import Sequence
from contextlib import suppress
from importlib import import_module
from pathlib import Path

from compoclust import __version__
from compoclust.cli import terminal
from compoclust.config.workflows import APPLICATIONS
from compoclust.errors import InputError
from compoclust.runner.launching.snakemake_arguments import take_settings
from compoclust.runner.machine import hold_thread_pools


def main(argv: Sequence[str] | None = None) -> int:
    if isinstance(sys.stdout, io.TextIOWrapper) and sys.stdout.errors == "strict":
        sys.stdout.reconfigure(errors="backslashreplace")  # batch jobs often have an ASCII locale
    words = list(sys.argv[1:] if argv is None else argv)
    split = words.index("--") if "--" in words else len(words)
    parser = _parser()
    arguments = parser.parse_args(words[:split])
    arguments.snakemake = words[split + 1 :]
    if arguments.snakemake and "slurm" not in arguments:
        parser.error("this command takes no Snakemake arguments")
    if arguments.snakemake:
        arguments.more_configs, settings, arguments.snakemake = take_settings(arguments.snakemake)
        arguments.set = [*arguments.set, *settings]
    module, _, function = arguments.command.partition(":")
    terminal.begin()
    hold_thread_pools()
    # Imports and a large study's DAG are objects that all stay, so looking for garbage among them
    # is wasted time, at Python's exit too.
    gc.set_threshold(50_000)
    atexit.register(gc.freeze)
    try:
        return int(getattr(import_module(f"compoclust.{module}"), function)(arguments))
    except BrokenPipeError:
        return 141
    except (InputError, MemoryError, OSError) as error:
        from compoclust.runner.jobs.failures import explain

        print(
            f"error: {explain(error, getattr(arguments, 'out', None) or Path())}", file=sys.stderr
        )
        return 2
    except KeyboardInterrupt:
        print("Interrupted", file=sys.stderr)
        return 130


def _parser() -> argparse.ArgumentParser:
    parser = argparse.ArgumentParser(
        prog="compoclust",
        description="Find groups of co-expressed genes, or cluster any table of proportions.",
    )
    parser.add_argument("--version", action="version", version=f"compoclust {__version__}")
    commands = parser.add_subparsers(required=True, metavar="COMMAND")

    def add(name: str, target: str, text: str) -> argparse.ArgumentParser:
        command = commands.add_parser(name, help=text, description=text, allow_abbrev=False)
        command.set_defaults(command=target)
        return command

    run = add("run", "cli.commands:run", "Cluster a table, and write results and a report.")
    check = add("check", "cli.commands:check", "Read and validate the input without clustering.")
    for command in (run, check):
        command.add_argument(
            "counts",
            nargs="?",
            metavar="COUNTS",
            help="a table, or a folder or quoted glob of per-sample files",
        )
        command.add_argument("--samples", metavar="FILE", help="the sample sheet")
        command.add_argument(
            "--preset",
            metavar="NAME",
            help="paper (the default); patterns: only the rows that change, clustered by shape; "
            "or modules: rows that move together across all samples",
        )
        _add_settings(command)
    _add_execution(run)

    init = add("init", "cli.init:init", "Draft a sample sheet and a config for a table.")
    init.add_argument("counts", metavar="COUNTS", help="as for run")
    init.add_argument("--samples", metavar="FILE", help="a sheet of your own, to keep")
    init.add_argument(
        "--out",
        type=Path,
        required=True,
        metavar="DIR",
        help="the folder for samples.tsv and config.yaml",
    )
    _add_settings(init)

    predict = add(
        "predict", "cli.commands:predict", "Assign new rows to the clusters of a saved analysis."
    )
    predict.add_argument(
        "results",
        type=Path,
        metavar="RESULTS",
        help="a run's folder, an analysis's folder or its result.h5ad",
    )
    predict.add_argument("counts", metavar="COUNTS", help="new rows, for the same samples")
    predict.add_argument("--analysis", metavar="NAME", help="which one, if RESULTS has several")
    predict.add_argument(
        "--out",
        type=Path,
        metavar="FILE",
        help="a new file for the table (default: standard output)",
    )
    predict.add_argument(
        "--set",
        action="append",
        default=[],
        metavar="KEY=VALUE",
        help="a setting for reading COUNTS, or min_mean",
    )

    compare = add("compare", "cli.compare:compare", "Tell how far two clusterings agree.")
    for side in "ab":
        compare.add_argument(
            side,
            type=Path,
            metavar=side.upper(),
            help="a run's folder, an analysis's folder, or a table of id and cluster",
        )
    compare.add_argument("--analysis", metavar="NAME", help="which one, if a run has several")
    compare.add_argument(
        "--min-ari", type=_ari, metavar="X", help="exit with status 1 if the ARI is lower"
    )
    for flag, text in (
        ("--out", "a new file for the contingency table"),
        ("--picture", "a new .svg, .pdf or .png file for its picture"),
    ):
        compare.add_argument(flag, type=Path, metavar="FILE", help=text)
    for flag, name, text in (
        ("--column", "NAME", "a table's column of clusters"),
        ("--keep", "LABEL", "take 0, grey or -1 for a cluster, rather than for none"),
    ):
        compare.add_argument(flag, action="append", default=[], metavar=name, help=text)

    download = add(
        "download",
        "cli.download:download",
        "Fetch the Gene Ontology and a model organism's annotation, for enrichment.",
    )
    download.add_argument(
        "organism", metavar="ORGANISM", help="such as human, mouse, fly, yeast or arabidopsis"
    )
    download.add_argument(
        "--out", type=Path, required=True, metavar="DIR", help="the folder for the files"
    )
    download.add_argument(
        "--mirror", metavar="URL", help="a web address or folder that holds the files, by name"
    )

    for name, workflow in APPLICATIONS.items():
        package = import_module(workflow.package)
        command = add(name, "cli.commands:run_application", str(package.__doc__))
        command.set_defaults(workflow=workflow)
        package.add_arguments(command)
        _add_settings(command)
        _add_execution(command)
    return parser


def _add_settings(command: argparse.ArgumentParser) -> None:
    command.add_argument(
        "--config", type=Path, metavar="FILE", help="YAML settings; paths in it are relative to it"
    )
    command.add_argument(
        "--set",
        action="append",
        default=[],
        metavar="KEY=VALUE",
        help="one setting, such as k_max=30, transforms=clr,logclr or report.title=Text",
    )


def _add_execution(command: argparse.ArgumentParser) -> None:
    command.add_argument(
        "--out", type=Path, required=True, metavar="DIR", help="the folder to work in"
    )
    command.add_argument(
        "--cores", type=_positive, metavar="N", help="default: all that are available"
    )
    command.add_argument("--slurm", action="store_true", help="submit the jobs to Slurm")
    command.add_argument("--verbose", action="store_true", help="show all that Snakemake says")
    command.epilog = (
        "Anything after -- goes to Snakemake, such as the target `figures` or --dry-run."
    )


def _ari(text: str) -> float:
    with suppress(ValueError):
        if -1 <= float(text) <= 1:
            return float(text)
    raise argparse.ArgumentTypeError(f"{text!r} is not a number from -1 to 1")


def _positive(text: str) -> int:
    if not text.isdecimal() or int(text) < 1:
        raise argparse.ArgumentTypeError(f"{text!r} is not a whole number above 0")
    return int(text)
