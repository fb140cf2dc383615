"""What the table's missing cells mean, and what the user is told of them."""

import numpy as np

from compoclust.analysis.preparation.expression import Expression
from compoclust.findings import Finding
from compoclust.methods.arrays import Ints
from compoclust.methods.statistics.linear_model import indicators
from compoclust.methods.statistics.missing_values import Dropout, find_dropout


def dropout_of(expression: Expression) -> Dropout | None:
    if expression.table.gaps is None:
        return None
    samples = expression.sample_order
    logs, gaps = expression.measured(np.arange(len(expression.table.ids)), samples)
    assert gaps is not None
    return find_dropout(logs, gaps, indicators(expression.experiment.part(samples).conditions))


def gap_findings(expression: Expression, clustered: Ints) -> list[Finding]:
    table, findings = expression.table, []
    if lost := int(table.incomplete.sum()):
        start = f"{lost:,} of the {len(table.ids):,} rows are left out for"
        text = (
            f"{start} a missing cell. To keep those that lack only a few, set `missing` to impute."
            if table.gaps is None
            else f"{start} missing too many cells. To keep more, raise `max_missing`."
        )
        findings.append(Finding("incomplete_rows", text))
    if table.gaps is not None and (gaps := table.gaps[clustered]).any():
        way = (
            "The gaps lie mostly in low values, so a row that a whole condition lacks is filled low"
            if expression.dropout
            else "The gaps do not lie mostly in low values, so they are filled from the row's "
            "replicates, its neighbouring times or its mean"
        )
        text = (
            f"{gaps.sum():,} missing cells ({gaps.mean():.1%}) are filled in, in "
            f"{gaps.any(axis=1).sum():,} of the {len(gaps):,} clustered rows. {way}."
        )
        findings.append(Finding("gaps_filled", text))
    return findings
