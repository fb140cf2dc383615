import numpy as np
import pytest
from numpy.testing import assert_allclose
from scipy.cluster import hierarchy
from sklearn.metrics import adjusted_rand_score

import compoclust as cc
from compoclust.methods.hierarchical import trees
from compoclust.methods.hierarchical.forestogram import group_counts
from compoclust.methods.hierarchical.overview import overview_level
from compoclust.methods.hierarchical.trees import LINKAGES, Tree, build_tree

from helpers import DATA, tsv


def design(rows, delta, random):
    """Table 4.3 of the thesis."""
    means = delta * np.array([[-1, 0, 1], [1, -1, 0], [0, 1, -1]])
    return np.kron(means, np.ones((rows // 3, 10))) + random.uniform(-0.5, 0.5, (rows, 30))


def states(forest):
    rows, columns = (
        Tree(forest.row_tree, forest.row_leaves),
        Tree(forest.column_tree, forest.column_leaves),
    )
    return [
        (rows.cut(r), columns.cut(c))
        for r, c in zip(*group_counts(forest.merges_rows), strict=True)
    ]


@pytest.mark.parametrize("linkage", ["single", "average", "ward"])
@pytest.mark.parametrize(("rows", "delta"), [(30, 0.5), (30, 1), (150, 0.5), (150, 1)])
def test_the_thesis_design_is_recovered(linkage, rows, delta):
    random, scores = np.random.default_rng(0), []
    for _ in range(100):
        forest = cc.bicluster(design(rows, delta, random), linkage)
        scores.append(
            [
                adjusted_rand_score(np.arange(len(x)) * 3 // len(x), x)
                for x in (forest.row_labels, forest.column_labels)
            ]
        )
    assert np.mean(scores, axis=0).min() >= 0.98


@pytest.mark.parametrize("linkage", LINKAGES)
def test_noise_is_one_block(linkage):
    for seed in range(5):
        assert cc.bicluster(
            np.random.default_rng(seed).normal(size=(60, 30)), linkage
        ).block_means.shape == (1, 1)


@pytest.mark.parametrize("criterion", ["corrected", "foric"])
@pytest.mark.parametrize("linkage", ["ward", "centroid"])
@pytest.mark.parametrize("centers", [False, True])
def test_the_criterion_equals_brute_force(linkage, criterion, centers, monkeypatch):
    if centers:
        monkeypatch.setattr(trees, "MOST_LEAVES", 10)
        monkeypatch.setattr(trees, "CENTERS", 8)
    Y = np.random.default_rng(0).normal(3, 2, (14, 9))
    forest, Z = cc.bicluster(Y, linkage, criterion=criterion), (Y - Y.mean()) / Y.std()
    for (rows, columns), found in list(zip(states(forest), forest.criterion, strict=True))[1:]:
        blocks = [Z[np.ix_(rows == i, columns == j)] for i in set(rows) for j in set(columns)]
        residual = sum(block.var() * block.size for block in blocks)
        free = Z.size - len(blocks) * (criterion == "corrected")
        expected = Z.size * (1 + np.log(2 * np.pi * residual / free)) + sum(
            np.log(b.size + 1) for b in blocks
        )
        for sizes in map(np.bincount, (rows, columns) if criterion == "corrected" else ()):
            expected -= 2 * sizes @ np.log(sizes / sizes.sum())
        assert found == pytest.approx(expected)


@pytest.mark.parametrize("linkage", LINKAGES)
def test_a_separable_block_appears(linkage):
    """Theorem 2. As stated it needs a linkage that stays between the least and the greatest
    distance, so Ward, centroid and median get a wide margin."""
    from scipy.spatial.distance import cdist

    separable = 0
    for seed in range(60):
        random = np.random.default_rng(seed)
        Y, n, p = random.normal(size=(16, 12)), random.integers(2, 7), random.integers(2, 6)
        Y[:n, :p] += random.uniform(2, 25)
        sides = [(cdist(Z, Z) / np.sqrt(Z.shape[1]), m) for Z, m in ((Y, n), (Y.T, p))]
        margin, diameter = (
            min(d[:m, m:].min() for d, m in sides),
            max(d[:m, :m].max() for d, m in sides),
        )
        if margin > diameter * (1 if linkage in LINKAGES[:3] else 3):
            separable += 1
            assert any(
                set(np.flatnonzero(r == r[0])) == set(range(n))
                and set(np.flatnonzero(c == c[0])) == set(range(p))
                for r, c in states(cc.bicluster(Y, linkage))
            )
    assert separable > 15


@pytest.mark.parametrize("linkage", LINKAGES)
def test_ties_and_inversions_give_a_valid_forest(linkage):
    random = np.random.default_rng(0)
    for Y in (
        random.integers(2, size=(25, 6)),
        np.eye(7),
        np.ones((4, 3)),
        random.normal(size=(40, 9)),
    ):
        forest = cc.bicluster(Y, linkage)
        assert (np.diff(forest.heights) >= 0).all()
        assert len(forest.heights) == sum(Y.shape) - 2
        for tree in (forest.row_tree, forest.column_tree):
            assert hierarchy.is_valid_linkage(tree, throw=True)
            assert hierarchy.is_monotonic(tree)
    assert cc.bicluster([[1.0]], linkage).block_means.tolist() == [[1]]


def test_every_way_to_cut():
    Y = design(30, 1, np.random.default_rng(0))
    automatic = cc.bicluster(Y)
    for cut in (
        {"blocks": 9},
        {"height": automatic.cut_height},
        {"row_groups": 3},
        {"column_groups": 3},
    ):
        assert_allclose(cc.bicluster(Y, **cut).block_means, automatic.block_means)
    assert automatic.block_means[0, 0] == pytest.approx(
        Y[automatic.row_labels == 0][:, automatic.column_labels == 0].mean()
    )
    assert cc.bicluster(Y, row_groups=7, column_groups=2).block_means.shape == (7, 2)
    with pytest.raises(cc.InputError, match="one way"):
        cc.bicluster(Y, height=1, blocks=4)
    with pytest.raises(cc.InputError, match="only 30 leaves"):
        cc.bicluster(Y, row_groups=31)


def test_large_tables_are_built_on_centers():
    forest = cc.bicluster(design(12_003, 1, np.random.default_rng(0)), row_groups=3)
    assert len(forest.row_tree) == 999
    assert adjusted_rand_score(np.arange(12_003) // 4001, forest.row_labels) == 1


@pytest.mark.parametrize("linkage", LINKAGES)
def test_weights_equal_repeated_rows(linkage):
    random = np.random.default_rng(0)
    X, weights = random.normal(size=(40, 3)), random.integers(1, 9, 40)
    weighted, repeated = (
        build_tree(X, linkage, weights),
        build_tree(np.repeat(X, weights, axis=0), linkage),
    )
    assert_allclose(weighted.linkage[:, 2], repeated.linkage[-39:, 2])
    for k in (2, 5, 20):
        assert adjusted_rand_score(np.repeat(weighted.cut(k), weights), repeated.cut(k)) == 1


def test_newick_quotes_names_and_survives_depth():
    tree = build_tree(np.array([[0.0], [1], [5]]), "single")
    assert tree.newick(["a_1", "it's (b)", "c"]) == "(c:4,('a_1':1,'it''s (b)':1):3);\n"
    chain = build_tree(np.arange(3000.0)[:, None] ** 2, "single")
    assert chain.newick(["x"] * 3000).count("(") == 2999


def explained(Y, rows, columns):
    blocks = [Y[np.ix_(rows == i, columns == j)] for i in set(rows) for j in set(columns)]
    return 1 - sum(block.var() * block.size for block in blocks) / (Y.var() * Y.size)


def test_the_overview_of_a_small_cut_is_the_cut():
    Y = design(30, 1, np.random.default_rng(0))
    for forest in (cc.bicluster(Y), cc.bicluster(Y, row_groups=30, column_groups=2)):
        overview = overview_level(forest, Y)
        assert overview.row_labels.tolist() == forest.row_labels.tolist()
        assert overview.column_labels.tolist() == forest.column_labels.tolist()
        assert overview.explained == pytest.approx(
            explained(Y, forest.row_labels, forest.column_labels)
        )
    assert overview_level(cc.bicluster(np.ones((4, 3))), np.ones((4, 3))).explained == 0


@pytest.mark.parametrize("unit", [1, 1e-200, 1e200])
def test_the_overview_of_a_fine_cut_is_the_planted_blocks(unit):
    """So long a table that its columns are one group by the time its rows are thirty."""
    random = np.random.default_rng(0)
    Y = design(900, 1, random)[:, ::5]
    forest = cc.bicluster(Y, row_groups=200, column_groups=5)
    overview = overview_level(forest, Y * unit)
    assert adjusted_rand_score(np.arange(900) // 300, overview.row_labels) == 1
    assert adjusted_rand_score(np.arange(6) // 2, overview.column_labels) == 1
    assert overview.explained == pytest.approx(
        explained(Y, overview.row_labels, overview.column_labels)
    )


@pytest.mark.parametrize("linkage", LINKAGES)
def test_the_overview_of_a_continuum_joins_the_groups_of_the_cut(linkage):
    random = np.random.default_rng(0)
    Y = random.normal(size=(400, 4)).repeat(3, axis=1) + random.normal(0, 0.1, (400, 12))
    forest = cc.bicluster(Y, linkage, row_groups=120, column_groups=6)
    overview = overview_level(forest, Y)
    assert 10 < overview.shape[0] <= 30
    assert len(set(zip(forest.row_labels, overview.row_labels, strict=True))) == 120
    assert len(set(zip(forest.column_labels, overview.column_labels, strict=True))) == 6


@pytest.mark.needs("shared")
def test_yeast_classes():
    Y = tsv(DATA / "yeast/expression.tsv", index_col=0)
    classes = tsv(DATA / "yeast/classes.tsv", index_col=0).loc[Y.index, "class"]
    assert adjusted_rand_score(classes, cc.bicluster(Y, row_groups=4).row_labels) >= 0.95
    forest = cc.bicluster(Y)
    assert forest.block_means.shape == (41, 10)
    overview = overview_level(forest, Y.to_numpy())
    assert overview.shape[0] < 15
    assert overview.explained > 0.85
