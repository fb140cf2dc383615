"""Progress that costs nothing when nobody is watching."""

import sys
import threading
from collections.abc import Callable, Collection, Iterator
from contextlib import contextmanager
from typing import TypeVar

Item = TypeVar("Item")
Watcher = Callable[[float], None]  # of the share of the whole that is done
watchers: list[Watcher] = []  # who are told in place of a bar
_open: list[list[int]] = []  # each bar's work done and total, outermost first


@contextmanager
def progress_bar(title: str, wanted: bool) -> Iterator[Callable[[int, int], None]]:
    """Yield a function that takes the work done and the total, which may change.

    To a watcher, a bar within another is the progress of that one's present unit of work.
    """
    if wanted and watchers and threading.current_thread() is threading.main_thread():
        _open.append(state := [0, 1])

        def tell(done: int, total: int) -> None:
            state[:], share = (done, max(total, 1)), 0.0
            for part, whole in reversed(_open):
                share = (part + share) / whole
            for watcher in watchers:
                watcher(min(share, 1))

        try:
            yield tell
        finally:
            _open.pop()
    elif wanted and not watchers and sys.stderr.isatty():
        from tqdm import tqdm

        with tqdm(desc=title, unit=" trials", leave=False) as bar:

            def advance(done: int, total: int) -> None:
                bar.total = total
                bar.update(done - bar.n)

            yield advance
    else:
        yield lambda done, total: None


def counted(items: Collection[Item]) -> Iterator[Item]:
    """For a loop whose turns take about equally long. Only watchers are told."""
    with progress_bar("", bool(watchers)) as advance:
        for done, item in enumerate(items):
            advance(done, len(items))
            yield item
