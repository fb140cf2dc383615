import numpy as np
import pytest
from numpy.testing import assert_allclose, assert_array_equal

import compoclust as cc

from helpers import DATA, REFERENCE, call_r, tsv

EDGER = """function(y, method) {
  s <- suppressWarnings(edgeR::calcNormFactors(y, method = method)) * colSums(y); s / mean(s)
}"""


def awkward(kind, seed):
    random = np.random.default_rng(seed)
    level = {"ties": np.full(400, 3.0)}.get(kind, random.lognormal(3, 2, 400))
    counts = random.poisson(
        np.outer(level, random.uniform(0.3, 3, 2 if kind == "two" else 5))
    ).astype(float)
    if kind == "zeros":
        counts *= random.random(counts.shape) < 0.5
    if kind == "no quartile":
        counts *= random.random(counts.shape) < 0.08
        counts[np.arange(400), np.arange(400) % 5] += 1
    if kind == "fractions":
        counts *= random.random(counts.shape)
    if kind == "tiny":  # as kallisto writes; their products vanish in single precision
        counts *= 10.0 ** -random.choice([0, 25, 60], counts.shape, p=[0.7, 0.2, 0.1])
    if kind == "equal":
        counts[:, 1] = counts[:, 0]
    return counts


@pytest.mark.needs("shared")
@pytest.mark.parametrize("dataset", ["mouse", "fly"])
def test_tmm_equals_the_reference(dataset):
    expected = tsv(REFERENCE / "tmm.tsv").query("dataset == @dataset")["size_factor"]
    assert_allclose(
        cc.size_factors(tsv(DATA / dataset / "counts.tsv", index_col=0)), expected, rtol=1e-10
    )


@pytest.mark.needs("R:edgeR")
@pytest.mark.parametrize(
    "kind", ["plain", "zeros", "ties", "two", "no quartile", "fractions", "tiny", "equal"]
)
def test_against_edger(kind):
    for seed in range(15):
        counts = awkward(kind, seed)
        assert_allclose(cc.size_factors(counts), call_r(EDGER, counts, "TMM"), rtol=1e-10)
        expected = np.array(call_r(EDGER, counts, "upperquartile"))
        if np.isfinite(expected).all():
            assert_allclose(cc.size_factors(counts, "upper_quartile"), expected, rtol=1e-10)
        else:
            with pytest.raises(cc.InputError, match="upper quartile of sample"):
                cc.size_factors(counts, "upper_quartile")


@pytest.mark.needs("R:DESeq2")
@pytest.mark.parametrize("kind", ["plain", "zeros", "ties", "two", "fractions"])
def test_against_deseq2(kind):
    counts = awkward(kind, 1)
    expected = call_r("DESeq2::estimateSizeFactorsForMatrix", counts)
    assert_allclose(cc.size_factors(counts, "deseq"), expected, rtol=1e-10)


def test_total_and_none():
    assert_allclose(cc.size_factors([[1, 5], [1, 1]], "total"), [0.5, 1.5])
    assert_array_equal(cc.size_factors([[1, 5], [1, 1]], "none"), [1, 1])


@pytest.mark.parametrize("method", ["tmm", "deseq", "upper_quartile", "total"])
def test_order_changes_no_bit(method):
    counts, random = awkward("fractions", 3), np.random.default_rng(0)
    columns = np.roll(np.arange(counts.shape[1]), 1)
    shuffled = random.permutation(counts)[:, columns]
    assert_array_equal(cc.size_factors(shuffled, method), cc.size_factors(counts, method)[columns])


@pytest.mark.parametrize(
    ("counts", "method", "message"),
    [
        ([[1, 0], [2, 0]], "tmm", "sample '1' is 0"),
        ([[1, 0], [0, 2]], "deseq", "Every row has a zero"),
        ([[1, -1]], "tmm", r"counts\[0, 1\] is -1"),
        ([[1, np.nan]], "tmm", "NaN"),
        ([1, 2], "tmm", "rows and columns"),
        ([[1, 2]], "tnm", "Did you mean 'tmm'"),
    ],
)
def test_refusals(counts, method, message):
    with pytest.raises(cc.InputError, match=message):
        cc.size_factors(counts, method)
