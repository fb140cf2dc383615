"""The early checks need the input before any rule runs. What they compute is left for the rule to
take over, and what a rule has computed before is not computed again."""

import json
from collections.abc import Callable
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

from compoclust.results.provenance import versions
from compoclust.results.writing import replacing
from compoclust.runner import work_file
from compoclust.runner.folder import receipts
from compoclust.runner.jobs.job import Job, log, logged_lines
from compoclust.runner.paths import AHEAD, WORK


@dataclass
class _InMemory(Job):
    products: dict[str, Any] = field(default_factory=dict)

    def load(self, product: str) -> Any:
        return self.products[product]

    def save(self, product: str, value: object) -> None:
        self.products[product] = value


class EarlyResults:
    """Runs steps of one work file each: one that reads the input, then any that need only that."""

    def __init__(self, out: Path | None = None) -> None:
        self._out = out
        self._products: dict[str, Any] = {}
        self._first: str | None = None
        self._new: dict[Path, tuple[Any, list[str]]] = {}

    def result(self, step: str, settings: Callable[[Any], str], output: str) -> Any:
        job = _InMemory(json.loads(settings(None)), [], [], products=self._products)
        product, task = Path(output).stem, receipts.task(step, job.settings)
        tasks = [self._first, task] if self._first else [task]
        self._first = tasks[0]
        read_anew = _place(tasks[:1]) in self._new
        receipt = self._out and not read_anew and receipts.read(output, self._out)
        if self._out and receipt and receipt.task == task and receipt.holds(self._out):
            job.save(product, work_file.load(self._out / output))
        else:
            with logged_lines() as lines:
                job.run(step)
            self._new[_place(tasks)] = job.load(product), lines
        return job.load(product)

    def leave(self) -> None:
        """Once the input has passed: until then, nothing in the folder may change."""
        assert self._out
        for place, (value, lines) in self._new.items():
            for path, content in ((place.with_suffix(".log"), lines), (place, value)):
                with replacing(self._out / path) as partial:
                    work_file.save(partial, content)


def take_over(task: str, job: Job) -> bool:
    """True if the job's output was waiting, and is now staged."""
    if not Path(AHEAD).is_dir() or len(job.outputs) > 1:
        return False
    earlier = [receipts.read(path) for path in job.inputs if WORK in path.as_posix()]
    place = _place([*(receipt.task for receipt in earlier if receipt), task])
    if not place.is_file():
        return False
    for line in work_file.load(place.with_suffix(".log")):
        log.info("%s", line)
    place.replace(job.staged(job.outputs[0]))
    log.info("taken over from the early checks")
    return True


def _place(tasks: list[str]) -> Path:
    return Path(AHEAD, f"{receipts.digest([tasks, versions()])}.npz")
