"""Tell Snakemake, through an input, which jobs are due.

Every job has a task file among its inputs, with its step and its settings. If the job's receipt
holds, that file is `ancient`. If not, it is written anew, and Snakemake finds an updated input.
Unlike a change of params, that is noticed without .snakemake/, for any target, and in a module.
"""

import json
import os
import time
from collections.abc import Callable, Iterator, Mapping
from dataclasses import asdict, dataclass
from pathlib import Path
from typing import Any

from compoclust.errors import InputError
from compoclust.results.writing import replacing
from compoclust.runner.folder import ownership, receipts, tidying
from compoclust.runner.jobs.job import Task, workflow_of
from compoclust.runner.paths import CAPTIONS, TASKS, WORK
from compoclust.runner.planning.run import Lookup, Run, exit_on_bad_input


@dataclass(frozen=True)
class Inputs:
    task: str
    due: bool
    reads: list[str]  # the outputs of other steps
    sources: list[str]  # the user's files


class Reruns:
    def __init__(self, run: Run, prefix: Callable[[], str]) -> None:
        """`prefix` gives that of a module's paths, once the rules are there to tell."""
        self._run, self._prefix = run, prefix
        self._known: dict[str, Inputs] = {}
        self._due: set[str | None] = set()  # the workflows that have a job to do

    def inputs(self, step: str, settings: Lookup, reads: Any, wildcards: Any) -> Inputs:
        """`reads` is whatever a rule's input may be: patterns, input functions, and lists."""
        place = receipts.digest([self._prefix(), dict(wildcards)])
        job = f"{step.replace(':', '.')}-{place}"
        if job not in self._known:
            with exit_on_bad_input():
                self._check_folder(step)
                given = settings(wildcards)
                self._known[job] = self._judge(job, step, given, list(_files(reads, wildcards)))
        return self._known[job]

    def begin(self) -> None:
        """The command line's `onstart`."""
        with exit_on_bad_input():
            tidying.begin(self._run, self._run.name in self._due)

    def _judge(self, job: str, step: str, settings: Mapping[str, Any], reads: list[str]) -> Inputs:
        folder = None if self._run.stored else self._prefix()
        task = Task(job, step, dict(settings), receipts.task(step, settings), folder)
        # Snakemake lists a folder once, so it would miss a file that is added to a shared one.
        path = Path(TASKS, job, f"{task.digest}.json")
        due = not self._holds(task, reads)
        if due:
            if not self._due:
                _forget_the_future(Path(self._prefix()))
            self._due.add(workflow_of(step))
        if due or not path.is_file():
            with replacing(path) as partial:
                # Snakemake takes a small file for updated only if its content differs too.
                partial.write_text(json.dumps([asdict(task), time.time()]), "utf-8")
        # Snakemake reads braces in a path as wildcards. The receipt still covers such files.
        sources = [file for file in settings.get("sources", ()) if not set(file) & set("{}")]
        return Inputs(str(path), due, reads, sources)

    def _holds(self, task: Task, reads: list[str]) -> bool:
        receipt = receipts.read(task.job)
        if not receipt or receipt.task != task.digest:
            return False
        if task.folder is None:  # the files are in a storage, where only Snakemake sees them
            return receipts.unchanged(receipt.sources)
        same_inputs = receipt.inputs.keys() == {str(Path(task.folder, file)) for file in reads}
        # As in any workflow, a result that was edited by hand stays. The command line mends it.
        spared = None if self._run.name else Path(task.folder, "results")
        return same_inputs and receipt.holds(spared=spared)

    def _check_folder(self, step: str) -> None:
        """Snakemake removes a job's outputs before it starts, so this cannot wait for the job."""
        folder = Path(self._prefix())
        if not self._known and not self._run.name:  # the command line has done so already
            for name in self._run.workflows:
                tidying.check(self._run, folder, name)
        captions = folder / CAPTIONS
        foreign = captions.exists() and captions not in ownership.listed(captions.parent)
        if step == "report:figures" and foreign:
            raise InputError(ownership.not_ours(folder.absolute(), [CAPTIONS]))


def _files(given: Any, wildcards: Any) -> Iterator[str]:
    if isinstance(given, str):
        yield given.format(**wildcards)
    else:
        for part in given(wildcards) if callable(given) else given:
            yield from _files(part, wildcards)


def _forget_the_future(folder: Path) -> None:
    """A copy from a machine whose clock is fast would look newer than any task file."""
    now = time.time()
    for path in [*(folder / WORK).rglob("*"), *map(folder.joinpath, ownership.owned(folder))]:
        if path.is_file() and path.stat().st_mtime > now + 1:
            os.utime(path, (now - 1, now - 1))
