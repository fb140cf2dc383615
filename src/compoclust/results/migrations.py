"""What earlier releases left out of their results. For saved configs, see config/migrations.py."""

import json
from contextlib import suppress
from dataclasses import replace
from pathlib import Path
from typing import TYPE_CHECKING

import numpy as np

from compoclust.analysis.preparation.expression import log_scale
from compoclust.config import plan
from compoclust.config.schema import Config
from compoclust.config.settings import AnalysisSettings
from compoclust.errors import InputError
from compoclust.methods.validation.held_out import REPRODUCED
from compoclust.readers.sheets.experiment import Experiment
from compoclust.readers.sheets.times import read_times
from compoclust.readers.tables.table import Scaling

if TYPE_CHECKING:
    from anndata import AnnData
    from pandas import DataFrame

    from compoclust.analysis.summaries.cluster_profiles import Curves


def saved_settings(archive: "AnnData") -> AnalysisSettings:
    """An earlier release lacks the newer settings, whose defaults are what it did."""
    defaults = plan.resolve({}) | {"name": archive.uns["analysis"]}
    settings = AnalysisSettings.of(defaults | json.loads(archive.uns["parameters"]))
    if archive.uns.get("compoclust_version") != "0.3.0":
        return settings
    # It let a wrong `test` pass if no filter asked it.
    reference = _reference_as_time(settings, saved_experiment(archive))
    return replace(settings, test=settings.question, reference=reference or settings.reference)


def _reference_as_time(settings: AnalysisSettings, experiment: Experiment) -> str | None:
    """Release 0.3.0 took a name that ends in a time, such as wt_0, for that time."""
    written, column = settings.reference, experiment.time_column
    if not (written and column):
        return None
    if settings.question != column and any(written in x for x in experiment.factors.values()):
        return None
    labels = experiment.factors[column]
    with suppress(InputError, ValueError):
        *times, wanted = read_times([*labels, written], column, "")[0]
        return f"{column}={labels[times.index(wanted)]}"
    return None


def saved_reading(archive: "AnnData") -> tuple[Config, Scaling]:
    """The settings that new rows must share. What does not say so was not corrected for length."""
    reading = json.loads(archive.uns.get("reading", "{}"))
    return {"length_scaled": False} | reading.pop("settings", {}), Scaling(**reading)


def saved_experiment(archive: "AnnData") -> Experiment:
    """Releases before 0.3.0 knew only conditions and batches."""
    if "experiment" in archive.uns:
        return Experiment(**json.loads(archive.uns["experiment"]))
    samples, conditions = list(archive.var_names), list(archive.var["condition"])
    batches = json.loads(archive.uns.get("batches", "{}"))
    return Experiment(samples, conditions, {"condition": conditions}, batches=batches)


def rebuilt_curves(archive: "AnnData", evidence: "DataFrame | None") -> "Curves":
    """Releases before 0.3.0 saved no curves, nor the times, but all else that they rest on."""
    from compoclust.analysis.summaries.axis import Axis
    from compoclust.analysis.summaries.cluster_profiles import Curves, centred

    settings, samples = saved_settings(archive), archive.var
    conditions = list(samples["condition"])
    groups = conditions if len(set(conditions)) > 1 else list(samples.index)
    logs = log_scale(np.asarray(archive.X) / samples["size_factor"].to_numpy(), settings)
    if batches := json.loads(archive.uns.get("batches", "{}")):
        by_condition, *others = (
            np.equal.outer(x, np.unique(x)) for x in (conditions, *batches.values())
        )
        effects = np.hstack(others) - np.hstack(others).mean(axis=0)
        fitted = np.linalg.lstsq(np.hstack([effects, by_condition]), logs.T)[0]
        logs = logs - (effects @ fitted[: effects.shape[1]]).T
    labels = archive.obs["cluster"].to_numpy()
    scores = [] if evidence is None or len(evidence) == 1 else list(evidence["reproducibility"])
    weak = [number for number, score in enumerate(scores, 1) if score < REPRODUCED]
    return Curves.of(centred(logs, groups, settings), labels, Axis.along(groups), settings, weak)


def with_unlisted(folder: Path, listed: list[str] | None) -> list[str]:
    """Our files in a folder. Releases before 0.3.0 listed only the figures' images."""
    if listed is not None:
        return listed + ["captions.tsv"] * (folder.name == "figures")
    if folder.name == "transit":
        return ["stop_counts.tsv", "hour_groups.tsv"]
    if not (table := folder / "gene_clusters.tsv").is_file():
        return []
    cells = (row.rpartition("\t")[2] for row in table.read_text("utf-8", "replace").splitlines())
    last = max(filter(str.isdecimal, cells), key=int, default="0")
    numbers = [f"{j:0{len(last)}}" for j in range(1, min(int(last), 10_000) + 1)]
    names = [table.name, "universe.txt", *(f"cluster_{j}.txt" for j in numbers)]
    if (folder / "gene2go.map").exists():
        names += ["gene2go.map", "topgo.R", *(f"revigo_{j}.txt" for j in numbers)]
    return names
