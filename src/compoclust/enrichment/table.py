"""enrichment.tsv's table: every cluster against every term that has one of its genes."""

import os
from collections.abc import Iterator, Sequence
from typing import TYPE_CHECKING, Any

import numpy as np

from compoclust.config.schema import checked, load_schema
from compoclust.enrichment.genesets import GeneSets, load_gene_sets
from compoclust.errors import InputError, listing
from compoclust.methods.arrays import Ints
from compoclust.methods.enrichment import enrichment_tests, representatives

if TYPE_CHECKING:
    import pandas as pd

COLUMNS = (
    *("cluster", "term", "name", "namespace", "annotated", "in_cluster", "expected"),
    *("p_classic", "p_value", "q_value", "genes", "redundant_with"),
)
NOTABLE = 0.01  # terms with a smaller p_value are checked for redundancy and listed for REVIGO
_MOST_COMPARED = 300


def enrich(
    labels: "pd.Series[Any]",
    annotation_path: str | os.PathLike[str],
    ontology_path: str | os.PathLike[str] | None = None,
    *,
    algorithm: str = "weight01",
    relations: Sequence[str] = ("is_a", "part_of"),
    min_size: int = 5,
    evidence: Sequence[str] | None = None,
    exclude_evidence: Sequence[str] = (),
    taxon: int | None = None,
) -> "pd.DataFrame":
    """Test every cluster for over-represented terms, as topGO's Fisher test does.

    `labels` gives each gene's cluster and is indexed by gene; a missing label leaves the gene out.
    The other arguments are the config's `enrichment` settings. The result has enrichment.tsv's
    columns, and what was matched and dropped is in its ``attrs["notes"]``.
    """
    import pandas as pd

    given = {
        "annotation": os.fspath(annotation_path),
        "ontology": ontology_path and os.fspath(ontology_path),
        "algorithm": algorithm,
        "relations": relations,
        "min_size": min_size,
        "evidence": evidence,
        "exclude_evidence": exclude_evidence,
        "taxon": taxon,
    }
    options = checked(given, load_schema()["properties"]["enrichment"])
    labels = pd.Series(labels).dropna()
    if labels.index.has_duplicates:
        raise InputError(
            f"labels has genes twice: {listing(labels.index[labels.index.duplicated()])}."
        )
    ids = [str(gene) for gene in labels.index]
    codes, clusters = pd.factorize(labels, sort=True)
    sets = load_gene_sets(ids, [], options)
    overlap = sets.check_overlap(ids, codes >= 0)
    table = pd.DataFrame(
        enrichment_rows(sets, ids, codes, options["algorithm"], options["min_size"]),
        columns=COLUMNS,
    )
    table["cluster"] = clusters.take(table["cluster"].to_numpy(dtype=int))
    table.attrs["notes"] = [*sets.notes, overlap]
    return table


def enrichment_rows(
    sets: GeneSets, ids: Sequence[str], labels: Ints, algorithm: str, min_size: int
) -> list[tuple[Any, ...]]:
    """Rows under COLUMNS, by cluster and then p-value. A label of -1 leaves a row out."""
    algorithm = algorithm if sets.has_ontology else "classic"
    rows = [
        row
        for namespace in sorted(set(sets.namespaces))
        for row in _namespace_rows(
            sets, namespace, np.array(ids, dtype=object), labels, algorithm, min_size
        )
    ]
    return sorted(rows, key=lambda row: (row[0], row[8], row[7], row[1]))


def _namespace_rows(
    sets: GeneSets, namespace: str, ids: Any, labels: Ints, algorithm: str, min_size: int
) -> Iterator[tuple[Any, ...]]:
    terms = np.flatnonzero(np.array(sets.namespaces) == namespace)
    own = sets.graph.genes[terms]
    universe = np.flatnonzero((own.sum(axis=0) > 0) & (labels >= 0))
    terms = terms[own[:, universe].sum(axis=1) >= min_size]
    if not len(terms):
        return
    graph = sets.graph.restricted(terms, universe)
    sizes, ids = np.diff(graph.genes.indptr), ids[universe]
    for tests in enrichment_tests(graph, labels[universe], algorithm):
        ranked = np.lexsort((tests.p_classic, tests.p_value))
        ranked = ranked[tests.p_value[ranked] < NOTABLE][:_MOST_COMPARED]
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
