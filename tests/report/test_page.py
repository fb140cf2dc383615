import re
import shutil
from xml.etree import ElementTree

import openpyxl
import pandas as pd
import pytest
import yaml

import compoclust as cc

from browser import opened, settle, unfold
from helpers import TOY, run_cli, tsv

NASTY = [
    "</script><img src=x onerror=alert(1)>",
    'it\'s "quoted"',
    "$x$",
    "=1+1",
    "基因 α",
    "../../up",
    "{{7*7}}",
    "a.b[0]\\",
    "constructor",
    "007",
    "size",
    "<!--",
]


@pytest.fixture
def nasty(once, tmp_path):
    counts = tsv(TOY / "counts.tsv", index_col=0).loc[lambda f: f.mean(axis=1) > 100][:300]
    counts.index, counts.columns = pd.Index([*NASTY, *counts.index[12:]], name="gene"), NASTY
    counts.assign(symbol=[f"{name}!" for name in counts.index]).to_csv(tmp_path / "counts.csv")
    pd.DataFrame({"sample": NASTY, "condition": [NASTY[at // 3] for at in range(12)]}).to_csv(
        tmp_path / "samples.csv", index=False
    )
    pd.DataFrame({"lon": range(12), "lat": range(12)}, NASTY).to_csv(tmp_path / "places.csv")
    (tmp_path / "sets.gmt").write_text(
        "\n".join(
            f"=A{at}\t{NASTY[0]}\t"
            + "\t".join(counts.index[counts.iloc[:, at] > 3 * counts.median(axis=1)])
            for at in (0, 4)
        )
    )
    config = {
        "counts": "counts.csv",
        "samples": "samples.csv",
        "transforms": ["clr"],
        "k_max": 12,
        "stability": 2,
        "enrichment": {"annotation": "sets.gmt"},
        "forestogram": {"enabled": True},
        "report": {"title": NASTY[0], "rows": "<b>it's", "coordinates": "places.csv"},
    }
    (tmp_path / "config.yaml").write_text(yaml.safe_dump(config))
    return once("nasty", "run", "--config", tmp_path / "config.yaml")


@pytest.mark.needs("chromium")
def test_charts_search_and_switching(toy_run):
    results = cc.load(toy_run)
    with opened(toy_run / "results/report.html") as page:
        first = page.locator("section:visible").first.inner_text()
        assert "1,120 genes were clustered. Of the others, 80 had a normalised mean of 50" in first
        assert "Supported. The replicates reproduce 7 of these 7" in first
        assert "pollen coating" in first
        last = page.locator(".card:visible").last.bounding_box()
        assert last["y"] + last["height"] < 900
        assert re.fullmatch(r".+: cluster \d", page.inner_text("#row-title"))

        gene = results["logclr"].clusters.dropna().iloc[40]["id"]
        page.fill("#query", gene.upper())
        for name in ("identity", "logclr"):
            page.select_option("#analysis", name)
            settle(page)
            own = results[name]
            cluster = own.clusters.set_index("id").loc[gene, "cluster"]
            assert page.inner_text("#row-title") == f"{gene}: cluster {cluster}"
            assert page.locator(".card:visible header span").all_inner_texts() == [
                f"{size} gene{'s' * (size != 1)}" for size in own.centers["size"]
            ]
            assert f"K = {len(own.centers)} (" in page.locator(".paste:visible").inner_text()

        choice = page.locator("section[data-title='Choice of K']:visible .chart:visible")
        assert choice.evaluate_all("charts => charts.map(c => c.dataset.name)") == ["gain"]
        unfold(page)
        panels = page.locator("[data-name=profiles_by_condition]:visible").inner_text()
        assert len(re.findall(r"\d genes?", panels)) == 7
        page.get_by_role("button", name="By sample").click()
        settle(page)
        assert "flower_3" in page.locator("[data-name=profiles_by_sample]:visible").inner_text()
        page.fill(
            "#query", results["identity"].clusters.query("status != 'clustered'")["id"].iloc[0]
        )
        assert "mean too low" in page.inner_text("#row-title")
        page.fill("#query", "no such gene")
        assert page.inner_text("#found-count") == "0 found."


@pytest.mark.needs("chromium")
def test_users_text_stays_text_in_the_page(nasty):
    with opened(nasty / "results/report.html") as page:
        assert page.inner_text("h1") == page.title() == NASTY[0]
        unfold(page)
        assert set(NASTY[1:]) <= set(page.locator("[data-name=heatmap] text").all_text_contents())
        page.locator("[data-name=library_sizes] .role-mark path").first.hover()
        assert NASTY[0] in page.inner_text("#vg-tooltip-element")
        for name in NASTY:
            page.fill("#query", f"{name}!")
            assert page.inner_text("#row-title").startswith(f"{name} ({name}!): cluster")
        page.fill("#pasted", "\n".join(NASTY))
        assert page.inner_text("#found-count") == "12 found."
        page.locator(".card:has(.term)").first.click()
        assert NASTY[0] in page.inner_text("#cluster-terms")
        assert page.locator("img, b").count() == 0


def test_users_text_stays_text_in_the_tables_and_the_workbook(nasty):
    assert cc.load(nasty)["clr"].clusters["id"][:12].tolist() == NASTY
    book = openpyxl.load_workbook(nasty / "results/results.xlsx")
    assert [(cell.value, cell.data_type) for cell in book["clusters"]["A"][1:13]] == [
        (x, "s") for x in NASTY
    ]
    assert [cell.value for cell in book["samples"]["B"][1:]] == NASTY
    assert book["enrichment"]["C2"].value.startswith("=A")
    assert not [cell for sheet in book for row in sheet for cell in row if cell.data_type == "f"]


def test_figures_are_exported(nasty, tmp_path):
    nasty = shutil.copytree(nasty, tmp_path / "copy")
    run_cli("run", "--config", nasty / "config.resolved.yaml", "--out", nasty, "--", "figures")
    folder = nasty / "results/figures"
    names = tsv(folder / "captions.tsv")["figure"]
    assert {"clr/profiles_by_sample", "clr/map", "clr/forestogram", "clr/forest_heatmap"} <= set(
        names
    )
    assert {"clr/clustered_heatmap", "clr/terms_dot_plot", "clr/gain", "clr/splits"} <= set(names)
    for name in names:
        assert re.fullmatch(r"clr/[a-z_]+", name)
        assert (folder / f"{name}.pdf").read_bytes().startswith(b"%PDF")
        assert (folder / f"{name}.png").read_bytes().startswith(b"\x89PNG")
        assert ElementTree.parse(folder / f"{name}.svg").findall(".//{*}path")
    assert set(NASTY[1:]) <= set(ElementTree.parse(folder / "clr/heatmap.svg").getroot().itertext())
    # The heatmap's cells are images, which a converter could drop without a word.
    assert ElementTree.parse(folder / "clr/clustered_heatmap.svg").findall(".//{*}image")
    assert b"/Subtype /Image" in (folder / "clr/clustered_heatmap.pdf").read_bytes()
