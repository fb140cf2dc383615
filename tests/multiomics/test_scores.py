import numpy as np
import pytest
from numpy.testing import assert_allclose
from scipy import stats
from sklearn.metrics import roc_auc_score

from compoclust.applications.multiomics.scores import score


def noisy(n, seed=0):
    random = np.random.default_rng(seed)
    y = random.normal(size=n)
    return (y + random.normal(0, 1.5, n)).round(1), y.round(1)


def test_the_test_is_one_sided_on_half_the_samples():
    predicted, y = noisy(40)
    found = score(predicted, y, np.arange(40), 1)
    rho = stats.spearmanr(predicted, y)[0]
    null = stats.beta(9, 9, loc=-1, scale=2)  # of a correlation of 20 pairs
    assert_allclose([found["spearman"], found["p_value"]], [rho, null.sf(rho)])
    assert "auc" not in found


def test_the_intervals_are_those_of_a_bootstrap():
    predicted, y = noisy(60)
    y = (y > 0).astype(float)
    found = score(predicted, y, np.arange(60), 1)
    for name, measure in {
        "spearman": lambda a, b: stats.spearmanr(a, b)[0],
        "auc": lambda a, b: stats.mannwhitneyu(a[b > 0], a[b == 0])[0] / b.sum() / (1 - b).sum(),
    }.items():
        rows = np.random.default_rng(0).integers(60, size=(600, 60))
        ends = np.quantile([measure(predicted[x], y[x]) for x in rows], [0.025, 0.975])
        assert_allclose([found[f"{name}_low"], found[f"{name}_high"]], ends, atol=0.04)
    assert_allclose(found["auc"], roc_auc_score(y, predicted))


def test_copies_of_a_subject_add_no_certainty():
    predicted, y = noisy(20)
    thrice = score(*(np.repeat(x, 3) for x in (predicted, y, np.arange(20))), 1)
    assert thrice == pytest.approx(score(predicted, y, np.arange(20), 1))


def test_the_mean_of_the_others_shows_no_skill():
    y = np.arange(50.0)
    found = score((y.sum() - y) / 49, y, np.arange(50), 1)
    assert_allclose([found["spearman"], found["p_value"]], [-1, 1])
    assert score(np.ones(50), y, np.arange(50), 1)["p_value"] == 0.5


@pytest.mark.parametrize(("y", "chance"), [(range(8), 1 / 24), ([0] * 6 + [1] * 6, 1 / 20)])
def test_a_perfect_order_of_few_samples_may_be_luck(y, chance):
    places = np.arange(len(y))
    assert_allclose(score(places * 1.0, np.array(y, float), places, 1)["p_value"], chance)


def test_noise_that_subjects_share_seldom_passes():
    random, subject = np.random.default_rng(0), np.repeat(np.arange(15), 4)
    p_values = [
        score(a[subject] + random.normal(0, 0.3, 60), b[subject], subject, 1)["p_value"]
        for a, b in random.normal(size=(100, 2, 15))
    ]
    assert np.mean(np.array(p_values) < 0.05) < 0.03
