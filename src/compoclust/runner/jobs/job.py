"""What a step is given."""

import logging
from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from dataclasses import dataclass, field
from importlib import import_module
from pathlib import Path
from typing import Any

from compoclust.analysis.columns import Columns
from compoclust.config.settings import Sections
from compoclust.config.workflows import APPLICATIONS, MAIN
from compoclust.results.writing import Output, partial_path, write_tsv
from compoclust.runner import work_file
from compoclust.runner.folder import ownership, receipts
from compoclust.runner.paths import WORK
from compoclust.runner.work_file import load as load

log = logging.getLogger("compoclust")


@dataclass(frozen=True)
class Task:
    """What a job is to do, as its task file has it."""

    job: str  # the name of its receipt
    step: str
    settings: dict[str, Any]
    digest: str
    folder: str | None  # that has results/ in it; None if they go to a storage


def workflow_of(step: str) -> str | None:
    """None for a step that leaves every workflow's results whole."""
    if step in ("report:figures", "report:library"):
        return None
    module = step.partition(":")[0]
    return module if module in APPLICATIONS else MAIN.name


@dataclass
class Job:
    """Files are told apart by name, so that a rule can pass them all as two lists."""

    settings: dict[str, Any]
    inputs: list[Path]
    outputs: list[Path]
    threads: int = 1
    written: dict[Path, Path] = field(default_factory=dict)
    listed_in: Path | None = None

    @property
    def sections(self) -> Sections:
        return Sections(self.settings)

    @property
    def failed(self) -> list[dict[str, Any]]:
        """summary.tsv's rows for the analyses that failed."""
        return list(self.settings.get("failed", ()))

    def run(self, step: str) -> None:
        """`step` is module:function, where the module is in runner/steps or is an application."""
        module, _, function = step.partition(":")
        home = f"compoclust.runner.steps.{module}"
        if module in APPLICATIONS:
            home = f"{APPLICATIONS[module].package}.steps"
        getattr(import_module(home), function)(self)

    def paths(self, name: str) -> list[Path]:
        return [path for path in self.inputs if path.name == name]

    def each(self, product: str) -> Iterator[Any]:
        return map(load, _work_files(self.inputs, product))

    def load(self, product: str) -> Any:
        """None if the rule has no such input."""
        return next(self.each(product), None)

    def save(self, product: str, value: object) -> None:
        """Plain values, collections, arrays and compoclust's dataclasses, nested in any way."""
        work_file.save(self.staged(_work_files(self.outputs, product)[0]), value)

    def write(self, files: Mapping[str, Columns]) -> None:
        for name, table in files.items():
            write_tsv(self.output(name), table)

    def output(self, name: str) -> Path:
        """Where to write a declared output. It takes its real name once the whole step is done."""
        return self.staged(next(path for path in self.outputs if path.name == name))

    def undeclared(self) -> Output:
        """For outputs whose names depend on the data. They go beside the first declared one, and
        those of the last run that are not written again are removed."""
        first = self.outputs[0]
        self.listed_in = folder = first.parent if first.suffix else first
        return lambda name: self.staged(folder / name)

    def result_checksums(self) -> receipts.Checksums:
        """For the last job: of the results that it read or wrote, by their path from its output."""
        folder = next(path for path in self.outputs if path.name == "provenance.json").parent
        files = {path: path for path in self.inputs if path.is_relative_to(folder)}
        for place in {path if path.is_dir() else path.parent for path in files}:
            files |= {path: path for path in ownership.listed(place)}
        return {
            path.relative_to(folder).as_posix(): receipts.checksum(written)
            for path, written in (files | self.written).items()
            if written.is_file()
        }

    def staged(self, path: Path) -> Path:
        return self.written.setdefault(path, partial_path(path))


@contextmanager
def logged_lines() -> Iterator[list[str]]:
    """All that is logged meanwhile. A line that starts "warning: " is meant for the terminal, and
    one that starts "source: " names a file that the step rests on, though no setting does."""
    lines: list[str] = []

    class Keeper(logging.Handler):
        def emit(self, record: logging.LogRecord) -> None:
            lines.append(record.getMessage())

    log.setLevel(logging.INFO)
    log.addHandler(keeper := Keeper())
    try:
        yield lines
    finally:
        log.removeHandler(keeper)


def _work_files(paths: list[Path], product: str) -> list[Path]:
    return [path for path in paths if path.stem == product and WORK in path.as_posix()]
