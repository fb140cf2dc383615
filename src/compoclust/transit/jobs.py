"""The first job, which the rules and the early check must agree on."""

from compoclust.runner.paths import WORK
from compoclust.runner.planning.run import Lookup, Run

DAYS = f"{WORK}/transit/days.npz"


def read_settings(run: Run) -> Lookup:
    return run.section("transit", "encoding", "sheet", files=[run.config["transit"]["taps"]])
