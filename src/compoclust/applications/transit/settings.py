"""The transit section of the config."""

from collections.abc import Mapping
from dataclasses import dataclass

from compoclust.config.settings import Sections, Settings


@dataclass(frozen=True)
class TransitSettings(Settings):
    taps: str | None
    card: str | None
    time: str | None
    date: str | None
    stop: str | None
    longitude: str | None
    latitude: str | None
    one_card: bool
    rounded_cards: str
    keep: Mapping[str, list[str | int]]
    date_order: str
    time_zone: str | None
    day_start: int
    linkage: str
    clusters: int | None
    row_groups: int | None
    column_groups: int | None


class TransitConfig(Sections):
    @property
    def transit(self) -> TransitSettings:
        return TransitSettings.of(self.config["transit"])
