"""The first job, which the rules and the early check must agree on."""

from compoclust.runner.jobs.early_results import Checked, EarlyResults
from compoclust.runner.paths import WORK
from compoclust.runner.planning.run import Lookup, Run
from compoclust.runner.planning.stages import PlannedJob

DAYS = f"{WORK}/transit/days.npz"


def read_settings(run: Run) -> Lookup:
    return run.section("transit", "encoding", "sheet", files=run.sources("transit"))


def check(early: EarlyResults) -> Checked:
    taps, _ = early.result(PlannedJob("transit:read", read_settings(early.run)(None), DAYS))
    size = f"{len(taps.card)} taps, {len(taps.cards)} card{'s' * (len(taps.cards) > 1)}"
    return [size, *taps.notes], taps.warnings
