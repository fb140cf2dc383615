import numpy as np
from numpy.testing import assert_allclose, assert_array_equal
from scipy import stats

from compoclust.applications.multiomics.relations import rgcca, spearman_network
from compoclust.applications.multiomics.simulate import simulate_omics

TABLES = simulate_omics()[0]


def test_the_network():
    X = np.random.default_rng(0).normal(size=(200, 5)).cumsum(axis=1)  # a chain
    network, expected = spearman_network(X), stats.spearmanr(X)
    assert_allclose(network.rho, expected.statistic[network.first, network.second])
    assert_allclose(
        network.p_bonferroni, np.minimum(10 * expected.pvalue[network.first, network.second], 1)
    )
    assert_array_equal(network.in_tree, network.second == network.first + 1)


def test_rgcca_of_two_blocks_is_their_first_singular_pair():
    a, b = (stats.zscore(TABLES[name]) for name in ("proteins", "metabolites"))
    left, _, right = np.linalg.svd(a.T @ b)
    assert_allclose(
        np.abs(rgcca([a, b])),
        np.abs(np.column_stack([a @ left[:, 0] / 40**0.5, b @ right[0] / 30**0.5])),
        atol=1e-7,
    )
