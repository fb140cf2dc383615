"""Settings that were changed to no effect, each with the reason."""

from collections.abc import Iterator, Sequence

from compoclust.config import plan
from compoclust.config.schema import Config, load_schema
from compoclust.config.settings import AnalysisSettings, Sections
from compoclust.config.workflows import APPLICATIONS

_WHEN = {
    "alpha": "it is for the transform alpha",
    "exponent": "it is for the transform logclr",
    "power": "it is for the power transforms",
    "covariances": "it is for model: gaussian",
}


def unused_settings(config: Config, analyses: Sequence[AnalysisSettings]) -> list[str]:
    """Defaults draw no warning, so a resolved config draws none that its run did not."""
    usual = plan.resolve(
        {key: config[key] for key in ("input_type", "preset", "reference", "datasets")}
    )
    return [
        f"{key} has no effect: {reason}."
        for key, reason in dict(_reasons(config, analyses)).items()
        if _value(config, key) != _value(usual, key)
    ]


def unused_by_workflow(assigned: Sequence[str], workflow: str) -> list[str]:
    """Of the keys given to --set. A config file may well be meant for several commands."""
    rules, warnings = load_schema()["properties"], []
    for key in assigned:
        top = key.partition(".")[0]
        shared = top in ("report", "seed") or rules[top].get("stage") == "read"
        owner = top if top in APPLICATIONS else workflow if shared else "config"
        if owner != workflow:
            command = "run" if owner == "config" else owner
            warnings.append(f"{key} has no effect: it is for `compoclust {command}`.")
    return warnings


def _reasons(config: Config, analyses: Sequence[AnalysisSettings]) -> Iterator[tuple[str, str]]:
    for key in config["study"]:
        yield key, f"study.{key} takes its place"
    planned = [*analyses, *(x.of_dataset(name) for x in analyses for name in config["datasets"])]
    stated = config.keys() - config["study"] - {"datasets"}
    for key in [key for key in AnalysisSettings.names() if key in stated]:
        value = tuple(config[key]) if isinstance(config[key], list) else config[key]
        if all(getattr(settings, key) != value for settings in planned):
            given = key == "normalization" and config["size_factors"]
            other = (
                "size_factors takes its place" if given else "this input or model has no use for it"
            )
            yield key, _WHEN.get(key, other)
    for key in plan.IN_UNITS if config["input_type"] == "values" and not config["datasets"] else ():
        yield key, "it is for counts, and applies to values only if they are logs of whole counts"
    if "test" in stated and all(settings.question == "any" for settings in planned):
        yield "test", "it is for changing and min_fold, which the preset patterns sets"
    for key in () if config["samples"] or config["datasets"] else ("sample_column",):
        yield key, "there is no sample sheet"
    if config["missing"] != "impute" and not config["datasets"]:
        yield "max_missing", "it is for missing: impute"
    if not config["forestogram"]["enabled"]:
        for key in config["forestogram"]:
            yield f"forestogram.{key}", "forestogram.enabled is false"
    enrichment = Sections(config).enrichment
    if not enrichment.wanted:
        for key in config["enrichment"]:
            yield f"enrichment.{key}", "neither enrichment.annotation nor enrichment.orgdb is set"
    elif not enrichment.orgdb:
        yield "enrichment.keytype", "it is for enrichment.orgdb"
        if not enrichment.ontology:
            yield "enrichment.relations", "there is no enrichment.ontology"
            if enrichment.algorithm != "classic":
                yield "enrichment.algorithm", "without enrichment.ontology, it is classic"


def _value(config: Config, dotted: str) -> object:
    section, _, key = dotted.rpartition(".")
    return (config[section] if section else config).get(key)
