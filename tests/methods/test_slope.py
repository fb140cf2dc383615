import numpy as np
import pytest
from numpy.testing import assert_allclose

import compoclust as cc
from compoclust.methods.selection import slope

from helpers import REFERENCE, tsv

KS = np.arange(2, 31)
ELBOW = 1000 - 10 * np.sqrt(KS) + 200 * np.maximum(8 - KS, 0)


@pytest.mark.needs("shared")
def test_capushe_curves():
    curves = tsv(REFERENCE / "capushe.tsv").groupby("curve")
    assert len(curves) == 18
    for _, curve in curves:
        ks, contrast = curve["k"].to_numpy(), curve["contrast"].to_numpy()
        assert cc.djump(ks, np.sqrt(ks), contrast).k == curve["djump"].iloc[0]
        if curve["ddse"].isna().all():
            with pytest.raises(cc.InputError, match="no stable slope"):
                cc.ddse(ks, np.sqrt(ks), contrast)
        else:
            slopes = slope.successive_slopes(np.sqrt(ks), contrast[None])[0]
            assert_allclose(slopes, curve["slope_from_here"][:-1], rtol=1e-5)
            assert cc.ddse(ks, np.sqrt(ks), contrast).k == curve["ddse"].iloc[0]


@pytest.mark.parametrize("method", [cc.ddse, cc.djump, slope.slope])
def test_finds_an_elbow_in_any_order(method):
    assert method(KS, np.sqrt(KS), ELBOW).k == 8
    assert method(KS[::-1], np.sqrt(KS[::-1]), ELBOW[::-1]).k == 8


def test_without_any_plateau_a_line_is_fitted(monkeypatch):
    monkeypatch.setattr(slope, "_PLATEAU", 1.1)
    found = slope.slope(KS, np.sqrt(KS), ELBOW)
    assert (found.k, found.plateau, found.kappa) == (8, False, pytest.approx(10))


def test_too_few_models():
    with pytest.raises(cc.InputError, match="at least 10 values of K"):
        cc.ddse(KS[:9], np.sqrt(KS[:9]), ELBOW[:9])
