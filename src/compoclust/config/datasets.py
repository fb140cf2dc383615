"""The setting `datasets`: each data set's own settings, over those that all share."""

import re
from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any

from compoclust.config.schema import Config, checked, dataset_schema, load_schema
from compoclust.config.settings import Settings
from compoclust.errors import InputError, quoted

_OF_THE_FIRST = ("subset", "labels")  # these go by its ids and its columns
_IN_UNITS = ("min_mean", "pseudocount")


@dataclass(frozen=True)
class JoinSettings(Settings):
    name: str
    id_map: str | None
    held_out: bool
    encoding: str | None


def join_settings(config: Mapping[str, Any]) -> list[JoinSettings]:
    """An id map of the first set's serves those that have none."""
    each = [dataset_config(config, name) | {"name": name} for name in config["datasets"]]
    return [JoinSettings.of(own | {"id_map": own["id_map"] or each[0]["id_map"]}) for own in each]


def checked_datasets(config: Config) -> Config:
    """Only what each set states is kept, so that the shared settings can still change."""
    found = {}
    for name, own in config["datasets"].items():
        if not re.fullmatch(r"\w[\w-]{0,39}", name := str(name), re.ASCII):
            raise InputError(
                f"A data set cannot be called {quoted(name)}. Use up to 40 letters, digits, _ or -."
            )
        filled = checked(own, dataset_schema(), f"datasets.{name}")
        if not (filled["counts"] or filled["samples"]) and "counts" not in (own or ()):
            raise InputError(f"The data set {quoted(name)} has no table. Set its `counts`.")
        found[name] = {key: filled[key] for key in own or ()}
    if found and (config["counts"] or config["samples"] or config["size_factors"]):
        raise InputError("With `datasets`, give `counts`, `samples` and `size_factors` under each.")
    if len(found) == 1:
        raise InputError("`datasets` needs two or more. For one table, set `counts`.")
    if found and all(own.get("held_out") for own in found.values()):
        raise InputError("Every data set is `held_out`, which leaves nothing to cluster.")
    if len({name.lower() for name in found}) < len(found):
        raise InputError("Two data sets have the same name, but for its case. Rename one.")
    return found


def dataset_config(config: Mapping[str, Any], name: str) -> Config:
    """The config as it would be for this data set alone."""
    own, defaults = config["datasets"][name], load_schema()["properties"]
    shared: Config = dict(config) | {"datasets": {}, "id_map": None, "held_out": False}
    if name != next(iter(config["datasets"])):
        shared |= dict.fromkeys(_OF_THE_FIRST)
    if (kind := own.get("input_type", config["input_type"])) != config["input_type"]:
        # Defaults that suit one kind of number do not suit another.
        for key in _IN_UNITS:
            usual = defaults[key]["default"]
            if shared.setdefault(key, usual) == usual and kind == "abundances":
                del shared[key]
    return shared | dict(own)
