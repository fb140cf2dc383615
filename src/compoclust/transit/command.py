"""`compoclust transit`."""

from argparse import Namespace

from compoclust.cli.commands import gather, only, start
from compoclust.cli.running import Findings
from compoclust.config.plan import resolve
from compoclust.config.settings import Sections
from compoclust.errors import InputError
from compoclust.runner.jobs.early_results import EarlyResults
from compoclust.runner.planning.run import Run
from compoclust.transit.jobs import DAYS, read_settings


def run(arguments: Namespace) -> int:
    named = {"transit": {"taps": arguments.taps}} if arguments.taps else {}
    config = only(resolve(gather(arguments, named)), "transit")
    if not Sections(config).transit.taps:
        raise InputError(
            "No input is set. Name a log of taps, or set transit.taps in a config file."
        )
    planned = Run(config)

    def check(early: EarlyResults) -> Findings:
        taps, _ = early.result("transit.steps:read", read_settings(planned), DAYS)
        size = f"{len(taps.card)} taps, {len(taps.cards)} card{'s' * (len(taps.cards) > 1)}"
        return [size, *taps.notes], taps.warnings

    return start(arguments, planned, "transit", check)
