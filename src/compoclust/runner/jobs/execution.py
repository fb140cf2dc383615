"""Around every step: its log, its outputs put in place, and its receipt."""

import argparse
import faulthandler
import json
import logging
import os
import signal
import sys
import threading
import time
from collections.abc import Callable
from contextlib import nullcontext
from pathlib import Path

from compoclust import __version__
from compoclust.config.workflows import WORKFLOWS
from compoclust.errors import InputError
from compoclust.methods import progress
from compoclust.runner.folder import ownership, receipts, tidying
from compoclust.runner.jobs import early_results, endings
from compoclust.runner.jobs.failures import explain, note_ending
from compoclust.runner.jobs.job import Job, Task, log, logged_lines, workflow_of
from compoclust.runner.planning.run import Run

_PROGRESS_SECONDS = 2


def main(words: list[str] | None = None, abandoned: Callable[[], bool] = lambda: False) -> int:
    """`abandoned` is the server's way to tell that the run is dead."""
    parser = argparse.ArgumentParser(prog="python -m compoclust.runner")
    parser.add_argument("task", type=Path, help="a task file, with the step and its settings")
    parser.add_argument("--parent", type=int, help="end when this process does")
    parser.add_argument("--alive", type=Path, help="end when this file is removed")
    parser.add_argument("--threads", type=int, default=1)
    parser.add_argument("--log", type=Path, required=True)
    for name in ("--input", "--output"):
        parser.add_argument(name, type=Path, nargs="*", default=[])
    given = parser.parse_args(words)
    task = Task(**json.loads(given.task.read_text("utf-8"))[0])
    job = Job(task.settings, given.input, given.output, given.threads)

    def end_if_dead() -> None:
        """A job that outlives its run could overwrite the next run's results."""
        orphan = given.parent and os.getppid() != given.parent
        if orphan or abandoned() or (given.alive and not given.alive.exists()):
            _end(job)

    def watch() -> None:
        while True:
            time.sleep(0.1)
            end_if_dead()

    def stop(number: int, _: object) -> None:
        """At once, since an exception would wait for the step's threads."""
        note_ending(given.log, ending := endings.by_signal(signal.Signals(number)))
        print(f"error: The job {ending}", file=sys.stderr, flush=True)
        _end(job, 128 + number)

    end_if_dead()
    threading.Thread(target=watch, daemon=True).start()
    logging.raiseExceptions = False  # a full disk is reported once, below
    for number in (signal.SIGTERM, signal.SIGXCPU):
        signal.signal(number, stop)
    try:
        try:
            stream = given.log.open("w", encoding="utf-8", errors="backslashreplace")
            logging.basicConfig(stream=stream, format="%(asctime)s %(message)s")
            logging.captureWarnings(True)
            faulthandler.enable(stream)
            _run(task, job, end_if_dead)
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
        fault = f"{task.step} hit a fault in compoclust, {error!r}. See {given.log}."
        log.exception("error: %s%s", fault, endings.cap_as_suspect())
        raise
    return 0


def _run(task: Task, job: Job, end_if_dead: Callable[[], None]) -> None:
    start = time.perf_counter()
    progress.watchers.append(_progress_logger())
    receipts.path_of(task.job).unlink(missing_ok=True)
    with logged_lines() as lines:
        log.info("compoclust %s: %s on %d thread(s)", __version__, task.step, job.threads)
        inputs = receipts.checksums(job.inputs)
        job.settings["checksums"] = sources = receipts.checksums(job.settings.pop("sources", ()))
        _prepare_folder(task, job)
        if not early_results.take_over(task.digest, sources, job):
            job.run(task.step)
    end_if_dead()
    outputs = {str(path): receipts.checksum(partial) for path, partial in job.written.items()}
    with ownership.relisting(job.listed_in, job.written) if job.listed_in else nullcontext():
        # Declared outputs go last, so that their presence means that the step is complete.
        for path in sorted(job.written, key=lambda path: path in job.outputs):
            job.written[path].replace(path)
    warnings, further_sources = (
        [line.removeprefix(mark) for line in lines if line.startswith(mark)]
        for mark in ("warning: ", "source: ")
    )
    sources = sources | receipts.checksums(further_sources)
    receipts.write(
        task.job,
        receipts.Receipt(task.step, task.digest, sources, inputs, outputs, warnings, __version__),
    )
    log.info("done in %.2f s", time.perf_counter() - start)


def _prepare_folder(task: Task, job: Job) -> None:
    """The results are unfinished from a workflow's first job until its last."""
    last = any(path.name == "provenance.json" for path in job.outputs)
    if last:
        _check_sources(job)
    if task.folder is None or not (name := workflow_of(task.step)):
        return
    folder = Path(task.folder)
    results = [path for path in job.outputs if path.is_relative_to(folder / "results")]
    ownership.claim(
        folder, [WORKFLOWS[name].provenance, *(str(x.relative_to(folder)) for x in results)]
    )
    (folder / WORKFLOWS[name].provenance).unlink(missing_ok=True)
    if last:
        config = {key: x for key, x in job.settings.items() if key not in ("checksums", "failed")}
        failed = {row["analysis"]: row["error"] for row in job.failed}
        tidying.tidy(Run(config, failed=failed), folder, name)


def _check_sources(job: Job) -> None:
    """Provenance must not name files that the steps never saw."""
    for receipt in filter(None, receipts.behind(job.inputs)):
        for path, then in receipt.sources.items():
            if job.settings["checksums"].get(path, then) != then:
                raise InputError(f"{path} changed during the run. Run the same command again.")


def _end(job: Job, status: int = 1) -> None:
    try:
        for partial in list(job.written.values()):
            partial.unlink(missing_ok=True)
    finally:
        os._exit(status)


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
