"""Whether a column's numbers are like the samples', judged by the table's first rows."""

from collections.abc import Sequence
from enum import Enum
from functools import cached_property

import numpy as np

from compoclust.methods.arrays import Bools, Floats
from compoclust.readers.text.numbers import rough_number

_ENOUGH_ROWS = 15  # to correlate
_FOLD = 30  # samples differ less than this in depth


class Like(Enum):
    NO = 0
    PERHAPS = 1  # of the samples' kind and size, with no more to go by
    YES = 2  # high and low in the same rows, too


class Head:
    def __init__(self, cells: Sequence[Sequence[str]]) -> None:
        self.cells = cells  # by column

    @cached_property
    def numbers(self) -> Floats:
        """Columns × rows, and 0 for whatever is no number."""
        numbers = np.array([list(map(rough_number, column)) for column in self.cells])
        return np.where(np.abs(numbers) < 1e100, numbers, 0)

    @cached_property
    def whole(self) -> Bools:
        return np.asarray((self.numbers == np.rint(self.numbers)).all(axis=1))

    def like(self, column: int, samples: Sequence[int]) -> Like:
        ours, theirs = self.numbers[column], self.numbers[list(samples)]
        if not samples or not ours.any():
            return Like.NO
        if self.whole[column] != (self.whole[list(samples)].mean() > 0.5):
            return Like.NO
        enough, sizes = len(ours) >= _ENOUGH_ROWS, np.abs(theirs).mean(axis=1)
        if (
            ours.min() < 0 <= theirs.min()
            or (enough and ours.min() >= 0 and (theirs < 0).mean() > 0.2)
            or ours.max() <= 1 < np.median(theirs.max(axis=1))
            or not sizes.min() / _FOLD <= np.abs(ours).mean() <= sizes.max() * _FOLD
        ):
            return Like.NO
        if not enough:
            return Like.PERHAPS
        logs = np.arcsinh(theirs)
        if (shared := _correlation(np.arcsinh(ours), logs.mean(axis=0))) > 0.85:
            return Like.YES
        related = len(logs) > 1 and _correlation(logs[::2].mean(0), logs[1::2].mean(0)) > 0.85
        return Like.NO if related and shared < 0.5 else Like.PERHAPS

    def echo(self, columns: Sequence[int], others: Sequence[int]) -> float | None:
        """Near 1 if each pair is two measures of one sample, which rise and fall together."""
        both = self.numbers[[*columns, *others]]
        both = both[:, (both > 0).all(axis=0)]
        if both.shape[1] < _ENOUGH_ROWS:
            return None
        both = both[:, both[0] >= np.median(both[0])]  # small numbers are coarsely rounded
        halves = [x - x.mean(axis=0) for x in np.split(np.log(both), 2)]
        return _correlation(*((x - x.mean(axis=1, keepdims=True)).ravel() for x in halves))


def _correlation(one: Floats, other: Floats) -> float:
    one, other = one - one.mean(), other - other.mean()
    return float(one @ other / max(np.linalg.norm(one) * np.linalg.norm(other), 1e-300))
