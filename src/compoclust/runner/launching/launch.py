"""Start Snakemake in an output folder. This is all the CLI does to run things."""

import os
import runpy
import shutil
import signal
import sys
import tempfile
import threading
from collections.abc import Callable, Iterator
from contextlib import AbstractContextManager, ExitStack, contextmanager, redirect_stderr, suppress
from dataclasses import dataclass, field
from importlib import import_module
from importlib.util import find_spec
from pathlib import Path
from typing import IO, Any
from uuid import uuid4

from compoclust.config.workflow_root import WORKFLOW_ROOT
from compoclust.config.workflows import WORKFLOWS
from compoclust.errors import InputError
from compoclust.results.writing import replacing
from compoclust.runner import machine
from compoclust.runner.folder import lock, ownership, receipts, resolved_config, tidying
from compoclust.runner.jobs import endings
from compoclust.runner.jobs.failures import failure_sentences, reason_in
from compoclust.runner.launching import events
from compoclust.runner.launching.preloads import modules_for
from compoclust.runner.launching.server import Server
from compoclust.runner.launching.snakemake_arguments import Passed
from compoclust.runner.paths import EARLY, LOGS, RUNS
from compoclust.runner.planning.run import LAUNCH, Run

SNAKEMAKE_LOG = f"{LOGS}/snakemake.log"

Display = Callable[[events.Status], AbstractContextManager[None]]


@dataclass(frozen=True)
class Options:
    out: Path
    cores: int | None
    slurm: bool
    verbose: bool
    snakemake: Passed

    @property
    def local(self) -> bool:
        return self.snakemake.local and not self.slurm


@dataclass
class Ending:
    status: int = 0
    executed: bool = False  # rather than listed, drew, cleaned or planned
    computed: bool = False
    failed: dict[str, str] = field(default_factory=dict)  # the reasons, by analysis


def check_folder(run: Run, name: str, options: Options) -> None:
    out, saved = options.out.absolute(), resolved_config.path_of(options.out, name)
    if out.exists() and not out.is_dir():
        raise InputError(f"--out {out} is a file. Name a folder.")
    if options.slurm and not find_spec("snakemake_executor_plugin_slurm"):
        raise InputError(
            "--slurm needs compoclust's extra `slurm`: pip install '.[slurm]' in its checkout."
        )
    if os.path.lexists(saved) and not resolved_config.is_ours(saved):
        raise InputError(ownership.not_ours(out, [saved.name]))
    tidying.check(run, out, name)


def is_current(run: Run, out: Path, name: str) -> bool:
    """Whether every receipt holds. To find out takes less time than to import Snakemake."""
    chain = receipts.behind([WORKFLOWS[name].provenance], out)
    last = next(chain)
    return bool(
        last
        and last.task == receipts.task(last.step, run.config | {"sources": run.sources(name)})
        and all(receipt and receipt.holds(out) for receipt in (last, *chain))
    )


class Launch:
    """Snakemake's import is a step of its own, so that the input can be checked meanwhile."""

    def __init__(self, run: Run, name: str, options: Options) -> None:
        self._run, self._name, self._options = run, name, options
        self._out = options.out.absolute()
        self._interrupted = False
        self._server: str | None = None
        # Compute nodes read the config too, so it is in the folder that they share. Jobs end as
        # soon as it is gone.
        self._config = f"{RUNS}/{uuid4().hex}.yaml"

    def __enter__(self) -> "Launch":
        self._stack = ExitStack()
        self._output = self._stack.enter_context(tempfile.TemporaryFile("a+b", buffering=0))
        sys.path.append(plugins := str(Path(__file__).with_name("plugins")))
        self._stack.callback(sys.path.remove, plugins)
        return self

    def __exit__(self, *_: object) -> None:
        self._stack.close()

    def import_snakemake(self) -> None:
        import_module("snakemake.api")

    def finish(self, display: Display) -> Ending:
        """If some analyses of a study fail, Snakemake runs again to report on the others."""
        out, passed = self._out, self._options.snakemake
        if self._stack.enter_context(lock.holding(out)):
            shutil.rmtree(out / ".snakemake/locks", ignore_errors=True)
            ownership.clear_partial_files([out / "results", out / ".compoclust"])
        # Only now, as until then a live run may be about to take these files over.
        self._stack.callback(shutil.rmtree, out / EARLY, ignore_errors=True)
        # Not sooner: on two cores, a third process would hold up both the check and the import.
        if self._options.local:
            errors = None if self._options.verbose else self._output
            server = Server(modules_for(self._run, self._name), errors)
            self._stack.callback(server.close)
            self._server = server.address
        _ensure_cache(out)
        ending, status = Ending(), events.Status(out)
        events.following.append(status)
        try:
            with display(status):
                while (code := self._snakemake(status, ending.failed)) and status.failed:
                    ending.failed |= self._failed_analyses(status, ending.failed)
        finally:
            self._keep_output(status)
        if code and status.executes:
            raise InputError(self._last_words(status))
        # Snakemake knows only the declared outputs. With targets, it may have left the results.
        if passed.delete and not (
            code or status.dry or (out / WORKFLOWS[self._name].provenance).exists()
        ):
            tidying.remove_all(out, self._name)
        ending.status = code
        ending.executed, ending.computed = status.executes and not passed.touch, status.total > 0
        return ending

    def _snakemake(self, status: events.Status, failed: dict[str, str]) -> int:
        """Its command line, in this process, so that it cannot outlive us."""
        status.failed.clear()
        status.errors.clear()
        status.accounts.clear()
        ours = {"name": self._name, "server": self._server, "alive": self._config, "failed": failed}
        config, code = self._out / self._config, 0
        with ExitStack() as stack:
            stack.callback(os.chdir, Path.cwd())
            stack.callback(config.unlink, missing_ok=True)
            resolved_config.write(config, self._run.config | {LAUNCH: ours})
            stack.callback(signal.signal, signal.SIGINT, signal.signal(signal.SIGINT, self._stop))
            stack.callback(signal.signal, signal.SIGTERM, signal.getsignal(signal.SIGTERM))
            stack.callback(setattr, sys, "argv", sys.argv)
            stack.callback(_cancel_timers, spared=threading.enumerate())
            sys.argv = ["snakemake", *self._arguments(config)]
            if not self._options.verbose:
                stack.enter_context(_errors_into(self._output))
            try:
                runpy.run_module("snakemake", run_name="__main__")
            except SystemExit as stop:
                code = stop.code if isinstance(stop.code, int) else int(bool(stop.code))
        if self._interrupted:  # which Snakemake takes for one more failure
            raise KeyboardInterrupt
        if code and status.terminated:
            raise InputError(f"The run {endings.by_signal(signal.SIGTERM)}")
        return code

    def _arguments(self, config: Path) -> list[str]:
        options, passed = self._options, self._options.snakemake
        words: list[Any] = ["--snakefile", WORKFLOW_ROOT / "workflow/Snakefile"]
        words += ["--directory", self._out, "--configfile", config, "--logger", "compoclust"]
        # Snakemake would otherwise take any folder called `default` for a profile.
        words += ["--workflow-profile", "none"]
        if options.slurm:
            words += ["--profile", WORKFLOW_ROOT / "workflow/profiles/slurm"]
        if options.cores or not (options.slurm or passed.elsewhere):
            words += ["--cores", options.cores or machine.usable_cores()]
        if options.local:
            words += ["--resources", f"mem_mb={machine.usable_memory_mb()}"]
        if len(self._run.analyses) > 1:
            words += ["--keep-going"]
        if passed.touch:  # nothing is computed, so nothing may be cleared for it
            words += ["--no-hooks"]
        # The greedy scheduler spares starting a solver before every job.
        return [*map(str, words), "--scheduler", "greedy", "--rerun-incomplete", *passed.words]

    def _stop(self, *_: object) -> None:
        self._interrupted = True
        (self._out / self._config).unlink(missing_ok=True)
        raise KeyboardInterrupt

    def _failed_analyses(self, status: events.Status, known: dict[str, str]) -> dict[str, str]:
        """Raises InputError unless there are others to report on."""
        reasons: dict[str, str] = {}
        for log in sorted(status.failed.values()):
            rule, wildcard = events.job_of(log)
            if reason := reason_in(self._out / log, rule, status.accounts.get(log, "")):
                names = self._run.stages.needing(wildcard)
                if len(names) in (0, len(self._run.analyses)):
                    raise InputError(reason)
                reasons |= {name: reason for name in names if name not in known | reasons}
        if not reasons:
            raise InputError(self._last_words(status))
        if len(known | reasons) == len(self._run.analyses):
            raise InputError(" ".join(failure_sentences(known | reasons)[:3]))
        return reasons

    def _last_words(self, status: events.Status) -> str:
        """For a failure that no job's log explains."""
        accounts = (status.accounts.get(log, "") for log in status.failed.values())
        if ending := endings.by_slurm("".join(accounts)):
            return f"A job {ending}"
        self._output.seek(0)
        lines = self._output.read().decode(errors="replace").splitlines()
        if ours := [line for line in lines if line.startswith("error: ")]:
            return ours[-1].removeprefix("error: ")
        said = " ".join(status.errors[0].split())[:300] if status.errors else "it gave no reason."
        return f"Snakemake stopped: {said} See {self._options.out / SNAKEMAKE_LOG}."

    def _keep_output(self, status: events.Status) -> None:
        self._output.seek(0)
        content = self._output.read()
        if not status.executes:
            if not self._interrupted:
                sys.stderr.write(content.decode(errors="replace"))
        elif status.total:
            # Under --verbose nothing was diverted, but Snakemake keeps a copy of its own.
            its_log = sorted((self._out / ".snakemake/log").glob("*.log"))[-1:]
            with suppress(OSError), replacing(self._out / SNAKEMAKE_LOG) as partial:
                partial.write_bytes(content or b"".join(map(Path.read_bytes, its_log)))


@contextmanager
def _errors_into(file: IO[bytes]) -> Iterator[None]:
    """Standard error, both ours and that of the jobs."""
    sys.stderr.flush()
    saved = os.dup(2)
    os.dup2(file.fileno(), 2)
    try:
        with (
            open(2, "w", 1, "utf-8", "backslashreplace", closefd=False) as stream,
            redirect_stderr(stream),
        ):
            yield
    finally:
        os.dup2(saved, 2)
        os.close(saved)


def _cancel_timers(spared: list[threading.Thread]) -> None:
    """Snakemake's scheduler leaves some running, and Python's exit would wait a second for them."""
    for thread in threading.enumerate():
        if isinstance(thread, threading.Timer) and thread not in spared:
            thread.cancel()


def _ensure_cache(out: Path) -> None:
    """Snakemake cannot start without a cache folder, and many nodes have no home to write in."""
    try:
        (cache := machine.cache_folder() / "snakemake").mkdir(parents=True, exist_ok=True)
        tempfile.TemporaryFile(dir=cache).close()
    except OSError:
        os.environ["XDG_CACHE_HOME"] = str(out / ".compoclust/cache")
