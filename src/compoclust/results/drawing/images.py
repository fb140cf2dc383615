"""Draw in other processes, since V8, the engine in vl-convert, aborts the one that it fails in."""

import io
import json
import math
import pickle
import re
import resource
import signal
import subprocess
import sys
from collections.abc import Iterator, Sequence
from concurrent.futures import ThreadPoolExecutor
from typing import Any

from compoclust.errors import InputError
from compoclust.results.drawing import engine
from compoclust.results.drawing.engine import to_file as to_file

KINDS = ("svg", "pdf", "png")
_PER_PROCESS = 16  # at most: enough to pay for its start, and few enough to hold in memory


def to_svg(spec: dict[str, Any]) -> str:
    """In pixels. `spec` is finished."""
    ((svg, _),) = _draw([spec], ())
    return svg


def to_files(specs: Sequence[dict[str, Any]], cores: int) -> Iterator[dict[str, bytes]]:
    """Each drawing in every kind, in their order."""
    size = min(_PER_PROCESS, math.ceil(len(specs) / cores)) or 1
    batches = [specs[at : at + size] for at in range(0, len(specs), size)]
    pool = ThreadPoolExecutor(cores)
    try:
        for batch in pool.map(lambda batch: _draw(batch, KINDS), batches):
            yield from (files for _, files in batch)
    finally:
        pool.shutdown(wait=False, cancel_futures=True)


def _draw(
    specs: Sequence[dict[str, Any]], kinds: Sequence[str]
) -> list[tuple[str, dict[str, bytes]]]:
    # Not multiprocessing, which would run a user's script again.
    done = subprocess.run(
        [sys.executable, "-P", engine.__file__, *kinds],
        input=json.dumps(specs).encode(),
        capture_output=True,
    )
    if done.returncode:
        raise _failure(done.returncode, done.stderr.decode(errors="replace"))
    stream = io.BytesIO(done.stdout)
    return [pickle.load(stream) for _ in specs]


def _failure(status: int, said: str) -> Exception:
    cap = resource.getrlimit(resource.RLIMIT_AS)[0]
    if cap != resource.RLIM_INFINITY and re.search("out of memory|memory allocation", said):
        return InputError(
            f"Figures cannot be drawn here: the address space is capped at {cap / 2**30:.3g} GB "
            "(ulimit -v), and V8, the engine that draws them, reserves over 64 GB, though it uses "
            "little. Repeat this after `ulimit -v unlimited`, or on a machine without the cap. "
            "A run's report.html is not affected, and has buttons that save its figures."
        )
    if status < 0:
        ended = f"The process that draws figures was ended by {signal.Signals(-status).name}."
        return InputError(" ".join([ended, *re.findall("Fatal .*", said)]))
    return RuntimeError(f"vl-convert could not draw a figure.\n{said}")
