"""The stages as jobs: their work files, their settings and the user's files that they read."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import Any

from compoclust.analysis.stages import STAGES, Analysis, Key
from compoclust.config.schema import Config
from compoclust.config.settings import ReadSettings
from compoclust.readers.tables.discover import input_files
from compoclust.runner.paths import WORK, of_analysis


@dataclass(frozen=True)
class PlannedJob:
    """One that writes a single work file, as its rule has it."""

    step: str
    settings: Config
    output: str
    needs: Sequence["PlannedJob"] = ()


def work_file_of(stage: str, name: str = "{key}") -> str:
    """By default the pattern, for a stage that analyses can share."""
    if STAGES[stage].named_by == "name":
        return of_analysis(STAGES[stage].product).format(analysis=name)
    return f"{WORK}/{stage}/{name}/{STAGES[stage].product}.npz"


class StageJobs:
    def __init__(self, analyses: Iterable[Analysis]) -> None:
        self._analyses = list(analyses)

    def analysis_of(self, wildcards: Any) -> Analysis:
        """For a job that analyses share, any of them."""
        name = wildcards.get("key") or wildcards.get("analysis")
        return self._by_name[name] if name else self._analyses[0]

    def products(self, stage: str, wildcards: Any) -> list[str]:
        """The work files of this stage that a job rests on."""
        return [work_file_of(*key) for key in _keys(stage, self.analysis_of(wildcards))]

    def settings(self, stage: str, wildcards: Any) -> Config:
        analysis = self.analysis_of(wildcards)
        named = {"name": analysis.name} if STAGES[stage].named_by == "name" else {}
        sources = self._sources.get(analysis.key(stage), [])
        return analysis.upto(stage) | named | {"dataset": analysis.dataset, "sources": sources}

    def planned(self, key: Key) -> PlannedJob:
        stage, name = key
        needs = [x for need in STAGES[stage].needs for x in _keys(need, self._by_name[name])]
        settings, output = self.settings(stage, {"key": name}), work_file_of(*key)
        return PlannedJob(f"stage:{stage}", settings, output, list(map(self.planned, needs)))

    def needing(self, name: str) -> list[str]:
        """The analyses that rest on the product of this name."""
        return [
            analysis.name
            for analysis in self._analyses
            if any(key[1] == name for stage in STAGES for key in _keys(stage, analysis))
        ]

    @cached_property
    def files(self) -> list[str]:
        return list(dict.fromkeys(file for files in self._sources.values() for file in files))

    @cached_property
    def _by_name(self) -> dict[str, Analysis]:
        return {
            owner.key(stage)[1]: owner
            for analysis in self._analyses
            for stage in STAGES
            for owner in _owners(stage, analysis)
        }

    @cached_property
    def _sources(self) -> dict[Key, list[str]]:
        """No study varies these."""
        sources = {}
        for analysis in self._analyses[:1]:
            for dataset in analysis.datasets:
                files = input_files(ReadSettings.of(dataset.values))
                sources[dataset.key("read")] = list(map(str, files))
            named = [
                analysis.values["subset"],
                *(x.values.get("id_map") for x in analysis.datasets),
            ]
            sources.setdefault(analysis.key("join"), list(dict.fromkeys(filter(None, named))))
        return sources


def _owners(stage: str, analysis: Analysis) -> list[Analysis]:
    return analysis.datasets if STAGES[stage].per_dataset else [analysis]


def _keys(stage: str, analysis: Analysis) -> list[Key]:
    return [owner.key(stage) for owner in _owners(stage, analysis)]
