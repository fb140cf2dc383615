"""Make names short enough, and few enough, to label an axis."""

import re
import textwrap
from collections.abc import Sequence
from itertools import compress, takewhile

import numpy as np

from compoclust.methods.arrays import Bools, Floats

FONT = 10  # pixels: the least in a figure for print
_WORD = re.compile(r"(?:^[\W_]+)?(?:\d+(?:[.,]\d+)?|[^\W\d_]+)[\W_]*")


def forms(names: Sequence[str]) -> list[list[str]]:
    """The names, and then with ever more dropped of what they all share."""
    if len(set(names)) < 2:
        return [list(names)]
    words = [_WORD.findall(name) or [name] for name in names]
    spare = min(map(len, words)) - 1
    start = min(_shared(words), spare)
    end = min(_shared([pieces[::-1] for pieces in words]), spare - start)
    cores = [pieces[start : len(pieces) - end] for pieces in words]
    if len(set(map(len, cores))) == 1:
        differ = [len(set(column)) > 1 for column in zip(*cores, strict=True)]
        cores = [list(compress(pieces, differ)) for pieces in cores]
    # At first the last shared word stays, as "day 3" says more than "3".
    kept = [pieces[max(start - 1, 0) : len(pieces) - end] for pieces in words]
    loose = " _.,:(" + "-" * bool(end)
    candidates = [
        list(names),
        *(["".join(pieces).rstrip(loose) for pieces in x] for x in (kept, cores)),
    ]
    if (letters := min(_shared(candidates[-1]), min(map(len, candidates[-1])) - 1)) > 2:
        candidates.append([f"…{name[letters:]}" for name in candidates[-1]])
    distinct = (tuple(x) for x in candidates if x is candidates[0] or _as_distinct(x, names))
    return list(map(list, dict.fromkeys(distinct)))


def shortened(names: Sequence[str], most: int = 16) -> list[str]:
    """The fullest form that has at most so many letters, or else the shortest."""
    candidates = forms(names)
    return next(
        (form for form in candidates if max(map(len, form), default=0) <= most), candidates[-1]
    )


def cut_to_fit(names: Sequence[str], room: float, whole: bool = False) -> list[str]:
    """For so many pixels of small text. Unless they must stay `whole`, they first lose what they
    all share."""

    def fits(name: str) -> bool:
        return text_width(name, FONT) <= room

    candidates = [list(names)] if whole else forms(names)
    return [
        next(filter(fits, (elided(name, most) for most in range(min(len(name), 80), 2, -1))), name)
        for name in next((form for form in candidates if all(map(fits, form))), candidates[-1])
    ]


def _shared(sequences: Sequence[Sequence[str]]) -> int:
    return len(list(takewhile(lambda items: len(set(items)) == 1, zip(*sequences, strict=False))))


def _as_distinct(short: Sequence[str], names: Sequence[str]) -> bool:
    return all(short) and len(set(short)) == len(set(names))


def text_width(text: str, size: float) -> float:
    """In pixels, and rather too much than too little, since the font is the reader's."""

    def share(letter: str) -> float:
        if letter in "MWmw@%…" or ord(letter) > 0x2300:
            return 1
        return 0.38 if letter in "fijlrtI .,:;'()-/" else 0.74 if letter.isupper() else 0.64

    return size * sum(map(share, text))


def elided(name: str, most: int) -> str:
    head = most // 2
    return name if len(name) <= most else f"{name[:head]}…{name[head + 1 - most :]}"


def wrapped(text: str, room: float, most: int) -> list[str]:
    """Small text in at most so many lines. The last has all the rest, for Vega to cut."""
    lines = textwrap.wrap(text, int(room / (0.47 * FONT)))
    return [*lines[: most - 1], " ".join(lines[most - 1 :])][: len(lines)]


def with_room(places: Floats, widths: Floats | float) -> Bools:
    """Which labels to draw, from the left, so that none touches the one before."""
    kept, edge = np.zeros(len(places), dtype=bool), -np.inf
    halves = np.broadcast_to(widths, len(places)) / 2
    for at in np.argsort(places, kind="stable"):
        if places[at] - halves[at] >= edge - 1e-9:
            kept[at], edge = True, places[at] + halves[at]
    return kept


def spread_out(places: Floats, gap: float, room: float) -> Floats:
    """The places within 0..room, pushed at least `gap` apart so that their labels can be read."""
    order, steps = np.argsort(places, kind="stable"), gap * (np.arange(len(places)) + 0.5)
    slack = places[order] - steps
    level = (np.maximum.accumulate(slack) + np.minimum.accumulate(slack[::-1])[::-1]) / 2
    return np.asarray(np.clip(level, 0, room - gap * len(places)) + steps)[np.argsort(order)]
