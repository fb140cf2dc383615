"""Weights suit noise that each sample has to itself. Where a few hidden factors make most of it,
samples that share one by chance pass for precise, and their group for different."""

from dataclasses import replace

from compoclust.analysis.preparation.differential import can_test, p_values, strata
from compoclust.analysis.preparation.expression import Expression
from compoclust.analysis.preparation.weights import typical_rows
from compoclust.findings import Finding
from compoclust.methods.arrays import Ints
from compoclust.methods.statistics.fdr import benjamini_hochberg
from compoclust.methods.statistics.hidden_factors import independent_rows, residual_similarity

_FEW_FACTORS, _FEWEST_ROWS, _FEWEST_FOUND = 50, 200, 10

SET_ASIDE = Finding(
    "weights_set_aside",
    "All samples count alike here. Their noise comes from a few hidden factors, such as batches, "
    "and weighting them would make many rows seem to change that do not.",
)


def is_overfitted(weighted: Expression, expressed: Ints) -> bool:
    """Whether the noise is like that, and most discoveries rest on the weights."""
    rows = typical_rows(weighted, expressed)
    if len(rows) < _FEWEST_ROWS or not can_test(weighted.experiment, weighted.settings.question):
        return False
    independent = (
        independent_rows(residual_similarity(x.design.fit(x.logs, x.gaps).residuals), x.design)
        for x in strata(weighted, rows)
        if x.design.testable
    )
    if min(independent) >= _FEW_FACTORS:
        return False
    equal = replace(weighted, experiment=replace(weighted.experiment, weights=[]))
    discoveries, without = (
        (benjamini_hochberg(p_values(each, rows)[0]) <= 0.05).sum() for each in (weighted, equal)
    )
    return bool(discoveries >= max(_FEWEST_FOUND, 2 * without))
