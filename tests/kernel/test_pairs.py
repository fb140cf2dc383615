import numpy as np
import pytest
from numpy.testing import assert_allclose
from scipy.spatial.distance import cdist
from sklearn.metrics import silhouette_samples

from compoclust import _kernel
from compoclust.methods.selection.pairwise_distances import summarize_pairs


@pytest.mark.parametrize("path", _kernel.paths())
@pytest.mark.parametrize(("n", "d"), [(7, 1), (33, 3), (1100, 9)])
def test_against_the_whole_matrix(n, d, path, monkeypatch):
    monkeypatch.setenv("COMPOCLUST_KERNEL", path)
    random = np.random.default_rng(n)
    X = random.normal(size=(n, d))
    partitions, distances = [random.permutation(np.arange(n) % k) for k in (2, 3, 6)], cdist(X, X)
    for labels, found in zip(partitions, summarize_pairs(X, partitions), strict=True):
        for a, b in np.ndindex(found.total.shape):
            block = distances[np.ix_(labels == a, labels == b)]
            assert_allclose(
                [found.total[a, b], found.least[a, b], found.most[a, b]],
                [block.sum(), block.min(), block.max()],
            )
        widths = silhouette_samples(distances, labels, metric="precomputed")
        assert_allclose(
            found.silhouette, np.bincount(labels, widths) / np.bincount(labels), atol=1e-12
        )
