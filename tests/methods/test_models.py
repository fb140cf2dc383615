from dataclasses import replace
from itertools import product

import numpy as np
import pytest
from numpy.testing import assert_allclose, assert_array_equal
from scipy import stats
from sklearn.metrics import adjusted_rand_score

import compoclust as cc
from compoclust.methods.models import (
    gaussian,
    gaussian_em,
    gaussian_starts,
    kmeans,
    poisson,
    spherical,
)
from compoclust.methods.models.base import Data, Options
from compoclust.methods.models.covariance import COVARIANCES, count_parameters, maximize
from compoclust.methods.models.gaussian_em import Sample, run_em
from compoclust.methods.selection.choice import Candidate, choose

from helpers import blobs, call_r


def ellipsoids(apart, seed=0):
    random = np.random.default_rng(seed)
    parts = [
        random.normal(size=(n, 3)) @ (np.eye(3) + random.normal(0, 0.4, (3, 3))) + apart * axis
        for n, axis in zip((150, 100, 200), np.eye(3), strict=True)
    ]
    return np.vstack(parts), np.repeat([0, 1, 2], (150, 100, 200))


@pytest.mark.needs("R:mclust")
@pytest.mark.parametrize("model", COVARIANCES)
def test_against_mclust(model):
    call_r("function() suppressMessages(library(mclust))")
    for k, d in ((1, 2), (3, 3), (5, 7)):
        assert count_parameters(model, k, d) == call_r("nMclustParams", model, d, k)[0]

    X, truth = ellipsoids(12)
    shares = 0.9 * np.eye(3)[truth] + 0.1 * np.random.default_rng(1).dirichlet([1, 1, 1], len(X))
    step = (
        "function(x, m, z) mstep(x, m, z, control = emControl(tol = "
        "1e-14))$parameters$variance$sigma"
    )
    expected = np.array(call_r(step, X, model, shares)).transpose(2, 0, 1)
    sizes = shares.sum(axis=0)
    scatter = np.array([w.sum() * np.cov(X.T, aweights=w, bias=True) for w in shares.T])
    found = maximize(model, scatter, sizes, None).matrices()
    if model in ("EVE", "VVE"):
        # With no closed form for common axes, mclust may stop short. Ours must be as good.
        ours, theirs = (
            sizes @ np.linalg.slogdet(x)[1] + np.einsum("kii", np.linalg.solve(x, scatter)).sum()
            for x in (found, expected)
        )
        assert ours <= theirs + 1e-8
    if model != "VVE":
        assert_allclose(
            found, expected, atol=1e-4 if model in ("VEI", "VEE", "VEV", "EVE") else 1e-9
        )

    theirs = call_r("function(x, m) Mclust(x, 3, m, verbose = FALSE)$loglik", X, model)[0]
    assert cc.gaussian_mixture(X, 3, model).log_likelihood >= theirs - 1e-4


@pytest.mark.parametrize("model", COVARIANCES)
def test_the_likelihood_never_falls(model):
    X, _ = ellipsoids(2)
    start = np.random.default_rng(0).integers(4, size=len(X))
    sample = Sample(X)
    trace = run_em(sample, sample.moments(start, 4), model, 1e-6).trace
    assert len(trace) > 10
    assert np.diff(trace).min() > -1e-8


@pytest.mark.parametrize("d", [1, 3, 30])
def test_the_likelihood_is_that_of_the_parameters(d):
    X, truth = blobs([200, 150], d, apart=100)
    fit = cc.gaussian_mixture(X + 1000, 2, "VVE")
    parts = zip(fit.weights, fit.means, fit.covariances, strict=True)
    density = sum(w * stats.multivariate_normal(m, c).pdf(X + 1000) for w, m, c in parts)
    assert fit.log_likelihood == pytest.approx(np.log(density).sum())
    assert fit.bic == pytest.approx(fit.n_parameters * np.log(350) - 2 * fit.log_likelihood)
    assert adjusted_rand_score(truth, fit.labels) == 1


def test_long_parallel_clusters_are_found():
    X, truth = np.random.default_rng(0).normal(size=(400, 2)) * [20, 0.3], np.arange(400) % 2
    X[:, 1] += 4 * truth
    assert adjusted_rand_score(truth, cc.gaussian_mixture(X, 2, "EEE").labels) == 1
    fits = gaussian.fit(Data(X), Options(range(1, 6), covariances=COVARIANCES))
    best = min(fits, key=lambda fit: fit.scores.get("bic", np.inf))
    assert adjusted_rand_score(truth, best.labels) == 1


def test_a_collapsed_component_fails_and_never_wins():
    X = np.vstack([blobs([80, 80], 2)[0], [[90, 90]] * 6])
    with pytest.raises(cc.InputError, match="collapsed"):
        cc.gaussian_mixture(X, 3, "VVV")
    options = Options([2, 3, 4], covariances=["EII", "VVV"])
    fits = gaussian.fit(Data(X), options)
    assert all(fit.scores["failed"] for fit in fits if fit.scores["covariance"] == "VVV")
    choice = choose([Candidate(0, None, fit) for fit in fits], [X], "gaussian", "bic", options)
    assert (choice.chosen.fit.k, choice.chosen.fit.scores["covariance"]) == (3, "EII")
    assert "3 of 6 fits failed" in choice.findings[0].text


def test_dropping_fits_changes_no_winner(monkeypatch):
    X, options = ellipsoids(3)[0], Options(range(1, 6), covariances=COVARIANCES)
    fits = gaussian.fit(Data(X), options)
    threaded = gaussian.fit(Data(X), replace(options, threads=3))
    assert [fit.scores for fit in threaded] == [fit.scores for fit in fits]
    monkeypatch.setattr(gaussian_em, "_HOPE", np.inf)
    full = gaussian.fit(Data(X), options)
    assert not any(fit.scores["dropped"] for fit in full)
    assert 20 < sum(fit.scores["dropped"] for fit in fits) < len(fits)
    for fit, whole in zip(fits, full, strict=True):
        assert list(fit.scores)[-1] == "dropped"
        assert not fit.scores["failed"]
        if fit.scores["dropped"]:
            assert not len(fit.labels)
            assert whole.scores["bic"] <= fit.scores["bic"] < np.inf
    for k, score in product(options.ks, ("bic", "icl")):
        ours, best = (
            min(x.scores[score] for x in found if x.k == k and len(x.labels))
            for found in (fits, full)
        )
        assert ours == pytest.approx(best, abs=0.5)


def test_a_component_is_halved_for_the_next_k():
    X, truth = ellipsoids(12)
    sample = Sample(X)
    sizes, means, scatter = gaussian_starts.grown(sample.moments(truth // 2, 2))
    # The halves together have the moments of the whole.
    assert_allclose(sizes @ means, 0, atol=1e-8)
    assert_allclose(scatter.sum(axis=0) + means.T * sizes @ means, sample.rows.T @ sample.rows)
    assert sorted(sizes) == [125, 125, 200]


def test_outliers_that_k_means_sets_apart_do_not_fail_a_fit():
    random = np.random.default_rng(0)
    X = np.vstack([random.standard_t(3, (900, 4)), random.normal(60, 1, (2, 4))])
    assert np.bincount(cc.kmeans_sweep(X, [2]).labels[0]).min() == 2
    (fit,) = gaussian.fit(Data(X), Options([2], covariances=["VVV"]))
    assert not fit.scores["failed"]
    assert fit.sizes().min() > 4


@pytest.mark.parametrize("criterion", ["bic", "icl"])
def test_poisson_recovers_its_own_model(criterion):
    random = np.random.default_rng(0)
    factors, condition = np.array([0.5, 1, 2, 1, 0.7, 1.3]), np.array([0, 0, 1, 1, 2, 2])
    shares, truth = factors / factors.sum(), random.choice(3, 900, p=[0.5, 0.3, 0.2])
    rates = np.array([[1, 1, 1], [3, 1, 1], [1, 1, 4]], dtype=float)
    rates /= (rates[:, condition] @ shares)[:, None]
    counts = random.poisson(
        random.uniform(80, 900, (900, 1)) * shares * rates[truth][:, condition]
    ).astype(float)
    data, options = Data(counts, counts, factors, list("aabbcc")), Options(range(1, 7))
    fit = choose(
        [Candidate(0, None, f) for f in poisson.fit(data, options)],
        [counts],
        "poisson",
        criterion,
        options,
    ).chosen.fit
    assert adjusted_rand_score(truth, fit.labels) > 0.99
    by_weight = np.argsort(-fit.parameters["weights"])
    assert_allclose(fit.parameters["rates"][by_weight], rates, rtol=0.03)
    means = counts.sum(axis=1)[:, None, None] * shares * fit.parameters["rates"][:, condition]
    density = stats.poisson.pmf(counts[:, None], means).prod(axis=2) @ fit.parameters["weights"]
    assert fit.scores["log_likelihood"] == pytest.approx(np.log(density).sum())


def test_trimming_sets_the_outliers_aside():
    X, truth = blobs([100, 60, 30], 3, apart=30)
    X = np.vstack([X, np.random.default_rng(5).normal(0, 300, (10, 3))])
    fit = kmeans.fit(Data(X), Options([2, 3, 4], trim=0.05))[1]
    assert_array_equal(np.flatnonzero(fit.labels < 0), np.arange(190, 200))
    assert adjusted_rand_score(truth, fit.labels[:190]) == 1


def test_spherical_rows_go_to_the_smallest_angle():
    X = np.sqrt(np.random.default_rng(0).dirichlet([0.1, 0.2, 0.3, 1, 2], 2000))
    (fit,) = spherical.fit(Data(X), Options([4]))
    sums = np.eye(4)[fit.labels].T @ X
    assert_array_equal(fit.labels, (X @ sums.T / np.linalg.norm(sums, axis=1)).argmax(axis=1))
    assert (fit.labels != kmeans.fit(Data(X), Options([4]))[0].labels).any()
