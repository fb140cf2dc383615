"""The default config, end to end."""

import hashlib
import json
import os
import shutil
from pathlib import Path

import anndata
import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose, assert_array_equal
from sklearn.metrics import adjusted_rand_score

import compoclust as cc
from compoclust import _kernel
from compoclust.toy.counts import PLANTED

from helpers import ROOT, SNAKEMAKE, TOY, run_cli, run_command, stamps, tables, tsv

EXPECTED = Path(__file__).with_name("expected")
CONFIG = ROOT / "config/config.yaml"
COMPARED = [
    "summary.tsv",
    *(
        f"analyses/{a}/{t}.tsv"
        for a in ("identity", "clr", "logclr")
        for t in ("samples", "selection", "centers")
    ),
]
COMPARED += ["analyses/logclr/clusters.tsv", "analyses/logclr/enrichment.tsv"]


@pytest.mark.parametrize("name", COMPARED)
def test_tables_are_as_expected(name, toy_run):
    """`make expected` renews them."""
    if os.environ.get("COMPOCLUST_RENEW"):
        (EXPECTED / name).parent.mkdir(parents=True, exist_ok=True)
        shutil.copy(toy_run / "results" / name, EXPECTED / name)
    found, expected = tsv(toy_run / "results" / name), tsv(EXPECTED / name)
    pd.testing.assert_frame_equal(found, expected, rtol=1e-6, atol=0)


@pytest.mark.parametrize("analysis", ["identity", "clr", "logclr"])
def test_planted_clusters_are_recovered(analysis, toy_run):
    result = anndata.read_h5ad(toy_run / f"results/analyses/{analysis}/result.h5ad")
    truth = tsv(TOY / "truth.tsv", index_col=0)["cluster"].dropna()
    assert list(result.obs_names) == list(truth.index)
    labels = result.obsm["labels"][:, list(result.uns["ks"]).index(len(PLANTED))]
    assert adjusted_rand_score(truth, labels) >= 0.9


def test_planted_terms_come_first(toy_run):
    top = cc.load(toy_run)["logclr"].enrichment.groupby("cluster").first()
    assert set(top["name"]) == {name for name, _, _ in PLANTED}


def test_the_files_agree_with_each_other(toy_run):
    results = cc.load(toy_run)
    summary, own = results.summary.set_index("analysis").loc["clr"], results["clr"]
    clustered = own.clusters.dropna(subset="cluster")
    assert own.clusters["status"].value_counts().to_dict() == {
        "clustered": 1120,
        "below_min_mean": 80,
    }
    assert_array_equal(own.anndata.obs["cluster"], clustered["cluster"])
    assert_array_equal(own.anndata.X, tsv(TOY / "counts.tsv", index_col=0).loc[clustered["id"]])
    assert_allclose(
        own.anndata.obsm["transformed"],
        cc.transform(own.anndata.obsm["profiles"], "clr"),
        atol=1e-12,
    )
    assert own.selection.query("selected")[["k", "sse"]].to_numpy().tolist() == [
        [summary["k"], summary["sse"]]
    ]
    assert own.centers["squared_error"].sum() == pytest.approx(summary["sse"])
    means = (
        pd.DataFrame(own.anndata.obsm["profiles"]).groupby(clustered["cluster"].to_numpy()).mean()
    )
    assert_allclose(own.centers[own.samples["sample"]], means)
    handoff = own.path / "handoff"
    assert (handoff / "cluster_2.txt").read_text().split() == clustered.query("cluster == 2")[
        "id"
    ].tolist()
    assert (handoff / "universe.txt").read_text().split() == clustered["id"].tolist()
    assert (handoff / "revigo_2.txt").read_text().split()[0] == own.enrichment.query(
        "cluster == 2"
    )["term"].iloc[0]


def test_provenance_and_log_name_the_kernel_and_the_input(toy_run):
    record = json.loads((toy_run / "results/provenance.json").read_text())
    assert record["format_version"] == 1
    assert record["kernel"]["clr"] == _kernel.paths()[0]
    assert (
        record["inputs"][0]["sha256"]
        == hashlib.sha256((TOY / "counts.tsv").read_bytes()).hexdigest()
    )
    assert f"kernel: {_kernel.paths()[0]}" in next(toy_run.glob("logs/*/select/clr*")).read_text()


@pytest.mark.slow
def test_plain_snakemake_on_one_core_writes_the_same_and_then_rests(toy_run, tmp_path):
    run_command(
        *SNAKEMAKE,
        "--configfile",
        "config/config.yaml",
        "--directory",
        tmp_path,
        "--cores",
        1,
        cwd=ROOT,
    )
    assert tables(tmp_path) == tables(toy_run)
    before = stamps(tmp_path / "results")
    again = run_cli("run", "--config", CONFIG, "--out", tmp_path)
    assert "Nothing to be done" in again.stdout + again.stderr
    assert stamps(tmp_path / "results") == before

    run_command(
        *SNAKEMAKE, "--directory", tmp_path, "--report", tmp_path / "snakemake.zip", cwd=ROOT
    )
    assert b"summary.tsv" in (tmp_path / "snakemake.zip").read_bytes()


def test_snakemake_reports_on_a_run_of_the_cli(toy_run, tmp_path):
    out, report = shutil.copytree(toy_run, tmp_path / "out"), tmp_path / "snakemake.zip"
    run_command(*SNAKEMAKE, "--directory", out, "--report", report, cwd=ROOT)
    assert b"summary.tsv" in report.read_bytes()


@pytest.mark.slow
def test_reordering_the_input_changes_no_cluster(toy_run, tmp_path):
    counts = tsv(TOY / "counts.tsv", index_col=0)
    counts.sample(frac=1, random_state=0).sample(frac=1, axis=1, random_state=0).to_csv(
        tmp_path / "t.csv"
    )
    tsv(TOY / "samples.tsv").sample(frac=1, random_state=1).to_csv(tmp_path / "s.csv", index=False)
    files = tmp_path / "t.csv", "--samples", tmp_path / "s.csv"
    run_cli("run", *files, "--set", "k_max=25", "--out", tmp_path / "out")
    for name, found in cc.load(tmp_path / "out").analyses.items():
        expected = cc.load(toy_run)[name]
        assert found.clusters.sort_values("id", ignore_index=True).equals(expected.clusters)
        assert np.array_equal(
            found.anndata[expected.anndata.obs_names].obsm["labels"],
            expected.anndata.obsm["labels"],
        )
