"""The test pools each row's noise over the conditions, which flatters a small, noisy group."""

import numpy as np

from compoclust.analysis.preparation.differential import strata
from compoclust.analysis.preparation.expression import Expression
from compoclust.analysis.preparation.profiles import Profiles
from compoclust.findings import Finding
from compoclust.methods.statistics.fdr import benjamini_hochberg, simes

_NOISIER = 1.5  # than the pooled variance. With groups of one size, the two are equal
_LAX, _FEW_LEFT = 0.1, 0.5  # a false discovery rate, and a share of the rows that were found


def judge_noise(weighted: Expression, profiles: Profiles) -> list[Finding]:
    from compoclust.methods.statistics.moderated_test import unpooled_f_test

    if not (profiles.changes and profiles.changes.test and len(profiles.rows)):
        return []
    rows = profiles.expressed
    levels = (level for level in strata(weighted, rows) if level.design.testable)
    p, ratios = zip(*(unpooled_f_test(x.logs, x.design, x.gaps) for x in levels), strict=True)
    found = np.isin(rows, profiles.rows)
    ratio = max(np.median(each[found]) for each in ratios)
    if (
        ratio < _NOISIER
        or np.mean(benjamini_hochberg(simes(np.array(p)))[found] <= _LAX) > _FEW_LEFT
    ):
        return []
    text = (
        "The rows that seem to change are noisier in the small groups than in the large ones, and "
        "most no longer pass once each group's own noise is used. The small groups need more "
        "replicates."
    )
    return [Finding("uneven_noise", text, blocks_verdict=True)]
