"""Linear models of condition and batch, fitted to every row at once."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from compoclust.methods.arrays import Floats, Ints


@dataclass(frozen=True)
class Design:
    """Each sample's condition and batches, as numbers from 0."""

    condition: Ints
    batches: Ints  # factors × samples

    @classmethod
    def of(cls, conditions: Sequence[str], batches: Sequence[Sequence[str]] = ()) -> "Design":
        codes = [np.unique(names, return_inverse=True)[1] for names in (conditions, *batches)]
        return cls(codes[0], np.array(codes[1:], dtype=np.intp).reshape(-1, len(conditions)))

    def part(self, samples: Ints) -> "Design":
        return Design(self.condition[samples], self.batches[:, samples])

    def bases(self) -> tuple[Floats, Floats]:
        """Orthonormal columns for the mean and batches, and for what condition adds to them."""
        nuisance = _basis(np.hstack([np.ones((len(self.condition), 1)), self._batch_columns()]))
        conditions = _indicators(self.condition)
        return nuisance, _basis(conditions - nuisance @ (nuisance.T @ conditions))

    def confounded(self) -> bool:
        """Is some difference between conditions also one between batches?"""
        return len(self.bases()[1].T) < len(np.unique(self.condition)) - 1

    def residual_freedom(self) -> int:
        return len(self.condition) - sum(basis.shape[1] for basis in self.bases())

    def without_batches(self, logs: Floats) -> Floats:
        """Take out the batches' effects, as fitted beside the conditions. Row means stay."""
        if not len(self.batches):
            return logs
        batches = self._batch_columns()
        within = _basis(_indicators(self.condition))
        remover = batches @ np.linalg.pinv(batches - within @ (within.T @ batches), 1e-9)
        return logs - project(logs, remover.T)

    def _batch_columns(self) -> Floats:
        columns = np.hstack([np.empty((len(self.condition), 0)), *map(_indicators, self.batches)])
        return np.asarray(columns - columns.mean(axis=0))


def project(values: Floats, columns: Floats) -> Floats:
    """values @ columns. Not by BLAS, whose rounding depends on a row's place in the table."""
    return np.asarray(np.einsum("ij,kj->ik", values, np.ascontiguousarray(columns.T)))


def _indicators(codes: Ints) -> Floats:
    return np.asarray(codes[:, None] == np.unique(codes), dtype=np.float64)


def _basis(columns: Floats) -> Floats:
    axes, lengths, _ = np.linalg.svd(columns, full_matrices=False)
    return np.asarray(axes[:, lengths > 1e-9])
