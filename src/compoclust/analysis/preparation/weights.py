"""Let a noisy or shallow sample count for less."""

from dataclasses import replace

import numpy as np

from compoclust.analysis.design.model import design_of
from compoclust.analysis.preparation.expression import Expression
from compoclust.methods.arrays import Ints
from compoclust.methods.statistics.sample_weights import (
    estimate_weights,
    variances_by_depth,
    without_residual,
)

_MOST_CELLS, _FEWEST_ROWS = 1_000_000, 500


def typical_rows(expression: Expression, rows: Ints) -> Ints:
    """Enough of them to judge the samples by, in the order of their ids. Few gaps are preferred."""
    table = expression.table
    rows = np.array(sorted(rows, key=table.ids.__getitem__), dtype=np.intp)
    if table.gaps is not None and len(rows) > _FEWEST_ROWS:
        gaps = table.gaps[rows].sum(axis=1)
        rows = rows[gaps <= np.sort(gaps)[_FEWEST_ROWS]]
    most = max(_MOST_CELLS // len(table.samples), _FEWEST_ROWS)
    return rows[:: -(-len(rows) // most) or 1]


def with_weights(expression: Expression, rows: Ints) -> Expression:
    """A sample that has no replicate says nothing of its noise, and is weighted by its depth."""
    samples, rows = expression.sample_order, typical_rows(expression, rows)
    if not len(rows):
        return expression
    design = design_of(replace(expression.experiment, weights=[]).part(samples))
    logs, gaps = expression.measured(rows, samples)
    # Where no sample has a replicate, all that a row varies has to pass for its noise.
    weights, alone, noise = np.ones(len(samples)), np.ones(len(samples), bool), logs.var(axis=1)
    if len(design.conditions.T) > 1 and design.residual_freedom:
        fitted = design.fit(logs, gaps)
        weights, alone = estimate_weights(fitted.filled, design), without_residual(design)
        noise = fitted.squares / np.maximum(fitted.freedom, 1)
    if alone.any() and expression.settings.input_type == "counts":
        factors = expression.size_factors[samples]
        counts = expression.table.normalized(expression.size_factors, rows, samples).mean(axis=1)
        typical = np.maximum(noise, np.median(noise))
        weights[alone] = np.median(weights) / variances_by_depth(counts, factors, typical)[alone]
    weights = (weights / np.exp(np.log(weights).mean()))[np.argsort(samples)]
    # Rounded, so that the last bits of BLAS do not reach the results.
    rounded = [float(f"{weight:.4g}") for weight in weights]
    return replace(expression, experiment=replace(expression.experiment, weights=rounded))
