"""From a config to its analyses: one for each transform and combination of a study's values."""

import math
from itertools import product

from compoclust.analysis.clustering.method import method_of
from compoclust.analysis.stages import Analysis, digest
from compoclust.config.plan import IN_UNITS, default_normalization, slug, stating
from compoclust.config.schema import Config
from compoclust.config.settings import (
    BY_SHAPE,
    BY_TABLE,
    VALUES_OR_COUNTS,
    AnalysisSettings,
    JoinSettings,
    ProfileSettings,
    ReadSettings,
)
from compoclust.errors import InputError
from compoclust.methods.profiles.transforms import DEFAULTS, TRANSFORMS

MOST_ANALYSES = 5_000
_FOR_LOGS = ("median", "none")


def analyses(config: Config) -> list[Analysis]:
    study = dict(sorted(config["study"].items()))
    transforms = study.pop("transforms", config["transforms"])
    count = len(transforms) * math.prod(map(len, study.values()))
    if count > MOST_ANALYSES:
        raise InputError(
            f"The study has {count:,} analyses, and the limit is {MOST_ANALYSES:,}. "
            "Give fewer values, or split it."
        )
    for_counts = set(study.get("normalization", ())) - set(_FOR_LOGS)
    if for_counts and config["input_type"] == "values" and not config["datasets"]:
        raise InputError("For `values`, study.normalization can only have median and none.")
    planned = []
    for transform, values in product(transforms, product(*study.values())):
        varied = dict(zip(study, values, strict=True))
        name = "__".join([transform, *(f"{key}-{slug(value)}" for key, value in varied.items())])
        if len(name) > 200:
            name = f"{name[:180]}-{digest(varied)}"
        analysis = Analysis(
            _values(stating(config, varied) | {"transform": transform, "name": name}), varied=varied
        )
        # A Poisson mixture sees only the counts, so every transform would give the same clusters.
        if analysis.settings.model == "poisson" and transform != transforms[0]:
            continue
        if problem := method_of(analysis.settings).conflict(analysis.settings):
            raise InputError(f"Analysis {name}: {problem}" if study else problem)
        planned.append(analysis)
    return planned


def _values(config: Config) -> Config:
    """Of all stages. Each data set has its own, for the stages that it goes through by itself."""
    datasets = {}
    for name in config["datasets"]:
        alone = _effective(_dataset_config(config, name))
        joining = {key: alone[key] for key in JoinSettings.names_in_datasets()}
        datasets[name] = ReadSettings.pick(alone) | ProfileSettings.pick(alone) | joining
    # A shared `test` is meant for the sets that have a filter. The others may lack its column.
    unfiltered = [x for x in datasets.values() if not (x["changing"] or x["min_fold"])]
    if len(unfiltered) < len(datasets):
        for settings in unfiltered:
            settings["test"] = "any"
    values = _effective(config | {"datasets": {}})
    return ReadSettings.pick(values) | AnalysisSettings.pick(values) | {"datasets": datasets}


def _dataset_config(config: Config, name: str) -> Config:
    """As it would be for this data set alone."""
    alone: Config = {"datasets": {}, "id_map": None, "held_out": False}
    alone["subset"] = None  # it waits for the join
    alone["labels"] = config["labels"] if name == next(iter(config["datasets"])) else None
    return stating(config | alone, config["datasets"][name])


def _effective(config: Config) -> Config:
    """A setting that has no effect is blanked, so that analyses can share more stages."""
    settings = config | _by_input_type(config)
    if "test" in config["defaults"] and config["reference"] is not None:
        settings["test"] = BY_TABLE
    for parameter in DEFAULTS.keys() - {TRANSFORMS[settings["transform"]].parameter}:
        settings[parameter] = None
    if not (settings["changing"] or settings["preset"] == "modules"):
        settings["sample_weights"] = False
    if settings["model"] != "gaussian":
        settings["covariances"] = None
    if settings["model"] == "poisson" and settings["preset"] == "patterns":
        settings["replicates"] = "keep"  # it pools them itself
    return settings


def _by_input_type(config: Config) -> Config:
    """What the kind of number decides, or leaves to the table."""
    kind, normalization, defaults = (config[x] for x in ("input_type", "normalization", "defaults"))
    if kind == "proportions":
        return {"normalization": "none", "min_mean": None, "pseudocount": 0}
    if config["size_factors"]:
        normalization = "given"
    elif "normalization" in defaults or (kind == "values" and normalization not in _FOR_LOGS):
        normalization = default_normalization(config)
    # All of a study's analyses share one table.
    transforms = config["study"].get("transforms", config["transforms"])
    as_counts = normalization == "median" and "normalization" not in config["study"]
    if kind == "values" and as_counts and set(transforms) <= set(BY_SHAPE):
        kind = VALUES_OR_COUNTS
    elif kind == "values":
        return {"normalization": normalization, "min_mean": None, "pseudocount": 0}
    unstated = {x: defaults[x] if kind == "counts" else BY_TABLE for x in IN_UNITS if x in defaults}
    return {"input_type": kind, "normalization": normalization, **unstated}
