"""Name the samples whose values lie far outside those of the samples that predict them."""

from collections.abc import Sequence

import numpy as np

from compoclust.analysis.columns import Columns
from compoclust.applications.multiomics.fitted import Fit
from compoclust.applications.multiomics.inputs import Study
from compoclust.applications.multiomics.scaling import usual_range
from compoclust.methods.arrays import Floats

# In a wide omic every sample has a few far values, so it takes a share of them, or a wild one.
_MANY, _WILD = 0.05, 100


def find_outliers(study: Study, fits: Sequence[Fit]) -> Columns:
    """A row for each such sample and omic, those with the largest share of far values first."""
    design, samples, outliers = study.design, study.design.samples, []
    for at, omic in enumerate(study.omics):
        for fit in fits:
            held = design.fold == fit.fold
            misses = _misses(omic.values[~held], omic.values[held])
            for sample, miss in zip(np.flatnonzero(held), misses, strict=True):
                far, worst = miss > 1, int(miss.argmax())
                count, used = int(far.sum()), int(far[fit.nets[at].selected].sum())
                if used or count > max(1, _MANY * len(far)) or miss[worst] > _WILD:
                    row = samples[sample], omic.name, count, used, omic.features[worst]
                    outliers.append((-far.mean(), *row))
    outliers.sort()
    headings = ("sample", "omic", "far_values", "in_net", "farthest_feature")
    return {name: [row[at] for row in outliers] for at, name in enumerate(headings, 1)}


def _misses(X: Floats, new: Floats) -> Floats:
    """How far each new value is outside X's range, in widths of that range."""
    whole, usual = (
        np.maximum(low - new, new - high) / np.where(high > low, high - low, np.inf)
        for low, high in ((X.min(axis=0), X.max(axis=0)), usual_range(X))
    )
    # Two samples that failed alike would each bring the other within the whole range.
    return np.where((usual > 1).mean(axis=1, keepdims=True) > 0.5, usual, whole)
