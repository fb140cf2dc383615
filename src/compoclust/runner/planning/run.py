"""What the Snakemake rules need to know: paths, parameters and resources."""

import os
import shlex
import sys
from collections.abc import Callable, Iterator, Mapping, Sequence
from contextlib import contextmanager
from functools import cached_property
from pathlib import Path
from typing import Any

from compoclust.analysis.stages import Analysis
from compoclust.analysis.study import analyses
from compoclust.config import plan
from compoclust.config.schema import Config, load_schema
from compoclust.config.settings import Sections
from compoclust.config.sources import paths_in
from compoclust.config.workflows import APPLICATIONS, MAIN, WORKFLOWS
from compoclust.errors import InputError
from compoclust.privacy import hide_folders
from compoclust.readers.config_file import anchored_for_snakemake
from compoclust.runner.jobs.failures import explain
from compoclust.runner.paths import ANALYSIS, FOREST_FILES, of_analysis
from compoclust.runner.planning.resources import million_cells, sized_resources
from compoclust.runner.planning.stages import StageJobs

_ALWAYS = (
    "clusters.tsv",
    "samples.tsv",
    "selection.tsv",
    "centers.tsv",
    "scores.tsv",
    "traits.tsv",
    "evidence.tsv",
    "gain.tsv",
    "result.h5ad",
    "handoff/universe.txt",
)
_OVERALL = (
    "summary.tsv",
    "agreement.tsv",
    "consistency.tsv",
    "results.xlsx",
    "report.html",
)

LAUNCH = "_launch"  # the key under which the CLI adds the other arguments of Run to the config

Lookup = Callable[[Any], Any]  # of a job's wildcards


def step_command(server: str | None = None, alive: str | None = None) -> str:
    """With `exec`, the job is a child of Snakemake's, and can tell when that is gone."""
    client = Path(__file__).parents[1] / "jobs/client.py"
    packages = os.pathsep.join(path for path in sys.path if path.endswith("-packages"))
    words = [server or "", os.environ.get("CONDA_PREFIX", ""), packages]
    words += ["--alive", alive] if alive else []
    return f"exec {shlex.join([sys.executable, '-IS', str(client)])} $PPID {shlex.join(words)}"


@contextmanager
def exit_on_bad_input() -> Iterator[None]:
    try:
        yield
    except (InputError, OSError) as error:
        print(f"error: {explain(error, Path.cwd())}", file=sys.stderr)
        raise SystemExit(2) from None


def load_run(given: Config, config_files: Sequence[str | Path], stored: bool) -> "Run":
    given = dict(given)
    with exit_on_bad_input():
        if not (launch := given.pop(LAUNCH, {})):
            given = anchored_for_snakemake(given, load_schema(), list(map(Path, config_files)))
        if not (run := Run(plan.resolve(given), stored, **launch)).workflows:
            raise InputError("No input is set. Set `counts` in the config.")
        _ = run.stages.files  # so that a missing table is refused here, in a sentence
        return run


class Run:
    def __init__(
        self,
        config: Config,
        stored: bool = False,
        name: str | None = None,
        server: str | None = None,
        alive: str | None = None,
        failed: Mapping[str, str] | None = None,
    ) -> None:
        """`stored` is whether outputs go through a storage plugin. The CLI gives the workflow's
        `name`, its `server`, a file that is there while the run is `alive`, and why
        analyses have `failed`."""
        self.stored, self.alive = stored, alive
        self.config, self.sections, self.name, self.server = config, Sections(config), name, server
        planned, failed = analyses(config) if MAIN.is_on(config) else [], failed or {}
        self.analyses = {a.name: a for a in planned if a.name not in failed}
        paths = [section[key] for _, section, key in paths_in(config, load_schema())]
        self.failed = [
            _failure_row(a, hide_folders(failed[a.name], [*paths, "results"]))
            for a in planned
            if a.name in failed
        ]
        self.stages = StageJobs(self.analyses.values())

    @property
    def workflows(self) -> list[str]:
        return [name for name, workflow in WORKFLOWS.items() if workflow.is_on(self.config)]

    def targets(self) -> list[str]:
        return [MAIN.provenance, *self.results()] if self.analyses else []

    def results(self) -> list[str]:
        """All that must be there before provenance.json says that the run has finished."""
        overall = [f"results/{name}" for name in _OVERALL if self.analyses]
        files = self.analysis_files(wanted=True)
        return overall + [x.removesuffix("/universe.txt") if self.stored else x for x in files]

    def claims(self, workflow: str) -> list[str]:
        """What it writes in results/. A path that ends in / is a folder."""
        if workflow != "config":
            return [f"{WORKFLOWS[workflow].folder}/"]
        return self.targets() + self.each(f"{ANALYSIS}/handoff/")

    def sources(self, workflow: str) -> list[str]:
        """The user's files that it reads."""
        if workflow in APPLICATIONS:
            paths = paths_in({workflow: self.config[workflow]}, load_schema())
            return [section[key] for _, section, key in paths]
        return [*self.stages.files, *self.annotation_files, *self.report_files]

    def each(self, *patterns: str) -> list[str]:
        return [pattern.format(analysis=name) for pattern in patterns for name in self.analyses]

    def section(self, *keys: str, files: Sequence[str] = (), failures: bool = False) -> Lookup:
        """Some of the config, and the user's files that the step reads."""
        failed = {"failed": self.failed} if failures and self.failed else {}
        return lambda wildcards: (
            {x: self.config[x] for x in keys} | {"sources": list(files)} | failed
        )

    def annotation_settings(self) -> Lookup:
        return self.section("enrichment", "encoding", files=self.annotation_files)

    def optional(self, *names: str) -> list[str]:
        """The work files of those of these optional stages that are on."""
        wanted = {
            "enrichment": self.sections.enrichment.wanted,
            "forest": self.sections.forestogram.enabled,
        }
        return [of_analysis(name) for name in names if wanted[name]]

    @cached_property
    def annotation_files(self) -> list[str]:
        section = self.sections.enrichment
        return list(filter(None, [section.annotation, section.ontology, section.id_map]))

    @cached_property
    def report_files(self) -> list[str]:
        return list(filter(None, [self.sections.report.coordinates]))

    def resources(
        self, copies: float = 6, minutes: float = 0.2, base_mb: int = 1000, by_model: bool = False
    ) -> dict[str, Any]:
        """`copies` of the table in memory, and `minutes` for each million cells.

        `by_model` is for a job whose needs also follow its model, its α and its range of K.
        """

        def weight(wildcards: Any) -> tuple[float, float]:
            if not by_model:
                return 1, 1
            s = self.stages.analysis_of(wildcards).settings
            variants = len(s.alpha or range(21)) if s.transform == "alpha" else 1
            slow = 5 if s.trim else {"kmeans": 1, "gaussian": 40}.get(s.model, 5)
            widest = max(1, s.k_max / 40)
            return variants * widest, variants * slow * max(1, s.effort) * widest**2

        return sized_resources(self.stages.files, copies, minutes, weight, base_mb)

    def overall_resources(self) -> dict[str, Any]:
        """For the steps that see every analysis."""
        count = len(self.analyses)
        return sized_resources(
            self.stages.files, 10, 0.3, lambda wildcards: (1 + count / 50, count), 2000
        )

    def selection_threads(self, wildcards: Any) -> int:
        settings = self.analyses[wildcards.analysis].settings
        return 4 if settings.transform == "alpha" or settings.selection == "gap" else 1

    def stability_threads(self) -> int:
        """On a small table the refits are quick, and other jobs make better use of the cores."""
        return 4 if million_cells(self.stages.files) > 2 else 1

    def analysis_files(self, wanted: bool) -> list[str]:
        switches = dict.fromkeys(_ALWAYS, True)
        switches |= dict.fromkeys(FOREST_FILES, self.sections.forestogram.enabled)
        switches["enrichment.tsv"] = self.sections.enrichment.wanted
        return [
            f"{ANALYSIS.format(analysis=name)}/{file}"
            for name, analysis in self.analyses.items()
            for file, on in (switches | _optional_tables(analysis)).items()
            if on == wanted
        ]


def _optional_tables(analysis: Analysis) -> dict[str, bool]:
    clustered = [x.values for x in analysis.datasets if not x.values.get("held_out")]
    return {
        "fits.tsv": analysis.settings.model == "gaussian",
        "changes.tsv": any(values["changing"] or values["min_fold"] for values in clustered),
        "datasets.tsv": len(analysis.datasets) > 1,
    }


def _failure_row(analysis: Analysis, reason: str) -> dict[str, Any]:
    s = analysis.settings
    varied = {
        key: " ".join(map(str, value)) if isinstance(value, list) else value
        for key, value in analysis.varied.items()
    }
    row = {"analysis": analysis.name, "transform": s.transform, "model": s.model}
    return row | varied | {"error": reason}
