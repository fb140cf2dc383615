"""Keep the outcome out of the features that predict it."""

import math

import numpy as np

from compoclust.applications.multiomics.outcome import Outcome
from compoclust.applications.multiomics.scaling import standardize
from compoclust.errors import InputError, listing, quoted
from compoclust.methods.arrays import Bools, Floats
from compoclust.readers.text.grid import plain

_COPY = 0.999  # a correlation that leaves room for other units and for rounding, but no assay


def outcome_features(
    source: str, features: list[str], values: Floats, outcome: Outcome, choice: str
) -> tuple[Bools, list[str]]:
    """The features to leave out, and warnings. `choice` is multiomics.outcome_features."""
    named = np.array([plain(feature) == plain(outcome.name) for feature in features])
    y = standardize(outcome.values[:, None])[0][:, 0]
    copied = np.abs(y @ standardize(values)[0]) / len(y) > _COPY
    if len(features) * _chance_of_a_copy(y) > 0.01:
        copied &= named
    suspects = named | copied
    if choice == "keep":
        which = listing(features[at] for at in np.flatnonzero(copied))
        warning = f"{which} in {quoted(source)} is the outcome, so the scores are void."
        return np.zeros_like(named), [warning] * bool(copied.any())
    for at in np.flatnonzero(named != copied) if choice == "auto" else ():
        sign = "the name" if named[at] else "the values"
        raise InputError(
            f"The feature {quoted(features[at])} of {quoted(source)} has {sign} of the outcome, "
            f"{quoted(outcome.name)}. If it is the outcome or was made from it, set "
            "`multiomics.outcome_features: drop`. If it was measured apart, set it to keep."
        )
    if suspects.all():
        raise InputError(f"{quoted(source)} has no feature but the outcome. Remove that omic.")
    return suspects, []


def _chance_of_a_copy(y: Floats) -> float:
    """That a feature with the outcome's values has them in its order, or in the opposite one."""
    ties = np.unique(y, return_counts=True)[1]
    return 2 * math.exp(sum(math.lgamma(tie + 1) for tie in ties) - math.lgamma(len(y) + 1))
