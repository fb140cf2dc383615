"""results.xlsx: the tables again, with every id and name a text cell."""

from collections.abc import Iterable
from itertools import islice
from typing import Any

from compoclust.analysis.columns import columns_of, rows_of
from compoclust.analysis.records import Comparison, Enriched, Outcome
from compoclust.readers.tables.table import Table
from compoclust.results.tables import (
    centers_table,
    clusters_table,
    evidence_table,
    samples_table,
    selection_table,
)
from compoclust.results.xlsx import MOST_COLUMNS, MOST_ROWS, xlsx_bytes

_MOST_CELLS = 2_000_000  # of clusters; beyond it, a workbook is slow to write and to open


def workbook_bytes(
    table: Table, comparison: Comparison, analyses: Iterable[tuple[Outcome, Enriched | None]]
) -> bytes:
    count = len(comparison.kernels)  # without those that failed
    shown = min(count, max(1, _MOST_CELLS // (3 * len(table.ids))), 200)
    clusters: dict[str, Any] = {"id": table.ids} | ({"name": table.names} if table.names else {})
    support = {}
    stacked: dict[str, list[dict[str, Any]]] = {}
    for outcome, enriched in islice(analyses, shown):
        own = clusters_table(table, outcome)
        clusters |= {
            f"{outcome.name} {key}": own[key] for key in ("cluster", "probability", "status")
        }
        support[f"{outcome.name} support"] = own["support"]
        parts = {
            "centers": centers_table(outcome),
            "selection": selection_table(outcome.decision),
            "samples": samples_table(table, outcome),
        }
        if enriched:
            parts["enrichment"] = enriched.notable
        parts["evidence"] = evidence_table(outcome)
        for sheet, part in parts.items():
            names = ["sample_analysis" if name == "analysis" else name for name in part]
            stacked.setdefault(sheet, []).extend(
                {"analysis": outcome.name, **dict(zip(names, row, strict=True))}
                for row in rows_of(part)
            )
    if count > 1:
        clusters["consistency"] = comparison.agreement.consistency.round(6)

    notes = ["The TSV files beside this workbook hold every table in full."]
    if shown < count:
        notes.append(
            f"Apart from the summary, only the first {shown} of {count:,} analyses are here."
        )
    if "enrichment" in stacked:
        notes.append("Enrichment lists the terms with a p_value or q_value under 0.05.")
    if len(table.ids) > MOST_ROWS or len(table.samples) + 7 > MOST_COLUMNS:
        notes.append("Tables are cut off at Excel's limits on rows and columns.")
    sheets = {"summary": columns_of(comparison.summary), "clusters": clusters | support}
    sheets |= {name: columns_of(rows) for name, rows in stacked.items()} | {
        "notes": {"note": notes}
    }
    return xlsx_bytes(sheets)
