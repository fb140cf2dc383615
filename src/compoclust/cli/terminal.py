"""What a run shows: few lines, and one progress bar while it works."""

import os
import re
import sys
import threading
import time
from collections.abc import Callable, Iterable, Iterator, Sequence
from contextlib import ExitStack, contextmanager, suppress
from typing import TextIO

from compoclust.runner.launching.events import Status, job_of

MOST_LINES = 30
_shown: list[str] = []


def say(lines: Iterable[str], most: int | None = None, rest: str = "") -> None:
    """If there are more than `most`, the last line counts those left out, and says `rest`."""
    for line in _cut(list(lines), most, rest):
        print(line, flush=True)


def warn(warnings: Iterable[str], most: int | None = None, rest: str = "") -> None:
    """Each only once."""
    for line in _cut(unshown_warnings(warnings), most, rest):
        print(line, file=sys.stderr, flush=True)


def unshown_warnings(warnings: Iterable[str]) -> list[str]:
    lines = dict.fromkeys(f"warning: {text}" for text in warnings)
    return [line for line in lines if line not in _shown]


def lines_left() -> int:
    return MOST_LINES - len(_shown)


def begin() -> None:
    _shown.clear()


def aligned(rows: Sequence[Sequence[str]]) -> list[str]:
    widths = [max(map(len, column)) for column in zip(*rows, strict=True)]
    return ["  ".join(map(str.ljust, row, widths)).rstrip() for row in rows]


@contextmanager
def progress(status: Status) -> Iterator[None]:
    """Follow a run on standard error, even while that is diverted."""
    over = threading.Event()
    with ExitStack() as stack:
        stream = stack.enter_context(os.fdopen(os.dup(2), "w", 1, errors="backslashreplace"))
        fancy = stream.isatty() and os.environ.get("TERM") != "dumb"
        show = stack.enter_context(_bar(stream)) if fancy else _plain(stream)

        def follow() -> None:
            while not over.wait(0.15):
                if status.total:
                    with suppress(OSError):  # the reader has gone, but the run need not
                        show(status.done, status.total, _doing(status))

        (thread := threading.Thread(target=follow, daemon=True)).start()
        stack.callback(thread.join)
        stack.callback(over.set)
        yield


Show = Callable[[int, int, str], None]


@contextmanager
def _bar(stream: TextIO) -> Iterator[Show]:
    from tqdm import tqdm

    with tqdm(
        file=stream,
        bar_format="{bar:20} {n} of {total} steps {elapsed} {desc}",
        leave=False,
        delay=0.1,  # until there is a total
        miniters=0,  # the time moves on while the count stands
        dynamic_ncols=all(os.get_terminal_size(stream.fileno())),
        ncols=80,  # for a terminal that tells no size
    ) as bar:

        def show(done: int, total: int, doing: str) -> None:
            bar.total = total
            bar.set_description_str(doing, refresh=False)
            bar.update(done - bar.n)

        yield show


def _plain(stream: TextIO) -> Show:
    """A line at the start, and then after ever longer waits, so that a log stays short."""
    start, waits = time.monotonic(), [0, 10, 60, 600]

    def show(done: int, total: int, doing: str) -> None:
        if waits and time.monotonic() - start >= waits[0]:
            waits.pop(0)
            _shown.append(line := f"{done} of {total} steps done. Now: {doing}")
            print(line, file=stream)

    return show


def _doing(status: Status) -> str:
    """The oldest job that tells its progress, or else the oldest that is under way."""
    begun = []
    for log in list(status.running.values())[:50]:
        rule, wildcard = job_of(log)
        name = f"{rule.replace('_', ' ')} {re.sub('-[0-9a-f]{10}$', '', wildcard)}".strip()
        with suppress(OSError):  # a job in a cluster's queue has no log yet
            last = (status.folder / log).read_text("utf-8", "replace").rstrip().rpartition("\n")[2]
            if match := re.search(r" progress: (.*)", last):
                return f"{name}, {match[1]}"
            if " done in " not in last:
                begun.append(name)
    return begun[0] if begun else "starting the next job"


def _cut(lines: list[str], most: int | None, rest: str) -> list[str]:
    if most is not None and len(lines) > most:
        kept = max(most - 1, 1)
        lines = [*lines[:kept], f"... and {len(lines) - kept:,} more{rest}."]
    _shown.extend(lines)
    return lines
