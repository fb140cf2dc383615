"""From the settings that were given to all of them, with presets and defaults filled in."""

import copy
from collections.abc import Mapping
from typing import Any

from compoclust.config.datasets import checked_datasets
from compoclust.config.schema import WHOLE_RUN, Config, checked, default_of, load_schema
from compoclust.config.settings import EnrichmentSettings
from compoclust.errors import InputError, quoted, suggestion

IN_UNITS = ("min_mean", "pseudocount")
PRESETS: dict[str, Config] = {
    "paper": {},
    "patterns": {
        "changing": 0.05,
        "min_fold": 2,
        "replicates": "average",
        "transforms": ["shape"],
        "selection": "gain",
    },
    "modules": {
        "transforms": ["whitened"],
        "k_max": 60,
        "selection": "merge",
        "condition": [],
    },
}


def resolve(given: Mapping[str, Any]) -> Config:
    """Checked settings with every default filled in. `given` may be resolved already."""
    given = stated_in(given)
    config: Config = checked(given, load_schema())
    config["datasets"] = checked_datasets(config)
    config["defaults"] = {
        key: value for key, value in dependent_defaults(config).items() if key not in given
    }
    config |= copy.deepcopy(config["defaults"])
    if config["input_type"] == "abundances":  # no number would be true until the table is read
        config = {key: x for key, x in config.items() if key in given or key not in IN_UNITS}
    if config["enrichment"]["annotation"] and not config["enrichment"]["id_map"]:
        config["enrichment"]["id_map"] = config["tx2gene"]  # the annotation may be by transcript
    config["study"] = _checked_study(config["study"])
    _check_sections(config)
    return config


def dependent_defaults(config: Mapping[str, Any]) -> Config:
    """The defaults that follow from other settings or from the table. For these alone, it matters
    whether the user has stated the same value."""
    keys = [*(key for preset in PRESETS.values() for key in preset), *IN_UNITS, "test"]
    defaults = {key: default_of(key) for key in keys}
    defaults["normalization"] = default_normalization(config)
    if config.get("datasets"):
        defaults["transforms"] = ["shape"]
    elif config["input_type"] == "values" or config.get("reference") is not None:
        defaults["transforms"] = ["identity"]
    return copy.deepcopy(defaults | PRESETS[config.get("preset", "paper")])


def default_normalization(config: Mapping[str, Any]) -> str:
    if config["input_type"] != "values":
        return str(default_of("normalization"))
    return "none" if config.get("preset", "paper") == "paper" else "median"


def stating(config: Mapping[str, Any], settings: Mapping[str, Any]) -> Config:
    """A resolved config, with these settings stated too."""
    defaults = {key: value for key, value in config["defaults"].items() if key not in settings}
    return {**config, **settings, "defaults": defaults}


def stated_in(config: Mapping[str, Any]) -> Config:
    """Without the settings that `resolve` filled in, unless they have been edited since."""
    defaults = checked(config.get("defaults"), load_schema()["properties"]["defaults"], "defaults")
    return {
        key: value
        for key, value in config.items()
        if key != "defaults" and not (key in defaults and value == defaults[key])
    }


def _checked_study(study: Mapping[str, Any]) -> Config:
    rules = load_schema()["properties"]
    allowed = [x for x in rules if rules[x].get("stage", "read") != "read" and x not in WHOLE_RUN]
    result = {}
    for written, values in study.items():
        key = "transforms" if written == "transform" else written
        if key not in allowed:
            raise InputError(f"A study cannot vary {quoted(key)}. {suggestion(key, allowed)}")
        if not isinstance(values, list) or not values:
            raise InputError(f"study.{key} must be a list of values, such as [a, b].")
        if key == "transforms":
            flat = [name for value in values for name in checked(value, rules[key], f"study.{key}")]
            result[key] = flat
        else:
            result[key] = [checked(value, rules[key], f"study.{key}") for value in values]
        if len({slug(value) for value in result[key]}) < len(result[key]):
            raise InputError(f"study.{key} has a value twice. Remove the repeat.")
    return result


def _check_sections(config: Config) -> None:
    enrichment = EnrichmentSettings.of(config["enrichment"])
    if enrichment.annotation and enrichment.orgdb:
        raise InputError("Set enrichment.annotation or enrichment.orgdb, not both.")
    for key in ("ontology", "id_map"):
        if getattr(enrichment, key) and not enrichment.wanted:
            raise InputError(
                f"enrichment.{key} needs genes to go with it. Set enrichment.annotation."
            )
    cut = {key for key, value in config["forestogram"].items() if value is not None}
    if ("height" in cut) + ("blocks" in cut) + bool(cut & {"row_groups", "column_groups"}) > 1:
        raise InputError("Cut the forestogram one way: by height, by blocks, or by groups.")


def slug(value: Any) -> str:
    if isinstance(value, list):
        return "_".join(map(slug, value))
    return "null" if value is None else str(value)
