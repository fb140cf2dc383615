from typing import Any

from numpy.typing import NDArray

def paths() -> tuple[str, ...]: ...
def trial(
    path: str,
    points: tuple[NDArray[Any], NDArray[Any], NDArray[Any], int],
    labels: NDArray[Any],
    move: tuple[int, int, int, int, float, float],
    centers: NDArray[Any] | None,
    stop: bytearray,
    /,
) -> float: ...
def summarize(
    x: NDArray[Any], labels: NDArray[Any], means: NDArray[Any], errors: NDArray[Any], /
) -> None: ...
def pairs(
    path: str,
    x: NDArray[Any],
    ends: NDArray[Any],
    members: NDArray[Any],
    block: NDArray[Any],
    out: NDArray[Any],
    /,
) -> None: ...
