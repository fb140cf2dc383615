"""The page for a cohort: modules, their hubs and their traits."""

import numpy as np
import pandas as pd
import pytest

from compoclust.report.render import figures_of
from compoclust.toy.cohorts import simulate_cohort

from browser import built, layout_faults, opened, written

MODULES = {"preset": "modules", "transforms": ["whitened"], "input_type": "values"}


def cohort(modules=3, share=0.6):
    made = simulate_cohort(modules, 0, genes=300, samples=60, share=share)
    random = np.random.default_rng(0)
    levels = made.logs + random.normal(8, 2, (300, 1))
    values = pd.DataFrame(levels).add_prefix("s").add_prefix("g", axis=0)
    sheet = pd.DataFrame(
        {
            "sample": values.columns,
            "age": (50 + 10 * made.activities[0] + random.normal(0, 5, 60)).round(1),
            "<b>sex": np.where(made.activities[-1] > 0, "F", "M"),
            "site": list("abc") * 20,
        }
    )
    sheet.loc[0, "age"] = np.nan
    return made, values, sheet


def paragraph(page):
    return next(section for section in page.sections if section.title == "Methods").blocks[0].text


@pytest.mark.needs("chromium")
def test_a_module_shows_its_trait_and_its_hubs(tmp_path):
    truth, values, sheet = cohort()
    made, (outcome,) = built(values, sheet, traits="all", **MODULES)
    ageing, male = (np.median(outcome.labels()[truth.truth == at]).astype(int) for at in (1, 3))
    with opened(written(made, tmp_path)) as page:
        card = page.locator(f"[data-cluster='{ageing + 1}']")
        assert card.locator(".trait").inner_text() == "Rises with age"
        assert page.inner_text(f"[data-cluster='{male + 1}'] .trait") == "<b>sex: higher in F"
        card.click()
        spots = page.locator("#cluster-traits figure").first.locator("circle")
        x, y = np.transpose(
            spots.evaluate_all("all => all.map(c => [c.cx, c.cy].map(x => x.baseVal.value))")
        )
        assert np.corrcoef(x, sheet["age"][1:])[0, 1] == pytest.approx(1)
        assert np.corrcoef(-y, truth.activities[0, 1:])[0, 1] > 0.95

        rows = [row.split("\t") for row in page.locator("#cluster-rows tbody tr").all_inner_texts()]
        membership = [float(row[1]) for row in rows]
        offsets = np.log2(outcome.profiles.size_factors)
        wanted = [
            np.corrcoef(values.loc[row[0]] - offsets, outcome.scores.values[ageing])[0, 1]
            for row in rows
        ]
        assert membership == pytest.approx(wanted, abs=0.006)
        assert membership == sorted(membership, reverse=True)
        assert card.locator(".typical").inner_text() == ", ".join(row[0] for row in rows[:3])
        assert layout_faults(page) == []
        page.keyboard.press("Escape")


def test_the_heatmap_has_each_effect_in_its_place_and_the_methods_say_how():
    _, values, sheet = cohort()
    made, (outcome,) = built(values, sheet, traits="all", **MODULES)
    figure = next(figure for _, figure in figures_of(made) if figure.name == "traits_heatmap")
    layers = [layer["data"]["values"][0] for layer in figure.spec["layer"]]
    cells = pd.concat(pd.DataFrame(x) for x in layers if {"text", "tooltip"} <= x.keys())
    assert cells.pivot(index="x", columns="y", values="text").to_numpy().tolist() == [
        [
            f"{round(effect, 2) + 0:.2f}{'*' * bool(q < 0.05)}".replace("-", "−")
            for effect, q in zip(trait.effect, trait.q_value, strict=True)
        ]
        for trait in outcome.traits.traits
    ]
    assert cells["text"].str.endswith("*").sum() == 2
    text = paragraph(made)
    for words in ("whitened", "K was 3", "3 of the 3 modules kept", "F-tests of linear models"):
        assert words in text
    # The genes' own levels, around 8, are no part of a module.
    assert abs(np.mean(made.data["analyses"]["whitened"]["clusters"][0]["mean"])) < 0.1


@pytest.mark.parametrize("k", [0, 1])
def test_one_module_or_none_has_a_page(k):
    truth, values, sheet = cohort(1, 0.2)
    made, _ = built(values if k else values[truth.truth == 0], sheet, **MODULES)
    assert f"K was {k}" in paragraph(made)
    assert len(made.data["analyses"]["whitened"]["clusters"]) == k
