"""What the report says in other words for each method."""

from collections.abc import Iterator
from typing import Protocol

from compoclust.analysis.clustering.method import method_of
from compoclust.analysis.clustering.modules import Modules
from compoclust.analysis.records import Outcome
from compoclust.analysis.summaries.cluster_profiles import ClusterProfile
from compoclust.report.text import modules, sweep


class Wording(Protocol):
    def reproducibility(self, outcome: Outcome, noun: str) -> str: ...
    def trust(self, cluster: ClusterProfile, score: str, noun: str) -> str: ...
    def methods(self, outcome: Outcome, noun: str) -> Iterator[str]: ...


def wording_of(outcome: Outcome) -> Wording:
    return modules if isinstance(method_of(outcome.settings), Modules) else sweep
