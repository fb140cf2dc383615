"""result.h5ad: one analysis, whole, as AnnData. docs/results.md describes the slots."""

import io
import json
from dataclasses import asdict

import h5py
import numpy as np
import pandas as pd
from anndata import AnnData
from anndata.io import write_elem

from compoclust import __version__
from compoclust.files import FORMAT_VERSION
from compoclust.methods.models import get_model
from compoclust.methods.models.base import posterior
from compoclust.outcome import Outcome
from compoclust.preparation import model_data
from compoclust.steps.job import Job


def run(job: Job) -> None:
    table = job.load("table")
    outcome: Outcome = job.load("outcome")
    profiles, fit, settings = outcome.profiles, outcome.fit, outcome.settings
    points = outcome.space.points(profiles.values)
    _, joint = get_model(settings["model"]).assign(
        fit.parameters, model_data(table, profiles, points, settings)
    )
    kept = fit.labels >= 0
    rows, by_k = profiles.rows[kept], outcome.fits_by_k()

    obs = pd.DataFrame(index=pd.Index([table.ids[row] for row in rows], name="id", dtype=object))
    obs["cluster"] = pd.Categorical(fit.labels[kept].astype(int) + 1, range(1, fit.k + 1))
    obs["probability"] = outcome.probability[kept]
    if table.names:
        obs["name"] = np.array(table.names, dtype=object)[rows]
    samples = dict(outcome.samples_table(table))
    var = pd.DataFrame(samples, index=pd.Index(samples.pop("sample"), name="sample", dtype=object))
    uns = {
        "format_version": FORMAT_VERSION,
        "compoclust_version": __version__,
        "analysis": outcome.name,
        "parameters": json.dumps(settings),
        "k": fit.k,
        "ks": np.array([each.k for each in by_k]),
        "sse": np.array([each.sse for each in by_k]),
        "profile_columns": profiles.columns,
        "space": asdict(outcome.space),
        "model": fit.parameters,
    }
    if settings["trim"]:
        uns["trim_radius"] = np.linalg.norm(points - fit.parameters["means"][fit.labels], axis=1)[
            kept
        ].max()
    obsm = {
        "profiles": profiles.values[kept],
        "transformed": points[kept],
        "labels": np.column_stack([each.labels[kept] + 1 for each in by_k]),
        "probabilities": posterior(joint)[0][kept].astype(np.float32),
    }
    # HDF5 can crash when the disk fills under it, so it writes to memory.
    buffer = io.BytesIO()
    with h5py.File(buffer, "w") as file:
        write_elem(file, "/", AnnData(table.values[rows], obs, var, uns, obsm=obsm))
    job.output("result.h5ad").write_bytes(buffer.getbuffer())
