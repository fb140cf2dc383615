"""The one list of stages, and `make`, which Python, the early checks and the jobs all call."""

import hashlib
import json
from collections.abc import Callable
from dataclasses import dataclass, field
from functools import cached_property
from typing import Any, Protocol

from compoclust.analysis.clustering.assignment import assign
from compoclust.analysis.clustering.method import method_of
from compoclust.analysis.clustering.traits import check_traits
from compoclust.analysis.datasets.joining import join_tables, naming
from compoclust.analysis.datasets.preservation import judge_datasets
from compoclust.analysis.datasets.profiles import join_profiles
from compoclust.analysis.datasets.reading import read_dataset
from compoclust.analysis.preparation.profiles import Profiles
from compoclust.analysis.preparation.size_factors import estimate_size_factors
from compoclust.analysis.preparation.table_settings import settings_for
from compoclust.analysis.preparation.transformation import Variants, distinct_points
from compoclust.analysis.records import Checks, Decision, Prepared
from compoclust.config.schema import Config
from compoclust.config.settings import (
    AnalysisSettings,
    ClusterSettings,
    JoinSettings,
    NormalizeSettings,
    ProfileSettings,
    ReadSettings,
    SelectSettings,
    Settings,
    TransformSettings,
)
from compoclust.methods.arrays import Floats
from compoclust.readers.tables.table import Table

Key = tuple[str, str]  # a stage, and the name of one of its products


class Store(Protocol):
    """The products so far. A dict will do."""

    def __contains__(self, key: Key, /) -> bool: ...
    def __getitem__(self, key: Key, /) -> Any: ...
    def __setitem__(self, key: Key, product: Any, /) -> None: ...


@dataclass(frozen=True)
class Stage:
    run: Callable[..., Any]  # of the products that it needs, its settings, and any threads
    needs: tuple[str, ...]
    settings: type[Settings]
    product: str
    named_by: str = ""  # the setting that its product's name starts with
    per_dataset: bool = False  # a later stage that is not gets a list of its products
    threaded: bool = False


def _normalize(table: Table, settings: NormalizeSettings) -> Floats:
    table.refuse_doubts()  # not sooner, so that `check` and `init` can show what was read
    return estimate_size_factors(table, settings)


def _test(table: Table, factors: Floats, settings: ProfileSettings) -> Profiles:
    return method_of(settings).prepare(table, factors, settings)


def _profiles(table: Table, tested: list[Profiles], settings: ProfileSettings) -> Profiles:
    audited = [
        method_of(settings).audit(dataset.table, profiles, settings.of_dataset(dataset.name))
        for dataset, profiles in zip(table.datasets, tested, strict=True)
    ]
    return join_profiles(table, audited, settings)


def _transform(table: Table, profiles: Profiles, settings: TransformSettings) -> Variants:
    spaces = method_of(settings).spaces(table, profiles, settings)
    return [(space, distinct_points(space, profiles.values)[0]) for space in spaces]


def _cluster(
    table: Table, profiles: Profiles, variants: Variants, settings: ClusterSettings, threads: int
) -> Any:
    return method_of(settings).fit(Prepared(table, profiles, variants), settings, threads)


def _select(
    table: Table,
    profiles: Profiles,
    variants: Variants,
    fits: Any,
    settings: SelectSettings,
    threads: int,
) -> Decision:
    (method := method_of(settings)).validate(table, profiles, settings)
    return method.choose(Prepared(table, profiles, variants), fits, settings, threads)


def _check(
    table: Table,
    profiles: Profiles,
    variants: Variants,
    decision: Decision,
    settings: SelectSettings,
    threads: int,
) -> Checks:
    prepared, fit = Prepared(table, profiles, variants).chosen(decision), decision.choice.chosen.fit
    evidence, gain = method_of(settings).check(prepared, decision, settings, threads)
    return Checks(evidence, gain, judge_datasets(prepared, fit, settings))


_POINTS = ("join", "profiles", "transform")
# fmt: off
STAGES = {
    "read": Stage(read_dataset, (), ReadSettings, "table", per_dataset=True),
    "normalize": Stage(_normalize, ("read",), NormalizeSettings, "factors",
                       "normalization", per_dataset=True),
    "test": Stage(_test, ("read", "normalize"), ProfileSettings, "tested", "normalization",
                  per_dataset=True),
    "join": Stage(join_tables, ("read",), JoinSettings, "table"),
    "profiles": Stage(_profiles, ("join", "test"), ProfileSettings, "profiles", "normalization"),
    "transform": Stage(_transform, ("join", "profiles"), TransformSettings, "points", "transform"),
    "cluster": Stage(_cluster, _POINTS, ClusterSettings, "fits", "transform", threaded=True),
    "select": Stage(_select, (*_POINTS, "cluster"), SelectSettings, "decision", "name",
                    threaded=True),
    "check": Stage(_check, (*_POINTS, "select"), SelectSettings, "checks", "name", threaded=True),
    "assign": Stage(assign, (*_POINTS, "select", "check"), AnalysisSettings, "outcome", "name",
                    threaded=True),
}
# fmt: on


@dataclass(frozen=True)
class Analysis:
    values: Config  # its name, and its settings as they take effect; a job has those of its stage
    dataset: str = ""  # if it stands for one of several, in the stages that each has to itself
    varied: Config = field(default_factory=dict)  # its study parameters

    @property
    def name(self) -> str:
        return str(self.values["name"])

    @cached_property
    def settings(self) -> AnalysisSettings:
        return AnalysisSettings.of(self.values)

    @cached_property
    def datasets(self) -> list["Analysis"]:
        """One data set is a list of one."""
        several = self.values.get("datasets", {})
        return [Analysis(self.values | several[name], name) for name in several] or [self]

    def upto(self, stage: str) -> Config:
        """The settings that decide this stage's product."""
        return STAGES[stage].settings.pick(self.values)

    def key(self, stage: str) -> Key:
        """Analyses that agree this far share it. The join of one table is that table."""
        if stage == "join" and len(self.datasets) == 1:
            return self.key("read")
        if (named_by := STAGES[stage].named_by) == "name":
            return stage, self.name
        name = f"{self.values[named_by]}-{digest(self.upto(stage))}" if named_by else "table"
        return stage, f"{self.dataset}.{name}" if self.dataset else name


def make(stage: str, analysis: Analysis, store: Store, threads: int = 1) -> Any:
    """The stage's product. Whatever the store lacks for that is made too."""
    if (key := analysis.key(stage)) not in store:
        this = STAGES[stage]
        inputs: list[Any] = [
            [make(need, dataset, store) for dataset in analysis.datasets]
            if STAGES[need].per_dataset and not this.per_dataset
            else make(need, analysis, store, threads)
            for need in this.needs
        ]
        with naming(analysis.dataset):
            settings = this.settings.of(analysis.values)
            if isinstance(settings, NormalizeSettings):
                settings = settings_for(inputs[0], settings)
            store[key] = this.run(*inputs, settings, *[threads] * this.threaded)
    return store[key]


def validate(analysis: Analysis, store: Store) -> Profiles:
    """Raise at once whatever a later stage would. Returns the rows that would be clustered."""
    table = make("join", analysis, store)
    # The audit takes time, and bears on what is clustered only among several data sets.
    profiles: Profiles = make("profiles" if table.joined else "test", analysis, store)
    settings = settings_for(table, analysis.settings)
    method_of(settings).validate(table, profiles, settings)
    check_traits(table, settings.traits)
    return profiles


def digest(settings: Config) -> str:
    return hashlib.sha256(json.dumps(settings, sort_keys=True).encode()).hexdigest()[:10]
