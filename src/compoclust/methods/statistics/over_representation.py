"""Over-representation of terms in clusters, with topGO's algorithms, on sparse matrices."""

from collections.abc import Iterator
from dataclasses import dataclass
from typing import Any

import numpy as np
from scipy import sparse
from scipy.stats import false_discovery_control, hypergeom

from compoclust.methods.arrays import Bools, Floats, Ints

Sparse = Any  # a boolean scipy.sparse.csr_array

_ELIM_CUTOFF = 0.01


@dataclass(frozen=True)
class TermGraph:
    """The terms of one namespace, and their genes."""

    genes: Sparse  # terms × genes, already passed up to the ancestors
    parents: Sparse  # terms × terms
    ancestors: Sparse  # terms × terms, without the term itself

    def restricted(self, terms: Ints, genes: Ints) -> "TermGraph":
        square = (self.parents, self.ancestors)
        return TermGraph(
            self.genes[terms][:, genes], *(matrix[terms][:, terms] for matrix in square)
        )


@dataclass(frozen=True)
class ClusterTests:
    """One cluster against every term; the arrays follow the graph's terms."""

    cluster: int
    members: Bools
    in_cluster: Ints
    expected: Floats
    p_classic: Floats
    p_value: Floats
    q_value: Floats


def closure(parents: Sparse) -> Sparse:
    """Every term's ancestors, by squaring until nothing is added."""
    ancestors = parents
    while (wider := ancestors + ancestors @ ancestors).nnz > ancestors.nnz:
        ancestors = wider
    return ancestors


def enrichment_tests(graph: TermGraph, labels: Ints, algorithm: str) -> Iterator[ClusterTests]:
    """`labels` has a cluster, or -1, for each of the graph's genes, which are the universe."""
    sizes = np.diff(graph.genes.indptr)
    for cluster in np.unique(labels[labels >= 0]):
        members = labels == cluster
        hits = graph.genes @ members.astype(np.int64)
        classic = _upper_tail(hits, sizes, members.sum(), len(labels))
        if algorithm == "elim":
            p_value = _elim(graph, members, hits, classic)
        elif algorithm == "weight01":
            # The ancestors of a term with a hit have it too, so going to the parents is enough.
            hit = np.flatnonzero(hits)
            p_value = _without(graph.parents[hit].T @ graph.genes[hit], members, hits, sizes)
        else:
            p_value = classic
        expected = sizes * members.mean()
        yield ClusterTests(
            int(cluster),
            members,
            hits,
            expected,
            classic,
            p_value,
            false_discovery_control(classic),
        )


def _elim(graph: TermGraph, members: Bools, hits: Ints, classic: Floats) -> Floats:
    sizes, p_values = np.diff(graph.genes.indptr), classic.copy()
    significant = np.flatnonzero(classic <= _ELIM_CUTOFF)
    # A term depends only on its descendants, so each round settles at least one more level, and
    # the fixed point is the one that going from children to parents reaches.
    while True:
        removed = graph.ancestors[significant].T @ graph.genes[significant]
        touched = np.flatnonzero(removed.sum(axis=1))
        p_values[:] = classic
        p_values[touched] = _without(
            removed.tocsr()[touched], members, hits[touched], sizes[touched]
        )
        previous, significant = significant, np.flatnonzero(p_values <= _ELIM_CUTOFF)
        if np.array_equal(previous, significant):
            return p_values


def _without(removed: Sparse, members: Bools, hits: Ints, sizes: Ints) -> Floats:
    """The test once each term's removed genes have left the term, the cluster and the universe."""
    gone = removed @ np.ones(len(members), dtype=np.int64)
    gone_members = removed @ members.astype(np.int64)
    return _upper_tail(
        hits - gone_members, sizes - gone, members.sum() - gone_members, len(members) - gone
    )


def _upper_tail(hits: Ints, sizes: Ints, drawn: Any, universe: Any) -> Floats:
    p_values = np.ones(len(hits))
    cases = np.column_stack(np.broadcast_arrays(hits - 1, universe, sizes, drawn))[hits > 0]
    distinct, back = np.unique(cases, axis=0, return_inverse=True)
    p_values[hits > 0] = np.minimum(hypergeom.sf(*distinct.T), 1)[back.ravel()]
    return p_values


def representatives(graph: TermGraph, ranked: Ints, threshold: float = 0.7) -> Ints:
    """For each of the terms, best first: the better term that makes it redundant, or -1.

    Similarity is SimRel (Schlicker et al. 2006), which REVIGO uses by default. Terms with no
    ontology are compared by the Jaccard overlap of their genes.
    """
    sizes = np.diff(graph.genes.indptr)
    if graph.parents.nnz:
        information = -np.log(sizes / graph.genes.shape[1])
        lineage = (graph.ancestors + sparse.eye_array(len(sizes), dtype=bool, format="csr"))[ranked]
        used = np.unique(lineage.indices)
        held = lineage[:, used].toarray() * information[used]
        shared = np.array([np.minimum(row, held).max(axis=1) for row in held])
        ranked_information = information[ranked]
        similarity = (
            2
            * shared
            / np.maximum(np.add.outer(ranked_information, ranked_information), 1e-300)
            * -np.expm1(-shared)
        )
    else:
        genes = graph.genes[ranked].astype(np.int64)
        shared = (genes @ genes.T).toarray()
        similarity = shared / (np.add.outer(sizes[ranked], sizes[ranked]) - shared)
    stands_for = np.full(len(ranked), -1)
    for at in range(1, len(ranked)):
        kept = np.flatnonzero(stands_for[:at] < 0)
        nearest = kept[similarity[at, kept].argmax()]
        if similarity[at, nearest] > threshold:
            stands_for[at] = ranked[nearest]
    return stands_for
