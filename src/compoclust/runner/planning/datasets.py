"""What the rules for several data sets need to know. Methods take a job's wildcards."""

import json
from collections.abc import Callable, Iterable
from dataclasses import asdict
from functools import cached_property
from typing import Any

from compoclust.config.datasets import dataset_config, join_settings
from compoclust.config.plan import Analysis
from compoclust.config.schema import Config
from compoclust.config.settings import ReadSettings
from compoclust.readers.tables.discover import input_files
from compoclust.runner.paths import DATASET_TABLE, of_dataset


class Datasets:
    def __init__(self, config: Config, analyses: Iterable[Analysis]) -> None:
        self.names, self._joins = list(config["datasets"]), join_settings(config)
        self.read = {name: ReadSettings.of(dataset_config(config, name)) for name in self.names}
        self.tables = [DATASET_TABLE.format(dataset=name) for name in self.names]
        self._joint = {analysis.key("profiles"): analysis for analysis in analyses}
        self._own = {
            (name, stage, own.key(stage)): own
            for analysis in self._joint.values()
            for name in self.names
            for own in [analysis.of_dataset(name)]
            for stage in ("normalize", "profiles")
        }

    @cached_property
    def files(self) -> list[str]:
        tables = [file for name in self.names for file in self._files[name]]
        return list(dict.fromkeys([*tables, *self._id_maps]))

    def read_settings(self, wildcards: Any) -> str:
        name = wildcards.dataset
        return json.dumps(asdict(self.read[name]) | {"name": name, "sources": self._files[name]})

    def join_settings(self, wildcards: Any) -> str:
        return json.dumps({"datasets": list(map(asdict, self._joins)), "sources": self._id_maps})

    def settings(self, stage: str) -> Callable[[Any], str]:
        return lambda job: json.dumps(self._own[job.dataset, stage, job.key].upto(stage))

    def before_profiles(self, wildcards: Any) -> list[str]:
        name = wildcards.dataset
        key = self._own[name, "profiles", wildcards.key].key("normalize")
        return [x.format(dataset=name, key=key) for x in (DATASET_TABLE, of_dataset("normalize"))]

    def profiles(self, wildcards: Any) -> list[str]:
        """Of every set, for the job that joins them."""
        keys = {x: self._joint[wildcards.key].of_dataset(x).key("profiles") for x in self.names}
        return [of_dataset("profiles").format(dataset=name, key=key) for name, key in keys.items()]

    @cached_property
    def _files(self) -> dict[str, list[str]]:
        return {name: list(map(str, input_files(own))) for name, own in self.read.items()}

    @property
    def _id_maps(self) -> list[str]:
        return list(dict.fromkeys(own.id_map for own in self._joins if own.id_map))
