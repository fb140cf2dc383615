"""The three figures that go into a paper, and plot()."""

import re
from xml.etree import ElementTree

import numpy as np
import pandas as pd
import pytest

import compoclust as cc
from compoclust.analysis.summaries.cluster_profiles import curves_of
from compoclust.report.render import figures_of, images_of
from compoclust.results.plot import saved_curves
from compoclust.toy.experiments import simulate_experiment

from browser import built, gene_sets, opened, written
from helpers import ROOT, analysed, frames, read

PAPER = ("cluster_profiles", "clustered_heatmap", "terms_dot_plot")
DOSES = {"time": "dose", "condition": ["strain"], "selection": 4}


def dose_series():
    experiment = simulate_experiment(3, 1, genes=300, replicates=[2] * 8)
    counts, sheet = frames(experiment)
    doses = np.tile(np.repeat([0, 1, 10, 100], 2), 2)
    sheet = sheet[["sample"]].assign(strain=np.repeat(["wild", "mutant"], 8), dose=doses)
    return experiment, counts, sheet


def drawn(page, *names):
    figures = [figure for _, figure in figures_of(page) if figure.name in names]
    assert len(figures) == len(names)
    return [ElementTree.fromstring(files["svg"]) for files in images_of(figures, 1)]


def lines(svg, width):
    """The points of each line of this width."""
    paths = svg.iterfind(f".//{{*}}path[@stroke-width='{width}']")
    return [np.reshape(re.findall(r"[\d.]+", x.get("d")), (-1, 2)).astype(float) for x in paths]


@pytest.mark.slow
def test_they_fit_a_page_even_with_long_names_and_many_clusters(tmp_path):
    experiment = simulate_experiment(4, 1, genes=1200, replicates=[2] * 12, flat=0.1)
    counts, sheet = frames(experiment)
    sheet["condition"] = [f"{at // 2}{'W' * (30 + at // 2)}" for at in range(24)]
    counts.insert(0, "symbol", [f"{at}{'M' * 40}" for at in range(1200)])
    made, _ = built(
        counts,
        sheet[["sample", "condition"]],
        **dict.fromkeys(("selection", "k_min", "k_max"), 40),
        enrichment=gene_sets(experiment, tmp_path / "sets.gmt", "{} " + "WIDE " * 40),
        report={"highlight": list(counts.index[:100])},
    )
    for svg in drawn(made, *PAPER):
        points = float(svg.get("width").removesuffix("pt"))
        sizes = [float(x.get("font-size").removesuffix("px")) for x in svg.iterfind(".//{*}text")]
        assert points <= 180 / 25.4 * 72
        assert min(sizes) * points / float(svg.get("viewBox").split()[2]) >= 6


def test_the_grid_has_the_log_profiles_a_line_a_group_and_the_highlighted_gene():
    _, counts, sheet = dose_series()
    gene = counts.mean(axis=1).idxmax()
    made, (outcome,) = built(counts, sheet, **DOSES, report={"highlight": [gene.upper()]})
    grid, heatmap = drawn(made, *PAPER[:2])
    assert {gene, "wild", "mutant", "dose, log scale"} <= set(grid.itertext())
    assert gene in heatmap.itertext()

    logs = np.log2(counts / outcome.profiles.size_factors + 1).T
    means = logs.groupby([sheet["strain"].to_numpy(), sheet["dose"].to_numpy()], sort=False).mean()
    means -= means.mean()
    labels = pd.Series(outcome.labels(), counts.index)
    own = labels[gene]
    wanted = [*means.loc[:, labels == own].mean(axis=1), *means[gene]]
    clusters = lines(grid, 1.8)[2:]  # after the key's
    assert len(clusters) == 2 * 4
    x, y = np.vstack([*clusters[2 * own : 2 * own + 2], *lines(grid, 0.7)]).T
    slope, offset = np.polyfit(wanted, y, 1)
    assert slope < 0
    assert y == pytest.approx(offset + slope * np.array(wanted), abs=0.1)
    assert np.diff(x[:4]) == pytest.approx(np.ptp(x) / 3, abs=0.15)


def test_plot_is_the_same_figure():
    _, counts, sheet = dose_series()
    (grid,) = drawn(built(counts, sheet, **DOSES)[0], PAPER[0])
    result = cc.cluster(counts, samples=sheet, transform="clr", k_max=8, **DOSES)
    plotted = ElementTree.fromstring(result.plot()._repr_svg_())
    assert list(map(ElementTree.tostring, plotted)) == list(map(ElementTree.tostring, grid))


def test_results_without_saved_curves_give_the_same_ones():
    counts, sheet = frames(simulate_experiment(3, 1, genes=200, batch_effect=1, replicates=[3] * 4))
    counts, sheet = counts.iloc[:, 1:], sheet[1:]  # unbalanced, so that the batches matter
    settings = {"condition": ["condition"], "batch": ["batch"], "selection": 3, "k_max": 4}
    archive = cc.cluster(counts, samples=sheet, transform="logclr", **settings).anndata
    archive.uns.pop("curves", None)
    table = read(objects={"counts": counts, "samples": sheet}, **settings)
    wanted = curves_of(table, analysed(counts, sheet, **settings))
    assert saved_curves(archive).mean == pytest.approx(wanted.mean, abs=0.01)


@pytest.mark.parametrize(("saved", "name"), [("format_1", "logclr"), ("0.2.0", "shape")])
def test_results_of_earlier_releases_plot(saved, name):
    result = cc.load(ROOT / "tests/saved" / saved)[name]
    svg = ElementTree.fromstring(result.plot()._repr_svg_())
    assert len(lines(svg, 1.8)) == len(result.centers)
    assert "log2 ratio to own mean" in svg.itertext()


@pytest.mark.needs("chromium")
def test_symbols_are_shown_searched_and_highlighted_and_the_rest_is_said(tmp_path, caplog):
    experiment, counts, sheet = dose_series()
    lost, gene = counts.mean(axis=1).sort_values().index[[0, -1]]
    counts.loc[lost] = 0
    symbols = {gene: "Dl", counts.mean(axis=1).drop(gene).idxmax(): "dl", lost: "eve"}
    (tmp_path / "map").write_text(
        "id\tsymbol\n" + "".join(f"{x}\t{symbols.get(x, '')}\n" for x in counts.index)
    )
    terms = gene_sets(experiment, tmp_path / "sets.gmt") | {"id_map": str(tmp_path / "map")}
    report = {"highlight": ["Dl", "eve", "nonsense"]}
    made, (outcome,) = built(counts, sheet, **DOSES, enrichment=terms, report=report)
    said = [
        "The figures cannot highlight those that are in no cluster (dropped: mean too low): 'eve'.",
        "The figures cannot highlight those that are not in the table, by id or by name: "
        "'nonsense'.",
    ]
    assert [f"warning: {text}" for text in said] == caplog.messages[-2:]
    cluster = outcome.labels()[counts.index.get_loc(gene)] + 1
    with opened(written(made, tmp_path)) as page:
        assert page.locator(".warning:visible").all_inner_texts()[-2:] == said
        assert page.locator(".card .named").all_inner_texts() == ["Dl"]
        assert page.locator(f"[data-cluster='{cluster}'] .thin polyline").count() == 2
        assert "log scale" in page.inner_text(".clusters .fine")
        page.fill("#query", "Dl")
        assert page.inner_text("#row-title") == f"{gene} (Dl): cluster {cluster}"


@pytest.mark.needs("chromium")
def test_cards_drop_what_the_labels_share(tmp_path):
    counts, _ = frames(simulate_experiment(3, 1, genes=200, replicates=[1] * 12))
    counts.columns = [f"Embryos{at:02}{at + 2:02}" for at in range(0, 24, 2)]
    with opened(written(built(counts, None, selection=12, k_max=12)[0], tmp_path)) as page:
        labels = page.locator(".card").first.locator("text").all_text_contents()
        assert "0002" in labels
        assert "…" not in "".join(labels)


@pytest.mark.parametrize("ordered", [True, False])
def test_many_samples_are_sorted_only_if_their_order_means_nothing(ordered):
    random = np.random.default_rng(0)
    scores = random.normal(size=(2, 80))
    scores = scores.cumsum(axis=1) if ordered else scores
    values = np.repeat(scores, 30, axis=0) + random.normal(0, 0.2, (60, 80))
    frame = pd.DataFrame(values).add_prefix("s").add_prefix("g", axis=0)
    made, _ = built(frame, None, input_type="values", transforms=["shape"], selection=2, k_max=3)
    grid, heatmap = drawn(made, *PAPER[:2])
    means = lines(grid, 0.7 if ordered else 1.8)
    assert [bool((np.diff(own[:, 1]) <= 0).all()) for own in means] == [not ordered] * 2
    assert ("lowest to its highest" in " ".join(grid.itertext())) != ordered
    assert ("s0" in heatmap.itertext()) == ordered


def test_a_split_pattern_is_neither_reproduced_nor_noise():
    counts, sheet = frames(simulate_experiment(2, 1, genes=600, flat=0))
    settings = {"condition": ["condition"], "changing": 0.05, "selection": 8}
    made, (outcome,) = built(counts, sheet, **settings)
    blurred = (outcome.evidence.reproducibility < 0.5) & outcome.evidence.responds
    cards = made.data["analyses"]["clr"]["clusters"]
    assert blurred.any()
    assert [not (x["weak"] or x["reproduced"]) for x in cards] == blurred.tolist()


@pytest.mark.parametrize(("reference", "name"), [("wild", "strain wild"), ("0", "dose 0")])
@pytest.mark.parametrize("replicates", ["keep", "average"])
def test_a_time_course_is_drawn_against_its_reference(reference, name, replicates):
    _, counts, sheet = dose_series()
    settings = {"reference": reference, "replicates": replicates, "transforms": ["shape"]}
    (grid,) = drawn(built(counts, sheet, **DOSES, **settings)[0], PAPER[0])
    assert f"log2 ratio to {name}" in grid.itertext()
    wild, mutant = (own[:, 1] for own in lines(grid, 1.8)[2:4])
    assert (np.ptp(wild) == 0, wild[0] == mutant[0]) == (reference == "wild", reference == "0")
