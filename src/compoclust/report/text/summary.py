"""What a reader must know before the clusters, and the table of the analyses."""

from compoclust.analysis.checks.cautions import cautions
from compoclust.analysis.checks.verdict import verdict
from compoclust.analysis.columns import columns_of
from compoclust.analysis.records import Comparison, Enriched, Outcome
from compoclust.readers.tables.table import Table
from compoclust.report.blocks import Banner, Block, Fold, Listing, Text
from compoclust.report.text.wording import fate

_HEADINGS = {
    "supported": "Supported.",
    "mixed": "Partly supported.",
    "doubtful": "Doubtful.",
    "noise": "Not supported.",
    "unchanged": "No change.",
    "unchecked": "Unchecked.",
}
_OPEN_WARNINGS = 4
# Godichon-Baggioni, Maugis-Rabusseau and Rau (2019), §6.
_ADVICE = {
    "identity": "Clusters of similar size",
    "clr": "Small differences among values near zero",
    "logclr": "Small groups specific to one condition",
    "shape": "One pattern, whatever its amplitude",
    "alpha": "Proportions with zeros, letting the data pick the transform",
}
_ADVICE_SOURCE = (
    "The advice on identity, CLR and logCLR follows Godichon-Baggioni et al. (2019), for whom only "
    "logCLR did well on all their data."
)


def opening_blocks(
    table: Table,
    outcome: Outcome,
    enriched: Enriched | None,
    noun: str,
    compared: Comparison,
) -> list[Block]:
    conditions = len(set(table.conditions))
    grouped = f", from {conditions} conditions" if 1 < conditions < len(table.samples) else ""
    start = f"The table has {len(table.ids):,} {noun} in {len(table.samples)} samples{grouped}."
    said = verdict(outcome, noun)  # not that of `compared`, which lacks the page's word for rows
    heading = said.heading or _HEADINGS[said.kind]
    texts = [
        *table.warnings,
        *map(str, cautions(outcome, noun)),
        *(enriched.warnings if enriched else ()),
    ]
    warnings: list[Block] = [Text(text, "warning") for text in dict.fromkeys(texts)]
    if len(warnings) > _OPEN_WARNINGS + 1:
        rest = warnings[_OPEN_WARNINGS:]
        warnings[_OPEN_WARNINGS:] = [Fold(f"{len(rest)} more warnings", rest)]
    rerun = compared.to_supported_k.get(outcome.name)
    advice = f"{compared.recommendation.reason} {rerun or ''}".strip()
    return [
        Text(f"{start} {fate(outcome, noun)}", "lead"),
        Banner(said.kind, heading, said.sentences(), said.fix.flags if said.fix else ""),
        *([Banner("hint", "", advice, rerun.flags if rerun else "")] if advice else []),
        *warnings,
    ]


def analyses_listing(compared: Comparison, shown: int, noun: str) -> Listing:
    optional = {
        "k_supported": "Supported K",
        "reproduced": "Clusters reproduced",
        "signal_p_value": "p of the table",
        "verdict": "Verdict",
        "alpha": "α",
        "covariance": "Covariance",
        "bic": "BIC",
        "ari": "ARI with known labels",
        "fowlkes_mallows": "Fowlkes–Mallows",
    }
    rows = [
        {
            "Analysis": row["analysis"],
            noun.capitalize(): row["n"],
            "K": row["k"],
            "Range of K": f"{row['k_low']} to {row['k_high']}" * (row["k_low"] != row["k_high"]),
            "Chosen by": row["selected_by"],
            **{title: row.get(key) for key, title in optional.items()},
            "Recommended": "yes" * row["recommended"],
            "Best for": _ADVICE.get(row["transform"], ""),
        }
        for row in compared.summary
    ]
    columns = {
        title: cells
        for title, cells in columns_of(rows).items()
        if any(cell not in (None, "") for cell in cells)
    }
    notes = {
        "The range holds the values of K that fit about equally well.": "Range of K" in columns,
        _ADVICE_SOURCE: any("clr" in row["transform"] for row in compared.summary),
        f"Only {shown} of {len(rows):,} analyses can be opened in this page; the result "
        "tables have all.": len(rows) > shown,
    }
    return Listing("", columns, " ".join(text for text in notes if notes[text]))
