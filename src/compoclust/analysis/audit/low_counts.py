"""A few reads in a shallow sample are mostly zeros, whose logs look like a fall in expression."""

from dataclasses import replace

import numpy as np

from compoclust.analysis.preparation.expression import Expression
from compoclust.analysis.preparation.weights import typical_rows
from compoclust.errors import listing
from compoclust.findings import Finding
from compoclust.methods.arrays import Bools, Ints
from compoclust.methods.statistics.linear_model import codes
from compoclust.methods.statistics.missing_values import observed_means

_FEW_READS, _SHALLOW = 5, 0.5  # the latter of the mean depth
_MOSTLY = 0.5


def without_faint_cells(expression: Expression) -> Expression:
    """They become gaps."""
    table = expression.table
    if (faint := _faint_cells(expression, np.arange(len(table.ids)))) is None:
        return expression
    gaps = faint if table.gaps is None else faint | table.gaps
    return replace(expression, table=replace(table, gaps=gaps))


def judge_depth(expression: Expression, clustered: Ints) -> list[Finding]:
    """A doubt if the faint cells make most of what the clustered rows vary by."""
    rows = typical_rows(expression, clustered)
    if (faint := _faint_cells(expression, rows)) is None:
        return []
    logs, experiment = expression.logs(rows), expression.experiment
    squares = (logs - observed_means(logs, faint)[:, None]) ** 2
    if expression.settings.replicates == "average":  # then each condition has one say
        conditions, weights = codes(experiment.conditions), experiment.weights or [1] * len(logs.T)
        squares *= weights / np.bincount(conditions, weights)[conditions]
    shares = (squares * faint).sum(axis=0) / (squares.sum() or 1)
    if shares.sum() < _MOSTLY:
        return []
    names = [experiment.samples[at] for at in np.argsort(-shares) if shares[at]]
    text = (
        f"Sequencing depth makes {shares.sum():.0%} of the variation that was clustered: those "
        f"genes have too few reads (under {_FEW_READS}) in the shallow samples ({listing(names)}). "
        "Raise `min_mean`, or leave those samples out of the sheet."
    )
    return [Finding("driven_by_depth", text, blocks_verdict=True)]


def _faint_cells(expression: Expression, rows: Ints) -> Bools | None:
    """Where a row's reads in all samples let a shallow one expect only a few. None if nowhere."""
    factors = expression.size_factors
    shallow = factors < _SHALLOW * factors.mean()
    if expression.settings.input_type != "counts" or not shallow.any():
        return None
    levels = expression.table.values.sum(axis=1)[rows] / factors.sum()
    faint: Bools = (levels[:, None] < _FEW_READS / factors) & shallow
    return faint if faint.any() else None
