"""Split the samples into two halves that share nothing but the design."""

from collections.abc import Callable, Iterator
from dataclasses import dataclass
from itertools import islice

import numpy as np

from compoclust.methods.arrays import Bools, Floats, Ints

_TRIES = 300


@dataclass(frozen=True)
class Strata:
    """What each sample belongs to, for a stratified split. All numbers count from 0."""

    units: Ints  # a subject, or else the sample itself: what stays whole
    groups: Ints  # each group's units are dealt to A and B in turn
    batches: list[Ints]
    times: Floats | None = None  # to deal in the order of time


def split_samples(
    strata: Strata, complete: Callable[[Ints], bool], most: int
) -> list[tuple[Ints, Ints]]:
    """Up to `most` different splits into `complete` halves; none if there is no such split.

    The draws are fixed, so that the seed has no say in the verdict.
    """

    def usable(draws: Iterator[Bools]) -> Iterator[tuple[Ints, Ints]]:
        seen = set()
        for in_a in islice(draws, _TRIES):
            a, b = np.flatnonzero(in_a), np.flatnonzero(~in_a)
            apart = len(a) and len(b) and not np.isin(strata.units[a], strata.units[b]).any()
            if a.tobytes() not in seen and apart and complete(a) and complete(b):
                yield a, b
            seen.add(a.tobytes())

    # What a batch adds to one condition alone is noise too, so it must not be in both halves.
    finest_first = sorted(strata.batches, key=lambda codes: -len(np.unique(codes)))
    by_batch = map(_whole_batches, finest_first) if strata.times is None else ()
    for draws in (*by_batch, _in_turn(strata)):
        if splits := list(islice(usable(draws), most)):
            return splits
    return []


def _whole_batches(codes: Ints) -> Iterator[Bools]:
    random, levels = np.random.default_rng(0), np.unique(codes)
    while True:
        yield np.isin(codes, random.permutation(levels)[: (len(levels) + 1) // 2])


def _in_turn(strata: Strata) -> Iterator[Bools]:
    """Time after time, or else batch after batch, so that both halves get of each."""
    random, first = np.random.default_rng(0), np.unique(strata.units, return_index=True)[1]
    groups, n = strata.groups[first], len(first)
    while True:
        keys = [random.permutation(codes.max() + 1)[codes[first]] for codes in strata.batches]
        start = np.zeros(n, dtype=np.intp)
        if strata.times is not None:
            keys.append(np.bincount(strata.units, strata.times) / np.bincount(strata.units))
            start = random.integers(2, size=groups.max() + 1)[groups]
        order = np.lexsort((random.random(n), *keys, groups))
        dealt = groups[order]
        in_a = np.empty(n, dtype=bool)
        in_a[order] = (np.arange(n) - np.searchsorted(dealt, dealt) + start[order]) % 2 == 0
        yield in_a[strata.units]
