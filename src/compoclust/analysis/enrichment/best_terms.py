"""The enriched terms that are worth showing with a cluster."""

from collections.abc import Sequence
from dataclasses import dataclass

from compoclust.analysis.columns import rows_of
from compoclust.analysis.records import Enriched

RULE = "p < 0.01 and q < 0.05"


@dataclass(frozen=True)
class Term:
    cluster: int
    term: str
    name: str
    namespace: str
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


def significant_terms(enriched: Enriched | None) -> list[Term]:
    """By cluster, and then with the best first."""
    if enriched is None:
        return []
    columns = {name: enriched.notable[name] for name in Term.__annotations__}
    terms = (Term(*cells) for cells in rows_of(columns))
    return [term for term in terms if term.p_value < 0.01 and term.q_value < 0.05]


def best_terms(terms: list[Term]) -> dict[int, list[Term]]:
    """Each cluster's, without those that are much like a better one that is shown."""
    shown = {(term.cluster, term.term) for term in terms}
    found: dict[int, list[Term]] = {}
    for term in terms:
        if (term.cluster, term.redundant_with) not in shown:
            found.setdefault(term.cluster, []).append(term)
    return found
