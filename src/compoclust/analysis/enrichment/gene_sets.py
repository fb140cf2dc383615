"""Join an annotation and an ontology with our rows, once for all analyses."""

from collections import Counter
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from itertools import islice
from pathlib import Path

import numpy as np
from scipy import sparse

from compoclust.analysis.enrichment.id_mapping import match_genes
from compoclust.errors import InputError, listing
from compoclust.methods.arrays import Bools, Floats, Ints
from compoclust.methods.statistics.over_representation import Sparse, TermGraph, closure
from compoclust.readers.annotations.annotation import Annotation
from compoclust.readers.annotations.obo import Ontology, Term
from compoclust.readers.annotations.sources import Sources, collector_paused

_LARGEST_SLIM = 1000  # terms; the smallest branch of GO has 4,000


@dataclass(frozen=True)
class GeneSets:
    """The terms that our rows have, directly or through a descendant."""

    source: str
    terms: list[str]
    names: list[str]
    namespaces: list[str]
    direct: Sparse  # terms × rows, as annotated
    graph: TermGraph
    has_ontology: bool
    examples: str  # of the annotation's gene ids
    annotated_genes: int  # in the whole annotation
    symbols: list[str]  # of each row; empty if the table has names, or the sources have none
    gene: Ints  # of each row; the transcripts or probes of one gene share a number
    notes: list[str]
    warnings: list[str]

    def counted(self, ids: Sequence[str], universe: Bools, means: Floats | None = None) -> Bools:
        """One row of the universe for each gene, since its rows are no independent draws.

        It is the most expressed, or else the first by id. A choice by cluster would favour the
        genes with many rows.
        """
        rows = np.array(sorted(np.flatnonzero(universe).tolist(), key=ids.__getitem__), dtype=int)
        if means is not None:
            rows = rows[np.argsort(-means[rows], kind="stable")]
        counted = np.zeros(len(ids), dtype=bool)
        counted[rows[np.unique(self.gene[rows], return_index=True)[1]]] = True
        return counted

    def check_overlap(self, ids: Sequence[str], universe: Bools, filtered: bool = False) -> str:
        """Say how many of the universe's rows have a term; refuse if it is next to none."""
        matched = int((self.direct.sum(axis=0)[universe] > 0).sum())
        total, kind = int(universe.sum()), "expressed" if filtered else "clustered"
        # A few small gene sets match few of our rows, but most of their own genes.
        if matched < max(1, min(0.05 * total, 0.2 * self.annotated_genes)):
            problem = (
                f"Only {matched:,} of the {total:,} {kind} ids have a term in {self.source}. "
                f"Ours look like {listing([ids[at] for at in np.flatnonzero(universe)[:3]])}, "
                f"and its ids like {self.examples}. Use an annotation for this species and kind "
                "of id, or join the two with enrichment.id_map."
            )
            raise InputError(" ".join([problem, *self.warnings]))
        repeats = total - int(self.counted(ids, universe).sum())
        return (
            f"{matched:,} of the {total:,} {kind} ids matched the annotation; they are the "
            f"universe{', whether they change or not' * filtered}."
        ) + f" Each gene counts once, which leaves out {repeats:,} rows." * bool(repeats)


@collector_paused()
def join_gene_sets(ids: Sequence[str], names: Sequence[str], sources: Sources) -> GeneSets:
    """`names` may be empty."""
    annotation, ontology = sources.annotation, sources.ontology
    written = Counter(term for of_gene in annotation.terms_of.values() for term in of_gene)
    read = f"Read {written.total():,} annotations from {Path(annotation.source).name}"
    notes = [" ".join([f"{read} ({annotation.format}).", *annotation.notes])]
    if annotation.negated or annotation.excluded:
        notes.append(
            f"Dropped {annotation.negated:,} with a NOT qualifier and {annotation.excluded:,} for "
            "their evidence code."
        )

    if ontology is None:
        ontology = Ontology({term: _plain_set(annotation, term) for term in written})
        notes.append("With no ontology, terms are plain gene sets and the algorithm is classic.")
    current = _current_terms(annotation.source, sorted(written), ontology, notes)
    notes += _check_coverage(annotation.source, written, ontology)
    matched = match_genes(ids, names, annotation, sources.id_map)
    pairs = [
        (current[term], row)
        for gene, rows in matched.rows_of.items()
        for row in rows
        for term in annotation.terms_of[gene]
        if term in current
    ]

    terms, edges = _lineage(ontology, {term for term, _ in pairs})
    position = {term: at for at, term in enumerate(terms)}
    direct = _matrix([(position[term], row) for term, row in pairs], len(terms), len(ids))
    parents = _matrix([(position[a], position[b]) for a, b in edges], len(terms), len(terms))
    ancestors = closure(parents)
    return GeneSets(
        source=annotation.source,
        terms=terms,
        names=[ontology.terms[term].name for term in terms],
        namespaces=[ontology.terms[term].namespace for term in terms],
        direct=direct,
        graph=TermGraph((direct + ancestors.T @ direct).tocsr(), parents, ancestors),
        has_ontology=sources.ontology is not None,
        examples=_examples(annotation),
        # Of an OrgDb only our own genes were read, so its true size is unknown, but large.
        annotated_genes=len(annotation.terms_of) if sources.whole else len(ids),
        symbols=[matched.symbols.get(row, "") for row in range(len(ids))] * bool(matched.symbols),
        gene=_genes(matched.rows_of.values(), len(ids)),
        notes=notes + matched.notes,
        warnings=matched.warnings,
    )


def _genes(rows_of_genes: Iterable[set[int]], count: int) -> Ints:
    """For each row, the first that matches just the same genes of the annotation."""
    genes_of: list[list[int]] = [[] for _ in range(count)]
    for gene, rows in enumerate(rows_of_genes):
        for row in rows:
            genes_of[row].append(gene)
    first: dict[tuple[int, ...], int] = {}
    return np.array([first.setdefault(tuple(x), at) if x else at for at, x in enumerate(genes_of)])


def _plain_set(annotation: Annotation, term: str) -> Term:
    namespace = "kegg_pathway" if term in annotation.pathways else "gene_set"
    return Term(annotation.term_names.get(term) or term, namespace)


def _current_terms(
    source: str, written: list[str], ontology: Ontology, notes: list[str]
) -> dict[str, str]:
    """The ontology's term for each one in the annotation that has one."""
    current, fates = {}, Counter[str]()
    for term in written:
        now, fate = term, "current"
        if now not in ontology.terms and now in ontology.alternatives:
            now, fate = ontology.alternatives[now], "alternative ids, mapped to their terms"
        if now in ontology.obsolete:
            now = ontology.obsolete[now] or ""
            fate = "obsolete, replaced" if now in ontology.terms else "obsolete, dropped"
        elif now not in ontology.terms:
            fate = "not in the ontology, dropped"
        fates[fate] += 1
        if now in ontology.terms:
            current[term] = now
    if not current:
        raise InputError(
            f"No term of {source} ({listing(written[:3])}) is in the ontology "
            f"({listing(list(ontology.terms)[:3])}). For plain gene sets, leave `ontology` unset."
        )
    if set(fates) != {"current"}:
        notes.append(
            "Its terms: "
            + "; ".join(f"{count:,} {fate}" for fate, count in fates.most_common())
            + "."
        )
    return current


def _check_coverage(source: str, written: Counter[str], ontology: Ontology) -> list[str]:
    """Refuse a slim: genes reach its terms through those that it leaves out. Returns notes."""
    known = {*ontology.terms, *ontology.alternatives, *ontology.obsolete}
    prefixes = {term.partition(":")[0] for term in known}
    own = Counter({x: n for x, n in written.items() if x.partition(":")[0] in prefixes})
    lost = Counter({term: count for term, count in own.items() if term not in known})
    if not lost or (2 * lost.total() < own.total() and 2 * len(lost) < len(own)):
        return []
    branches = sorted({term.namespace for term in ontology.terms.values()})
    if len(branches) < 3 and len(ontology.terms) > _LARGEST_SLIM:
        return [f"The ontology has only {listing(branches)}, so no other branch is tested."]
    raise InputError(
        f"The ontology lacks {len(lost):,} of the {len(own):,} terms of {source}, with "
        f"{lost.total():,} of its {own.total():,} annotations. If it is a slim, its terms would be "
        "undercounted. Set enrichment.ontology to the full one, such as go-basic.obo, or unset it "
        "to test the terms as plain gene sets."
    )


def _examples(annotation: Annotation) -> str:
    """Of each of its kinds of id."""
    genes = list(islice(annotation.terms_of, 1000))
    columns = (
        list(dict.fromkeys(gene[at] for gene in genes if gene[at]))[:3]
        for at in range(len(annotation.keys))
    )
    return ", or ".join([listing(names) for names in columns if names][:4])


def _lineage(ontology: Ontology, start: set[str]) -> tuple[list[str], list[tuple[str, str]]]:
    """These terms and their ancestors, with the edges that stay within a namespace."""
    seen, queue, edges = set(start), list(start), []
    while queue:
        term = queue.pop()
        for parent in ontology.terms[term].parents:
            if (
                parent in ontology.terms
                and ontology.terms[parent].namespace == ontology.terms[term].namespace
            ):
                edges.append((term, parent))
                if parent not in seen:
                    seen.add(parent)
                    queue.append(parent)
    return sorted(seen), edges


def _matrix(cells: list[tuple[int, int]], height: int, width: int) -> Sparse:
    rows, columns = np.array(cells, dtype=np.int32).reshape(-1, 2).T
    return sparse.csr_array((np.ones(len(rows), dtype=bool), (rows, columns)), (height, width))
