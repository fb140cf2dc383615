"""Whole runs."""

import re

import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose
from sklearn.metrics import roc_auc_score

from compoclust.applications.multiomics.nets import Training
from compoclust.applications.multiomics.simulate import simulate_omics

from browser import LAPTOP, PHONE, opened
from helpers import run_cli, sets, tsv, unpacked

TABLES, OUTCOME, SUBJECT = simulate_omics()
LONG = "Varenicline.3.Amino.1.4.dimethyl.5H.pyrido" * 15


@pytest.fixture
def toy(multiomics_run):
    return multiomics_run / "results/multiomics"


def test_the_workflow_predicts_as_the_methods_do(toy):
    found = tsv(toy / "predictions.tsv").query("omic == 'stacked' and subject == 's3'")[
        "prediction"
    ]
    held = SUBJECT == 2
    training = Training(OUTCOME[~held], SUBJECT[~held], [0.5], logistic=False)
    nets = [training.tune(TABLES[x][~held], TABLES[x][held]) for x in ("proteins", "microbes")]
    assert_allclose(found, training.stack(nets))
    scores = (
        tsv(toy / "performance.tsv").query("model == 'elastic_net'").set_index("omic")["spearman"]
    )
    assert scores["stacked"] > 0.8 > 0.3 > scores["microbes"]
    assert set(tsv(toy / "features.tsv")["feature"]) >= {f"protein{n}" for n in range(1, 6)}
    assert tsv(toy / "outliers.tsv").empty


@pytest.mark.parametrize("name", ["x{}", "/secret_home/x{}.bam"])
def test_the_results_hold_no_path_and_no_unused_column(name, tmp_path):
    sheet = pd.DataFrame({"sample": map(name.format, range(24)), "weeks": [*OUTCOME[:-1], None]})
    sheet["who"] = [f"secret_name{at}" for at in SUBJECT]
    sheet.to_csv(tmp_path / "sheet.csv", index=False)
    values = TABLES["proteins"] + 3 * TABLES["microbes"][::3, :1].repeat(3, axis=0)
    table = pd.DataFrame(values.T, columns=[f"/secret_home/x{at}.bam" for at in range(24)])
    table = table.drop(columns=table.columns[0]).assign(**{"/secret_home/spare.raw": 1.0})
    text = table.rename(index="f{}".format).rename_axis("id").to_csv()
    (tmp_path / "omic.csv").write_text("Exported by secret_user\n" + text)
    options = sets({"missing": "drop", "multiomics.subject": "sample", "multiomics.folds": 3})
    files = [tmp_path / "omic.csv", "--samples", tmp_path / "sheet.csv", "--out", tmp_path]
    assert "spare.raw" in run_cli("multiomics", *files, *options).stdout
    text = unpacked(tmp_path / "results/multiomics")
    assert "share values of 'who'" in text
    assert not re.search(f"secret_|{tmp_path.parent}", text)


def test_the_tables_are_read_once(multiomics_run):
    assert "taken over" in (multiomics_run / "logs/compoclust/omics_read.log").read_text()


@pytest.mark.needs("chromium")
def test_the_report_draws(toy):
    with opened(toy / "report.html") as page:
        assert page.locator(".chart").count() == 8


@pytest.fixture(scope="session")
def cases(once, tmp_path_factory):
    """60 cases and controls with long names, no subjects, one wild sample and one absent."""
    folder, random = tmp_path_factory.mktemp("cases"), np.random.default_rng(0)
    names = [f"a_cohort_with_a_long_name_in_the_second_year_{at:02}" for at in range(60)]
    sick = np.arange(60) % 3 == 0
    sheet = pd.DataFrame({"sample": names, "state": np.where(sick, "case", "control")})
    sheet.to_csv(folder / "sheet.csv", index=False)
    values = random.normal(size=(2, 60, 20))
    values[0, :, :4] += 1.5 * sick[:, None]
    values[0, 7] *= 100
    signal, noise = (pd.DataFrame(x, names, [f"f{at}.{LONG}" for at in range(20)]) for x in values)
    tables = [folder / f"{name}_measured_on_the_second_machine.csv" for name in ("signal", "noise")]
    signal.to_csv(tables[0])
    noise[1:].T.to_csv(tables[1])
    options = sets({"missing": "drop", "multiomics.folds": 5, "multiomics.baselines": "svr"})
    run = once("cases", "multiomics", *tables, "--samples", folder / "sheet.csv", *options)
    return run / "results/multiomics"


def test_cases_are_told_from_controls(cases):
    found, scores = tsv(cases / "predictions.tsv"), tsv(cases / "performance.tsv")
    stacked = found.query("omic == 'stacked'")
    assert (len(stacked), stacked["fold"].nunique()) == (59, 5)
    assert found["prediction"].between(0, 1).all()
    assert (found["outcome"] == (found["class"] == "case")).all()
    assert_allclose(scores["auc"][0], roc_auc_score(stacked["outcome"], stacked["prediction"]))
    assert scores["auc_high"][0] >= scores["auc"][0] > scores["auc_low"][0] > 0.75
    assert scores[scores["omic"].str.startswith("noise")]["p_value"].min() > 0.05


@pytest.mark.needs("chromium")
def test_the_report_gives_the_auc_the_outlier_and_long_names_coefficients(cases):
    with opened(cases / "report.html") as page:
        assert "has an AUC of 0.9" in page.inner_text("body")
        assert "second_year_07" in page.locator(".warning").first.inner_text()
        largest = tsv(cases / "features.tsv").iloc[0]
        assert largest["feature"].endswith(LONG)
        cell = page.get_by_role("cell", name=f"{largest['coefficient']:.3g}").first
        for screen in (LAPTOP, PHONE):
            page.set_viewport_size(screen)
            box = cell.bounding_box()
            assert box["x"] + box["width"] <= screen["width"]
