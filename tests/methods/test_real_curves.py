import pytest

import compoclust as cc
from compoclust.methods.selection.slope import penalty_shape, slope

from helpers import REFERENCE, real_points, tsv

PAPER = {"mouse": (22, 20, 20), "fly": (20, 17, 21)}
TRANSFORMS = ("identity", "clr", "logclr")


@pytest.mark.needs("shared")
@pytest.mark.parametrize("transform", TRANSFORMS)
@pytest.mark.parametrize("dataset", ["mouse", "fly", "velib"])
def test_tightness_and_k(dataset, transform):
    points = real_points(dataset, transform)
    fit = cc.kmeans_sweep(points)
    known = tsv(REFERENCE / "kmeans_sse.tsv").query(
        "dataset == @dataset and transform == @transform"
    )
    assert (fit.sse / known["best_known"]).mean() <= (1.003 if dataset == "velib" else 1.001)
    assert (fit.sse / known["coseq"]).max() <= 1.0005
    if dataset in PAPER:
        k = slope(fit.ks, penalty_shape(fit.ks, *points.shape), fit.sse).k
        assert abs(k - PAPER[dataset][TRANSFORMS.index(transform)]) <= 4
