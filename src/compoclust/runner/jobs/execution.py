"""Around every step: its log, its outputs put in place, and its receipt."""

import argparse
import faulthandler
import json
import logging
import signal
import sys
import time
from pathlib import Path
from typing import Any

from compoclust import __version__
from compoclust.errors import InputError
from compoclust.methods import progress
from compoclust.results.provenance import versions
from compoclust.runner.folder import receipts
from compoclust.runner.jobs import early_results
from compoclust.runner.jobs.failures import explain
from compoclust.runner.jobs.job import Job, log, logged_lines

_PROGRESS_SECONDS = 2


def main(words: list[str] | None = None) -> int:
    parser = argparse.ArgumentParser(prog="python -m compoclust.runner")
    parser.add_argument("step", help="module:function, in runner/steps unless it has a dot")
    parser.add_argument("--version", required=True)
    parser.add_argument("--settings", type=json.loads, default={})
    parser.add_argument("--threads", type=int, default=1)
    parser.add_argument("--log", type=Path, required=True)
    for name in ("--input", "--output"):
        parser.add_argument(name, type=Path, nargs="*", default=[])
    given = parser.parse_args(words)
    job = Job(given.settings, given.input, given.output, given.threads)
    logging.raiseExceptions = False  # a full disk is reported once, below
    signal.signal(signal.SIGTERM, _stopped)
    try:
        try:
            stream = given.log.open("w", encoding="utf-8", errors="backslashreplace")
            logging.basicConfig(stream=stream, format="%(asctime)s %(message)s")
            logging.captureWarnings(True)
            faulthandler.enable(stream)
            _run(given.step, given.version, job)
        finally:
            for partial in job.written.values():
                partial.unlink(missing_ok=True)
    except (InputError, MemoryError, OSError) as error:
        message = explain(error, job.outputs[0])
        log.error("error: %s", message)
        print(f"error: {message}", file=sys.stderr)
        return 2 if isinstance(error, InputError) else 1
    except KeyboardInterrupt:
        return 130
    except Exception as error:
        log.exception(
            "error: %s hit a fault in compoclust, %r. See %s.", given.step, error, given.log
        )
        raise
    return 0


def _run(step: str, version: str, job: Job) -> None:
    if version != __version__:
        raise InputError(f"The workflow is compoclust {version}, but this node has {__version__}.")
    start = time.perf_counter()
    progress.watchers.append(_progress_logger())
    with logged_lines() as lines:
        log.info("compoclust %s: %s on %d thread(s)", __version__, step, job.threads)
        task, inputs = receipts.task(step, job.settings), receipts.checksums(job.inputs)
        if any(path.name == "provenance.json" for path in job.outputs):
            _check_sources(job)
        if not early_results.take_over(task, job):
            job.run(step)
    # Declared outputs go last, so that their presence means that the step is complete.
    for path in sorted(job.written, key=lambda path: path in job.outputs):
        job.written[path].replace(path)
    warnings, found = (
        [line.removeprefix(mark) for line in lines if line.startswith(mark)]
        for mark in ("warning: ", "source: ")
    )
    sources = job.settings.get("checksums", {}) | receipts.checksums(found)
    outputs = receipts.checksums(job.written)
    receipts.write(
        job.outputs[0], receipts.Receipt(step, task, versions(), sources, inputs, outputs, warnings)
    )
    log.info("done in %.2f s", time.perf_counter() - start)


def _check_sources(job: Job) -> None:
    """Provenance must not name files that the steps never saw."""
    for receipt in filter(None, receipts.behind(job.inputs)):
        for path, then in receipt.sources.items():
            if job.settings["checksums"].get(path, then) != then:
                raise InputError(f"{path} changed during the run. Run the same command again.")


def _progress_logger() -> progress.Watcher:
    start = last = time.monotonic()

    def watch(share: float) -> None:
        nonlocal last
        # A step of hours writes some hundreds of lines.
        if share and (now := time.monotonic()) - last > max(_PROGRESS_SECONDS, (last - start) / 60):
            last, left = now, (now - start) * (1 - share) / share
            shown = f"{left:.0f} s" if left < 100 else f"{left / 60:.0f} min"
            log.info("progress: %d%%, about %s left", 100 * share, shown)

    return watch


def _stopped(*_: Any) -> None:
    raise InputError("The job was stopped from outside, as at a cluster's time limit.")
