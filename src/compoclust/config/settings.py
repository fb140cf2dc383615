"""Typed, frozen settings for each stage. The schema has their defaults and meanings."""

from collections.abc import Mapping
from dataclasses import dataclass, fields, replace
from functools import cache
from typing import Any, Self

# These stand in for what depends on the table, until `settings_for` settles it.
BY_TABLE: Any = "by table"
VALUES_OR_COUNTS = "values, or logs of whole counts"  # an input type
BY_SHAPE = ("shape", "whitened")  # transforms


@dataclass(frozen=True)
class Settings:
    @classmethod
    def of(cls, config: Mapping[str, Any]) -> Self:
        values = cls.pick(config)
        return cls(**{key: tuple(x) if isinstance(x, list) else x for key, x in values.items()})

    @classmethod
    def pick(cls, config: Mapping[str, Any]) -> dict[str, Any]:
        """This class's part of some checked settings."""
        values = {key: config[key] for key in cls.names()}
        if values.get("datasets"):
            wanted = cls.names_in_datasets()
            values["datasets"] = {
                name: {key: value for key, value in dataset.items() if key in wanted}
                for name, dataset in values["datasets"].items()
            }
        return values

    @classmethod
    @cache
    def names(cls) -> tuple[str, ...]:
        return tuple(field.name for field in fields(cls))

    @classmethod
    def names_in_datasets(cls) -> tuple[str, ...]:
        return ProfileSettings.names()


@dataclass(frozen=True)
class ReadSettings(Settings):
    counts: str | None
    samples: str | None
    input_type: str
    missing: str
    max_missing: float
    duplicates: str
    subset: str | None
    size_factors: str | None
    condition: tuple[str, ...] | None
    batch: tuple[str, ...] | None
    time: str | None
    subject: str | None
    covariates: tuple[str, ...]
    sample_column: str | None
    id_column: str | None
    annotation_columns: tuple[str, ...]
    labels: str | None
    transpose: bool | None
    encoding: str | None
    decimal: str | None
    sheet: str | None
    layer: str | None
    strand: str
    tx2gene: str | None
    length_scaled: bool


@dataclass(frozen=True)
class JoinSettings(Settings):
    datasets: Mapping[str, Mapping[str, Any]]  # empty for one table
    subset: str | None  # of the joined rows
    encoding: str | None

    @classmethod
    def names_in_datasets(cls) -> tuple[str, ...]:
        return "id_map", "held_out", "encoding"


# Each later stage sees its own settings and those before it, which together decide its output.
# A setting that has no effect on an analysis is None.


@dataclass(frozen=True)
class NormalizeSettings(Settings):
    input_type: str
    normalization: str  # or "given"
    preset: str


@dataclass(frozen=True)
class ProfileSettings(NormalizeSettings):
    min_mean: float | None
    changing: float | None
    min_fold: float | None
    pseudocount: float
    replicates: str
    sample_weights: bool
    test: str
    reference: str | None
    datasets: Mapping[str, Mapping[str, Any]]  # these settings again, for each; mostly empty

    @property
    def closed(self) -> bool:
        """Whether a profile is parts of a whole, rather than real numbers."""
        return self.input_type != "values" and not self.relative

    @property
    def relative(self) -> bool:
        """Whether a profile is log ratios already, in which 0 is no change."""
        return self.reference is not None or bool(self.datasets)

    @property
    def question(self) -> str:
        """`test`, if a filter asks it."""
        return self.test if self.changing or self.min_fold else "any"

    @property
    def uses_conditions(self) -> bool:
        """Modules are found across the samples, whatever their conditions."""
        return self.preset != "modules"

    def of_dataset(self, name: str) -> Self:
        return replace(self, **self.datasets.get(name, {}))


@dataclass(frozen=True)
class TransformSettings(ProfileSettings):
    transform: str
    alpha: tuple[float, ...] | None
    exponent: float | None
    power: float | None
    model: str

    @property
    def by_shape(self) -> bool:
        """Whether a row's level and amplitude play no part."""
        return self.transform in BY_SHAPE


@dataclass(frozen=True)
class ClusterSettings(TransformSettings):
    k_min: int
    k_max: int
    seed: int
    effort: float
    trim: float
    covariances: tuple[str, ...] | None


@dataclass(frozen=True)
class SelectSettings(ClusterSettings):
    selection: str | int
    min_gain: float


@dataclass(frozen=True)
class AnalysisSettings(SelectSettings):
    name: str
    stability: int
    traits: tuple[str, ...] | None


@dataclass(frozen=True)
class EnrichmentSettings(Settings):
    annotation: str | None
    term_column: str | None
    ontology: str | None
    orgdb: str | None
    keytype: str
    algorithm: str
    min_size: int
    relations: tuple[str, ...]
    evidence: tuple[str, ...] | None
    exclude_evidence: tuple[str, ...]
    taxon: int | None
    id_map: str | None

    @property
    def wanted(self) -> bool:
        return bool(self.annotation or self.orgdb)


@dataclass(frozen=True)
class ForestSettings(Settings):
    enabled: bool
    linkage: str
    criterion: str
    height: float | None
    blocks: int | None
    row_groups: int | None
    column_groups: int | None


@dataclass(frozen=True)
class ReportSettings(Settings):
    title: str | None
    rows: str | None
    coordinates: str | None
    highlight: tuple[str, ...]


@dataclass(frozen=True)
class Sections:
    """A config, or the part of it that a step was given, by section."""

    config: Mapping[str, Any]

    @property
    def read(self) -> ReadSettings:
        return ReadSettings.of(self.config)

    @property
    def enrichment(self) -> EnrichmentSettings:
        return EnrichmentSettings.of(self.config["enrichment"])

    @property
    def forestogram(self) -> ForestSettings:
        return ForestSettings.of(self.config["forestogram"])

    @property
    def report(self) -> ReportSettings:
        return ReportSettings.of(self.config["report"])

    @property
    def encoding(self) -> str | None:
        return self.config["encoding"]  # type: ignore[no-any-return]

    @property
    def sheet(self) -> str | None:
        return self.config["sheet"]  # type: ignore[no-any-return]

    @property
    def seed(self) -> int:
        return int(self.config["seed"])

    @property
    def study(self) -> dict[str, list[Any]]:
        return dict(self.config["study"])
