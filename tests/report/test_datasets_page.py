"""The page for several data sets."""

import numpy as np
import pandas as pd
import pytest

import compoclust as cc
from compoclust.analysis.datasets.joining import join_tables
from compoclust.analysis.study import analyses
from compoclust.config.plan import resolve
from compoclust.config.settings import JoinSettings
from compoclust.report.render import figures_of
from compoclust.toy.datasets import simulate_datasets

from browser import built, layout_faults, opened, written
from helpers import frames, read


@pytest.mark.needs("chromium")
def test_sets_stand_side_by_side_and_absent_genes_count_for_nothing(tmp_path):
    made, given = simulate_datasets(0, genes=400), {}
    truth = pd.Series(made["stress"].truth, made["stress"].ids)
    for name in ("stress", "growth", "public"):
        counts, sheet = frames(made[name])
        if name == "public":  # it lacks one pattern, and every other gene of the rest
            counts = counts[truth[counts.index] != 1][::2]
        counts.rename_axis("gene").to_csv(tmp_path / f"{name}.csv")
        sheet.to_csv(tmp_path / f"{name}_samples.csv", index=False)
        given[name] = {
            "counts": str(tmp_path / f"{name}.csv"),
            "samples": str(tmp_path / f"{name}_samples.csv"),
        }
    tables = [read(**own) for own in given.values()]
    given["public"]["held_out"] = True
    settings = {"datasets": given, "preset": "patterns", "transforms": ["shape"], "k_max": 8}
    table = join_tables(tables, JoinSettings.of(analyses(resolve(settings))[0].values))
    lacking = truth.index[truth == 1][0]
    page, (outcome,) = built(None, None, table, **settings, report={"highlight": [lacking]})

    labels, clusters = pd.Series(outcome.labels(), table.ids), page.data["analyses"]["shape"]
    logs = np.log2(counts / outcome.profiles.by_dataset["public"].size_factors + 1).T
    means = logs.groupby(tables[2].conditions, sort=False).mean()
    means = (means - means.mean()).iloc[:, outcome.profiles.by_dataset["public"].expressed]
    for own in clusters["clusters"]:
        wanted = means.loc[:, labels[means.columns] == own["number"] - 1].mean(axis=1)
        drawn = np.array(own["mean"][-len(wanted) :], dtype=float)
        assert drawn == pytest.approx(wanted.to_numpy(), abs=0.002, nan_ok=True)

    with opened(written(page, tmp_path)) as browser:
        card = browser.locator(f"[data-cluster='{labels[lacking] + 1}']")
        assert card.locator(".brief").inner_text().endswith("public: not measured")
        assert card.locator(".cluster polyline").count() == 2
        assert any("growth: flat" in x for x in browser.locator(".brief").all_inner_texts())
        card.click()
        assert layout_faults(browser) == []
        browser.keyboard.press("Escape")
        browser.fill("#query", lacking)
        titles = browser.locator("#row-chart circle title").all_text_contents()
        assert {title.partition(":")[0] for title in titles} == {"stress", "growth"}
        assert "Missing values" not in browser.inner_text(".paste")

    assert {"samples_pca_1", "samples_pca_3"} <= {x.name for _, x in figures_of(page)}
    assert ">public<" in cc.cluster(None, **settings).plot()._repr_svg_()
