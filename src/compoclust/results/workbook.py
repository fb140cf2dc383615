"""results.xlsx: the tables again, with every id and name a text cell."""

import io
import math
from collections.abc import Iterable, Mapping
from datetime import datetime
from itertools import islice
from typing import Any

from xlsxwriter import Workbook

from compoclust.analysis.columns import Columns, columns_of, rows_of
from compoclust.analysis.records import Comparison, Enriched, Outcome
from compoclust.readers.tables.table import Table
from compoclust.results.tables import (
    centers_table,
    clusters_table,
    datasets_files,
    evidence_table,
    samples_table,
    scores_table,
    selection_table,
    traits_table,
)

_MOST_ROWS, _MOST_COLUMNS, _LONGEST_TEXT = 1_048_575, 16_384, 32_767  # Excel's limits
_MOST_CELLS = 2_000_000  # of clusters; beyond it, a workbook is slow to write and to open


def workbook_bytes(
    table: Table, comparison: Comparison, analyses: Iterable[tuple[Outcome, Enriched | None]]
) -> bytes:
    count = len(comparison.kernels)  # without those that failed
    shown = min(count, max(1, _MOST_CELLS // (3 * len(table.ids))), 200)
    clusters: dict[str, Any] = {"id": table.ids} | ({"name": table.names} if table.names else {})
    stacked: dict[str, list[dict[str, Any]]] = {}
    for outcome, enriched in islice(analyses, shown):
        rows = clusters_table(table, outcome)
        clusters |= {
            f"{outcome.name} {key}": rows[key] for key in rows if key not in ("id", "name")
        }
        parts = {
            "centers": centers_table(outcome),
            "selection": selection_table(outcome.decision),
            "samples": samples_table(table, outcome),
        }
        if enriched:
            parts["enrichment"] = enriched.notable
        parts["evidence"] = evidence_table(outcome)
        parts["scores"] = scores_table(table, outcome)
        if outcome.traits.traits:
            parts["traits"] = traits_table(outcome)
        if outcome.datasets:
            parts["datasets"] = datasets_files(outcome)["datasets.tsv"]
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
    if len(table.ids) > _MOST_ROWS or len(table.samples) + 7 > _MOST_COLUMNS:
        notes.append("Tables are cut off at Excel's limits on rows and columns.")
    sheets = {"summary": columns_of(comparison.summary), "clusters": clusters}
    sheets |= {name: columns_of(rows) for name, rows in stacked.items()} | {
        "notes": {"note": notes}
    }
    return xlsx_bytes(sheets)


def xlsx_bytes(sheets: Mapping[str, Columns]) -> bytes:
    """Text, numbers and truth values, and never a formula."""
    with Workbook(buffer := io.BytesIO(), {"constant_memory": True}) as book:
        book.set_properties({"created": datetime(2000, 1, 1)})  # so that a rerun gives equal bytes
        # The format @ keeps Excel from reinterpreting a cell when someone edits it.
        plain, bold = (book.add_format({"num_format": "@", "bold": on}) for on in (False, True))
        for name, table in sheets.items():
            sheet, headings, line = book.add_worksheet(name), list(table)[:_MOST_COLUMNS], 0
            for line, row in enumerate([headings, *islice(rows_of(table), _MOST_ROWS)]):
                for at, value in enumerate(row[:_MOST_COLUMNS]):
                    if isinstance(value, str):
                        _write_text(sheet, line, at, value, plain if line else bold)
                    elif isinstance(value, bool):
                        sheet.write_boolean(line, at, value)
                    elif value is not None and math.isfinite(value):
                        sheet.write_number(line, at, value)
            for at, heading in enumerate(headings):
                sheet.set_column(at, at, min(max(len(heading) + 4, 14), 40))
            sheet.freeze_panes(1, 1)
            if headings:
                sheet.autofilter(0, 0, line, len(headings) - 1)
    return buffer.getvalue()


def _write_text(sheet: Any, line: int, at: int, text: str, style: Any) -> None:
    if len(text) > _LONGEST_TEXT:
        text = text[: _LONGEST_TEXT - 1] + "…"
    if text.startswith("<r>"):  # in one piece, XlsxWriter would take it for its own markup
        sheet.write_rich_string(line, at, text[0], text[1], text[2:], style)
    else:
        sheet.write_string(line, at, text, style)
