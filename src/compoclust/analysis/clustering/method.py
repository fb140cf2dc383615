"""The two ways to find clusters, behind one protocol."""

from typing import Any, ClassVar, Protocol

from compoclust.analysis.clustering.modules import Modules
from compoclust.analysis.clustering.sweep import Sweep
from compoclust.analysis.preparation.profiles import Profiles
from compoclust.analysis.records import (
    Decision,
    Evidence,
    FittedAnalysis,
    Gain,
    Outcome,
    Prepared,
    Verdict,
)
from compoclust.config.settings import (
    AnalysisSettings,
    ClusterSettings,
    ProfileSettings,
    SelectSettings,
    TransformSettings,
)
from compoclust.methods.arrays import Bools, Floats, Ints
from compoclust.methods.profiles.coordinates import Space
from compoclust.readers.tables.table import Table


class Method(Protocol):
    by_probability: ClassVar[bool]  # a row goes to its likeliest cluster, not by its correlation

    def conflict(self, settings: AnalysisSettings) -> str | None:
        """Why these settings cannot go together, whatever the table."""

    def prepare(self, table: Table, factors: Floats, settings: ProfileSettings) -> Profiles:
        """Filter and test one data set's rows."""

    def audit(self, table: Table, profiles: Profiles, settings: ProfileSettings) -> Profiles:
        """Add what one data set says of its samples and its sheet."""

    def validate(self, table: Table, profiles: Profiles, settings: SelectSettings) -> None:
        """Refuse profiles that it cannot cluster."""

    def spaces(self, table: Table, profiles: Profiles, settings: TransformSettings) -> list[Space]:
        """The coordinates to cluster in: one set, or one for each α."""

    def fit(self, prepared: Prepared, settings: ClusterSettings, threads: int) -> Any:
        """All that `choose` needs, and that does not depend on `selection`."""

    def choose(
        self, prepared: Prepared, fits: Any, settings: SelectSettings, threads: int
    ) -> Decision: ...

    def check(
        self, prepared: Prepared, decision: Decision, settings: SelectSettings, threads: int
    ) -> tuple[Evidence, Gain | None]:
        """Against halves of the samples."""

    def judge(self, outcome: Outcome, noun: str) -> Verdict: ...

    def place(
        self, fitted: FittedAnalysis, profiles: Floats, points: Floats, likeliest: Ints
    ) -> tuple[Ints, Bools | None]:
        """New rows' clusters, and which of them it assigns, if it may leave some out."""


def method_of(settings: ProfileSettings) -> Method:
    return Modules() if settings.preset == "modules" else Sweep()
