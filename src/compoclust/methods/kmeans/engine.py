"""Run kernel trials on several threads, and stop them promptly on Ctrl-C."""

import math
import os
from collections.abc import Callable, Sequence
from concurrent.futures import ThreadPoolExecutor
from typing import NamedTuple, Self, TypeVar

import numpy as np

from compoclust import _kernel
from compoclust.errors import InputError, listing, quoted
from compoclust.methods.arrays import Floats, Ints
from compoclust.methods.kmeans.points import Points, Singles

Task = TypeVar("Task")
Result = TypeVar("Result")

_SMALL = 20_000  # values, padding included; up to here, scanning every point costs little


class Solution(NamedTuple):
    k: int
    labels: Ints
    sse: float  # in the kernel's units: good for comparing, not for reporting
    centers: Singles | None = None  # laid out like the points' rows
    memo: bytes | None = None  # saves the next trial from these labels a scan


class Move(NamedTuple):
    """Go to `k` clusters and descend. `Trial` in kernel/kernel.h explains the rest."""

    k: int
    tolerance: float
    seed: int = 0
    rival: float = math.inf
    centers: Singles | None = None
    guide: Singles | None = None
    remember: bool = False  # leave a memo, if the rival is beaten


def one_cluster(points: Points) -> Solution:
    return Solution(1, np.zeros(points.n, dtype=np.int32), math.inf)


def kernel_path() -> str:
    """The build of the kernel to run: the fastest, unless COMPOCLUST_KERNEL names another."""
    available = _kernel.paths()
    path = os.environ.get("COMPOCLUST_KERNEL") or available[0]
    if path not in available:
        raise InputError(
            f"COMPOCLUST_KERNEL is {quoted(path)}, but this processor can run {listing(available)}."
        )
    return path


def summarize(X: Floats, labels: Ints, k: int) -> tuple[Floats, Floats]:
    """Each cluster's mean, and each row's squared distance from its cluster's mean."""
    means, errors = np.empty((k, X.shape[1])), np.empty(len(X))
    values = np.ascontiguousarray(X, dtype=np.float64)
    _kernel.summarize(values, np.ascontiguousarray(labels, dtype=np.int32), means, errors)
    return means, errors


class Engine:
    def __init__(self, threads: int) -> None:
        self.path = kernel_path()
        self._threads = threads
        self._pool = ThreadPoolExecutor(threads)
        self._stop = bytearray(1)

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *exception: object) -> None:
        self._stop[0] = 1
        self._pool.shutdown()

    def trial(self, points: Points, start: Solution, move: Move) -> Solution:
        labels = start.labels.astype(np.int32)
        centers = np.empty((move.k, points.rows.shape[1]), dtype=np.float32)
        goal = start.k, move.k, move.seed, move.rival, move.tolerance
        sse, memo = _kernel.trial(
            self.path,
            points,
            (*goal, move.centers, move.guide, start.memo, self._stop),
            (labels, centers, move.remember),
        )
        return Solution(move.k, labels, sse, centers, memo)

    def arrange(self, points: Points) -> tuple[Points, Ints]:
        """Close points put together, unless the table is small; and the new place of each point."""
        places = np.arange(points.n, dtype=np.int32)
        if points.rows.size <= _SMALL:
            return points, places
        order = np.empty_like(places)
        self._pool.submit(_kernel.arrange, points, order, self._stop).result()
        places[order] = places.copy()
        return points.at(order, points.weights[order], arranged=True), places

    def sketch(self, points: Points, columns: int) -> Points:
        """The same points, in as many leading principal components."""
        values = np.empty((points.n, columns), dtype=np.float32)
        self._pool.submit(_kernel.sketch, points, values, self._stop).result()
        return Points.pack(values, points.weights[: points.n], points.arranged)

    def map(self, work: Callable[[Task], Result], tasks: Sequence[Task]) -> list[Result]:
        """Results in the tasks' order. The calling thread only waits, so it hears signals."""
        results: dict[int, Result] = {}
        queue = list(enumerate(tasks))[::-1]

        # A trial takes under a millisecond, too little to pay for a future of its own.
        def drain() -> None:
            while not self._stop[0]:
                try:
                    index, task = queue.pop()
                except IndexError:
                    return
                results[index] = work(task)

        for worker in [self._pool.submit(drain) for _ in range(min(self._threads, len(tasks)))]:
            worker.result()
        return [results[index] for index in range(len(tasks))]
