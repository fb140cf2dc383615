"""What the clustering steps hand on to the tables and the report."""

from dataclasses import dataclass
from typing import Any

import numpy as np

from compoclust.files import Columns, columns_of
from compoclust.methods.agreement import Agreement
from compoclust.methods.arrays import Floats, Ints
from compoclust.methods.models.base import Fit, cluster_means
from compoclust.methods.selection import Candidate, Choice
from compoclust.methods.space import Space
from compoclust.preparation import Profiles
from compoclust.table import Table


@dataclass(frozen=True)
class Fits:
    candidates: list[Candidate]
    kernel: str
    warnings: list[str]


@dataclass(frozen=True)
class Decision:
    choice: Choice
    kernel: str
    by_k_max: list[tuple[int, int, int, int]]  # k_max, and the K, k_low and k_high that it gives
    every_fit: list[dict[str, Any]]  # the scores of all covariance models; empty if not Gaussian


@dataclass(frozen=True)
class Outcome:
    name: str
    settings: dict[str, Any]
    profiles: Profiles
    space: Space
    decision: Decision
    probability: Floats  # of each clustered row, for its own cluster
    squared_errors: Floats
    stability: Floats

    @property
    def choice(self) -> Choice:
        return self.decision.choice

    @property
    def fit(self) -> Fit:
        return self.choice.chosen.fit

    def fits_by_k(self) -> list[Fit]:
        """At the chosen α."""
        variant = self.choice.chosen.variant
        return [c.fit for c in self.choice.candidates if c.variant == variant and len(c.fit.labels)]

    def labels(self) -> Ints:
        """For every input row, from 0; -1 if it is in no cluster."""
        labels = np.full(len(self.profiles.status), -1, dtype=np.int16)
        labels[self.profiles.rows] = self.fit.labels
        return labels

    def clusters_table(self, table: Table) -> Columns:
        return clusters_table(table, self.profiles, self.fit.labels, self.probability)

    def samples_table(self, table: Table) -> Columns:
        return {
            "sample": table.samples,
            "condition": table.conditions,
            "library_size": table.complete_values.sum(axis=0),
            "size_factor": self.profiles.size_factors,
        }

    def selection_table(self) -> Columns:
        return columns_of(self.choice.rows)

    def centers_table(self) -> Columns:
        means, profile_errors, sizes = cluster_means(
            self.profiles.values, self.fit.labels, self.fit.k
        )
        kept = self.fit.labels >= 0
        certainty = np.bincount(self.fit.labels[kept], self.probability[kept], self.fit.k)
        columns = {
            "cluster": np.arange(1, self.fit.k + 1),
            "size": sizes,
            "squared_error": self.squared_errors,
            "profile_error": profile_errors,
            "stability": self.stability,
            "mean_probability": certainty / np.where(sizes > 0, sizes, np.nan),
        }
        for name, mean in zip(self.profiles.columns, means.T, strict=True):
            while name in columns:  # a sample may be called "size"
                name = f"sample_{name}"
            columns[name] = np.where(sizes > 0, mean, np.nan)
        return columns


def clusters_table(table: Table, profiles: Profiles, labels: Ints, probability: Floats) -> Columns:
    kept = profiles.rows[labels >= 0]
    cluster, certainty = np.full(len(table.ids), None), np.full(len(table.ids), np.nan)
    cluster[kept], certainty[kept] = (labels[labels >= 0] + 1).tolist(), probability[labels >= 0]
    status = np.array(profiles.status, dtype=object)
    status[profiles.rows[labels < 0]] = "trimmed"
    names = {"name": table.names} if table.names else {}
    return {
        "id": table.ids,
        "cluster": cluster,
        "probability": certainty.round(6),
        "status": status,
        **names,
    }


@dataclass(frozen=True)
class Enriched:
    notable: dict[str, list[Any]]  # enrichment.tsv's rows with a p_value or q_value under 0.05
    terms_of: dict[str, list[str]]  # each clustered id's own terms
    algorithm: str
    notes: list[str]


@dataclass(frozen=True)
class Comparison:
    summary: list[dict[str, Any]]  # summary.tsv's rows
    agreement: Agreement
    kernels: dict[str, str]  # by analysis
