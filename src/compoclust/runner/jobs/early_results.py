"""The early checks need the input before any rule runs. What they compute is left for the rule to
take over, and what a rule has computed before is not computed again."""

import json
from collections.abc import Callable, Iterable, Iterator, Sequence
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

from compoclust.results.provenance import versions
from compoclust.results.writing import replacing
from compoclust.runner import work_file
from compoclust.runner.folder import receipts
from compoclust.runner.jobs.job import Job, log, logged_lines
from compoclust.runner.paths import EARLY

Checked = tuple[list[str], list[str]]  # what an early check says of the input, and its warnings


@dataclass
class _InMemory(Job):
    products: list[tuple[str, Any]] = field(default_factory=list)
    saved: Any = None

    def each(self, product: str) -> Iterator[Any]:
        return (value for name, value in self.products if name == product)

    def save(self, product: str, value: object) -> None:
        self.saved = value


class EarlyResults:
    """Runs steps that write one work file each."""

    def __init__(self, out: Path | None = None) -> None:
        self._out = out
        self._values: dict[str, Any] = {}
        self._new: dict[str, tuple[str, receipts.Checksums, Sequence[str], list[str]]] = {}

    def result(
        self, step: str, settings: Callable[[Any], str], output: str, reads: Sequence[str] = ()
    ) -> Any:
        """`reads` are the outputs of earlier calls that the step's rule has for input."""
        given = json.loads(settings(None))
        task = receipts.task(step, given)
        if self._out and self._new.keys().isdisjoint(reads):
            for receipt in receipts.of_step(step, self._out):
                if output in receipt.outputs and receipt.task == task and receipt.holds(self._out):
                    return self._values.setdefault(output, work_file.load(self._out / output))
        sources = receipts.checksums(given.pop("sources", ())) if self._out else {}
        job = _InMemory(given, [], [], products=[(Path(x).stem, self._values[x]) for x in reads])
        with logged_lines() as lines:
            job.run(step)
        self._new[output] = task, sources, reads, lines
        self._values[output] = job.saved
        return self._values[output]

    def leave(self) -> None:
        """Once the input has passed: until then, nothing in the folder may change."""
        assert self._out
        places = {output: self._out / output for output in self._values}
        for output, (task, sources, reads, lines) in self._new.items():
            places[output] = place = self._out / _place(
                task, sources, map(places.__getitem__, reads)
            )
            for path, content in (
                (place.with_suffix(".log"), lines),
                (place, self._values[output]),
            ):
                with replacing(path) as partial:
                    work_file.save(partial, content)


def take_over(task: str, sources: receipts.Checksums, job: Job) -> bool:
    """True if the job's output was waiting, and is now staged."""
    place = _place(task, sources, job.inputs)
    if len(job.outputs) > 1 or not place.is_file():
        return False
    for line in work_file.load(place.with_suffix(".log")):
        log.info("%s", line)
    place.replace(job.staged(job.outputs[0]))
    log.info("taken over from the early checks")
    return True


def _place(task: str, sources: receipts.Checksums, inputs: Iterable[Path]) -> Path:
    content = [task, sources, list(map(receipts.checksum, inputs)), versions()]
    return Path(EARLY, f"{receipts.digest(content)}.npz")
