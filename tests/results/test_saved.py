"""Saved results. Those in tests/saved must open in every later version: never renew them."""

import hashlib
import io
import json
import shutil
from pathlib import Path

import h5py
import pandas as pd
import pytest

import compoclust as cc
from compoclust.cli import main

from helpers import TOY, tsv

SAVED = Path(__file__).parents[1] / "saved/format_1"
COUNTS = SAVED / "counts.tsv"
PATTERNS = SAVED.parent / "0.2.0"  # the same format, with the preset and batches
DESIGNS = SAVED.parent / "0.3.0"  # with subjects, a covariate, a reference and gaps
TIME_AS_NAME = SAVED.parent / "0.3.0_reference"  # which took `reference: wt_0` for time 0
MODULES = SAVED.parent / "0.3.0_modules"


def predict(capsys, *arguments):
    assert main(["predict", *map(str, arguments)]) == 0
    return tsv(
        io.StringIO(capsys.readouterr().out),
        dtype={"id": str},
        keep_default_na=False,
        na_values=[""],
    )


def test_format_1_opens_whole():
    results = cc.load(SAVED)
    assert results.summary[["analysis", "n", "k"]].to_numpy().tolist() == [["logclr", 56, 4]]
    own = results["logclr"]
    assert own.clusters["id"][:2].tolist() == ["NA", "007"]
    assert own.clusters["cluster"].count() == own.centers["size"].sum() == own.anndata.n_obs == 56
    assert own.selection.query("selected")["k"].tolist() == [4]
    assert own.samples["sample"].tolist() == list(own.anndata.var_names)
    assert own.anndata.obsm["labels"].shape == (56, 4)
    assert set(own.enrichment["cluster"]) == {1, 2, 3, 4}
    assert results.provenance["config"]["selection"] == 4


def test_the_evidence_opens_whole():
    own = cc.load(PATTERNS)["shape"]
    assert own.clusters["support"].count() == own.anndata.obs["support"].count() == 56
    assert own.evidence["cluster"].tolist() == own.centers["cluster"].tolist() == [1, 2, 3, 4, 5, 6]
    assert own.gain.set_index("k").loc[6, "explained"] == pytest.approx(0.9775, abs=1e-4)
    assert set(own.changes.query("q_value < 0.05 and fold > 2")["id"]) == set(own.anndata.obs_names)


def test_designs_scores_and_modules_open_whole():
    own = cc.load(DESIGNS)["shape"]
    assert (own.verdict, own.samples["weight"].nunique() > 1) == ("supported", True)
    assert own.scores["sample"].tolist() == own.samples["sample"].tolist()
    assert own.clusters["membership"].count() == own.anndata.n_obs > 0
    assert set(own.traits["trait"]) == {"group", "day"}
    assert "unassigned" in set(cc.load(MODULES)["whitened"].clusters["status"])


@pytest.mark.parametrize(
    ("saved", "name"),
    [
        (SAVED, "logclr"),
        (PATTERNS, "shape"),
        (DESIGNS, "shape"),
        (MODULES, "whitened"),
        (TIME_AS_NAME, "shape"),
    ],
)
def test_predicting_the_same_rows_repeats_the_result(saved, name, capsys):
    found = predict(capsys, saved, saved / "counts.tsv")
    expected = cc.load(saved)[name].clusters[["id", "cluster", "probability", "status"]]
    pd.testing.assert_frame_equal(found[expected.columns], expected, check_dtype=False)
    assert found.dropna().filter(like="probability_").sum(axis=1).round(4).eq(1).all()


def test_a_saved_test_that_had_no_effect_still_has_none(tmp_path, capsys):
    copy = shutil.copytree(MODULES / "results", tmp_path / "results")
    with h5py.File(copy / "analyses/whitened/result.h5ad", "r+") as file:
        saved = file["uns/parameters"]
        saved[()] = json.dumps(json.loads(saved[()]) | {"test": "nonsense"})
    counts = MODULES / "counts.tsv"
    assert predict(capsys, copy, counts).equals(predict(capsys, MODULES, counts))


def test_one_row_with_shuffled_samples_uses_the_saved_size_factors(tmp_path, capsys):
    row = cc.load(SAVED)["logclr"].clusters.dropna().iloc[5]
    tsv(COUNTS, index_col=0).loc[[row["id"]]].iloc[:, ::-1].to_csv(tmp_path / "new.csv")
    found = predict(capsys, SAVED / "results/analyses/logclr", tmp_path / "new.csv")
    assert found[["cluster", "probability"]].to_numpy().tolist() == [
        [row["cluster"], row["probability"]]
    ]


def test_the_saved_samples_tell_that_a_table_is_transposed(tmp_path, capsys):
    pd.read_csv(COUNTS, sep="\t", dtype=str, keep_default_na=False).T.to_csv(
        turned := tmp_path / "turned.csv", header=False
    )
    assert predict(capsys, SAVED, turned).equals(predict(capsys, SAVED, COUNTS))
    assert main(["predict", str(SAVED), str(turned), "--set", "transpose=false"]) == 2


def test_load_says_what_another_workflows_folder_is(transit_run, multiomics_run):
    for folder in (transit_run, transit_run / "results", transit_run / "results/transit"):
        with pytest.raises(cc.InputError, match=r"holds a transit run.* in \S+/results/transit\."):
            cc.load(folder)
    with pytest.raises(cc.InputError, match="holds a multi-omics run"):
        cc.load(multiomics_run)


def test_predict_refuses_other_samples_and_existing_files(tmp_path, capsys):
    tsv(COUNTS, index_col=0)[2:].drop(columns="leaf_2").to_csv(tmp_path / "new.csv")
    assert main(["predict", str(SAVED), str(tmp_path / "new.csv")]) == 2
    assert "'leaf_2'" in capsys.readouterr().err
    assert main(["predict", str(SAVED), str(COUNTS), "--out", str(tmp_path / "new.csv")]) == 2
    assert "exists" in capsys.readouterr().err


def test_a_newer_format_is_refused(tmp_path, capsys):
    copy = shutil.copytree(SAVED / "results", tmp_path / "results")
    with h5py.File(copy / "analyses/logclr/result.h5ad", "r+") as file:
        file["uns/format_version"][()] = 2
    assert main(["predict", str(copy), str(COUNTS)]) == 2
    assert "Upgrade compoclust" in capsys.readouterr().err
    (copy / "provenance.json").write_text(json.dumps({"format_version": 2}))
    with pytest.raises(cc.InputError, match="format_version 2, which is newer"):
        cc.load(copy)
    with pytest.raises(cc.InputError, match="no finished run"):
        cc.load(tmp_path / "nowhere")


@pytest.mark.parametrize(
    "name", ["summary.tsv", "analyses/clr/clusters.tsv", "analyses/clr/result.h5ad"]
)
def test_a_file_that_provenance_does_not_vouch_for_is_refused(name, toy_run, tmp_path, capsys):
    results = shutil.copytree(toy_run / "results", tmp_path / "results")
    other = name.replace("clr", "identity").replace("summary", "agreement")
    shutil.copy(results / other, results / name)
    with pytest.raises(cc.InputError, match=f"{name} is not the file that provenance.json records"):
        _ = cc.load(results)["clr"].clusters, cc.load(results)["clr"].anndata
    status = main(["predict", str(results / "analyses/clr"), str(TOY / "counts.tsv")])
    assert (
        (status == 2) == ("provenance.json records" in capsys.readouterr().err) == ("h5ad" in name)
    )


def test_provenance_has_the_checksum_of_every_result_and_no_other_file_is_read(toy_run, tmp_path):
    results = shutil.copytree(toy_run / "results", tmp_path / "results")
    assert cc.load(results).provenance["results"] == {
        str(path.relative_to(results)): hashlib.sha256(path.read_bytes()).hexdigest()
        for path in results.rglob("[!.]*.*")
        if path.name != "provenance.json"
    }
    (results / "analyses/clr/changes.tsv").write_text("id\tp_value\nleft\t0.1\n")
    assert cc.load(results)["clr"].changes is None
