import numpy as np
import pytest
from numpy.testing import assert_allclose
from scipy.linalg import helmert
from scipy.spatial.distance import pdist
from scipy.special import softmax

import compoclust as cc
from compoclust.config.schema import load_schema
from compoclust.methods.profiles.coordinates import fit_space
from compoclust.methods.profiles.transforms import TRANSFORMS

from helpers import DATA, REFERENCE, real_points, tsv

X = np.random.default_rng(0).dirichlet([0.8, 2, 5, 1, 3], 50)


@pytest.mark.needs("shared")
@pytest.mark.parametrize("name", ["identity", "clr", "logclr"])
def test_mouse_equals_the_reference(name):
    expected = tsv(REFERENCE / "mouse_transforms.tsv").query("transform == @name").iloc[:, 2:]
    assert len(real_points("mouse", name)) == 8956
    assert_allclose(real_points("mouse", name)[:100], expected, rtol=1e-9, atol=1e-12)


@pytest.mark.needs("shared")
def test_honey_coordinates_equal_the_reference():
    parts = tsv(DATA / "honey/honey.tsv").iloc[:, 6:].fillna(0).to_numpy()
    parts = parts / parts.sum(axis=1, keepdims=True)
    points = fit_space(parts, "alpha", 0.5, "kmeans", closed=True).points(parts)
    assert_allclose(points, tsv(REFERENCE / "honey_alpha_0.5_points.tsv").iloc[:, 3:], atol=1e-10)


def test_formulas():
    ratio, clr = X[:, :-1] / X[:, -1:], np.log(X) - np.log(X).mean(axis=1, keepdims=True)
    u = X**0.3 / (X**0.3).sum(axis=1, keepdims=True)
    expected = {
        "alr": np.log(ratio),
        "ilr": clr @ helmert(5).T,
        "alpha": (5 * u - 1) / 0.3 @ helmert(5).T,
        "logclr": np.where(clr > 0, clr**3, -(np.log(1 + np.abs(clr)) ** 3)),
        "arcsine": np.arcsin(X**0.5),
        "logit": np.log(X / (1 - X)),
        "sqrt": X**0.5,
        "shape": clr / np.linalg.norm(clr, axis=1, keepdims=True),
        "chi2": X / X.mean(axis=0) ** 0.5,
        "box_cox": (X**0.3 - 1) / 0.3,
        "box_cox_ratio": (ratio**0.3 - 1) / 0.3,
        "folded_power": (X[:, :-1] ** 0.3 - X[:, -1:] ** 0.3) / 0.3,
        "range_power": ((X / (1 - X)) ** 0.3 - 1) / 0.3,
        "isometric_alpha": (X**0.3 - (X**0.3).mean(axis=1, keepdims=True)) / 0.3,
    }
    for name, values in expected.items():
        parameter = TRANSFORMS[name].parameter
        given = {parameter: 3 if name == "logclr" else 0.3} if parameter else {}
        assert_allclose(cc.transform(7 * X, name, **given), values, atol=1e-12, err_msg=name)
    assert_allclose(pdist(cc.transform(X, "ilr")), pdist(clr))


@pytest.mark.parametrize(
    ("name", "limit"),
    [
        ("alpha", "ilr"),
        ("box_cox_ratio", "alr"),
        ("folded_power", "alr"),
        ("range_power", "logit"),
        ("isometric_alpha", "clr"),
    ],
)
@pytest.mark.parametrize("value", [0, 1e-15, -1e-12, 1e-9])
def test_limits_at_zero(name, limit, value):
    found = cc.transform(X, name, **{TRANSFORMS[name].parameter: value})
    assert_allclose(found, cc.transform(X, limit), atol=1e-13 + 60 * abs(value), rtol=0)


def inverse_alpha(coordinates, alpha):
    w = coordinates @ helmert(coordinates.shape[1] + 1)
    with np.errstate(divide="ignore"):  # a zero part
        logs = np.log1p(np.maximum(alpha * w, -1)) / alpha if alpha else w
    return softmax(logs, axis=1)


@pytest.mark.parametrize("seed", range(20))
def test_alpha_inverts(seed):
    random = np.random.default_rng(seed)
    parts = random.dirichlet(random.uniform(1, 5, random.integers(2, 12)), 20)
    for alpha in (0, 1e-12, 1, -1, random.uniform(-1, 1)):
        assert_allclose(
            inverse_alpha(cc.transform(parts, "alpha", alpha=alpha), alpha), parts, rtol=1e-8
        )
    assert_allclose(
        inverse_alpha(cc.transform([[0, 1, 3]], "alpha", alpha=0.5), 0.5),
        [[0, 0.25, 0.75]],
        atol=1e-12,
    )


@pytest.mark.parametrize("name", sorted(TRANSFORMS.keys() - {"shape", "whitened"}))  # no inverse
def test_jacobian_equals_numerical_derivatives(name):
    values = {"exponent": [2, 1.5], None: [0]}.get(TRANSFORMS[name].parameter, [-0.6, 0, 0.4, 1])
    steps = 1e-7 * np.hstack([np.eye(4), -np.ones((4, 1))])
    for value in values:
        space = fit_space(X, name, value, "gaussian", closed=True)
        for x in X[:5]:
            derivative = (space.points(x + steps) - space.points(x - steps)) / 2e-7
            assert space.log_jacobian(x[None]) == pytest.approx(
                np.linalg.slogdet(derivative)[1], abs=1e-5
            )


@pytest.mark.parametrize("name", TRANSFORMS)
def test_the_stated_domain_is_true(name):
    transform = TRANSFORMS[name]
    for parts in ([[0, 1.0, 3], [1, 1, 2]], [[0, 0, 1.0], [1, 1, 2]]):
        try:
            assert np.isfinite(cc.transform(parts, name)).all()
        except cc.InputError:
            assert transform.zeros == "refused" or not transform.ones
    if transform.zeros.startswith("if"):
        with pytest.raises(cc.InputError, match=r"profiles\[0, 0\] is 0"):
            cc.transform([[0, 1, 3]], name, **{transform.parameter: 0})


def test_the_schema_lists_the_registry():
    assert set(load_schema()["properties"]["transforms"]["items"]["enum"]) == set(TRANSFORMS)


def test_refusals():
    with pytest.raises(cc.InputError, match="Did you mean 'logclr'"):
        cc.transform(X, "log_clr")
    with pytest.raises(cc.InputError, match="takes no parameter"):
        cc.transform(X, "clr", alpha=1)
    with pytest.raises(cc.InputError, match="whole row is zero"):
        cc.transform([[1, 1], [0, 0]], "identity")
