"""Two clusterings of rows that they partly share."""

import re
from collections import Counter
from dataclasses import dataclass
from itertools import product

import numpy as np

from compoclust.errors import InputError, listing, quoted
from compoclust.methods.arrays import Ints
from compoclust.methods.validation.agreement import adjusted_rand, jaccard
from compoclust.readers.partitions import Partition
from compoclust.readers.text.ids import without_version

_LEAST_OVERLAP = 0.1  # of the shorter table's ids


@dataclass(frozen=True)
class SideBySide:
    common: int  # rows that both have, in a cluster or not
    clustered: tuple[int, int]  # each side's rows in a cluster, shared or not
    names: tuple[list[str], list[str]]  # of each side's clusters
    table: Ints  # the rows that both cluster, by their two clusters
    warnings: list[str]

    @property
    def ari(self) -> float:
        """NaN if fewer than two rows are in a cluster on both sides."""
        return adjusted_rand(self.table) if any(self.clustered) else 1.0

    def matches(self, side: int) -> list[tuple[str, int, str | None, int, float]]:
        """Each cluster of a side, its rows, its best match, their shared rows, and the Jaccard
        overlap by which that is the best."""
        table = self.table.T if side else self.table
        best_matches: list[tuple[str, int, str | None, int, float]] = []
        for name, row, overlaps in zip(self.names[side], table, jaccard(table), strict=True):
            if row.any():
                best = int(overlaps.argmax())
                best_matches.append(
                    (name, row.sum(), self.names[1 - side][best], row[best], overlaps[best])
                )
            else:
                best_matches.append((name, 0, None, 0, 0.0))
        return best_matches


def side_by_side(a: Partition, b: Partition) -> SideBySide:
    keys, warnings = _matching_keys(a, b)
    ours, theirs = (
        _by_key(side, side_keys, warnings) for side, side_keys in zip((a, b), keys, strict=True)
    )
    common = ours.keys() & theirs.keys()
    first, second = (sorted(set(filter(None, side.clusters)), key=_natural) for side in (a, b))
    pairs = Counter((ours[key], theirs[key]) for key in common)
    table = np.array([[pairs[x, y] for y in second] for x in first], np.intp)
    clustered = sum(map(bool, ours.values())), sum(map(bool, theirs.values()))
    if 2 * table.sum() < max(clustered):
        warnings.append(
            f"The ARI rests on the {table.sum():,} rows that both sides cluster, which is less "
            f"than half of the {max(clustered):,} that one of them does."
        )
    table = table.reshape(len(first), len(second))
    return SideBySide(len(common), clustered, (first, second), table, warnings)


def _matching_keys(a: Partition, b: Partition) -> tuple[list[list[str]], list[str]]:
    """The two columns that share most names: the ids, unless others do better."""

    def spelled(choice: tuple[bool, str, str]) -> list[list[str]]:
        bare, *headings = choice
        columns = [side.keys[heading] for side, heading in zip((a, b), headings, strict=True)]
        return [list(map(without_version, column)) for column in columns] if bare else columns

    def overlap(choice: tuple[bool, str, str]) -> int:
        ours, theirs = spelled(choice)
        return len(set(ours).intersection(theirs) - {""})

    choices = list(product((False, True), a.keys, b.keys))
    ids, best = spelled(choices[0]), max(choices, key=overlap)
    if overlap(best) < max(2, _LEAST_OVERLAP * min(len(set(each)) for each in ids)):
        raise InputError(
            f"{a.source} and {b.source} have only {overlap(best):,} ids in common. The first has "
            f"{listing(ids[0][:3])}, and the second {listing(ids[1][:3])}. Give both the same "
            "kind of id."
        )
    how = f"Rows are matched by {quoted(best[1])} and {quoted(best[2])}"
    return spelled(best), [f"{how}{', without versions' * best[0]}."] * (best != choices[0])


def _by_key(side: Partition, keys: list[str], warnings: list[str]) -> dict[str, str | None]:
    by_key: dict[str, set[str]] = {}
    for key, cluster in zip(keys, side.clusters, strict=True):
        if key:
            by_key.setdefault(key, set()).update([cluster] if cluster else [])
    if torn := [key for key, clusters in by_key.items() if len(clusters) > 1]:
        warnings.append(
            f"{side.source} has {len(torn):,} ids in more than one cluster, which count as in "
            f"none: {listing(torn, 3)}."
        )
    return {key: min(clusters) if len(clusters) == 1 else None for key, clusters in by_key.items()}


def _natural(name: str) -> str:
    """C2 comes before C10."""
    return re.sub(r"\d+", lambda digits: digits[0].zfill(12), name)
