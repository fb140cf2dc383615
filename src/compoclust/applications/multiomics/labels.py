"""Samples' names as the results show them."""

import re
from collections.abc import Iterable

_ABSOLUTE = re.compile(r"[/\\]|~|[A-Za-z]:[/\\]|\w+://")


def without_folders(names: Iterable[str]) -> list[str]:
    """Of names that are absolute paths, only as many last parts as tell them all apart."""
    names = list(names)
    parts = [re.split(r"[/\\]+", name) if _ABSOLUTE.match(name) else [name] for name in names]
    for depth in range(1, max(map(len, parts), default=0) + 1):
        short = ["/".join(filter(None, each[-depth:])) for each in parts]
        if len(set(short)) == len(set(names)):
            return short
    return names
