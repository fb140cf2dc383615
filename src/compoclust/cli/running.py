"""From a checked config to the last line in the terminal, for any of the workflows."""

import multiprocessing
import signal
import sys
from argparse import Namespace
from collections.abc import Callable, Iterator
from contextlib import contextmanager, nullcontext, redirect_stdout
from pathlib import Path

from compoclust.cli import terminal
from compoclust.cli.changes import changes
from compoclust.config.workflows import WORKFLOWS
from compoclust.errors import InputError
from compoclust.runner.folder import receipts, resolved_config
from compoclust.runner.jobs.early_results import Checked, EarlyResults
from compoclust.runner.jobs.endings import Witness
from compoclust.runner.jobs.failures import failure_sentences
from compoclust.runner.launching import launch, snakemake_arguments
from compoclust.runner.planning.run import Run

Check = Callable[[EarlyResults], Checked]
_PRINTING = {"--dag", "--rulegraph", "--filegraph", "--d3dag", "--summary", "--detailed-summary"}


def run_workflow(arguments: Namespace, run: Run, name: str, check: Check) -> int:
    out, extra = arguments.out, arguments.snakemake
    passed = snakemake_arguments.inspect(extra)
    verbose = arguments.verbose or passed.verbose
    options = launch.Options(out, arguments.cores, arguments.slurm, verbose, passed)
    launch.check_folder(run, name, options)

    def check_and_leave() -> Checked:
        said = check(early := EarlyResults(run, out))
        early.leave()
        return said

    if not extra and launch.is_current(run, out, name):
        resolved_config.write(resolved_config.path_of(out, name), run.config)
        ending = launch.Ending(executed=True)
    else:
        with launch.Launch(run, name, options) as launched:
            with _meanwhile(check_and_leave) as checked:
                launched.import_snakemake()
                summary, warnings = checked()
            # What Snakemake is asked to print, such as a graph, must be all that is printed.
            with redirect_stdout(sys.stderr) if _PRINTING & set(extra) else nullcontext():
                # Only for a count table is there a command that shows the rest.
                lines, warned = (9, 4) if run.analyses else (None, None)
                terminal.say(summary, lines, ", which `compoclust check` shows")
                terminal.warn(warnings, warned, ", which `compoclust check` shows")
                terminal.say(changes(run, out, name))
            ending = launched.finish((lambda _: nullcontext()) if verbose else terminal.progress)
    if ending.executed:
        _conclude(run, out, name, ending)
    if ending.failed:
        raise InputError(" ".join(failure_sentences(ending.failed)[:3]))
    return ending.status


def _conclude(run: Run, out: Path, name: str, ending: launch.Ending) -> None:
    # Targets that were up to date leave the folder as it was, under its own config.
    if not (out / WORKFLOWS[name].provenance).exists() or resolved_config.differs(
        resolved_config.path_of(out, name), run.config
    ):
        if not (out / ".snakemake/storage").exists():  # or the results are elsewhere
            terminal.say([f"The run in {out} is unfinished. To finish it, leave out the targets."])
        return
    if not ending.computed:
        terminal.say(["Nothing to be done: the results are up to date."])
    chain = filter(None, receipts.behind([WORKFLOWS[name].provenance], out))
    warnings = [text for receipt in chain for text in receipt.warnings]
    lines = terminal.lines_left() - 1 - bool(ending.failed)
    if run.analyses:
        from compoclust.cli.results import show_results

        show_results(out, warnings, lines)
    else:
        terminal.warn(warnings, lines, " in the report")
    terminal.say([f"Report: {(out / WORKFLOWS[name].provenance).with_name('report.html')}"])


@contextmanager
def _meanwhile(check: Callable[[], Checked]) -> Iterator[Callable[[], Checked]]:
    """In a process of its own, the check uses an idle core, and gives its memory back."""
    if sys.platform != "linux":
        yield check
        return
    context = multiprocessing.get_context("fork")
    ours, theirs = context.Pipe(duplex=False)

    def work() -> None:
        signal.signal(signal.SIGINT, signal.SIG_IGN)
        try:
            theirs.send(check())
        except (InputError, MemoryError, OSError) as error:
            theirs.send(error)

    def checked() -> Checked:
        try:
            answer: Checked | Exception = ours.recv()
        except EOFError:
            process.join()
            raise InputError(f"Reading the input {witness.ending(process.exitcode or 0)}") from None
        if isinstance(answer, Exception):
            raise answer
        return answer

    witness = Witness()
    (process := context.Process(target=work)).start()
    theirs.close()
    try:
        yield checked
    finally:
        process.kill()
        process.join()
