"""How features and omics relate: a Spearman network, its spanning tree, and RGCCA."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from scipy import stats
from scipy.sparse.csgraph import minimum_spanning_tree, shortest_path

from compoclust.applications.multiomics.edges import partial_correlations, samples_by_size
from compoclust.applications.multiomics.scaling import standardize
from compoclust.methods.arrays import Bools, Floats, Ints

_SHUFFLES = 5


@dataclass(frozen=True)
class Network:
    """Every pair of features."""

    first: Ints
    second: Ints
    rho: Floats
    partial_within: Floats  # subjects, given the outcome
    partial_between: Floats
    p_value: Floats
    p_bonferroni: Floats
    in_tree: Bools


def correlations(X: Floats) -> Floats:
    """Between columns; 0 for a constant one."""
    standard = standardize(X)[0]
    return np.asarray(np.clip(standard.T @ standard / len(X), -1, 1))


def spearman_network(X: Floats, subject: Ints, outcome: Floats) -> Network:
    ranks = stats.rankdata(X, axis=0)
    rho = correlations(ranks)
    first, second = pairs = np.triu_indices(len(rho), 1)
    within, between, p_value = (x[pairs] for x in partial_correlations(ranks, subject, outcome))
    # Every spanning tree has as many edges, so the offset changes nothing; but 0 means no edge.
    tree = minimum_spanning_tree(np.triu(2 - np.abs(rho), 1)).toarray() > 0
    adjusted, in_tree = np.minimum(p_value * len(p_value), 1), (tree | tree.T)[pairs]
    return Network(first, second, rho[pairs], within, between, p_value, adjusted, in_tree)


def tree_layout(network: Network, nodes: int) -> Floats:
    """Places in the plane whose distances follow those along the tree, by stress majorisation."""
    lengths = np.zeros((nodes, nodes))
    edges = network.in_tree
    lengths[network.first[edges], network.second[edges]] = 1.3 - np.abs(network.rho[edges])
    target = shortest_path(lengths, directed=False)
    squares = target**2 - (target**2).mean(axis=0)
    values, vectors = np.linalg.eigh(-(squares - squares.mean(axis=1, keepdims=True)) / 2)
    # Leaves of one node start on top of each other unless they are shaken.
    places = vectors[:, -2:][:, ::-1] * np.sqrt(np.abs(values[-2:][::-1])) + np.random.default_rng(
        0
    ).normal(0, 0.05, (nodes, 2))
    weights = 1 / (target + np.eye(nodes)) ** 2 - np.eye(nodes)
    solver = np.linalg.pinv(np.diag(weights.sum(axis=1)) - weights)
    for _ in range(200):
        pull = weights * target / np.maximum(np.linalg.norm(places[:, None] - places, axis=2), 1e-9)
        places = solver @ (pull.sum(axis=1, keepdims=True) * places - pull @ places)
    return np.asarray(places)


def rgcca(blocks: Sequence[Floats]) -> Floats:
    """Each block's first component (samples × blocks), maximising the sum of absolute covariances.

    This is RGCCA with τ = 1, the centroid scheme and every pair connected. Blocks are standardised
    and divided by the root of their width, so that a wide one does not dominate.
    """
    return _components(_kernels(blocks))


def rgcca_by_chance(blocks: Sequence[Floats], subject: Ints, outcome: Floats, seed: int) -> Floats:
    """The mean absolute correlations of the components, if each block is of other subjects.

    Wide blocks always have components that agree. Visits are shuffled too, within subjects.
    """
    random, kernels = np.random.default_rng(seed), _kernels(blocks)
    visits = samples_by_size(subject, outcome)

    def shuffled(kernel: Floats) -> Floats:
        order = np.empty(len(subject), dtype=np.int64)
        for rows in visits:
            order[rows] = random.permuted(random.permutation(rows), axis=1)
        return kernel[np.ix_(order, order)]

    tries = [correlations(_components(list(map(shuffled, kernels)))) for _ in range(_SHUFFLES)]
    return np.asarray(np.abs(tries).mean(axis=0))


def _kernels(blocks: Sequence[Floats]) -> list[Floats]:
    scaled = [standardize(block)[0] / np.sqrt(block.shape[1]) for block in blocks]
    return [block @ block.T for block in scaled]


def _components(kernels: Sequence[Floats]) -> Floats:
    # The ascent has local optima, so start from each block's first axis and from that of them all.
    starts = [np.linalg.eigh(kernel)[1][:, -1] for kernel in (np.sum(kernels, axis=0), *kernels)]
    optima = [_ascend(kernels, start) for start in starts]
    components = optima[int(np.argmax([np.abs(np.triu(x.T @ x, 1)).sum() for x in optima]))]
    # A component's sign is arbitrary; point them all one way.
    lead = components[:, 0] * np.sign(components[np.abs(components[:, 0]).argmax(), 0])
    return np.asarray(components * np.where(lead @ components < 0, -1, 1))


def _ascend(kernels: Sequence[Floats], start: Floats) -> Floats:
    def nearest(kernel: Floats, target: Floats) -> Floats:
        return np.asarray(kernel @ target / (abs(float(target @ kernel @ target)) ** 0.5 or 1))

    components = np.column_stack([nearest(kernel, start) for kernel in kernels])
    for _ in range(1000 if len(kernels) > 1 else 0):
        before = components.copy()
        for at, kernel in enumerate(kernels):
            signs = np.sign(components.T @ components[:, at])
            signs[at] = 0
            components[:, at] = nearest(kernel, components @ signs)
        if np.abs(components - before).max() < 1e-10:
            break
    return components
