"""Pages for simulated experiments, built without the workflow."""

import re

import numpy as np
import pandas as pd
import pytest

from compoclust.analysis.records import Enriched
from compoclust.analysis.summaries.comparison import compare
from compoclust.report.blocks import Text
from compoclust.report.render import figures_of
from compoclust.report.text.summary import opening_blocks
from compoclust.toy.experiments import simulate_experiment

from browser import PHONE, built, gene_sets, layout_faults, opened, settle, written
from helpers import frames, read


def paragraph(page):
    return next(section for section in page.sections if section.title == "Methods").blocks[0].text


def dots(page, selector):
    titles = page.locator(f"{selector} circle title").all_text_contents()
    return {title.rpartition(": ")[0]: float(title.rpartition(": ")[2]) for title in titles}


PATTERNS = {"preset": "patterns", "transforms": ["shape"], "condition": ["condition"]}


@pytest.mark.needs("chromium")
def test_a_cluster_opens_and_a_list_is_placed(tmp_path):
    experiment = simulate_experiment(4, 1, genes=900, batch_effect=0.8, replicates=[3] * 5)
    counts, sheet = frames(experiment)
    terms = gene_sets(experiment, tmp_path / "sets.gmt")
    made, (outcome,) = built(counts, sheet, **PATTERNS, batch=["batch"], enrichment=terms)
    labels = pd.Series(outcome.labels() + 1, counts.index)
    with opened(written(made, tmp_path)) as page:
        page.context.grant_permissions(["clipboard-read", "clipboard-write"])
        page.locator(".card").first.focus()
        for key, number in (("Enter", 1), ("ArrowLeft", 4), ("ArrowLeft", 3)):
            page.keyboard.press(key)
            page.wait_for_selector(f"#cluster-title:text-is('Cluster {number}')")
        assert page.url.endswith("#analysis=shape&cluster=3")
        assert layout_faults(page) == []

        page.reload()
        with page.expect_download() as saved:
            page.get_by_role("button", name="Save list").click()
        members = saved.value.path().read_text().split()
        assert sorted(members) == list(labels.index[labels == 3])
        page.get_by_role("button", name="Copy ids").click()
        assert page.evaluate("navigator.clipboard.readText()").split() == members
        pattern = np.bincount(experiment.truth[labels == 3]).argmax()
        page.locator("#cluster-terms summary").first.click()
        assert page.inner_text("#cluster-terms details p").split(", ") == [
            gene for gene in members if experiment.truth[experiment.ids.index(gene)] == pattern
        ]

        # The design is balanced, so taking out the batches is centring each of them.
        logs = np.log2(counts / outcome.profiles.size_factors + 1).T
        logs -= logs.groupby(sheet["batch"].to_numpy()).transform("mean")
        assert dots(page, "dialog") == pytest.approx(dict(logs[members].mean(axis=1)), abs=0.01)
        page.locator("#cluster-rows tbody tr").first.focus()
        page.keyboard.press("ArrowDown")
        assert dots(page, "dialog") == pytest.approx(dict(logs[members[1]]), abs=0.02)
        page.keyboard.press("Escape")
        page.wait_for_selector(".card[data-cluster='3']:focus")
        assert page.url.endswith("#analysis=shape")

        def scales():
            heights = "lines => lines.map(line => line.y1.baseVal.value)"
            return set(page.locator(".card line.zero").evaluate_all(heights))

        assert len(scales()) == 4
        page.get_by_label("One scale for all").check()
        assert len(scales()) == 1

        other = labels.index[labels == 1][0]
        flat = counts.index[outcome.profiles.status.index("unchanged")]
        pasted = f'{members[0].upper()}, "{members[1]}";{members[0]}\n{other} {flat}\tnonsense\n'
        page.fill("#pasted", pasted)
        assert [
            row.split("\t")[:2] for row in page.locator("#tally tbody tr").all_inner_texts()
        ] == [
            ["Cluster 3", "2"],
            ["Cluster 1", "1"],
            ["changes too little", "1"],
            ["not in the table", "1"],
        ]

        settle(page)
        for name in ("clustered_heatmap", "terms_dot_plot"):
            figure = page.locator(f"figure:has([data-name={name}])")
            for kind, start in (("SVG", b"<svg"), ("PNG", b"\x89PNG")):
                with page.expect_download() as saved:
                    figure.get_by_role("button", name=kind).click()
                assert saved.value.path().read_bytes().startswith(start)
        page.evaluate("window.print = () => {}; 0")
        figure.get_by_role("button", name="PDF").click()
        assert len(re.findall(rb"/Type /Page\b", page.pdf())) == 1


@pytest.mark.needs("chromium")
def test_a_time_course_has_a_true_axis_and_a_line_a_group(tmp_path):
    counts, sheet = frames(simulate_experiment(3, 1, genes=400, replicates=[2] * 8))
    sheet = sheet[["sample"]].assign(
        strain=np.repeat(["wild", "mutant"], 8), time=np.tile(np.repeat([24, 0, 2, 12], 2), 2)
    )
    made, _ = built(counts, sheet, time="time", condition=["strain"], selection="gain")
    with opened(written(made, tmp_path)) as page:
        assert page.locator(".clusters .key span").all_inner_texts() == ["wild", "mutant"]
        lines = page.locator(".card").first.locator("polyline")
        assert lines.count() == 2
        x = np.array(lines.first.evaluate("line => [...line.points].map(point => point.x)"))
        assert (x - x[0]) / np.ptp(x) * 24 == pytest.approx([0, 2, 12, 24], abs=0.05)
        assert page.locator(".card .flat").all_inner_texts() == ["Flat"]


@pytest.mark.slow
@pytest.mark.needs("chromium")
def test_long_names_and_sixty_samples_fit(tmp_path):
    experiment = simulate_experiment(4, 1, genes=300, replicates=[3] * 20, flat=0.2)
    counts, sheet = frames(experiment)
    sheet["sample"] = counts.columns = [f"{at}_sequenced_again_{'W' * 60}{at}" for at in range(60)]
    sheet["condition"] = [
        f"{at // 3} days after a knockout, in litter {at // 3}" for at in range(60)
    ]
    counts.insert(0, "symbol", [f"{at}{'x' * 400}" for at in range(300)])
    made, _ = built(
        counts,
        sheet[["sample", "condition"]],
        selection="gain",
        enrichment=gene_sets(experiment, tmp_path / "sets.gmt", "{}" + "long" * 100),
        forestogram={"enabled": True},
        report={"title": "Title" * 60},
    )
    with opened(written(made, tmp_path), PHONE) as page:
        assert layout_faults(page) == []
        page.fill("#pasted", f"{counts['symbol'].iloc[0]} {'y' * 400}")
        page.locator(".card").first.click()
        page.wait_for_selector("dialog image")
        # The check itself must be able to fail.
        page.evaluate(
            """() => {
              const label = document.querySelector("dialog text");
              label.after(Object.assign(label.cloneNode(true), {id: "twin"}));
              document.querySelector("h1").style.whiteSpace = "nowrap";
            }"""
        )
        assert {"overflows", "overlaps"} <= set(" ".join(layout_faults(page)).split())
        page.evaluate("twin.remove(); document.querySelector('h1').style.whiteSpace = ''")


@pytest.mark.needs("chromium")
def test_noise_looks_like_noise_with_many_clusters_one_or_none(tmp_path):
    counts, sheet = frames(simulate_experiment(0, 1, genes=400))
    study = {"min_fold": [None, 100], "selection": [4, "gain"]}
    made, outcomes = built(counts, sheet, condition=["condition"], study=study)
    names = {outcome.fit.k: outcome.name for outcome in outcomes}
    with opened(written(made, tmp_path)) as page:
        for k, heading in ((4, "Not supported."), (1, "Not supported."), (0, "No change.")):
            page.select_option("#analysis", names[k])
            settle(page)
            assert page.locator(".verdict:visible strong").inner_text() == heading
            assert page.locator(".card:visible").count() == k
            assert page.locator(".card.weak:visible").count() == k
            if k:
                page.locator(".card:visible").first.click()
                assert ("may be noise" in page.inner_text("#cluster-summary")) == (k > 1)
                page.get_by_role("button", name="Close").click()
        assert page.locator("[data-name=samples_pca]:visible svg").count() == 1
        assert "spanned more than 100-fold" in page.locator(".paste:visible").inner_text()
        assert not page.locator("nav a", has_text="Heatmap").is_visible()
    assert (names[0], "samples_pca") in {(name, figure.name) for name, figure in figures_of(made)}


@pytest.mark.needs("chromium")
def test_a_probability_of_zero_is_explained(tmp_path):
    random = np.random.default_rng(0)
    values = np.vstack([random.normal(0, 0.05, (300, 6)), random.normal(3, 1, (100, 6))])
    values[0] = 1.2  # nearer the tight cluster, yet far outside it
    frame = pd.DataFrame(values, [f"r{at}" for at in range(400)], list("abcdef"))
    made, _ = built(frame, None, input_type="values", transforms=["identity"], selection=2)
    with opened(written(made, tmp_path)) as page:
        page.fill("#query", "r0")
        assert "is 0.00; the runner-up is cluster 2 (1.00)" in page.inner_text("#row-caption")
        page.click("#row-title a")
        page.get_by_role("button", name="List only those").click()
        assert page.locator("#cluster-rows tbody td").all_inner_texts() == [
            "r0",
            "",  # a constant row has no membership
            "0.00",
            "2 (1.00)",
        ]


def test_the_methods_say_what_was_done(tmp_path):
    experiment = simulate_experiment(3, 1, genes=500)
    counts, sheet = frames(experiment)
    terms = gene_sets(experiment, tmp_path / "sets.gmt")
    text = paragraph(built(counts, sheet, **PATTERNS, batch=["batch"], enrichment=terms)[0])
    for words in (
        "false discovery rate of 0.05",
        "batch in the model",
        "more than 2-fold",
        "(compoclust's shape transform)",
        "K = 3 was chosen by the share of reproducible variation",
        "3 of the 3 clusters were reproduced",
        "whether or not they changed",
    ):
        assert words in text
    assert "Godichon" not in text

    text = paragraph(built(counts, None, preset="patterns", stability=2, enrichment=terms)[0])
    assert "F-test" not in text
    for words in ("noise included", "not checked against noise", "not taken as evidence of signal"):
        assert words in text


@pytest.mark.parametrize("unit", [1e-6, 1e6])
def test_the_filters_figure_counts_every_row_in_any_unit(unit):
    counts, _ = frames(simulate_experiment(3, 1, genes=300))
    settings = {"input_type": "abundances", "min_mean": 200 * unit, "selection": 3}
    made, (outcome,) = built(counts * unit, None, **settings)
    figure = next(figure for _, figure in figures_of(made) if figure.name == "filter")
    bars = pd.DataFrame(figure.spec["data"]["values"][0]).groupby("fate")["count"].sum()
    assert (bars["kept"], bars.sum()) == (len(outcome.profiles.rows), 300)


def test_an_annotations_warnings_are_shown():
    counts, _ = frames(simulate_experiment(3, 1, genes=100))
    table, outcome = read(objects={"counts": counts}), built(counts, None, selection=3)[1][0]
    enriched = Enriched({}, {}, "classic", [], ["Few ids matched."])
    blocks = opening_blocks(table, outcome, enriched, "genes", compare(table, [outcome], {}))
    assert Text("Few ids matched.", "warning") in blocks


def test_the_verdict_uses_the_pages_word_for_rows():
    counts, sheet = frames(simulate_experiment(3, 1, genes=300))
    page, _ = built(counts, sheet, condition="condition", selection=3, report={"rows": "probes"})
    assert "only the probes that change" in page.sections[0].blocks[1].text


def test_a_swap_is_a_warning():
    counts, sheet = frames(simulate_experiment(4, 1, genes=600, replicates=[3] * 4))
    counts[["stage1_1", "stage3_2"]] = counts[["stage3_2", "stage1_1"]]
    made, _ = built(counts, sheet, condition=["condition"], selection=4)
    assert "stage1_1 lies nearer stage3 than its own condition" in str(made.sections[0].blocks)
