"""`--preset modules` in the workflow, with a study, enrichment, a forestogram and `predict`."""

import numpy as np
import pandas as pd
import pytest

import compoclust as cc
from compoclust.cli import main
from compoclust.toy.cohorts import simulate_cohort

from helpers import sets, tsv

COHORT = simulate_cohort(4, 1, genes=500, samples=48)
IDS, SAMPLES = [f"g{at}" for at in range(500)], [f"s{at}" for at in range(48)]


@pytest.fixture(scope="module")
def folder(once, tmp_path_factory):
    folder = tmp_path_factory.mktemp("modules")
    table = pd.DataFrame(COHORT.counts, pd.Index(IDS, name="gene"), SAMPLES)
    table.to_csv(folder / "counts.tsv", sep="\t")
    columns = {"plate": list("pqr") * 16, "age": (50 + 9 * COHORT.activities[0]).round()}
    pd.DataFrame({"sample": SAMPLES, **columns}).to_csv(
        folder / "samples.tsv", sep="\t", index=False
    )
    terms = pd.DataFrame({"gene": IDS, "term": [f"set{j}" for j in COHORT.truth]})
    terms.to_csv(folder / "sets.tsv", sep="\t", index=False)
    settings = {
        "batch": "plate",
        "traits": "age",
        "enrichment.annotation": folder / "sets.tsv",
        "forestogram.enabled": "true",
        "study.min_mean": "[50, 8000]",  # the second leaves too few genes for a module
    }
    inputs = folder / "counts.tsv", "--samples", folder / "samples.tsv"
    (folder / "run").symlink_to(
        once("modules", "run", *inputs, "--preset", "modules", *sets(settings))
    )
    return folder


def test_the_results_are_those_of_one_call(folder):
    results = cc.load(folder / "run")
    assert results.summary[["k", "verdict", "checked_by"]].to_numpy().tolist() == [
        [4, "supported", "samples"],
        [0, "noise", "samples"],
    ]
    saved = results["whitened__min_mean-50"]
    called = cc.cluster(
        folder / "counts.tsv", folder / "samples.tsv", preset="modules", batch="plate", traits="age"
    )
    for name in ("clusters", "scores", "traits", "samples", "evidence"):
        pd.testing.assert_frame_equal(getattr(saved, name), getattr(called, name))
    assert (saved.clusters.membership.notna() == (saved.clusters.status == "clustered")).all()
    first = saved.clusters.cluster[COHORT.truth == 1].mode()[0]
    assert saved.traits.query("q_value < 0.001").cluster.tolist() == [first]
    assert np.corrcoef(saved.scores[str(first)], COHORT.activities[0])[0, 1] > 0.9
    assert saved.enrichment.query(f"cluster == {first} and q_value < 1e-9").term.tolist() == [
        "set1"
    ]
    assert set(results["whitened__min_mean-8000"].clusters.status) == {
        "below_min_mean",
        "unassigned",
    }


def test_predict_repeats_the_modules_and_the_unassigned(folder, capsys):
    saved = cc.load(folder / "run")["whitened__min_mean-50"]
    assert main(["predict", str(saved.path), str(folder / "counts.tsv")]) == 0
    (folder / "again.tsv").write_text(capsys.readouterr().out)
    again = tsv(folder / "again.tsv", dtype={"cluster": "Int64"})
    assert (again.status == "unassigned").sum() > 200
    pd.testing.assert_frame_equal(
        again[["cluster", "status"]], saved.clusters[["cluster", "status"]]
    )
