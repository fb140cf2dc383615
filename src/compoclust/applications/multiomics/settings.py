"""The multi-omics section of the config."""

from collections.abc import Mapping
from dataclasses import dataclass

from compoclust.config.settings import Sections, Settings


@dataclass(frozen=True)
class MultiomicsSettings(Settings):
    tables: Mapping[str, str]
    samples: str | None
    subject: str | None
    outcome: str | None
    positive_class: str | bool | None
    outcome_features: str
    folds: int | None
    l1_ratios: tuple[float, ...]
    baselines: tuple[str, ...]


class MultiomicsConfig(Sections):
    @property
    def multiomics(self) -> MultiomicsSettings:
        return MultiomicsSettings.of(self.config["multiomics"])
