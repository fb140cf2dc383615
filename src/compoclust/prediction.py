"""Assign new rows to a saved analysis, with its size factors, transform and centres."""

import json
from dataclasses import replace
from pathlib import Path

import numpy as np

from compoclust.config import plan
from compoclust.config.schema import Config
from compoclust.errors import InputError, listing
from compoclust.files import Columns
from compoclust.methods.models import get_model
from compoclust.methods.models.base import posterior
from compoclust.methods.space import Space
from compoclust.outcome import clusters_table
from compoclust.preparation import check_domain, make_profiles, model_data
from compoclust.readers.sheet import Sheet
from compoclust.readers.table import read_table
from compoclust.results import load, read_archive


def predict_table(results: Path, analysis: str | None, given: Config) -> Columns:
    """clusters.tsv's columns for the new rows, and their probability for every cluster."""
    path = _archive_path(results, analysis)
    archive = read_archive(path)
    settings = json.loads(archive.uns["parameters"])
    config = plan.resolve(given | {"input_type": settings["input_type"]})
    if fixed := given.keys() - {*plan.stage_keys("read"), "min_mean"}:
        raise InputError(
            f"{listing(sorted(fixed))} is part of the saved analysis, and cannot be set here."
        )
    if "min_mean" in given:
        settings["min_mean"] = config["min_mean"]

    samples, conditions = list(archive.var_names), list(archive.var["condition"])
    sheet = Sheet(
        str(path),
        {"sample": samples, "condition": conditions},
        list(range(len(samples))),
        "sample",
        fixed=True,
    )
    table = replace(read_table(config, new_rows_for=sheet), conditions=conditions)
    profiles = make_profiles(table, archive.var["size_factor"].to_numpy(), settings)
    space = Space(**archive.uns["space"])
    if settings["input_type"] != "values":
        check_domain(table, profiles, space.transform, space.parameter)

    parameters = dict(archive.uns["model"])
    labels, probabilities = np.empty(0, dtype=np.intp), np.empty((0, archive.uns["k"]))
    if len(profiles.rows):
        points = space.points(profiles.values)
        found, joint = get_model(settings["model"]).assign(
            parameters, model_data(table, profiles, points, settings)
        )
        labels, probabilities = found.astype(np.intp), posterior(joint)[0]
        if "trim_radius" in archive.uns:
            distances = np.linalg.norm(points - parameters["means"][labels], axis=1)
            labels[distances > archive.uns["trim_radius"] * (1 + 1e-12)] = -1
    everyone = np.full((len(table.ids), probabilities.shape[1]), np.nan)
    everyone[profiles.rows[labels >= 0]] = probabilities[labels >= 0].round(6)
    own = probabilities[np.arange(len(labels)), labels]
    by_cluster = {f"probability_{j}": column for j, column in enumerate(everyone.T, 1)}
    return {**clusters_table(table, profiles, labels, own), **by_cluster}


def _archive_path(results: Path, analysis: str | None) -> Path:
    for path in (results, results / "result.h5ad"):
        if path.is_file():
            return path
    saved = load(results)
    if analysis is None and len(saved.analyses) > 1:
        raise InputError(
            f"{results} has several analyses. Choose one with --analysis: "
            f"{listing(saved.analyses, 10)}."
        )
    return saved[analysis or next(iter(saved.analyses))].path / "result.h5ad"
