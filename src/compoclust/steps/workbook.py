"""results.xlsx: the tables again, with every id and name a text cell."""

import io
import math
from typing import Any

from xlsxwriter import Workbook

from compoclust.files import Columns, columns_of, rows_of
from compoclust.steps.job import Job, load

_MOST_ROWS, _MOST_COLUMNS, _LONGEST_TEXT = 1_048_575, 16_384, 32_767  # Excel's limits
_MOST_CELLS = 2_000_000  # of clusters; beyond it, a workbook is slow to write and to open


def run(job: Job) -> None:
    table, comparison = job.load("table"), job.load("comparison")
    paths = job.paths("outcome.pkl")
    shown = paths[: max(1, _MOST_CELLS // (3 * len(table.ids)))][:200]
    enriched = {path.parent.name: path for path in job.paths("enrichment.pkl")}
    clusters: dict[str, Any] = {"id": table.ids} | ({"name": table.names} if table.names else {})
    stacked: dict[str, list[dict[str, Any]]] = {}
    for outcome in map(load, shown):
        own = outcome.clusters_table(table)
        clusters |= {
            f"{outcome.name} {key}": own[key] for key in ("cluster", "probability", "status")
        }
        parts = {
            "centers": outcome.centers_table(),
            "selection": outcome.selection_table(),
            "samples": outcome.samples_table(table),
        }
        if outcome.name in enriched:
            parts["enrichment"] = load(enriched[outcome.name]).notable
        for sheet, part in parts.items():
            names = ["sample_analysis" if name == "analysis" else name for name in part]
            stacked.setdefault(sheet, []).extend(
                {"analysis": outcome.name, **dict(zip(names, row, strict=True))}
                for row in rows_of(part)
            )
    if len(paths) > 1:
        clusters["consistency"] = comparison.agreement.consistency.round(6)

    notes = ["The TSV files beside this workbook hold every table in full."]
    if len(shown) < len(paths):
        notes.append(
            f"Apart from the summary, only the first {len(shown)} of {len(paths):,} analyses are "
            "here."
        )
    if enriched:
        notes.append("Enrichment lists the terms with a p_value or q_value under 0.05.")
    if len(table.ids) > _MOST_ROWS or len(table.samples) + 7 > _MOST_COLUMNS:
        notes.append("Tables are cut off at Excel's limits on rows and columns.")
    sheets = {"summary": columns_of(comparison.summary), "clusters": clusters}
    sheets |= {name: columns_of(rows) for name, rows in stacked.items()} | {
        "notes": {"note": notes}
    }

    buffer = io.BytesIO()
    with Workbook(buffer, {"in_memory": True}) as book:
        for name, columns in sheets.items():
            _write_sheet(book, name, columns)
    job.output("results.xlsx").write_bytes(buffer.getbuffer())


def _write_sheet(book: Any, name: str, table: Columns) -> None:
    sheet = book.add_worksheet(name)
    # The text format keeps Excel from reinterpreting a cell when someone edits it.
    bold, text = (
        book.add_format({"bold": True, "num_format": "@"}),
        book.add_format({"num_format": "@"}),
    )
    for column, heading in enumerate(list(table)[:_MOST_COLUMNS]):
        sheet.write_string(0, column, heading, bold)
        sheet.set_column(column, column, min(max(len(heading) + 4, 14), 40))
    line = 0
    for line, row in zip(range(1, _MOST_ROWS + 1), rows_of(table), strict=False):
        for column, value in enumerate(row):
            if isinstance(value, str):
                cut = value if len(value) <= _LONGEST_TEXT else value[: _LONGEST_TEXT - 1] + "…"
                sheet.write_string(line, column, cut, text)
            elif isinstance(value, bool):
                sheet.write_boolean(line, column, value)
            elif value is not None and math.isfinite(value):
                sheet.write_number(line, column, value)
    sheet.freeze_panes(1, 1)
    if table:
        sheet.autofilter(0, 0, line, min(len(table), _MOST_COLUMNS) - 1)
