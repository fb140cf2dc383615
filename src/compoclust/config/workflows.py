"""The workflows that a config can turn on, each registered once."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any


@dataclass(frozen=True)
class Workflow:
    # Of its NAME.resolved.yaml. For an application also of its command, its section of the config,
    # its package in applications/, its file in workflow/rules/ and its folder in results/.
    name: str
    title: str
    inputs: tuple[str, ...]  # the settings that turn it on
    named_as: str  # its input, to a user who gave none
    first_rule: str
    heaviest_module: str = ""  # which is worth importing before its jobs start

    @property
    def package(self) -> str:
        return f"compoclust.applications.{self.name}"

    @property
    def folder(self) -> str:
        return "results" if self is MAIN else f"results/{self.name}"

    @property
    def provenance(self) -> str:
        """It has finished if this file is there."""
        return f"{self.folder}/provenance.json"

    @property
    def sections(self) -> tuple[str, ...]:
        """The config's top keys that hold its input."""
        return self.inputs if self is MAIN else (self.name,)

    def is_on(self, config: Mapping[str, Any]) -> bool:
        section = config if self is MAIN else config[self.name]
        return any(section.get(key) for key in self.inputs)


MAIN = Workflow("config", "clustering", ("counts", "samples", "datasets"), "a count table", "read")
APPLICATIONS = {
    each.name: each
    for each in (
        Workflow("transit", "transit", ("taps",), "a log of taps", "transit_read", "steps"),
        Workflow(
            "multiomics", "multi-omics", ("tables",), "the omics' tables", "omics_read", "folds"
        ),
    )
}
WORKFLOWS = {MAIN.name: MAIN} | APPLICATIONS
INPUT_SECTIONS = {key for each in WORKFLOWS.values() for key in each.sections}
