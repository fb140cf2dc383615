"""enrichment.tsv's table: every cluster against every term that has one of its genes."""

from collections.abc import Iterator, Sequence
from typing import Any

import numpy as np

from compoclust.analysis.columns import Columns
from compoclust.analysis.enrichment.best_terms import MAX_P
from compoclust.analysis.enrichment.gene_sets import GeneSets
from compoclust.analysis.records import Enriched, Outcome
from compoclust.config.settings import EnrichmentSettings
from compoclust.methods.arrays import Bools, Ints
from compoclust.methods.statistics.over_representation import enrichment_tests, representatives
from compoclust.readers.tables.table import Table

COLUMNS = (
    *("cluster", "term", "name", "namespace", "annotated", "in_cluster", "expected"),
    *("p_classic", "p_value", "q_value", "genes", "redundant_with"),
)
_MOST_COMPARED = 300


def enrich_outcome(
    table: Table, sets: GeneSets, outcome: Outcome, options: EnrichmentSettings
) -> tuple[Columns, Enriched]:
    """The whole table, and what later stages need of it."""
    labels, universe = outcome.labels(), outcome.universe()
    overlap = sets.check_overlap(table.ids, universe, filtered=bool(outcome.profiles.changes))
    universe = sets.counted(table.ids, universe, outcome.profiles.means)
    algorithm = options.algorithm if sets.has_ontology else "classic"
    rows = enrichment_rows(sets, table.ids, labels, algorithm, options.min_size, universe)
    columns = {name: [row[at] for row in rows] for at, name in enumerate(COLUMNS)}
    columns["cluster"] = [cluster + 1 for cluster in columns["cluster"]]

    # Later steps get plain lists, and so need not import scipy.
    notable = [
        at for at, p in enumerate(columns["p_value"]) if min(p, columns["q_value"][at]) < 0.05
    ]
    direct = sets.direct.T.tocsr().sorted_indices()
    terms_of = {
        table.ids[row]: [
            sets.terms[term] for term in direct.indices[direct.indptr[row] : direct.indptr[row + 1]]
        ]
        for row in np.flatnonzero(universe)
    }
    table_of_notable = {name: [cells[at] for at in notable] for name, cells in columns.items()}
    notes = [*sets.notes, overlap]
    return columns, Enriched(
        table_of_notable, terms_of, algorithm, notes, sets.warnings, sets.symbols
    )


def enrichment_rows(
    sets: GeneSets,
    ids: Sequence[str],
    labels: Ints,
    algorithm: str,
    min_size: int,
    universe: Bools | None = None,
) -> list[tuple[Any, ...]]:
    """Rows under COLUMNS, by cluster and then p-value. A label of -1 is no cluster.

    The universe is by default the rows that are in one.
    """
    universe = sets.counted(ids, labels >= 0 if universe is None else universe)
    algorithm = algorithm if sets.has_ontology else "classic"
    rows = [
        row
        for namespace in sorted(set(sets.namespaces))
        for row in _namespace_rows(
            sets, namespace, np.array(ids, dtype=object), labels, universe, algorithm, min_size
        )
    ]
    return sorted(rows, key=lambda row: (row[0], row[8], row[7], row[1]))


def _namespace_rows(
    sets: GeneSets,
    namespace: str,
    ids: Any,
    labels: Ints,
    counted: Bools,
    algorithm: str,
    min_size: int,
) -> Iterator[tuple[Any, ...]]:
    terms = np.flatnonzero(np.array(sets.namespaces) == namespace)
    annotated = sets.graph.genes[terms]
    universe = np.flatnonzero((annotated.sum(axis=0) > 0) & counted)
    terms = terms[annotated[:, universe].sum(axis=1) >= min_size]
    if not len(terms):
        return
    graph = sets.graph.restricted(terms, universe)
    sizes, ids = np.diff(graph.genes.indptr), ids[universe]
    for tests in enrichment_tests(graph, labels[universe], algorithm):
        ranked = np.lexsort((tests.p_classic, tests.p_value))
        ranked = ranked[tests.p_value[ranked] < MAX_P][:_MOST_COMPARED]
        stands_for = (
            dict(zip(ranked, representatives(graph, ranked), strict=True)) if len(ranked) else {}
        )
        hits = graph.genes[:, np.flatnonzero(tests.members)].sorted_indices()
        genes = ids[tests.members][hits.indices].tolist()
        for at in np.flatnonzero(tests.in_cluster):
            better = stands_for.get(at, -1)
            yield (
                tests.cluster,
                sets.terms[terms[at]],
                sets.names[terms[at]],
                namespace,
                int(sizes[at]),
                int(tests.in_cluster[at]),
                *(
                    float(x[at])
                    for x in (tests.expected, tests.p_classic, tests.p_value, tests.q_value)
                ),
                ",".join(genes[hits.indptr[at] : hits.indptr[at + 1]]),
                sets.terms[terms[better]] if better >= 0 else "",
            )
