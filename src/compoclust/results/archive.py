"""result.h5ad: one analysis, whole, as AnnData. docs/results.md describes the slots."""

import io
import json
from dataclasses import asdict, replace
from pathlib import Path

import h5py
import numpy as np
import pandas as pd
from anndata import AnnData
from anndata.io import read_elem, write_elem

from compoclust import __version__
from compoclust.analysis.checks.verdict import verdict
from compoclust.analysis.columns import Columns
from compoclust.analysis.preparation.differential import FittedTest
from compoclust.analysis.preparation.profiles import FittedFilter
from compoclust.analysis.records import FittedAnalysis, Outcome
from compoclust.analysis.summaries.cluster_profiles import curves_of
from compoclust.errors import InputError
from compoclust.methods.profiles.coordinates import saved_space
from compoclust.methods.statistics.missing_values import Dropout
from compoclust.privacy import hide_folders
from compoclust.readers.tables.table import Table
from compoclust.results.migrations import saved_experiment, saved_settings
from compoclust.results.tables import samples_table
from compoclust.results.version import FORMAT_VERSION, check_version


def archive_bytes(table: Table, outcome: Outcome) -> bytes:
    profiles, fit, settings = outcome.profiles, outcome.fit, outcome.settings
    points = outcome.points()
    kept = fit.labels >= 0
    rows, by_k = profiles.rows[kept], outcome.fits_by_k()

    obs = {
        "id": [table.ids[row] for row in rows],
        "cluster": pd.Categorical(fit.labels[kept] + 1, np.arange(1, fit.k + 1)),
        "probability": outcome.probability[kept],
        **({"name": [table.names[row] for row in rows]} if table.names else {}),
        "support": outcome.evidence.support[kept],
        "membership": outcome.scores.membership[kept],
        "reproducibility": outcome.row_reproducibility[kept],
    }
    uns = {
        "format_version": FORMAT_VERSION,
        "compoclust_version": __version__,
        "analysis": outcome.name,
        "parameters": json.dumps(asdict(settings)),
        "k": fit.k,
        "ks": np.array([each.k for each in by_k]),
        "sse": np.array([each.sse for each in by_k]),
        "profile_columns": profiles.columns,
        "space": {key: x for key, x in asdict(outcome.space).items() if x is not None},
        "model": fit.parameters,
    }
    if fit.k:
        uns["curves"] = curves_of(table, outcome).to_json()
    uns["reading"] = json.dumps({"settings": table.applied, **asdict(table.scaling)})
    uns["experiment"] = json.dumps(asdict(replace(profiles.experiment, unused={})))
    uns["notes"] = json.dumps([hide_folders(note) for note in (*table.notes, *profiles.notes)])
    uns["verdict"] = verdict(outcome, "rows").kind
    if outcome.signal_p_value is not None:
        uns["signal_p_value"] = outcome.signal_p_value
    if table.experiment.batches:
        uns["batches"] = json.dumps(table.experiment.batches)
    if test := profiles.changes and profiles.changes.test:
        uns["test"] = {key: part for key, part in asdict(test).items() if part is not None}
    if profiles.dropout:
        uns["dropout"] = asdict(profiles.dropout)
    if settings.trim and fit.k:
        uns["trim_radius"] = np.linalg.norm(points - fit.parameters["means"][fit.labels], axis=1)[
            kept
        ].max()
    obsm = {
        "profiles": profiles.values[kept],
        "transformed": points[kept],
        "labels": np.array([each.labels[kept] + 1 for each in by_k], np.int16)
        .reshape(len(by_k), len(rows))
        .T,
        "probabilities": outcome.probabilities[kept],
    }
    var = _frame(samples_table(table, outcome))
    whole = AnnData(table.with_gaps(rows), _frame(obs), var, uns, obsm=obsm)
    # HDF5 can crash when the disk fills under it, so it writes to memory.
    with h5py.File(buffer := io.BytesIO(), "w") as file:
        write_elem(file, "/", whole)
    return buffer.getvalue()


def _frame(columns: Columns) -> pd.DataFrame:
    """The first column is the index. Older readers cannot open pandas 3's own type for text."""
    index, *others = (
        pd.Series(values, name=name, dtype=object if isinstance(values, list) else None)
        for name, values in columns.items()
    )
    return pd.concat(others, axis=1).set_axis(pd.Index(index, dtype=index.dtype))


def read_archive(path: Path, content: bytes | None = None) -> AnnData:
    try:
        with h5py.File(io.BytesIO(content) if content else path, "r") as file:
            check_version(path, int(file["uns/format_version"][()]))
            return read_elem(file)
    except (OSError, KeyError, TypeError) as error:
        raise InputError(f"{path} is not a readable compoclust result ({error}).") from None


def fitted_analysis(archive: AnnData) -> FittedAnalysis:
    uns = archive.uns
    return FittedAnalysis(
        saved_settings(archive),
        archive.var["size_factor"].to_numpy(),
        saved_space(uns["space"]),
        int(uns["k"]),
        dict(uns["model"]),
        uns.get("trim_radius"),
        _fitted_filter(archive),
    )


def _fitted_filter(archive: AnnData) -> FittedFilter:
    uns, test = archive.uns, None
    if saved := uns.get("test"):
        from compoclust.methods.statistics.moderated_test import Prior

        priors = {key: Prior(**part) for key, part in saved.items() if key.startswith("prior")}
        weights = saved.get("subject_weights")
        test = FittedTest(
            priors.get("prior"), saved["largest_p"], priors.get("prior_between"), weights
        )
    dropout = Dropout(**uns["dropout"]) if "dropout" in uns else None
    return FittedFilter(saved_experiment(archive), dropout, test)
