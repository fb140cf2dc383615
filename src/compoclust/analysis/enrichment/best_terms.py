"""The enriched terms that are worth showing with a cluster."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import Any

from compoclust.analysis.columns import rows_of

MAX_P, MAX_Q = 0.01, 0.05
RULE = f"p < {MAX_P} and q < {MAX_Q}"
_BROAD, _FAINT = 500, 2  # a specific term has at most so many genes, and so many times its share


@dataclass(frozen=True)
class Term:
    cluster: int
    term: str
    name: str
    namespace: str
    annotated: int
    in_cluster: int
    expected: float
    p_value: float
    q_value: float
    genes: str  # joined by commas
    redundant_with: str

    def among(self, ids: Sequence[str]) -> list[int]:
        """The places of its genes. An id may itself hold a comma."""
        parts, padded = set(self.genes.split(",")), f",{self.genes},"
        return [
            at for at, id in enumerate(ids) if (f",{id}," in padded if "," in id else id in parts)
        ]


def significant_terms(table: Mapping[str, Any]) -> list[Term]:
    """From enrichment.tsv's columns. By cluster, and then with the best first."""
    columns = {name: table.get(name, []) for name in Term.__annotations__}
    terms = (Term(*cells) for cells in rows_of(columns))
    return [term for term in terms if term.p_value < MAX_P and term.q_value < MAX_Q]


def best_terms(terms: list[Term]) -> dict[int, list[Term]]:
    """Each cluster's, without those that are much like a better one that is shown."""
    shown = {(term.cluster, term.term) for term in terms}
    best: dict[int, list[Term]] = {}
    for term in terms:
        if (term.cluster, term.redundant_with) not in shown:
            best.setdefault(term.cluster, []).append(term)
    return best


def headings(terms: list[Term]) -> dict[int, Term]:
    """For each cluster, a term that sets it apart: specific, a process, and no other's heading."""

    def rank(term: Term) -> tuple[bool, bool, float, float]:
        broad = term.annotated > _BROAD or term.in_cluster < _FAINT * term.expected
        place = term.namespace in ("cellular_component", "molecular_function")
        return broad, place, term.p_value, term.q_value

    ranked, heads, taken = sorted(terms, key=rank), dict[int, Term](), set()
    for term in ranked:
        if term.cluster not in heads and term.name not in taken:
            heads[term.cluster] = term
            taken.add(term.name)
    # A cluster whose every term heads another has to share one.
    return {term.cluster: term for term in reversed(ranked)} | heads


def headed_terms(terms: list[Term]) -> dict[int, list[Term]]:
    """For figures: each cluster's heading, and then its other best terms."""
    heads = headings(terms)
    return {
        cluster: [heads[cluster], *(term for term in best if term != heads[cluster])]
        for cluster, best in best_terms(terms).items()
    }
