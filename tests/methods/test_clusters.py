"""Membership, numbering, stability, agreement and the estimator."""

from dataclasses import replace

import numpy as np
import pytest
from numpy.testing import assert_allclose, assert_array_equal
from scipy.stats import multivariate_normal
from sklearn.metrics import adjusted_rand_score, fowlkes_mallows_score
from sklearn.utils.estimator_checks import check_estimator

import compoclust as cc
from compoclust.methods.hierarchical.cluster_order import cluster_order
from compoclust.methods.kmeans import resampling
from compoclust.methods.models import kmeans
from compoclust.methods.models.base import Data, Options, posterior
from compoclust.methods.validation import agreement
from compoclust.methods.validation.stability import stability

from helpers import blobs


def test_probabilities_are_spherical_gaussians():
    X, labels = blobs([30, 10, 20], 4, apart=1)
    densities = np.column_stack(
        [
            len(x) * multivariate_normal(x.mean(axis=0), x.var(axis=0).mean()).pdf(X)
            for x in (X[labels == j] for j in range(3))
        ]
    )
    found, _ = posterior(kmeans.assign(kmeans.describe(X, labels, 3).parameters, Data(X))[1])
    assert_allclose(found, densities / densities.sum(axis=1, keepdims=True))


@pytest.mark.parametrize("spread", [0, 1])
def test_a_single_row_or_equal_rows_are_certain(spread):
    X, labels = np.array([[0.0], [5], [5], [9], [9 + spread]]), np.array([0, 1, 1, 2, 2])
    found, _ = posterior(kmeans.assign(kmeans.describe(X, labels, 3).parameters, Data(X))[1])
    assert_allclose(found, np.eye(3)[labels], atol=1e-9)


def test_clusters_on_a_curve_are_numbered_along_it():
    for seed in range(10):
        angles = np.random.default_rng(seed).permutation(np.linspace(0, 3, 15))
        sizes = np.where(angles == 3, 50, np.where(angles == 0, 1, 10))
        order = cluster_order(np.column_stack([np.cos(angles), np.sin(angles)]), sizes)
        assert (np.diff(angles[order]) < 0).all()


def test_stability_tells_real_clusters_from_cuts_through_noise():
    X = np.random.default_rng(0).normal(size=(700, 6))
    X[:100] += 30
    options = Options([5])
    (fit,) = kmeans.fit(Data(X), options)
    scores = stability(kmeans, Data(X), fit, options, 20)
    assert scores[fit.labels[0]] == 1
    assert np.delete(scores, fit.labels[0]).max() < 0.6
    assert np.isnan(stability(kmeans, Data(X), fit, options, 0)).all()


@pytest.mark.parametrize("signal", [0, 0.35, 2])
def test_the_quick_refits_of_wide_tables_give_the_same_stability(signal, monkeypatch):
    random = np.random.default_rng(0)
    centers = random.normal(0, signal, (10, 200))[random.integers(10, size=3000)]
    X = centers * random.random((3000, 1)) + random.normal(size=centers.shape)
    options = Options([10])
    (fit,) = kmeans.fit(Data(X), options)
    plain = stability(kmeans, Data(X), fit, options, 12)
    monkeypatch.setattr(resampling, "_LARGE", 0)
    quick = stability(kmeans, Data(X), fit, options, 12)
    assert not np.array_equal(quick, plain)
    assert quick.mean() == pytest.approx(plain.mean(), abs=0.015)

    rows = random.permutation(len(X))
    shuffled = Data(X[rows][:, ::-1]), replace(fit, labels=fit.labels[rows])
    assert np.array_equal(stability(kmeans, *shuffled, replace(options, threads=2), 12), quick)


def test_agreement_equals_scikit_learn():
    random = np.random.default_rng(0)
    a = random.integers(-1, 4, 300)
    b = np.where(random.random(300) < 0.6, a, random.integers(-1, 6, 300))
    both, table = (a >= 0) & (b >= 0), agreement.contingency(a, b)
    assert agreement.adjusted_rand(table) == pytest.approx(adjusted_rand_score(a[both], b[both]))
    assert agreement.fowlkes_mallows(table) == pytest.approx(
        fowlkes_mallows_score(a[both], b[both])
    )


def test_consistency_is_the_overlap_of_a_rows_clusters():
    found = agreement.compare_partitions([np.array([0, 0, 1, 1, 1]), np.array([0, 0, 0, 1, -1])])
    assert_allclose(found.consistency, [2 / 3, 2 / 3, 1 / 4, 1 / 2, np.nan])


@pytest.mark.filterwarnings("ignore")
@pytest.mark.parametrize("n_clusters", ["slope", 3])
def test_check_estimator(n_clusters):
    results = check_estimator(cc.SweepKMeans(n_clusters, effort=0.2))
    assert sum(result["status"] == "passed" for result in results) > 40


def test_the_estimator_chooses_k():
    X, truth = blobs([60, 50, 40, 70, 50], 10)
    model = cc.SweepKMeans(k_max=20).fit(X)
    assert adjusted_rand_score(truth, model.labels_) == 1
    assert_array_equal(model.predict(X), model.labels_)
    assert_array_equal(model.predict_proba(X).argmax(axis=1), model.labels_)
