"""Let a noisy or shallow sample count for less."""

from dataclasses import replace

import numpy as np

from compoclust.analysis.design.model import design_of
from compoclust.analysis.preparation.expression import Expression
from compoclust.methods.arrays import Floats, Ints
from compoclust.methods.statistics.sample_weights import (
    estimate_weights,
    shrunk_weights,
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


def weigh_samples(expression: Expression, rows: Ints) -> tuple[Expression, list[float]]:
    """The expression with weights, and the samples' precisions, from which those are shrunk.

    A sample that has no replicate says nothing of its noise, and is weighted by its depth.
    """
    samples, rows = expression.sample_order, typical_rows(expression, rows)
    if not len(rows):
        return expression, []
    design = design_of(replace(expression.experiment, weights=[]).part(samples))
    logs, gaps = expression.measured(rows, samples)
    # Where no sample has a replicate, all that a row varies has to pass for its noise.
    alone, noise = np.ones(len(samples), bool), logs.var(axis=1)
    precisions, weights = both = np.ones((2, len(samples)))
    if len(design.conditions.T) > 1 and design.residual_freedom:
        fitted = design.fit(logs, gaps)
        precisions[:] = estimate_weights(fitted.filled, design)
        weights[:] = shrunk_weights(precisions, fitted.filled, design)
        alone, noise = without_residual(design), fitted.squares / np.maximum(fitted.freedom, 1)
    if alone.any() and expression.settings.input_type == "counts":
        factors = expression.size_factors[samples]
        counts = expression.table.normalized(expression.size_factors, rows, samples).mean(axis=1)
        variances = variances_by_depth(counts, factors, np.maximum(noise, np.median(noise)))
        both[:, alone] = np.median(both, axis=1, keepdims=True) / variances[alone]
    experiment = replace(expression.experiment, weights=_as_stored(weights, samples))
    return replace(expression, experiment=experiment), _as_stored(precisions, samples)


def _as_stored(weights: Floats, samples: Ints) -> list[float]:
    """In the table's order, and rounded, so that neither one read nor BLAS shows in them."""
    weights = (weights / np.exp(np.log(weights).mean()))[np.argsort(samples)]
    return [float(f"{weight:.3g}") for weight in weights]
