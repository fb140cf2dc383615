import numpy as np
import pytest
from numpy.testing import assert_allclose, assert_array_equal
from scipy import stats

from compoclust.applications.multiomics.relations import (
    correlations,
    rgcca,
    rgcca_by_chance,
    spearman_network,
)
from compoclust.applications.multiomics.scaling import standardize
from compoclust.applications.multiomics.simulate import simulate_omics

from helpers import DATA, tsv

TABLES = simulate_omics()[0]


def test_the_network():
    X = np.random.default_rng(0).normal(size=(200, 5)).cumsum(axis=1)  # a chain
    network, expected = spearman_network(X, np.arange(200), np.zeros(200)), stats.spearmanr(X)
    assert_allclose(network.rho, expected.statistic[network.first, network.second])
    assert_allclose(
        network.p_bonferroni, np.minimum(10 * expected.pvalue[network.first, network.second], 1)
    )
    assert_array_equal(network.in_tree, network.second == network.first + 1)


def noise(kind, random):
    """40 unrelated features, their samples' subjects, and an outcome that rises with the visits."""
    sizes = {"unequal": random.choice([1, 2, 10], 20), "walks": [10] * 10, "single": [1] * 50}
    sizes = sizes.get(kind, [3] * 17)
    subject = np.repeat(np.arange(len(sizes)), sizes)
    visit = np.concatenate(list(map(np.arange, sizes)))[:, None]
    own, each = random.normal(size=(len(sizes), 40))[subject], random.normal(size=(len(visit), 40))
    X = {
        "offsets": 3 * own + each,
        "constant": own,
        "slopes": own * visit + each / 2,
        "walks": each.cumsum(axis=0) - each.cumsum(axis=0)[np.arange(len(visit)) - visit[:, 0]],
        "trend": 2 * visit + each,
        "rare": each * (each > 1.3),
        "single": each * (each > 1.3),
        "carriers": (own > 1) * np.exp(each),
    }.get(kind, each)
    return X, subject, visit[:, 0] + random.normal(0, 0.1, len(visit))


@pytest.mark.parametrize(
    "kind",
    ["offsets", "constant", "slopes", "walks", "trend", "unequal", "rare", "single", "carriers"],
)
def test_noise_seldom_has_an_edge(kind):
    random = np.random.default_rng(0)
    least = [spearman_network(*noise(kind, random)).p_bonferroni.min() for _ in range(200)]
    assert np.mean(np.array(least) < 0.05) < 0.08


@pytest.mark.parametrize("where", ["within", "between"])
def test_an_edge_is_found_within_subjects_or_between_them(where):
    X, subject, y = noise("offsets", np.random.default_rng(0))
    shared = np.random.default_rng(1).normal(size=len(y))
    if where == "within":
        X[:, :2] = X[:, :2] / 3 + 2 * shared[:, None]
    else:
        X[:, :2] += 30 * shared[subject, None]
    network = spearman_network(X, subject, y)
    assert np.flatnonzero(network.p_bonferroni < 0.05).tolist() == [0]
    assert getattr(network, f"partial_{where}")[0] > 0.8


@pytest.mark.parametrize("features", [0, 1, 2])
def test_few_features_and_subjects(features):
    network = spearman_network(np.ones((5, features)), np.array([0, 0, 1, 2, 3]), np.arange(5.0))
    assert network.p_value.tolist() == [1] * (features // 2)


@pytest.mark.needs("shared")
def test_real_omics_of_different_women_have_no_edges():
    sheet = tsv(DATA / "pregnancy/samples.tsv.gz").sort_values(["subject", "visit"])
    y, subject = sheet["gestational_age_weeks"].to_numpy(float), np.repeat(np.arange(17), 3)
    omics = []
    for file in sorted(DATA.glob("pregnancy/[A-Z]*")):
        values = tsv(file, index_col=0)[sheet["sample"]].to_numpy().T
        omics.append(values[:, np.argsort(-np.abs(y @ standardize(values)[0]))[:20]])
    real = spearman_network(np.hstack(omics), subject, y)
    across, random = real.first // 20 != real.second // 20, np.random.default_rng(0)
    assert (real.p_bonferroni < 0.05).sum() > 50

    def edges():
        shuffled = [x.reshape(17, 3, 20)[random.permutation(17)].reshape(51, 20) for x in omics]
        return spearman_network(np.hstack(shuffled), subject, y).p_bonferroni[across] < 0.05

    assert sum(edges().any() for _ in range(100)) <= 8


def test_rgcca_of_two_blocks_is_their_first_singular_pair():
    a, b = (stats.zscore(TABLES[name]) for name in ("proteins", "metabolites"))
    left, _, right = np.linalg.svd(a.T @ b)
    assert_allclose(
        np.abs(rgcca([a, b])),
        np.abs(np.column_stack([a @ left[:, 0] / 40**0.5, b @ right[0] / 30**0.5])),
        atol=1e-7,
    )


@pytest.mark.parametrize("signal", [0, 1])
def test_only_related_blocks_agree_more_than_by_chance(signal):
    random, subject = np.random.default_rng(0), np.repeat(np.arange(15), 3)
    y = random.normal(size=45)
    blocks = random.normal(size=(2, 15, 40))[:, subject] + random.normal(size=(2, 45, 40))
    blocks += 2 * signal * y[:, None]
    found, chance = correlations(rgcca(blocks))[0, 1], rgcca_by_chance(blocks, subject, y, 1)[0, 1]
    assert found > 0.8
    assert found - chance > 0.3 if signal else abs(found - chance) < 0.06
