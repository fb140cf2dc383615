"""Assign the rows of a new table to a saved analysis."""

from dataclasses import replace
from pathlib import Path

import numpy as np

from compoclust.analysis.clustering.prediction import place
from compoclust.analysis.columns import Columns
from compoclust.config import plan
from compoclust.config.schema import Config
from compoclust.config.settings import ReadSettings
from compoclust.errors import InputError, listing
from compoclust.readers.sheets.matching import TransposedError
from compoclust.readers.sheets.sheet import Sheet
from compoclust.readers.tables.reading import read_table
from compoclust.results.archive import fitted_analysis, read_archive
from compoclust.results.loading import load, verified
from compoclust.results.migrations import saved_reading
from compoclust.results.tables import membership_table

_FILTERS = ("min_mean", "min_fold", "changing")
_OF_THE_DESIGN = {"batch", "subject", "covariates"}


def predict_table(results: Path, analysis: str | None, given: Config) -> Columns:
    """clusters.tsv's columns for the new rows, and their probability for every cluster."""
    path = _archive_path(results, analysis)
    archive = read_archive(path, verified(path))
    fitted = fitted_analysis(archive)
    if fitted.settings.datasets:
        raise InputError(
            "That analysis joins several data sets, and `predict` takes one table. To see how its "
            "clusters fare in new data, add those to `datasets` as `held_out`."
        )
    applied, scaling = saved_reading(archive)
    config = plan.resolve(applied | given | {"input_type": fitted.settings.input_type})
    if fixed := given.keys() - ({*ReadSettings.names(), *_FILTERS} - _OF_THE_DESIGN):
        raise InputError(
            f"{listing(sorted(fixed))} is part of the saved analysis, and cannot be set here."
        )
    if given.get("changing") is not None:
        raise InputError("New rows are tested as the saved ones were. `changing` can only be null.")
    filters = {key: config[key] for key in _FILTERS if key in given}
    fitted = replace(fitted, settings=replace(fitted.settings, **filters))

    samples, conditions = list(archive.var_names), list(archive.var["condition"])
    sheet = Sheet(
        str(path),
        {"sample": samples, "condition": conditions},
        list(range(len(samples))),
        "sample",
        fixed=True,
    )
    options = ReadSettings.of(config)
    try:
        table = read_table(options, sheet, scaling=scaling)
    except InputError as error:
        if "transpose" in given:
            raise
        try:  # the saved samples' names tell which way round the table is
            table = read_table(replace(options, transpose=True), sheet, scaling=scaling)
        except InputError as turned:
            raise turned if isinstance(error, TransposedError) else error from None
    profiles, labels, probabilities = place(table, fitted)
    everyone = np.full((len(table.ids), probabilities.shape[1]), np.nan)
    everyone[profiles.rows[labels >= 0]] = probabilities[labels >= 0].round(6)
    certainty = probabilities[np.arange(len(labels)), labels]
    by_cluster = {f"probability_{j}": column for j, column in enumerate(everyone.T, 1)}
    return {**membership_table(table, profiles, labels, certainty), **by_cluster}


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
