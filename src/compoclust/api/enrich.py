"""Enrichment for clusters that were found elsewhere."""

import os
import warnings
from collections.abc import Sequence
from typing import Any

import pandas as pd

from compoclust.analysis.enrichment.gene_sets import join_gene_sets
from compoclust.analysis.enrichment.over_representation import COLUMNS, enrichment_rows
from compoclust.config.schema import checked, load_schema
from compoclust.config.settings import EnrichmentSettings
from compoclust.errors import InputError, as_path, listing
from compoclust.readers.annotations.sources import read_sources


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
    id_map: str | os.PathLike[str] | None = None,
    term_column: str | None = None,
) -> pd.DataFrame:
    """Test every cluster for over-represented terms, as topGO's Fisher test does.

    `labels` gives each gene's cluster and is indexed by gene; a missing label leaves the gene out.
    The other arguments are the config's `enrichment` settings. The result has enrichment.tsv's
    columns, and what was matched and dropped is in its ``attrs["notes"]``.
    """
    given = {
        "annotation": str(as_path(annotation_path, "annotation_path")),
        "ontology": ontology_path and str(as_path(ontology_path, "ontology_path")),
        "algorithm": algorithm,
        "relations": relations,
        "min_size": min_size,
        "evidence": evidence,
        "exclude_evidence": exclude_evidence,
        "taxon": taxon,
        "term_column": term_column,
        "id_map": id_map and str(as_path(id_map, "id_map")),
    }
    options = EnrichmentSettings.of(checked(given, load_schema()["properties"]["enrichment"]))
    if getattr(labels, "ndim", 1) != 1 or not pd.Series(labels).map(pd.api.types.is_scalar).all():
        raise InputError("labels must be one Series of clusters, indexed by gene.")
    labels = pd.Series(labels).dropna()
    if labels.index.has_duplicates:
        raise InputError(
            f"labels has genes twice: {listing(labels.index[labels.index.duplicated()])}."
        )
    ids = [str(gene) for gene in labels.index]
    codes, clusters = pd.factorize(labels, sort=True)
    sets = join_gene_sets(ids, [], read_sources(ids, options))
    overlap = sets.check_overlap(ids, codes >= 0)
    table = pd.DataFrame(
        enrichment_rows(sets, ids, codes, options.algorithm, options.min_size),
        columns=COLUMNS,
    )
    table["cluster"] = clusters.take(table["cluster"].to_numpy(dtype=int))
    table.attrs["notes"] = [*sets.notes, overlap, *sets.warnings]
    for text in sets.warnings:
        warnings.warn(text, stacklevel=2)
    return table
