"""The early checks need the input before any rule runs. What they compute is left for the rule to
take over, and what a rule has computed before is not computed again."""

from collections.abc import Iterable, Iterator
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

from compoclust.analysis.stages import Key
from compoclust.results.provenance import versions
from compoclust.results.writing import replacing
from compoclust.runner import work_file
from compoclust.runner.folder import receipts
from compoclust.runner.jobs.job import Job, log, logged_lines
from compoclust.runner.paths import EARLY
from compoclust.runner.planning.run import Run
from compoclust.runner.planning.stages import PlannedJob, work_file_of
from compoclust.runner.steps.stage import describe

Checked = tuple[list[str], list[str]]  # what an early check says of the input, and its warnings


@dataclass
class _InMemory(Job):
    products: list[tuple[str, Any]] = field(default_factory=list)
    saved: Any = None

    def each(self, product: str) -> Iterator[Any]:
        return (value for name, value in self.products if name == product)

    def save(self, product: str, value: object) -> None:
        self.saved = value


@dataclass
class EarlyResults:
    """A store for `make`, which also runs other steps. All is kept by the path of its work file."""

    run: Run
    out: Path | None = None
    _products: dict[str, Any] = field(default_factory=dict)
    _sources: dict[str, receipts.Checksums] = field(default_factory=dict)  # before they were read
    _new: dict[str, tuple[PlannedJob, list[str]]] = field(default_factory=dict)  # and its log

    def __contains__(self, key: Key) -> bool:
        return work_file_of(*key) in self._products or self._load(self.run.stages.planned(key))

    def __getitem__(self, key: Key) -> Any:
        return self._products[work_file_of(*key)]

    def __setitem__(self, key: Key, product: Any) -> None:
        job = self.run.stages.planned(key)
        with logged_lines() as lines:
            describe(product, job.settings["dataset"])
        self._products[job.output], self._new[job.output] = product, (job, lines)

    def forget(self, key: Key) -> None:
        self._products.pop(work_file_of(*key), None)
        self._new.pop(work_file_of(*key), None)

    def result(self, planned: PlannedJob) -> Any:
        """Of a step that is no stage. What it needs must be here already."""
        if not self._load(planned):
            products = [(Path(x.output).stem, self._products[x.output]) for x in planned.needs]
            job = _InMemory(dict(planned.settings), [], [], products=products)
            with logged_lines() as lines:
                job.run(planned.step)
            self._products[planned.output], self._new[planned.output] = job.saved, (planned, lines)
        return self._products[planned.output]

    def leave(self) -> None:
        """Once the input has passed: until then, nothing in the folder may change."""
        assert self.out
        places: dict[str, Path] = {}
        for output, (job, lines) in self._new.items():
            inputs = [places.get(need.output, self.out / need.output) for need in job.needs]
            task = receipts.task(job.step, job.settings)
            places[output] = place = self.out / _place(task, self._sources[output], inputs)
            for path, content in {
                place.with_suffix(".log"): lines,
                place: self._products[output],
            }.items():
                with replacing(path) as partial:
                    work_file.save(partial, content)

    def _load(self, job: PlannedJob) -> bool:
        """What its rule has written before, if that still holds."""
        if self.out and _is_current(job, self.out):
            self._products[job.output] = work_file.load(self.out / job.output)
            return True
        self._sources[job.output] = receipts.checksums(job.settings["sources"] if self.out else ())
        return False


def _is_current(job: PlannedJob, out: Path) -> bool:
    task = receipts.task(job.step, job.settings)
    return all(_is_current(need, out) for need in job.needs) and any(
        job.output in receipt.outputs and receipt.task == task and receipt.holds(out)
        for receipt in receipts.of_step(job.step, out)
    )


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
