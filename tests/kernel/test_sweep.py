"""The kernel against plain numpy. `make sanitize` runs this folder under ASan and UBSan."""

import numpy as np
import pytest
from numpy.testing import assert_allclose, assert_array_equal

import compoclust as cc
from compoclust import _kernel
from compoclust.methods.kmeans import engine, points, sampling, search

from helpers import blobs

PATHS = _kernel.paths()


@pytest.fixture(params=["scanned", "arranged"])
def either_descent(request, monkeypatch):
    """Small tables take the descent that is meant for large ones, too."""
    if request.param == "arranged":
        monkeypatch.setattr(engine, "_SMALL", 0)


def fading(n, d, power, seed=0):
    """No clusters, and a spectrum that decays slowly, along random axes."""
    random = np.random.default_rng(seed)
    axes = np.linalg.qr(random.normal(size=(d, d)))[0]
    return (random.standard_t(8, (n, d)) / np.arange(1, d + 1) ** power) @ axes


def lloyd(X, centers):
    for _ in range(200):
        labels = ((X[:, None] - centers) ** 2).sum(axis=2).argmin(axis=1)
        moved = np.array(
            [X[labels == j].mean(axis=0) if j in labels else c for j, c in enumerate(centers)]
        )
        if np.array_equal(moved, centers):
            break
        centers = moved
    return ((X - centers[labels]) ** 2).sum()


def means(X, labels):
    return np.array([X[labels == j].mean(axis=0) for j in range(labels.max() + 1)])


@pytest.mark.parametrize("path", PATHS)
@pytest.mark.parametrize("seed", range(25))
@pytest.mark.usefixtures("either_descent")
def test_against_numpy_lloyd(seed, path, monkeypatch):
    monkeypatch.setenv("COMPOCLUST_KERNEL", path)
    random = np.random.default_rng(seed)
    n, d = random.choice([9, 31, 32, 33, 65, 257]), random.choice([1, 2, 15, 16, 17, 35])
    X = random.standard_t(3, (n, d)) + random.choice([0, 1e4])
    X = np.vstack([X, X[: random.integers(n)]])
    fit = cc.kmeans_sweep(X, range(1, 10), seed=seed, threads=2)
    assert fit.kernel == path
    for k, labels, sse in zip(fit.ks, fit.labels, fit.sse, strict=True):
        assert sorted(set(labels)) == list(range(k))
        assert_array_equal(labels[n:], labels[: len(X) - n])
        assert sse == pytest.approx(
            ((X - means(X, labels)[labels]) ** 2).sum(), rel=1e-9, abs=1e-12
        )
        assert lloyd(X, means(X, labels)) >= sse * (1 - 1e-7)
        assert sse <= lloyd(X, X[random.choice(n, k, replace=False)]) * 1.001 + 1e-12


@pytest.mark.parametrize("scale", [1e-200, 1e-30, 1e30, 1e140])
@pytest.mark.usefixtures("either_descent")
def test_scale_does_not_matter(scale):
    X, truth = blobs([40, 30, 20], 3)
    fit = cc.kmeans_sweep(X * scale, [3])
    assert len(set(zip(truth, fit.labels[0], strict=True))) == 3
    assert_allclose(fit.sse, cc.kmeans_sweep(X, [3]).sse * scale * scale)


@pytest.mark.parametrize("far", [1e5, 1e12, 1e25])
@pytest.mark.usefixtures("either_descent")
def test_an_outlier_does_not_blur_the_rest(far):
    X, _ = blobs([40, 30, 20], 3)
    assert_allclose(
        cc.kmeans_sweep(np.vstack([X, [far] * 3]), [4]).sse, cc.kmeans_sweep(X, [3]).sse
    )


@pytest.mark.usefixtures("either_descent")
def test_groups_far_from_the_origin_are_resolved():
    X, truth = blobs([40, 30, 20, 50], 3)
    labels = cc.kmeans_sweep(X + 1e5 * (truth[:, None] > 1), [4]).labels[0]
    assert len(set(zip(truth, labels, strict=True))) == 4


@pytest.mark.usefixtures("either_descent")
def test_fewer_distinct_rows_than_k():
    with pytest.warns(UserWarning, match="only 3 distinct rows"):
        fit = cc.kmeans_sweep(np.repeat([[0.1], [0.7], [5]], 4, axis=0), [2, 3, 7])
    assert [len(set(labels)) for labels in fit.labels] == [2, 3, 3]
    assert_array_equal(fit.sse[1:], 0)
    with pytest.warns(UserWarning, match="only 1 distinct"):
        assert not cc.kmeans_sweep(np.zeros((5, 2)), [1, 2]).labels.any()


@pytest.mark.parametrize("sample", [30_000, 1000])
@pytest.mark.parametrize(
    ("d", "ks"), [(19, range(2, 10)), (7, range(19, 23)), (100, range(2, 6))], ids=str
)
def test_threads_instruction_sets_and_orders_give_the_same_labels(d, ks, sample, monkeypatch):
    monkeypatch.setattr(sampling, "_SAMPLE", sample)
    X = np.random.default_rng(0).standard_t(4, (2301, d))
    expected = cc.kmeans_sweep(X, ks, effort=0.3).labels
    assert_array_equal(cc.kmeans_sweep(X[::-1, ::-1], ks, effort=0.3).labels, expected[:, ::-1])
    for threads in (2, 5):
        assert_array_equal(cc.kmeans_sweep(X, ks, effort=0.3, threads=threads).labels, expected)
    for path in PATHS[1:-1]:  # on x86, the portable build has no fused multiply-add
        monkeypatch.setenv("COMPOCLUST_KERNEL", path)
        assert_array_equal(cc.kmeans_sweep(X, ks, effort=0.3).labels, expected)


@pytest.mark.parametrize("kind", ["real", "binary"])
@pytest.mark.usefixtures("either_descent")
def test_order_of_rows_and_columns_does_not_matter(kind):
    random = np.random.default_rng(1)
    X = random.normal(size=(500, 7))
    X = X if kind == "real" else X.argsort(axis=0) < 200  # every column has the same values
    rows, columns = random.permutation(500), random.permutation(7)
    expected = cc.kmeans_sweep(X, range(2, 9)).labels
    assert_array_equal(cc.kmeans_sweep(X[rows][:, columns], range(2, 9)).labels, expected[:, rows])


def test_last_bit_noise_does_not_matter():
    X = np.random.default_rng(2).normal(size=(501, 7))
    noisy = np.nextafter(X, np.random.default_rng(3).choice([-9, 9], X.shape))
    assert_array_equal(cc.kmeans_sweep(noisy, [6]).labels, cc.kmeans_sweep(X, [6]).labels)


def test_a_sample_keeps_small_distant_clusters(monkeypatch):
    X, _ = blobs([5000, 3000, 4, 2], 4, apart=40)
    exact = cc.kmeans_sweep(X, [4]).sse
    monkeypatch.setattr(sampling, "_SAMPLE", 400)
    assert_allclose(cc.kmeans_sweep(X, [4]).sse, exact)


@pytest.mark.parametrize("memo_bytes", [1e9, 0])
def test_skipping_blocks_is_as_tight_as_scanning_them(memo_bytes, monkeypatch):
    X, ks = np.repeat(fading(2500, 6, 1), [1, 1, 1, 1, 9] * 500, axis=0), [*range(4, 13), 22, 23]
    monkeypatch.setattr(search, "_MEMO_BYTES", memo_bytes)
    skipping = cc.kmeans_sweep(X, ks).sse
    monkeypatch.setattr(engine, "_SMALL", X.size * 9)
    assert (skipping / cc.kmeans_sweep(X, ks).sse).mean() < 1.001


def test_arranging_puts_close_points_into_one_block():
    X, truth = blobs([320] * 8, 5, apart=100)
    distinct, point_of_row = points.canonical_points(X)
    with engine.Engine(1) as running:
        arranged, places = running.arrange(distinct)
    assert_array_equal(arranged.rows[places], distinct.rows[: distinct.n])
    mixed = len(set(zip(places[point_of_row] // points.BLOCK, truth, strict=True)))
    assert mixed < 1.25 * len(arranged.blocks)


def test_a_sketch_keeps_what_the_leading_components_do():
    distinct, _ = points.canonical_points(fading(700, 110, 0.5))
    spectrum = np.linalg.svd(distinct.rows.astype(float), compute_uv=False) ** 2
    with engine.Engine(1) as running:
        sketch = running.sketch(distinct, 32)
    kept = (sketch.rows.astype(float) ** 2).sum() / spectrum[:32].sum()
    assert 0.98 < kept <= 1 + 1e-6


@pytest.mark.parametrize("power", [0, 0.25, 0.5])
def test_a_wide_table_is_as_tight_as_without_a_sketch(power, monkeypatch):
    X = fading(1000, 130, power)
    fit = cc.kmeans_sweep(X, range(2, 13))
    assert lloyd(X, means(X, fit.labels[-1])) >= fit.sse[-1] * (1 - 1e-7)
    monkeypatch.setattr(search, "_SKETCH", 130)
    assert (fit.sse / cc.kmeans_sweep(X, range(2, 13)).sse).mean() < 1.0005


@pytest.mark.parametrize("far", [1e5, 1e25])
def test_an_outlier_does_not_blur_a_wide_table(far):
    X, truth = blobs([90, 70, 50, 4], 100, apart=1)
    labels = cc.kmeans_sweep(np.vstack([X, [far] * 100]), [5]).labels[0]
    assert len(set(zip([*truth, -1], labels, strict=True))) == len(set(labels)) == 5


def test_effort_buys_tightness():
    X = np.random.default_rng(0).standard_t(5, (600, 6))
    low, usual, high = (cc.kmeans_sweep(X, range(10, 20), effort=e).sse.sum() for e in (0.05, 1, 5))
    assert low > usual > high


@pytest.mark.usefixtures("either_descent")
def test_ks_keep_their_order():
    fit = cc.kmeans_sweep(blobs([20, 20, 20], 2)[0], [30, 2, 3])
    assert [len(set(labels)) for labels in fit.labels] == fit.ks.tolist() == [30, 2, 3]


@pytest.mark.parametrize(
    ("X", "options", "message"),
    [
        ([[1], [np.nan]], {}, r"X\[1, 0\] is nan"),
        ([[1], [np.inf]], {}, "infinite"),
        ([[1], [1e200]], {}, "overflow"),
        ([["a"], ["b"]], {}, "real numbers"),
        ([[1], [2]], {"ks": [3]}, "too large"),
        ([[1], [2]], {"ks": [0]}, "at least 1"),
        ([[1], [2]], {"ks": [1.5]}, "whole number"),
        ([[1], [2]], {"ks": []}, "empty"),
        ([[1], [2]], {"threads": 0}, "threads"),
        ([[1], [2]], {"effort": 0}, "effort"),
    ],
)
def test_refusals(X, options, message):
    with pytest.raises(cc.InputError, match=message):
        cc.kmeans_sweep(X, **{"ks": [2]} | options)


def test_an_unknown_path_is_refused(monkeypatch):
    monkeypatch.setenv("COMPOCLUST_KERNEL", "mmx")
    with pytest.raises(cc.InputError, match="portable"):
        cc.kmeans_sweep([[1], [2]], [2])


def test_the_binding_refuses_labels_out_of_range():
    with pytest.raises(ValueError, match="do not fit"):
        _kernel.summarize(
            np.ones((2, 1)), np.array([0, 5], np.int32), np.empty((2, 1)), np.empty(2)
        )
