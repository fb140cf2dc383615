"""Whatever is wrong with an argument, the error is an InputError that says what to do."""

import numpy as np
import pandas as pd
import pytest
from scipy import sparse

import compoclust as cc

from helpers import TOY, blobs

X = np.abs(blobs([10, 10], 3)[0])
KS = np.arange(1, 21)
GOOD = {
    cc.size_factors: {"counts": X, "method": "tmm"},
    cc.transform: {"profiles": X, "name": "alpha", "alpha": 0.5},
    cc.kmeans_sweep: {"X": X, "ks": [2], "seed": 1, "threads": 1, "effort": 1},
    cc.ddse: {"ks": KS, "shape": KS, "contrast": -KS},
    cc.djump: {"ks": KS, "shape": KS, "contrast": -KS},
    cc.validity_indices: {"X": X, "labels": np.arange(20) % 2},
    cc.gaussian_mixture: {"X": X, "k": 2, "model": "EII", "seed": 1},
    cc.bicluster: {"Y": X, "linkage": "ward", "criterion": "foric", "height": 1},
    cc.semicircle_projection: {"usage": X.round()},
    cc.load: {"path": TOY.parent / "tests/saved/format_1"},
    cc.enrich: {
        "labels": pd.Series({"toy0001": 1, "toy0002": 2}),
        "annotation_path": TOY / "annotation.tsv",
        "min_size": 1,
    },
    cc.cluster: {
        "counts": pd.DataFrame((10 * X).round()),
        "min_mean": 0,
        "k_max": 2,
        "selection": 2,
    },
}


@pytest.mark.parametrize("function", GOOD, ids=lambda function: function.__name__)
@pytest.mark.filterwarnings("ignore")
def test_nonsense_in_any_place(function):
    function(**GOOD[function])
    for name in GOOD[function]:
        for wrong in ("nonsense", -5, np.nan, [[1, 2], [3]], {"a": None}, sparse.csr_array(X)):
            if (name, str(wrong)) != ("alpha", "-5"):
                with pytest.raises(cc.InputError):
                    function(**GOOD[function] | {name: wrong})


@pytest.mark.parametrize(
    ("call", "message"),
    [
        (lambda: cc.kmeans_sweep(X, ks=5), r"such as \[5\]"),
        (lambda: cc.kmeans_sweep(sparse.csr_array(X), [2]), "toarray"),
        (lambda: cc.SweepKMeans(2).fit(sparse.csr_array(X)), "toarray"),
        (lambda: cc.SweepKMeans(2).fit(X * np.nan), "contains NaN"),
        (lambda: cc.SweepKMeans(2).fit(X).predict(X[:, :2]), "expecting 3 features"),
        (lambda: cc.SweepKMeans("elbow").fit(X), "n_clusters"),
        (lambda: cc.cluster(X), "DataFrame"),
    ],
)
def test_the_message_has_the_fix(call, message):
    with pytest.raises(cc.InputError, match=message):
        call()
