"""`--preset patterns`, end to end."""

import io

import pandas as pd
import pytest
from sklearn.metrics import adjusted_rand_score

import compoclust as cc
from compoclust.cli import main

from helpers import TOY, run_cli, sets, tsv

NOISY = TOY / "noisy"


def test_the_patterns_are_found_and_the_files_agree(patterns):
    results = cc.load(patterns)
    summary, own = results.summary.iloc[0], results["shape"]
    assert list(summary[["k", "k_supported", "reproduced", "selected_by"]]) == [5, 5, 5, "gain"]
    assert summary["explained"] == own.gain.set_index("k")["explained"][5] > 0.9
    rows = own.clusters.merge(own.changes).merge(
        tsv(NOISY / "truth.tsv"), left_on="id", right_on="gene"
    )
    assert adjusted_rand_score(rows["pattern"], rows["cluster"].fillna(0)) > 0.93
    changed = (rows["q_value"] <= 0.05) & (rows["fold"] > 2)
    assert rows["status"].equals(changed.map({True: "clustered", False: "unchanged"}))
    assert rows["support"].notna().equals(changed)
    assert "The replicates reproduce 5 of these 5" in (results.path / "report.html").read_text()


def test_cluster_and_predict_honour_the_preset(patterns, tmp_path, capsys):
    saved = cc.load(patterns)["shape"]
    one = cc.cluster(NOISY / "counts.tsv", NOISY / "samples.tsv", preset="patterns", batch="batch")
    for name in ("clusters", "centers", "evidence", "gain", "changes"):
        assert getattr(one, name).equals(getattr(saved, name))
    # A few rows, whose own variances and false discovery rate would give other calls.
    tsv(NOISY / "counts.tsv", index_col=0).iloc[::40, ::-1].to_csv(tmp_path / "new.csv")
    assert main(["predict", str(patterns), str(tmp_path / "new.csv")]) == 0
    found, columns = tsv(io.StringIO(capsys.readouterr().out)), list(saved.clusters)[:4]
    expected = saved.clusters[columns][::40].reset_index(drop=True)
    pd.testing.assert_frame_equal(found[columns], expected, check_dtype=False)


@pytest.mark.slow
def test_no_change_is_a_result(tmp_path, capsys):
    """A study in which 0, 1 and many rows pass."""
    folds = cc.cluster(NOISY / "counts.tsv", NOISY / "samples.tsv", preset="patterns").changes[
        "fold"
    ]
    settings = {
        "study.min_fold": [1000, round(float(folds.nlargest(2).mean()), 2), 2],
        "enrichment.annotation": NOISY / "annotation.tsv",
        "forestogram.enabled": "true",
        "k_max": 8,
        "stability": 2,
    }
    files = NOISY / "counts.tsv", "--samples", NOISY / "samples.tsv"
    done = run_cli("run", *files, "--preset", "patterns", *sets(settings), "--out", tmp_path)
    results = cc.load(tmp_path)
    assert results.summary[["n", "k"]][:2].to_numpy().tolist() == [[0, 0], [1, 1]]
    for said in (done.stdout, (tmp_path / "results/report.html").read_text()):
        assert "none of them changes more than 1000-fold, so there are no clusters" in " ".join(
            said.split()
        )
    empty = results["shape__min_fold-1000"]
    assert set(empty.clusters["status"]) == {"unchanged", "below_min_mean"}
    assert len(empty.centers) == len(empty.enrichment) == empty.anndata.n_obs == 0
    assert empty.evidence["reproducibility"].dtype == float
    assert main(["predict", str(empty.path), str(NOISY / "counts.tsv")]) == 2
    assert "no clusters" in capsys.readouterr().err
