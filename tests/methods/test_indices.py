import numpy as np
import pytest
from scipy.spatial.distance import pdist
from sklearn import metrics

import compoclust as cc
from compoclust.config.schema import load_schema
from compoclust.methods.models import kmeans
from compoclust.methods.models.base import Data, Options
from compoclust.methods.selection.choice import Candidate, choose
from compoclust.methods.selection.validity_indices import INDICES, all_indices

from helpers import REFERENCE, blobs, tsv


@pytest.mark.needs("shared")
@pytest.mark.parametrize("labelling", ["k2", "k3"])
def test_honey_equals_the_reference(labelling):
    points = tsv(REFERENCE / "honey_alpha_0.5_points.tsv")
    X, labels = points.iloc[:, 3:].to_numpy(), points[labelling].to_numpy()
    expected = tsv(REFERENCE / "honey_alpha_0.5_indices.tsv", index_col=0)[labelling].to_dict()
    found = cc.validity_indices(X, labels)
    assert len(found) == 33
    assert found.keys() == expected.keys()

    # The 45 syrups span only 8 of the 11 dimensions, so the reference's SSI is the logarithm of
    # rounding error.
    syrups = X[labels == np.flatnonzero(np.bincount(labels) == 45)]
    assert np.linalg.matrix_rank(syrups - syrups.mean(axis=0), tol=1e-9) == 8
    assert np.isnan(found.pop("SSI"))
    # The reference's PBI is itself 3e-8 from the definition, which is checked directly.
    distances, within = pdist(X), pdist(labels[:, None]) == 0
    gap = distances[within].mean() - distances[~within].mean()
    assert found["PBI"] == pytest.approx(gap * within.std(), rel=1e-12)
    assert found.pop("PBI") == pytest.approx(expected["PBI"], rel=1e-7)

    assert found == pytest.approx({name: expected[name] for name in found}, rel=1e-8)


def test_against_other_computations():
    X, labels = blobs([40, 40, 40], 3, apart=2)
    found = cc.validity_indices(X, labels)
    assert found["DBI"] == pytest.approx(metrics.davies_bouldin_score(X, labels))
    assert found["CHI"] == pytest.approx(metrics.calinski_harabasz_score(X, labels))
    assert found["SI"] == pytest.approx(metrics.silhouette_score(X, labels))
    determinants = [np.linalg.det(np.cov(X[labels == j].T, bias=True)) for j in range(3)]
    assert found["SSI"] == pytest.approx(40 * np.log(determinants).sum())


def test_singular_matrices_give_nan():
    X, labels = blobs([40, 40], 2)
    found = cc.validity_indices(np.column_stack([X, X.sum(axis=1)]), labels)
    assert {name for name, x in found.items() if np.isnan(x)} == {
        "DRI",
        "LDRI",
        "SSI",
        "KWI",
        "TWBI",
    }


def test_trimmed_rows_are_left_out():
    X, labels = blobs([40, 40], 2)
    trimmed = np.where(np.arange(80) % 9, labels, -1)
    kept = trimmed >= 0
    assert all_indices(X, [labels, trimmed])[1] == cc.validity_indices(X[kept], labels[kept])


def test_one_cluster_is_refused():
    with pytest.raises(cc.InputError, match="at least two clusters"):
        cc.validity_indices([[1], [2]], [1, 1])


def test_the_schema_lists_every_index():
    assert set(INDICES) < set(load_schema()["properties"]["selection"]["anyOf"][0]["enum"])


def select(X, selection, ks=range(2, 9)):
    options = Options(ks)
    candidates = [Candidate(0, None, fit) for fit in kmeans.fit(Data(X), options)]
    return choose(candidates, [X], "kmeans", selection, options)


@pytest.mark.parametrize(
    "selection", ["DBI", "RTI", "GDI33", "GDI43", "SI", "gap", "bic", "icl", 4]
)
def test_selections_find_clear_clusters(selection):
    choice = select(blobs([60, 50, 40, 70], 8)[0], selection)
    assert [row["k"] for row in choice.rows if row["selected"]] == [4]
    assert choice.findings == []


def test_a_tiny_cluster_cannot_be_chosen_by_an_index():
    noise = np.random.default_rng(0).normal(size=(113, 3))
    choice = select(
        np.repeat([[0, 0, 0], [30, 0, 0], [0, 40, 0]], [60, 50, 3], axis=0) + noise, "DBI"
    )
    assert min(choice.rows, key=lambda row: row["DBI"])["k"] == 3
    assert choice.chosen.fit.k == 2
    assert choice.findings[0].code == "k_at_an_end"
