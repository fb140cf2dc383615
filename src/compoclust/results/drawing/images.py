"""Drawings as SVG, PDF and PNG, in a size to print."""

import json
import multiprocessing
import os
import re
import threading
from collections.abc import Iterator, Sequence
from concurrent.futures import ProcessPoolExecutor
from typing import Any

KINDS = ("svg", "pdf", "png")
_WIDEST = 180 / 25.4 * 72  # a journal's full width, in points
_POINT = 0.75  # of a pixel, as in a browser
_SIZE = re.compile(r'width="([\d.]+)" height="([\d.]+)"')
_PER_PROCESS = 8  # fewer drawings would not pay for a process's start


def to_svg(spec: dict[str, Any]) -> str:
    """In pixels. `spec` is finished."""
    import vl_convert

    return vl_convert.vegalite_to_svg(json.dumps(spec), allowed_base_urls=[])


def to_file(svg: str, kind: str) -> bytes:
    """At most 180 mm wide. Text stays text, except in a PNG."""
    import vl_convert

    def printed(size: re.Match[str]) -> str:
        width, height = map(float, size.groups())
        scale = min(_POINT, int(_WIDEST) / width)
        unit = "pt" * (kind == "svg")  # the converters take a bare number for points
        return f'width="{width * scale:.2f}{unit}" height="{height * scale:.2f}{unit}"'

    svg = _SIZE.sub(printed, svg, count=1)
    if kind == "svg":
        return svg.encode()
    return vl_convert.svg_to_pdf(svg) if kind == "pdf" else vl_convert.svg_to_png(svg, ppi=300)


def to_files(specs: Sequence[dict[str, Any]], cores: int) -> Iterator[dict[str, bytes]]:
    """Each drawing in every kind, in their order."""
    if (processes := min(cores, len(specs) // _PER_PROCESS)) < 2:
        yield from map(_every_kind, specs)
        return
    # Processes, since vl-convert holds the GIL; and fresh ones, since it does not survive a fork.
    pool = ProcessPoolExecutor(processes, multiprocessing.get_context("spawn"), _end_with_parent)
    try:
        yield from pool.map(_every_kind, specs)
    finally:
        pool.shutdown(cancel_futures=True)


def _every_kind(spec: dict[str, Any]) -> dict[str, bytes]:
    svg = to_svg(spec)
    return {kind: to_file(svg, kind) for kind in KINDS}


def _end_with_parent() -> None:
    """If the job is killed, its pool would otherwise wait for work for ever."""

    def watch() -> None:
        if parent := multiprocessing.parent_process():
            parent.join()
            os._exit(1)

    threading.Thread(target=watch, daemon=True).start()
