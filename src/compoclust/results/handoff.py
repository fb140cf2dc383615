"""Gene lists for g:Profiler and clusterProfiler, and the input of topGO and REVIGO."""

from importlib.resources import files
from itertools import compress

from compoclust.analysis.enrichment.best_terms import significant_terms
from compoclust.analysis.records import Enriched, Outcome
from compoclust.readers.tables.table import Table
from compoclust.results.writing import Output, write_lines, write_tsv


def write_handoff(
    output: Output, table: Table, outcome: Outcome, enriched: Enriched | None
) -> None:
    k = outcome.fit.k
    pairs = [
        (name, label + 1)
        for name, label in zip(table.ids, outcome.labels().tolist(), strict=True)
        if label >= 0
    ]
    lists: dict[str, list[str]] = {f"cluster_{j:0{len(str(k))}}.txt": [] for j in range(1, k + 1)}
    by_number = list(lists.values())
    for name, cluster in pairs:
        by_number[cluster - 1].append(name)
    if enriched:
        lists["gene2go.map"] = [
            f"{name}\t{', '.join(terms)}" for name, terms in enriched.terms_of.items() if terms
        ]
        for term in significant_terms(enriched.notable):
            lists.setdefault(f"revigo_{term.cluster:0{len(str(k))}}.txt", []).append(
                f"{term.term}\t{max(term.p_value, 1e-300):.3g}"
            )
        lists["topgo.R"] = (
            files("compoclust.results").joinpath("topgo.R").read_text("utf-8").splitlines()
        )

    for name, lines in lists.items():
        write_lines(output(name), lines)
    write_tsv(
        output("gene_clusters.tsv"),
        {"gene": [name for name, _ in pairs], "cluster": [j for _, j in pairs]},
    )
    write_lines(output("universe.txt"), compress(table.ids, outcome.universe()))
