"""From settings to analyses: what a study expands to, and which stages the analyses share."""

import copy
import hashlib
import json
import math
from collections.abc import Mapping
from dataclasses import dataclass, replace
from functools import cache
from itertools import product
from typing import Any

from compoclust.config.datasets import checked_datasets, dataset_config
from compoclust.config.schema import WHOLE_RUN, Config, checked, load_schema
from compoclust.config.settings import (
    BY_SCALE,
    STAGES,
    AnalysisSettings,
    EnrichmentSettings,
    ProfileSettings,
)
from compoclust.errors import InputError, quoted, suggestion
from compoclust.methods.models import MIXTURES
from compoclust.methods.profiles.transforms import DEFAULTS, TRANSFORMS
from compoclust.methods.selection.slope import FEWEST_MODELS, SLOPE_METHODS

MOST_ANALYSES = 5_000
_IN_UNITS = {"min_mean": BY_SCALE, "pseudocount": BY_SCALE}
PRESETS: dict[str, Config] = {
    "paper": {},
    "patterns": {
        "changing": 0.05,
        "min_fold": 2,
        "replicates": "average",
        "transforms": ["shape"],
        "selection": "gain",
        "length_scaled": True,
    },
    "modules": {
        "transforms": ["whitened"],
        "k_max": 60,
        "selection": "merge",
        "stability": 0,
        "condition": [],
        "length_scaled": True,
    },
}


@dataclass(frozen=True)
class Analysis:
    name: str
    varied: Config  # its study parameters
    settings: AnalysisSettings

    def upto(self, stage: str) -> Config:
        """The settings that decide this stage's output."""
        return {key: getattr(self.settings, key) for key in STAGES[stage].names()}

    def key(self, stage: str) -> str:
        """Names the stage's output. Analyses that agree this far share it."""
        settings = self.upto(stage)
        return f"{settings.get('transform', settings['normalization'])}-{_digest(settings)}"

    def of_dataset(self, name: str) -> "Analysis":
        """For the stages that a data set goes through by itself."""
        return replace(self, settings=self.settings.of_dataset(name))


def resolve(given: Mapping[str, Any]) -> Config:
    """Checked settings with every default filled in."""
    config: Config = checked(given, load_schema())
    real = config["input_type"] == "values" or config["reference"] is not None
    if real and "transforms" not in given:
        config["transforms"] = ["identity"]
    config["datasets"] = checked_datasets(config)
    if config["datasets"] and "transforms" not in given:
        config["transforms"] = ["shape"]
    preset = PRESETS[config["preset"]]
    config |= {key: copy.copy(value) for key, value in preset.items() if key not in given}
    if config["input_type"] == "abundances":  # left out, they stay unset when resolved again
        config = {key: x for key, x in config.items() if key in given or key not in _IN_UNITS}
    if config["enrichment"]["annotation"] and not config["enrichment"]["id_map"]:
        config["enrichment"]["id_map"] = config["tx2gene"]  # the annotation may be by transcript
    config["study"] = _checked_study(config["study"])
    _check_sections(config)
    return config


def analyses(config: Config) -> list[Analysis]:
    study = dict(sorted(config["study"].items()))
    transforms = study.pop("transforms", config["transforms"])
    count = len(transforms) * math.prod(map(len, study.values()))
    if count > MOST_ANALYSES:
        raise InputError(
            f"The study has {count:,} analyses, and the limit is {MOST_ANALYSES:,}. "
            "Give fewer values, or split it."
        )
    planned = []
    for transform, values in product(transforms, product(*study.values())):
        varied = dict(zip(study, values, strict=True))
        settings = _with_datasets(config | varied | {"transform": transform})
        # A Poisson mixture sees only the counts, so every transform would give the same clusters.
        if settings.model == "poisson" and transform != transforms[0]:
            continue
        name = "__".join([transform, *(f"{key}-{_slug(value)}" for key, value in varied.items())])
        if len(name) > 200:
            name = f"{name[:180]}-{_digest(varied)}"
        if problem := _conflict(settings):
            raise InputError(f"Analysis {name}: {problem}" if study else problem)
        planned.append(Analysis(name, varied, settings))
    return planned


@cache
def stage_keys(stage: str) -> tuple[str, ...]:
    rules = load_schema()["properties"]
    return tuple(key for key, rule in rules.items() if rule.get("stage") == stage)


def _with_datasets(config: Config) -> AnalysisSettings:
    """The joint filter is as lax as the laxest set's, so that the check allows for that."""
    own = {x: _effective(_IN_UNITS | dataset_config(config, x)) for x in config["datasets"]}
    settings = _effective(_IN_UNITS | config)
    if not own:
        return settings
    clustered = [own[name] for name in own if not config["datasets"][name].get("held_out")]
    rates, folds = ([getattr(x, key) for x in clustered] for key in ("changing", "min_fold"))
    fold = min(folds) if all(folds) else 1 if any(folds + rates) and not all(rates) else None
    return replace(
        settings,
        changing=max(rates) if all(rates) else None,
        min_fold=fold,
        datasets={x: {key: getattr(own[x], key) for key in ProfileSettings.names()} for x in own},
    )


def _effective(config: Config) -> AnalysisSettings:
    settings = {key: config[key] for key in AnalysisSettings.names()}
    for parameter in DEFAULTS.keys() - {TRANSFORMS[settings["transform"]].parameter}:
        settings[parameter] = None
    if not (settings["changing"] or settings["preset"] == "modules"):
        settings["sample_weights"] = False
    if settings["model"] != "gaussian":
        settings["covariances"] = None
    if settings["model"] == "poisson" and settings["preset"] == "patterns":
        settings["replicates"] = "keep"  # it pools them itself
    if settings["input_type"] not in ("counts", "abundances"):
        settings |= {"normalization": "none", "min_mean": None, "pseudocount": 0}
    elif config["size_factors"]:
        settings["normalization"] = "given"
    return AnalysisSettings.of(settings)


def _conflict(settings: AnalysisSettings) -> str | None:
    model, selection = settings.model, settings.selection
    k_min, k_max = settings.k_min, settings.k_max
    one_curve = model not in MIXTURES and (
        settings.transform != "alpha" or len(settings.alpha or ()) == 1
    )
    if problem := _conflict_with_datasets(settings) or _conflict_with_modules(settings):
        return problem
    if k_min > k_max:
        return f"k_min ({k_min}) is above k_max ({k_max}). Lower k_min or raise k_max."
    if isinstance(selection, int) and not k_min <= selection <= k_max:
        return (
            f"selection is {selection}, outside k_min..k_max ({k_min}..{k_max}). Widen the range."
        )
    if selection in SLOPE_METHODS and one_curve and k_max - k_min + 1 < FEWEST_MODELS:
        return (
            f"Slope heuristics need at least {FEWEST_MODELS} values of K, but k_min..k_max is "
            f"{k_min}..{k_max}. Set k_max to {k_min + FEWEST_MODELS - 1} or more, "
            "or set selection to a whole number."
        )
    if selection in ("ddse", "djump", "gap") and not one_curve:
        better = "bic or icl" if model in MIXTURES else "an index such as DBI, or give one alpha"
        return f"selection: {selection} needs a single k-means curve. Set selection to {better}."
    if selection == "gain" and settings.transform == "alpha" and len(settings.alpha or ()) != 1:
        return "selection: gain cannot choose α. Give one alpha."
    if settings.trim and model != "kmeans":
        return f"trim works with model: kmeans, not {model}. Set trim to 0."
    if (
        settings.input_type == "values"
        and settings.transform != "identity"
        and not settings.by_shape
    ):
        return "input_type: values cannot be transformed. Set transforms to identity or shape."
    if (model, settings.transform) == ("gaussian", "whitened"):
        return "Whitened rows lie on a sphere, and no Gaussian fits that. Set model to kmeans."
    if settings.reference is not None and settings.transform not in ("identity", "shape"):
        return "With `reference`, profiles are log ratios. Set transforms to identity or shape."
    if model == "poisson" and settings.reference is not None:
        return "model: poisson sees the counts, and cannot take a `reference`. Leave that out."
    if model == "poisson" and (settings.input_type != "counts" or settings.transform == "alpha"):
        return "model: poisson needs input_type: counts, and a transform other than alpha."
    if model == "poisson" and settings.replicates == "average":
        return "model: poisson pools replicates itself. Set replicates to keep."
    return None


def _conflict_with_datasets(settings: AnalysisSettings) -> str | None:
    if not settings.datasets:
        return None
    if settings.preset == "modules":
        return "preset: modules takes one table. For `datasets`, use the preset patterns."
    if settings.model == "poisson":
        return "A Poisson mixture cannot be fitted over several data sets. Set model to kmeans."
    if settings.transform not in ("identity", "shape"):
        return "Data sets are joined as log ratios. Set transforms to shape or identity."
    return None


def _conflict_with_modules(settings: AnalysisSettings) -> str | None:
    merged = settings.selection == "merge"
    if settings.preset != "modules":
        return "selection: merge is for preset: modules. Set that too." if merged else None
    needs = {
        "transforms: [whitened]": settings.transform == "whitened",
        "model: kmeans": settings.model == "kmeans",
        "selection: merge, or a number of modules": merged or isinstance(settings.selection, int),
        "trim: 0, as it leaves out misfits itself": not settings.trim,
        "replicates: keep, as it correlates rows across the samples": settings.replicates == "keep",
        "reference: null, as it centres every row": settings.reference is None,
        "`changing` beside `min_fold`, as rows picked by their fold alone correlate by chance": (
            settings.changing or not settings.min_fold
        ),
    }
    return next((f"preset: modules needs {what}." for what in needs if not needs[what]), None)


def _checked_study(study: Mapping[str, Any]) -> Config:
    rules = load_schema()["properties"]
    allowed = [key for stage in STAGES for key in stage_keys(stage) if key not in WHOLE_RUN]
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
        if len({_slug(value) for value in result[key]}) < len(result[key]):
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


def _slug(value: Any) -> str:
    if isinstance(value, list):
        return "_".join(map(_slug, value))
    return "null" if value is None else str(value)


def _digest(settings: Config) -> str:
    return hashlib.sha256(json.dumps(settings, sort_keys=True).encode()).hexdigest()[:10]
