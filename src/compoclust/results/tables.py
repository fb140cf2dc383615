"""The columns of the main result tables. See docs/results.md."""

import numpy as np

from compoclust.analysis.columns import Columns, columns_of
from compoclust.analysis.preparation.profiles import Profiles
from compoclust.analysis.preparation.statuses import TRIMMED
from compoclust.analysis.records import Comparison, Decision, Outcome
from compoclust.methods.arrays import Floats, Ints
from compoclust.methods.models.base import cluster_means
from compoclust.readers.tables.table import Table

Files = dict[str, Columns]  # by file name


def decision_files(decision: Decision) -> Files:
    return {"selection.tsv": selection_table(decision)}


def fits_files(decision: Decision) -> Files:
    return {"fits.tsv": columns_of(decision.every_fit)}


def outcome_files(table: Table, outcome: Outcome) -> Files:
    gain = outcome.gain
    return {
        "clusters.tsv": clusters_table(table, outcome),
        "samples.tsv": samples_table(table, outcome),
        "centers.tsv": centers_table(outcome),
        "evidence.tsv": evidence_table(outcome),
        "scores.tsv": scores_table(table, outcome),
        "traits.tsv": traits_table(outcome),
        "gain.tsv": {"k": gain.ks if gain else [], "explained": gain.explained if gain else []},
    }


def changes_files(table: Table, profiles: Profiles) -> Files:
    if (changes := profiles.changes) is None:
        return {}
    ids = [table.ids[row] for row in changes.rows]
    columns = {"id": ids, "p_value": changes.p_value, "q_value": changes.q_value}
    return {"changes.tsv": columns | {"fold": changes.fold}}


def datasets_files(outcome: Outcome) -> Files:
    if not outcome.datasets:
        return {}
    pairs = [(j, in_set) for j in range(outcome.fit.k) for in_set in outcome.datasets]
    figures = ("fold", "coherence", "q_value", "rows")
    columns = {
        "cluster": [j + 1 for j, _ in pairs],
        "dataset": [in_set.dataset for _, in_set in pairs],
        **{name: [getattr(in_set, name)[j].item() for j, in_set in pairs] for name in figures},
    }
    return {"datasets.tsv": columns}


def enrichment_files(terms: Columns) -> Files:
    return {"enrichment.tsv": terms}


def comparison_files(table: Table, compared: Comparison) -> Files:
    names = list(compared.kernels)
    return {
        "summary.tsv": columns_of(compared.summary),
        "agreement.tsv": {
            "analysis": names,
            **dict(zip(names, compared.agreement.ari, strict=True)),
        },
        "consistency.tsv": {
            "id": table.ids,
            "analyses": compared.clustered_in,
            "consistency": compared.agreement.consistency.round(6),
        },
    }


def clusters_table(table: Table, outcome: Outcome) -> Columns:
    support, membership, reproducibility = np.full((3, len(table.ids)), np.nan)
    reproducibility[outcome.profiles.rows] = outcome.row_reproducibility
    membership[outcome.profiles.rows] = outcome.scores.membership
    support[outcome.profiles.rows] = outcome.evidence.support
    members = membership_table(table, outcome.profiles, outcome.fit.labels, outcome.probability)
    return {
        **members,
        "support": support,
        "membership": membership,
        "reproducibility": reproducibility,
    }


def scores_table(table: Table, outcome: Outcome) -> Columns:
    by_cluster = {str(j): values for j, values in enumerate(outcome.scores.values, 1)}
    return {"sample": table.samples, **by_cluster}


def traits_table(outcome: Outcome) -> Columns:
    pairs = [(j, trait) for j in range(outcome.fit.k) for trait in outcome.traits.traits]
    figures = ("effect", "p_value", "q_value", "highest")
    return {
        "cluster": [j + 1 for j, _ in pairs],
        "trait": [trait.name for _, trait in pairs],
        **{name: [getattr(trait, name)[j] for j, trait in pairs] for name in figures},
    }


def evidence_table(outcome: Outcome) -> Columns:
    scores = outcome.evidence.reproducibility
    return {"cluster": np.arange(1, len(scores) + 1), "reproducibility": scores}


def membership_table(
    table: Table, profiles: Profiles, labels: Ints, probability: Floats
) -> Columns:
    kept = profiles.rows[labels >= 0]
    cluster, certainty = np.full(len(table.ids), None), np.full(len(table.ids), np.nan)
    cluster[kept], certainty[kept] = (labels[labels >= 0] + 1).tolist(), probability[labels >= 0]
    status = np.array(profiles.status, dtype=object)
    status[profiles.rows[labels < 0]] = TRIMMED
    names = {"name": table.names} if table.names else {}
    return {
        "id": table.ids,
        "cluster": cluster,
        "probability": certainty.round(6),
        "status": status,
        **names,
    }


def samples_table(table: Table, outcome: Outcome) -> Columns:
    profiles = outcome.profiles
    weights = profiles.audit.weights if profiles.covariation else profiles.experiment.weights
    return {
        "sample": table.samples,
        "condition": table.conditions,
        "library_size": table.totals,
        "size_factor": outcome.profiles.size_factors,
        "weight": np.array(weights or [1.0] * len(table.samples)),
    }


def selection_table(decision: Decision) -> Columns:
    return columns_of(decision.choice.rows)


def centers_table(outcome: Outcome) -> Columns:
    fit = outcome.fit
    means, profile_errors, sizes = cluster_means(outcome.profiles.values, fit.labels, fit.k)
    kept = fit.labels >= 0
    certainty = np.bincount(fit.labels[kept], outcome.probability[kept], fit.k)
    columns = {
        "cluster": np.arange(1, fit.k + 1),
        "size": sizes,
        "squared_error": outcome.squared_errors,
        "profile_error": profile_errors,
        "stability": outcome.stability,
        "mean_probability": certainty / np.where(sizes > 0, sizes, np.nan),
    }
    for name, mean in zip(outcome.profiles.columns, means.T, strict=True):
        while name in columns:  # a sample may be called "size"
            name = f"sample_{name}"
        columns[name] = np.where(sizes > 0, mean, np.nan)
    return columns
