"""What the clustering steps hand on to the tables and the report."""

from collections.abc import Sequence
from dataclasses import dataclass, field
from typing import Any

import numpy as np
from numpy.typing import NDArray

from compoclust.analysis.checks.splits import Splits
from compoclust.analysis.clustering.scores import Scores
from compoclust.analysis.clustering.traits import Traits
from compoclust.analysis.preparation.profiles import FittedFilter, Profiles
from compoclust.analysis.preparation.statuses import UNASSIGNED
from compoclust.analysis.preparation.transformation import Variants
from compoclust.config.settings import AnalysisSettings
from compoclust.findings import Finding, Fix
from compoclust.methods.arrays import Bools, Floats, Ints
from compoclust.methods.models.base import Fit, Parameters
from compoclust.methods.profiles.coordinates import Space
from compoclust.methods.selection.choice import Candidate, Choice
from compoclust.methods.validation.agreement import Agreement
from compoclust.methods.validation.held_out import REPRODUCED, supported_k
from compoclust.readers.tables.table import Table

_RISE = 1.25  # of K, from half of k_max to the whole


@dataclass(frozen=True)
class Gain:
    ks: Ints
    explained: Floats
    held_out: bool  # measured on the other half of the replicates, not on the clustered points
    common: float = 0.0  # the share of what the halves agree on that all rows have in common

    def supported(self, min_gain: float, among: Sequence[int] = ()) -> tuple[int, int, int]:
        """K and its range. 1 if no split is worth its price beside the pattern that all share."""
        if np.argmax(self.explained * (1 - self.common) - min_gain * self.ks) == 0:
            return 1, 1, 1
        allowed = np.isin(self.ks, among or self.ks[1:])
        return supported_k(self.ks[allowed], self.explained[allowed], min_gain)


@dataclass(frozen=True)
class Evidence:
    reproducibility: Floats  # of each cluster; NaN if it was not checked
    support: Floats  # of each clustered row
    responds: Bools  # of each cluster: the test confirms that most of its rows change
    obstacle: Finding | None  # why noise was not checked, as a clause
    checked_by: str  # what the halves are made of
    single: tuple[str, ...]  # conditions that the check cannot see, as they have no replicates

    @classmethod
    def unchecked(cls, fit: Fit, splits: Splits, responds: Bools) -> "Evidence":
        scores, support = np.full(fit.k, np.nan), np.full(len(fit.labels), np.nan)
        return cls(scores, support, responds, splits.obstacle, splits.checked_by, ())

    @property
    def judge(self) -> str:
        """What the halves are called in a sentence."""
        return {"times": "alternate times", "samples": "halves of the samples"}.get(
            self.checked_by, "replicates"
        )


@dataclass(frozen=True)
class Preservation:
    """How the clusters fare in one of several data sets. The arrays are by cluster."""

    dataset: str
    held_out: bool
    contributes: bool  # to the clusters
    rows: Ints  # that the set expresses
    fold: Floats  # the span of the cluster's mean profile
    coherence: Floats  # the mean correlation between two of its rows
    q_value: Floats  # against random rows of like expression. NaN if it cannot be told

    @property
    def holds(self) -> Bools:
        return self.q_value <= 0.05


@dataclass(frozen=True)
class Fits:
    candidates: list[Candidate]
    kernel: str
    findings: list[Finding]
    gain: Gain | None  # with replicates and one α


@dataclass(frozen=True)
class Decision:
    choice: Choice
    kernel: str
    # k_max, and the K, k_low and k_high that it gives:
    by_k_max: list[tuple[int, int, int, int]] = field(default_factory=list)
    every_fit: list[dict[str, Any]] = field(default_factory=list)  # of all covariance models
    gain: Gain | None = None
    assigned: Bools | None = None  # the rows that the fit is of, if it leaves some out

    @property
    def with_half_k_max(self) -> tuple[int, int] | None:
        """That k_max and its K, if K keeps rising with k_max and so says little of the data."""
        if self.choice.method != "slope" or len(self.by_k_max) < 3:
            return None
        last = self.by_k_max[-1][0]
        half, most, whole = (
            min(self.by_k_max, key=lambda cut: abs(cut[0] - share * last))
            for share in (0.5, 0.75, 1)
        )
        return half[:2] if whole[1] >= _RISE * half[1] and whole[1] > most[1] > half[1] else None


@dataclass(frozen=True)
class Prepared:
    """What is clustered."""

    table: Table
    profiles: Profiles
    variants: Variants

    def chosen(self, decision: Decision) -> "Prepared":
        """With only the rows and the variant that the decision's fit is of."""
        space, points = self.variants[decision.choice.chosen.variant]
        points = points if decision.assigned is None else points[decision.assigned]
        return Prepared(self.table, self.profiles.keeping(decision.assigned), [(space, points)])


@dataclass(frozen=True)
class Checks:
    evidence: Evidence
    gain: Gain | None
    datasets: list[Preservation]  # empty for one table


@dataclass(frozen=True)
class Outcome:
    name: str
    settings: AnalysisSettings
    profiles: Profiles
    space: Space
    decision: Decision
    probabilities: NDArray[np.float32]  # clustered rows × clusters
    probability: Floats  # of each clustered row, for its own cluster
    squared_errors: Floats
    stability: Floats
    evidence: Evidence
    gain: Gain | None
    few: list[str]  # the clustered rows' names, if they are few enough to list
    scores: Scores
    traits: Traits
    datasets: list[Preservation]  # empty for one table

    @property
    def k_supported(self) -> int | None:
        """None, like the next two, if noise was not checked. Modules have no such K."""
        if self.evidence.obstacle or self.evidence.checked_by == "samples":
            return None
        if self.gain is None:  # no row changes
            return 1
        return self.gain.supported(self.settings.min_gain)[0]

    @property
    def explained(self) -> float | None:
        """By the supported K."""
        if (k := self.k_supported) is None:
            return None
        if self.gain is None:
            return 0.0
        return self.gain.common if k == 1 else float(self.gain.explained[k - 1])

    @property
    def signal_p_value(self) -> float | None:
        signal = self.profiles.audit.signal
        return float(f"{signal.p_value:.3g}") if signal else None

    @property
    def reproduced(self) -> int | None:
        scores = self.evidence.reproducibility
        return None if self.evidence.obstacle else int((scores >= REPRODUCED).sum())

    @property
    def row_reproducibility(self) -> Floats:
        """Of each clustered row's cluster. NaN for a row that was trimmed."""
        return np.asarray(np.append(self.evidence.reproducibility, np.nan)[self.fit.labels])

    @property
    def choice(self) -> Choice:
        return self.decision.choice

    @property
    def fit(self) -> Fit:
        return self.choice.chosen.fit

    def points(self) -> Floats:
        return self.space.points(self.profiles.values)

    def fits_by_k(self) -> list[Fit]:
        """At the chosen α."""
        variant = self.choice.chosen.variant
        return [c.fit for c in self.choice.candidates if c.variant == variant and len(c.fit.labels)]

    def labels(self) -> Ints:
        """For every input row, from 0; -1 if it is in no cluster."""
        labels = np.full(len(self.profiles.status), -1, dtype=np.int16)
        labels[self.profiles.rows] = self.fit.labels
        return labels

    def universe(self) -> Bools:
        """The rows that enrichment compares a cluster with. Those that do not change count too."""
        if not self.profiles.changes:
            return np.asarray((self.labels() >= 0) | (np.array(self.profiles.status) == UNASSIGNED))
        return np.isin(np.arange(len(self.profiles.status)), self.profiles.changes.rows)


@dataclass(frozen=True)
class FittedAnalysis:
    """What it takes to place new rows."""

    settings: AnalysisSettings
    size_factors: Floats
    space: Space
    k: int
    parameters: Parameters
    trim_radius: float | None
    fitted_filter: FittedFilter


@dataclass(frozen=True)
class Enriched:
    notable: dict[str, list[Any]]  # enrichment.tsv's rows with a p_value or q_value under 0.05
    terms_of: dict[str, list[str]]  # of each id in the universe
    algorithm: str
    notes: list[str]
    warnings: list[str]
    # Of each row, from the annotation or the id map, if the table has no names.
    symbols: list[str] = field(default_factory=list)


@dataclass(frozen=True)
class Verdict:
    kind: str  # supported, mixed, doubtful, noise, unchanged or unchecked
    text: str
    fix: Fix | None = None
    heading: str = ""  # if that of its kind would mislead

    def sentences(self, *, python: bool = False) -> str:
        return Finding(self.kind, self.text, self.fix).sentences(python=python)


@dataclass(frozen=True)
class Recommendation:
    name: str | None  # of the analysis to use
    reason: str  # empty if there is only one analysis


@dataclass(frozen=True)
class Rerun:
    """One analysis by itself, with another K."""

    name: str
    k: int
    flags: str

    def __str__(self) -> str:
        return f"For {self.name} alone with K = {self.k}, run again with {self.flags}."


@dataclass(frozen=True)
class Comparison:
    summary: list[dict[str, Any]]  # summary.tsv's rows
    agreement: Agreement
    clustered_in: Ints  # the number of analyses that cluster each row
    kernels: dict[str, str]  # by analysis, like the next two
    verdicts: dict[str, Verdict]
    warnings: dict[str, list[str]]
    filters: dict[str, str]  # how many rows passed the test and the fold; empty without both
    input_types: dict[str, str]  # by data set
    recommendation: Recommendation
    to_supported_k: dict[str, Rerun]  # for each analysis whose K follows k_max

    @property
    def first(self) -> str:
        """The analysis to show first. Without evidence, that is the papers' choice."""
        fruitful = [row["analysis"] for row in self.summary if row["k"]]
        usual = "logclr" if "logclr" in fruitful else [*fruitful, *self.verdicts][0]
        return self.recommendation.name or usual
