"""The memory and run time that a job asks for."""

import math
from collections.abc import Callable, Sequence
from functools import cache
from pathlib import Path
from typing import Any


def million_cells(files: Sequence[str]) -> float:
    """A cell takes about 3 bytes as text, and under 1 compressed or in a binary format."""
    plain = (".tsv", ".csv", ".txt", ".tab", ".out", ".sf", ".gct")
    present = [Path(file) for file in files if Path(file).is_file()]
    return sum(file.stat().st_size / (3 if file.suffix in plain else 0.5) for file in present) / 1e6


def sized_resources(
    files: Sequence[str],
    copies: float,
    minutes: float,
    weight: Callable[[Any], tuple[float, float]] = lambda wildcards: (1, 1),
    base_mb: int = 1000,
) -> dict[str, Any]:
    """Memory and run time that follow the input's size, and double with each attempt."""

    cells = cache(lambda: million_cells(files))

    def mem_mb(wildcards: Any, attempt: int) -> int:
        return math.ceil(
            (base_mb + 8 * copies * cells() * weight(wildcards)[0]) * 2.0 ** (attempt - 1)
        )

    def runtime(wildcards: Any, attempt: int) -> int:
        return math.ceil(
            (4 + minutes * (0.2 + cells()) * weight(wildcards)[1]) * 2.0 ** (attempt - 1)
        )

    return {"mem_mb": mem_mb, "runtime": runtime}
