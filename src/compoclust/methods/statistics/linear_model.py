"""One weighted linear model, fitted to every row at once."""

from collections.abc import Hashable, Sequence
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from compoclust.methods.arrays import Bools, Floats, Ints, ordered_mean, ordered_sum

_ZERO = 1e-9


@dataclass(frozen=True)
class Fitted:
    residuals: Floats  # weighted; 0 in a gap
    squares: Floats  # each row's sum of their squares
    freedom: Ints  # each row's, from its observed cells
    filled: Floats  # the rows, with the model's values in their gaps


@dataclass(frozen=True)
class Design:
    """Each matrix is samples × columns, and only the space that its columns span matters."""

    conditions: Floats
    untested: Floats  # the part of `conditions` that the test takes as given
    nuisance: Floats  # batches and covariates, centred
    subjects: Floats  # an indicator for each; no columns if none is named
    weights: Floats

    @cached_property
    def full(self) -> Floats:
        """Orthonormal columns for the whole model, once the samples are weighted."""
        return self.weighted_basis(self.conditions, self.nuisance, self.subjects)

    @cached_property
    def null(self) -> Floats:
        return self.weighted_basis(self.untested, self.nuisance, self.subjects)

    @property
    def residual_freedom(self) -> int:
        return len(self.full) - len(self.full.T)

    @property
    def testable(self) -> bool:
        return len(self.null.T) < len(self.full.T) < len(self.full)

    def weighted_basis(self, *columns: Floats) -> Floats:
        return basis(np.sqrt(self.weights)[:, None] * np.hstack(columns))

    def confounded(self) -> bool:
        """Is some difference between conditions also one in the batches or covariates?"""
        if not self.nuisance.size:
            return False
        conditions, other = basis(self.conditions), basis(self.nuisance)
        return len(basis(np.hstack([conditions, other])).T) < len(conditions.T) + len(other.T)

    def fit(self, logs: Floats, gaps: Bools | None = None, *, null: bool = False) -> Fitted:
        """Least squares on each row's observed cells. A gap that they cannot predict stays."""
        model, root = self.null if null else self.full, np.sqrt(self.weights)
        scaled = (logs - ordered_mean(logs)[:, None]) * root
        residuals = scaled - project(project(scaled, model), model.T)
        freedom = np.full(len(logs), len(model) - len(model.T))
        if gaps is not None and gaps.any():
            beyond = np.eye(len(model)) - model @ model.T
            excess, lost = _excess_in_gaps(residuals, gaps, beyond)
            logs, freedom = logs - excess / root, freedom - lost
            residuals = np.where(gaps, 0, residuals - project(excess, beyond))
        return Fitted(residuals, ordered_sum(residuals**2), freedom, logs)

    def adjusted(self, logs: Floats) -> Floats:
        """Take out batches, covariates and subjects, as fitted beside the conditions.

        A subject loses only its offset from its own group, so that the groups' difference stays.
        """
        root, columns = np.sqrt(self.weights)[:, None], self.nuisance
        if self.subjects.size:
            groups = self.weighted_basis(self._between(self.conditions))
            offsets = self.subjects - groups @ (groups.T @ (root * self.subjects)) / root
            columns = np.hstack([columns, offsets])
        if not columns.size:
            return logs
        within, weighted = self.weighted_basis(self.conditions), root * columns
        effects = _inverse(weighted - within @ (within.T @ weighted)) * root.T
        return logs - project(project(logs, effects.T), columns.T)

    def between_subjects(self) -> "tuple[Design, Floats] | None":
        """The model of the subjects' means, and the samples × subjects map that gives those.

        None if no tested difference lies wholly between subjects.
        """
        if not self.subjects.size:
            return None
        full, null = self._between(self.conditions), self._between(self.untested)
        if len(full.T) == len(null.T):
            return None
        shares = self.subjects * self.weights[:, None]
        shares /= shares.sum(axis=0)
        # A missed visit or a batch must not shift a subject's mean.
        known, root = np.hstack([self.untested, self.nuisance]), np.sqrt(self.weights)[:, None]
        within = _inverse(root * (known - self.subjects @ (shares.T @ known))) * root.T
        none, ones = np.empty((len(shares.T), 0)), np.ones(len(shares.T))
        design = Design(shares.T @ full, shares.T @ null, none, none, ones)
        return design, shares - within.T @ (known.T @ shares)

    def averaged(self, members: Floats) -> "tuple[Design, Floats]":
        """The model of the means of some groups of samples, and the map that gives those."""
        shares = members * self.weights[:, None]
        shares /= shares.sum(axis=0)
        columns = (self.conditions, self.untested, self.nuisance, self.subjects, self.weights)
        return Design(*(shares.T @ each for each in columns)), shares

    def weighted(self, weights: Floats) -> "Design":
        return replace(self, weights=weights)

    def with_conditions(self, conditions: Floats) -> "Design":
        return replace(self, conditions=conditions)

    def _between(self, conditions: Floats) -> Floats:
        """The combinations of these and the nuisance that are constant within every subject."""
        columns, subjects = basis(np.hstack([conditions, self.nuisance])), basis(self.subjects)
        within = columns - subjects @ (subjects.T @ columns)
        _, lengths, axes = np.linalg.svd(within, full_matrices=False)
        return np.asarray(columns @ axes[lengths < 1e-7].T)


def project(values: Floats, columns: Floats) -> Floats:
    """values @ columns. Not by BLAS, whose rounding depends on a row's place in the table."""
    return np.asarray(np.einsum("ij,kj->ik", values, np.ascontiguousarray(columns.T)))


def codes(*columns: Sequence[Hashable]) -> Ints:
    """A number from 0 for each combination, in sorted order."""
    cells = list(zip(*columns, strict=True))
    numbers = {cell: at for at, cell in enumerate(sorted(set(cells)))}
    return np.array([numbers[cell] for cell in cells], dtype=np.intp)


def first_seen(cells: Sequence[Hashable]) -> Ints:
    """Like `codes`, but in the order in which they come, so that their names have no say."""
    numbers: dict[Hashable, int] = {}
    return np.array([numbers.setdefault(cell, len(numbers)) for cell in cells], dtype=np.intp)


def indicators(*columns: Sequence[Hashable]) -> Floats:
    numbers = codes(*columns)
    return np.asarray(numbers[:, None] == np.unique(numbers), dtype=np.float64)


def basis(columns: Floats) -> Floats:
    axes, lengths, _ = np.linalg.svd(columns, full_matrices=False)
    return np.asarray(axes[:, lengths > _ZERO])


def natural_spline(x: Floats, knots: Floats) -> Floats:
    """A basis of the natural cubic splines, with the constant first."""
    if len(knots) < 2:
        return np.ones((len(x), 1))
    x, knots = ((each - knots[0]) / np.ptp(knots) for each in (x, knots))
    cubes = np.maximum(x[:, None] - knots, 0) ** 3
    steps = (cubes[:, :-1] - cubes[:, -1:]) / (1 - knots[:-1])
    return np.column_stack([np.ones(len(x)), x, steps[:, :-1] - steps[:, -1:]])


def _inverse(columns: Floats) -> Floats:
    """numpy's pinv cuts off relative to the longest axis, which may itself be rounding error."""
    left, lengths, right = np.linalg.svd(columns, full_matrices=False)
    kept = lengths > _ZERO
    return np.asarray((right[kept].T / lengths[kept]) @ left[:, kept].T)


def _excess_in_gaps(residuals: Floats, gaps: Bools, beyond: Floats) -> tuple[Floats, Ints]:
    """How far each gap's placeholder is above the fit to the other cells, and the freedom lost.

    This is the missing-plot method: it spares a new factorisation for every pattern of gaps.
    """
    excess, lost, counts = np.zeros(gaps.shape), np.zeros(len(gaps), np.intp), gaps.sum(axis=1)
    for count in np.unique(counts[counts > 0]):
        rows = np.flatnonzero(counts == count)
        at = np.nonzero(gaps[rows])[1].reshape(-1, count)
        sizes, axes = np.linalg.eigh(beyond[at[:, :, None], at[:, None, :]])
        along = np.einsum("gij,gi->gj", axes, residuals[rows[:, None], at])
        along /= np.where(sizes > _ZERO, sizes, np.inf)
        excess[rows[:, None], at] = np.einsum("gij,gj->gi", axes, along)
        lost[rows] = (sizes > _ZERO).sum(axis=1)
    return excess, lost
