"""Split the replicates into two halves that share nothing but the conditions."""

from collections.abc import Iterator
from itertools import islice

import numpy as np

from compoclust.methods.arrays import Bools, Ints
from compoclust.methods.statistics.linear_model import Design

_TRIES = 300


def split_replicates(design: Design, most: int) -> list[tuple[Ints, Ints]]:
    """Up to `most` different splits of the samples. Every condition must have two or more.

    Each half has every condition, and can tell the conditions from the batches by itself; there is
    no split if none can. The draws are fixed, so that the seed has no say in the verdict.
    """
    conditions = len(np.unique(design.condition))

    def complete(half: Ints) -> bool:
        part = design.part(half)
        return len(np.unique(part.condition)) == conditions and not (
            len(part.batches) and part.confounded()
        )

    def usable(draws: Iterator[Bools]) -> Iterator[tuple[Ints, Ints]]:
        seen = set()
        for in_a in islice(draws, _TRIES):
            a, b = np.flatnonzero(in_a), np.flatnonzero(~in_a)
            if a.tobytes() not in seen and complete(a) and complete(b):
                yield a, b
            seen.add(a.tobytes())

    # What a batch adds to one condition alone is noise too, so it must not be in both halves.
    finest_first = sorted(design.batches, key=lambda codes: -len(np.unique(codes)))
    for draws in (*map(_whole_batches, finest_first), _within_conditions(design)):
        if found := list(islice(usable(draws), most)):
            return found
    return []


def _whole_batches(codes: Ints) -> Iterator[Bools]:
    random, levels = np.random.default_rng(0), np.unique(codes)
    while True:
        yield np.isin(codes, random.permutation(levels)[: (len(levels) + 1) // 2])


def _within_conditions(design: Design) -> Iterator[Bools]:
    """Deal out each condition's samples, batch after batch, so that both halves get of each."""
    random, n = np.random.default_rng(0), len(design.condition)
    while True:
        batches = [random.permutation(codes.max() + 1)[codes] for codes in design.batches]
        order = np.lexsort((random.random(n), *batches, design.condition))
        dealt = design.condition[order]
        in_a = np.empty(n, dtype=bool)
        in_a[order] = (np.arange(n) - np.searchsorted(dealt, dealt)) % 2 == 0
        yield in_a
