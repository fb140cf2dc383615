"""The step of every stage: `make`, on the job's input files."""

from collections import Counter
from functools import partial
from pathlib import Path
from typing import Any

from compoclust.analysis.preparation.profiles import Profiles
from compoclust.analysis.records import Decision, Outcome
from compoclust.analysis.stages import STAGES, Analysis, Key, make
from compoclust.readers.tables.table import Table
from compoclust.results.tables import decision_files, outcome_files
from compoclust.runner.jobs.job import Job, load, log
from compoclust.runner.paths import WORK
from compoclust.runner.planning.stages import work_file_of


class _InputFiles(dict[Key, Any]):
    """A product is loaded when it is first needed."""

    def __init__(self, paths: list[Path]) -> None:
        # A module or a storage puts a prefix before them.
        self._paths = {WORK + path.as_posix().rpartition(WORK)[2]: path for path in paths}

    def __contains__(self, key: Any) -> bool:
        return super().__contains__(key) or work_file_of(*key) in self._paths

    def __missing__(self, key: Key) -> Any:
        return self.setdefault(key, load(self._paths[work_file_of(*key)]))


def run(stage: str, job: Job) -> None:
    analysis, store = Analysis(job.settings, job.settings["dataset"]), _InputFiles(job.inputs)
    product = make(stage, analysis, store, job.threads)
    describe(product, analysis.dataset)
    job.save(STAGES[stage].product, product)
    if isinstance(product, Decision):
        job.write(decision_files(product))
    if isinstance(product, Outcome):
        job.write(outcome_files(store[analysis.key("join")], product))


def describe(product: object, dataset: str) -> None:
    """In the log. One of several data sets is warned of by their join, which names it."""
    match product:
        case Table():
            size = "{} rows, {} samples".format(*product.values.shape)
            warnings = [f"warning: {text}" for text in product.warnings if not dataset]
            for line in (f"{product.source}: {product.format}, {size}", *product.notes, *warnings):
                log.info("%s", line)
        case Profiles():
            log.info(
                "size factors from %.3g to %.3g",
                min(product.size_factors),
                max(product.size_factors),
            )
            log.info("rows: %s", dict(Counter(product.status)))
        case Decision(choice=choice):
            log.info("k-means kernel: %s", product.kernel)
            log.info("K = %d (%d to %d) by %s", choice.chosen.fit.k, *choice.k_range, choice.method)


def __getattr__(stage: str) -> Any:
    """The step `stage:NAME`."""
    if stage not in STAGES:
        raise AttributeError(stage)
    return partial(run, stage)
