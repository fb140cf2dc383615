"""The other models, through the same rules."""

import io

import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose
from sklearn.metrics import adjusted_rand_score

import compoclust as cc
from compoclust.methods.profiles.coordinates import fit_space

from browser import opened, settle
from helpers import DATA, TOY, quick_run, run_cli, sets, tsv

HONEY = {
    "input_type": "proportions",
    "missing": "zero",
    "transforms": "alpha",
    "k_max": 10,
    "selection": "DBI",
    "labels": "class",
    "stability": 2,
}


@pytest.fixture
def honey(once):
    return once("honey", "run", DATA / "honey/honey.tsv", *sets(HONEY))


@pytest.fixture
def yeast(once):
    settings = {
        "input_type": "values",
        "k_max": 12,
        "forestogram.enabled": "true",
        "forestogram.row_groups": 4,
    }
    return once("yeast", "run", DATA / "yeast/expression.tsv", *sets(settings))


def predicted(run, *arguments):
    return tsv(io.StringIO(run_cli("predict", run, *arguments).stdout))


@pytest.mark.parametrize("model", ["gaussian", "poisson", "spherical"])
def test_each_model_finds_pure_clusters_and_predicts_its_own(model, models):
    clusters = tsv(models / f"results/analyses/sqrt__model-{model}/clusters.tsv")
    counts = pd.crosstab(clusters["cluster"], tsv(TOY / "truth.tsv")["cluster"])
    assert counts.max(axis=1).sum() / counts.to_numpy().sum() > 0.97
    assert clusters.pop("support").mean() > 0.8
    assert clusters.pop("membership").median() > 0.8
    assert clusters.pop("reproducibility").median() > 0.5
    again = predicted(models, TOY / "counts.tsv", "--analysis", f"sqrt__model-{model}")
    pd.testing.assert_frame_equal(again[clusters.columns], clusters, atol=1e-5)


def test_gaussians_choose_alpha_with_the_jacobian(tmp_path):
    random = np.random.default_rng(0)
    truth = np.arange(600) % 2
    parts = np.exp(
        random.normal(0, 0.8, (600, 3)) + np.array([[3, 0, 0], [0, 3, 0]])[truth]
    )  # Gaussian at α = 0
    pd.DataFrame(parts, columns=list("abc")).to_csv(tmp_path / "t.csv")
    settings = {
        "input_type": "proportions",
        "transforms": "alpha",
        "alpha": [-0.5, 0, 0.5],
        "model": "gaussian",
        "k_max": 4,
        "covariances": "[EEE, VVV]",
    }
    quick_run(tmp_path / "out", counts=tmp_path / "t.csv", **settings)
    results = cc.load(tmp_path / "out")
    row = results["alpha"].selection.query("selected").iloc[0]
    assert (row["alpha"], row["k"], row["covariance"]) == (0, 2, "EEE")
    parts /= parts.sum(axis=1, keepdims=True)
    space = fit_space(parts, "alpha", 0, "gaussian", closed=True)
    alone = cc.gaussian_mixture(space.points(parts), 2, "EEE")
    assert row["bic"] == pytest.approx(alone.bic - 2 * space.log_jacobian(parts) + np.log(600))
    assert len(tsv(results["alpha"].path / "fits.tsv")) == 3 * 3 * 2


def test_trimmed_rows_get_their_status(tmp_path):
    quick_run(tmp_path, trim=0.05, selection=7, k_min=7, k_max=7)
    clusters = tsv(tmp_path / "results/analyses/clr/clusters.tsv")
    assert clusters.query("status == 'trimmed'")["cluster"].isna().tolist() == [True] * 56
    assert predicted(tmp_path, TOY / "counts.tsv")["status"].equals(clusters["status"])


@pytest.mark.needs("shared")
def test_honey_reproduces_table_11(honey):
    results = cc.load(honey)
    selection = results["alpha"].selection
    assert len(selection) == 10 * 9
    row = selection.query("selected").iloc[0]
    assert (row["alpha"], row["k"], sorted(results["alpha"].centers["size"])) == (0.1, 2, [45, 384])
    paper = {
        "DBI": 0.80,
        "RTI": 0.15,
        "XBI": 0.20,
        "DI": 0.58,
        "GDI12": 2.71,
        "GDI13": 0.91,
        "GDI32": 3.69,
        "GDI42": 3.15,
        "PBMI": 16.99,
        "RLI": 0.44,
        "SI": 0.54,
    }
    assert {name: round(row[name], 2) for name in paper} == paper
    expected = adjusted_rand_score(
        tsv(DATA / "honey/honey.tsv")["class"], results["alpha"].clusters["cluster"]
    )
    assert results.summary["ari"][0] == pytest.approx(expected)


@pytest.mark.needs("shared")
def test_the_forestogram_files(yeast):
    folder, Y = (
        yeast / "results/analyses/identity/forestogram",
        tsv(DATA / "yeast/expression.tsv", index_col=0),
    )
    forest = cc.bicluster(Y, row_groups=4)
    assert tsv(folder / "row_groups.tsv")["group"].tolist() == list(forest.row_labels + 1)
    assert tsv(folder / "column_groups.tsv")["column"].tolist() == list(Y.columns)
    assert_allclose(tsv(folder / "block_means.tsv")["mean"], forest.block_means.ravel())
    assert tsv(folder / "merges.tsv")["direction"].value_counts().to_dict() == {
        "row": 204,
        "column": 19,
    }
    assert (folder / "rows.nwk").read_text().count(":") == 2 * 204
    assert (folder / "clusters.nwk").read_text().count("cluster-") == cc.load(yeast).summary["k"][0]


@pytest.mark.slow
@pytest.mark.needs("shared", "chromium")
def test_their_reports_draw(models, honey, yeast):
    with opened(models / "results/report.html") as page:
        assert page.locator("[data-name=covariance_models] svg").is_visible()
        for model in ("poisson", "spherical"):
            page.select_option("#analysis", f"sqrt__model-{model}")
            settle(page)
    with opened(honey / "results/report.html") as page:
        assert page.locator("[data-name=alpha_surface] svg").is_visible()
    with opened(yeast / "results/report.html") as page:
        forest = page.locator("[data-name=forestogram] svg")
        before = forest.inner_html()
        forest.drag_to(
            forest, source_position={"x": 300, "y": 300}, target_position={"x": 340, "y": 310}
        )
        page.wait_for_function("document.querySelector('input[name=turn]').value != 28")
        assert forest.inner_html() != before
