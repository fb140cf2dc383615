"""Make names short enough, and few enough, to label an axis."""

import re
from collections.abc import Sequence
from itertools import takewhile

import numpy as np

from compoclust.methods.arrays import Bools, Floats

_LONG = 16


def shortened(names: Sequence[str]) -> list[str]:
    """Long names lose the words that they all start or end with."""
    if len(set(names)) < 2 or max(map(len, names)) <= _LONG:
        return list(names)
    words = [re.split(r"(?<=[\W_])(?=[^\W_])", name) for name in names]
    spare = min(map(len, words)) - 1
    # The last shared word stays, as "day 3" says more than "3".
    start = max(min(_shared(words), spare) - 1, 0)
    end = min(_shared([own[::-1] for own in words]), spare - start)
    short = ["".join(own[start : len(own) - end]).rstrip(" _.-," if end else "") for own in words]
    return short if all(short) and len(set(short)) == len(set(names)) else list(names)


def _shared(words: list[list[str]]) -> int:
    return len(list(takewhile(lambda own: len(set(own)) == 1, zip(*words, strict=False))))


def elided(name: str, most: int) -> str:
    head = most // 2
    return name if len(name) <= most else f"{name[:head]}…{name[head + 1 - most :]}"


def with_room(places: Floats, widths: Floats | float) -> Bools:
    """Which labels to draw, from the left, so that none touches the one before."""
    kept, edge = np.zeros(len(places), dtype=bool), -np.inf
    halves = np.broadcast_to(widths, len(places)) / 2
    for at in np.argsort(places, kind="stable"):
        if places[at] - halves[at] >= edge - 1e-9:
            kept[at], edge = True, places[at] + halves[at]
    return kept
