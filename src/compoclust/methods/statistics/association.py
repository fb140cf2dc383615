"""Relate each of several scores to one trait of the samples."""

from dataclasses import dataclass

import numpy as np

from compoclust.methods.arrays import Floats
from compoclust.methods.statistics.fdr import simes
from compoclust.methods.statistics.linear_model import basis

_OUTLYING = 3  # standard deviations


@dataclass(frozen=True)
class Association:
    effect: Floats  # a partial correlation; for a trait of several columns, a multiple one
    p_value: Floats


def associate(scores: Floats, trait: Floats, given: Floats, subjects: Floats) -> Association | None:
    """`scores` has a row for each score; the others are samples × columns, as in a `Design`.

    With subjects, the trait is tested within them and between their means, and Simes's rule joins
    the two. The effect is from where the trait varies most. None if `given` leaves nothing to test.
    """
    given = np.hstack([np.ones((len(trait), 1)), given])
    strata = [(scores.T, trait, np.hstack([given, subjects]), subjects)]
    if subjects.size:
        shares = (subjects / subjects.sum(axis=0)).T
        strata.append((shares @ scores.T, shares @ trait, shares @ given, np.empty((0, 0))))
    tests = [(each, len(trait) / len(parts[0])) for parts in strata if (each := _test(*parts))]
    if not tests:
        return None
    (effect, _, _), _ = max(tests, key=lambda pair: round(pair[0][2] * pair[1], 9))
    return Association(effect, simes(np.array([p for (_, p, _), _ in tests])))


def _test(
    scores: Floats, trait: Floats, given: Floats, subjects: Floats
) -> tuple[Floats, Floats, float] | None:
    """The effects, the F-test's p-values, and how much the trait varies beyond `given`."""
    from scipy import special

    known = basis(given)

    def beyond(columns: Floats) -> Floats:
        return np.asarray(columns - known @ (known.T @ columns))

    def share(columns: Floats) -> Floats:
        totals = (columns**2).sum(axis=0)
        explained = ((axes.T @ columns) ** 2).sum(axis=0) / np.where(totals > 1e-18, totals, np.inf)
        return np.asarray(np.minimum(explained, 1))

    scores, trait = beyond(scores), beyond(trait)
    axes = basis(trait)
    tested, left = len(axes.T), len(trait) - len(known.T) - len(axes.T)
    if not tested or left < 1:
        return None
    if trait.shape[1] == 1:
        effect = np.sign(trait[:, 0] @ scores) * np.sqrt(share(scores))
    else:  # less what so many groups would explain by chance
        effect = np.sqrt(np.maximum(1 - (1 - share(scores)) * (left + tested) / left, 0))
    # One wild sample that has a rare value of the trait would otherwise give a tiny p-value.
    # A sample is not wild if the others predict it, as replicates do at a sharp peak.
    free = 1 - (np.hstack([known, axes]) ** 2).sum(axis=1, keepdims=True)
    unpredicted = np.abs(scores - axes @ (axes.T @ scores)) / np.maximum(free, 1e-9)
    outlying = np.minimum(np.abs(scores), np.where(free > 1e-9, unpredicted, np.inf))
    wild = outlying.max(axis=0) > _OUTLYING * scores.std(axis=0)
    scores[:, wild] = beyond(special.ndtri(_quantiles(scores[:, wild])))
    # Within one subject any two drifts seem related, so the subjects' own slopes must agree.
    if len(slopes := _own_slopes(scores, axes, subjects)) > 1:
        p = _shared_slope_p_value(np.stack(slopes, axis=1), left)
    else:
        p = special.betainc(left / 2, tested / 2, 1 - share(scores))
    return effect, p, float((trait**2).sum())


def _own_slopes(scores: Floats, axes: Floats, subjects: Floats) -> list[Floats]:
    """Scores × axes, for each subject in which the trait varies. All have the same noise."""
    slopes = []
    for own in subjects.T > 0:
        left, lengths, right = np.linalg.svd(axes[own], full_matrices=False)
        if (varies := lengths > 1e-7).any():
            slopes.append(scores[own].T @ left[:, varies] @ right[varies])
    return slopes


def _shared_slope_p_value(slopes: Floats, most_freedom: int) -> Floats:
    """Of scores × subjects × axes. For one axis this is a t-test.

    For more, it is a repeated-measures F-test with Greenhouse and Geisser's correction.
    """
    from scipy import special

    own = slopes - slopes.mean(axis=1, keepdims=True)
    scatter = own.transpose(0, 2, 1) @ own
    error, total, spread = ((x**2).sum(axis=(1, 2)) for x in (own, slopes, scatter))
    tested = np.divide(error**2, spread, out=np.ones(len(error)), where=spread > 0)
    left = np.minimum(tested * (slopes.shape[1] - 1), most_freedom)
    unexplained = np.divide(error, total, out=np.ones(len(error)), where=total > 1e-18)
    return np.asarray(special.betainc(left / 2, tested / 2, np.minimum(unexplained, 1)))


def _quantiles(columns: Floats) -> Floats:
    """Each value's place in its column, between 0 and 1. Equal values share one."""
    places = np.empty(columns.shape)
    for column_places, column in zip(places.T, columns.round(9).T, strict=True):
        ranked = np.sort(column)
        column_places[:] = np.searchsorted(ranked, column, "left") + np.searchsorted(
            ranked, column, "right"
        )
    return places / (2 * len(columns))
