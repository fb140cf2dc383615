"""What the launcher must know of the arguments that the user passes on to Snakemake."""

import argparse
import os
from collections.abc import Sequence
from dataclasses import dataclass


@dataclass(frozen=True)
class Passed:
    words: Sequence[str]
    elsewhere: bool  # they name an executor or a profile that decides on cores and memory
    local: bool  # the jobs are sure to run on this machine
    touch: bool
    delete: bool
    verbose: bool


def inspect(words: Sequence[str]) -> Passed:
    parser = _parser()
    parser.add_argument("--executor", "-e")
    for name in ("--profile", "--workflow-profile"):
        parser.add_argument(name, default="none")
    for names in ("--touch -t", "--delete-all-output", "--verbose", "--printshellcmds -p"):
        parser.add_argument(*names.split(), action="store_true")
    # Short options can be joined, as in -ne, so all have to be known.
    parser.add_argument(*(f"-{x}" for x in "nkfFlSDvah"), action="store_true", dest="other")
    parser.add_argument(*(f"-{x}" for x in "scjdRPUOqwT"), nargs="*", dest="other")
    parsed = parser.parse_known_args(words)[0]
    remote = parsed.executor not in (None, "local", "dryrun", "touch")
    elsewhere = remote or parsed.profile != "none"
    return Passed(
        words,
        elsewhere,
        not (elsewhere or parsed.workflow_profile != "none" or os.environ.get("SNAKEMAKE_PROFILE")),
        parsed.touch or parsed.executor == "touch",
        parsed.delete_all_output,
        parsed.verbose or parsed.printshellcmds,
    )


def take_settings(words: Sequence[str]) -> tuple[list[str], list[str], list[str]]:
    """Snakemake's config files, its KEY=VALUE settings, and the other words.

    The first two become our own, or the early checks would judge other settings than those run.
    """
    parser = _parser()
    parser.add_argument("--configfile", "--configfiles", nargs="+", action="extend", default=[])
    parser.add_argument("--config", "-C", nargs="*", action="extend", default=[])
    parsed, rest = parser.parse_known_args(words)
    return parsed.configfile, parsed.config, rest


def _parser() -> argparse.ArgumentParser:
    return argparse.ArgumentParser("snakemake", usage=argparse.SUPPRESS, add_help=False)
