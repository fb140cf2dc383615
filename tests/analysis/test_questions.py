"""Who responds differently, time courses without replicates, and tables with gaps."""

import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose
from sklearn.metrics import adjusted_rand_score

import compoclust as cc
from compoclust.analysis.checks.verdict import verdict
from compoclust.results.prediction import predict_table
from compoclust.toy.designs import Plan, simulate_course, simulate_design

from helpers import DATA, analysed, findings, frames, profiles_of, read, tsv

PATTERNS = {"preset": "patterns", "k_max": 12, "effort": 0.1}
BOTH = {"condition": "group", "time": "day"}


def kind(outcome):
    return verdict(outcome, "genes").kind


def ari(truth, outcome):
    rows = outcome.profiles.expressed
    return adjusted_rand_score(truth[rows], outcome.labels()[rows])


def two_lines(**settings):
    sheet = pd.DataFrame(
        {"sample": list("abcdef"), "group": list("uuuvvv"), "day": ["0h", "1h", "1d"] * 2}
    )
    values = pd.DataFrame([[0, 5, 9, 1, 6, 10], [0, 1, 2, 0, 3, 1]], ["g", "h"], sheet["sample"])
    table = read(objects={"counts": values, "samples": sheet}, input_type="values", **BOTH)
    return profiles_of(table, input_type="values", **settings)


@pytest.mark.parametrize(
    ("test", "spans"),
    [("any", [10, 3]), ("interaction", [0, 3]), ("group", [1, 2]), ("day", [9, 3])],
)
def test_the_fold_is_that_of_the_tested_effect(test, spans):
    assert_allclose(two_lines(min_fold=1, test=test).changes.fold, np.exp2(spans))


@pytest.mark.parametrize(
    ("reference", "columns", "ratios"),
    [
        ("u", "def", [0, 2, -1]),
        ("group=v", "abc", [0, -2, 1]),
        (0, "bcef", [1, 2, 3, 1]),
        ("24h", "abde", [-2, -1, -1, 2]),
        ("u_1h", "acdef", [-1, 1, -1, 2, 0]),
    ],
)
def test_profiles_are_ratios_to_the_reference(reference, columns, ratios):
    found = two_lines(reference=reference)
    assert (found.columns, found.values[1].tolist()) == (list(columns), ratios)


def test_responses_under_a_shared_clock():
    counts, sheet = frames(simulate_design(Plan((3, 3), 5), 0))
    random, day = np.random.default_rng(0), sheet["day"].astype(int).to_numpy()
    responses = np.array([[0, 0, 0, 0, 0], [0, 1, 2, 2, 2], [0, -2, -2, -1, 0], [0, 2.5, 0, 0, 0]])
    truth = random.choice(4, len(counts), p=[0.82, 0.06, 0.06, 0.06])
    logs = random.normal(0, 1, (len(counts), 5))[:, day]
    logs += responses[truth][:, day] * (sheet["group"] != "control").to_numpy()
    counts, settings = (counts * np.exp2(logs)).round(), PATTERNS | BOTH | {"reference": "control"}
    found = analysed(counts, sheet, test="interaction", **settings)
    assert ((found.fit.sizes() > 10).sum(), kind(found)) == (3, "supported")
    assert ari(truth, found) > 0.9
    unasked, stated = (analysed(counts, sheet, **settings, **x) for x in ({}, {"test": "any"}))
    assert (unasked.settings.test, ari(truth, unasked) > 0.9) == ("group", True)
    assert "to group" in findings(stated)["filter_ignores_reference"].text


@pytest.mark.needs("shared")
def test_a_handful_of_genes_is_listed():
    files = DATA / "fission/counts.tsv.gz", DATA / "fission/samples.tsv"
    found = analysed(*files, condition="strain", time="minute", test="interaction", **PATTERNS)
    assert kind(found) == "noise"  # two genes do not carry the table as a whole
    assert "SPBC2F12.09c" in verdict(found, "genes").text  # atf21, the gene that was deleted
    assert "modules" not in verdict(found, "genes").sentences()
    assert "tiny_clusters" not in findings(found)


@pytest.mark.parametrize(
    "times",
    [np.arange(12), 2.0 ** np.arange(14), np.random.default_rng(0).uniform(20, 80, 200).round(1)],
    ids=["even", "doubling", "ages"],
)
def test_neighbouring_times_stand_in_for_replicates(times):
    made = simulate_course(times, 5, 0, genes=1500)
    found = analysed(*frames(made), time="hour", **PATTERNS)
    assert (found.fit.k, kind(found), found.evidence.checked_by) == (5, "supported", "times")
    assert ari(made.truth, found) >= 0.9
    assert len(found.profiles.columns) == min(len(times), 24)
    for seed in range(3):
        noise = analysed(
            *frames(simulate_course(times, 0, seed, genes=1000)), time="hour", **PATTERNS
        )
        assert noise.fit.k == 0


def test_two_lines_without_replicates():
    made, flat = (
        simulate_course(np.arange(12) + shift, k, k, genes=1500) for shift, k in ((0, 3), (0, 0))
    )
    (counts, sheet), (other, _) = frames(made), frames(flat)
    other = (other.div(other.mean(axis=1), axis=0).mul(counts.mean(axis=1), axis=0)).round()
    counts = pd.concat([counts.add_prefix("wt"), other.add_prefix("ko")], axis=1)
    sheet = pd.DataFrame(
        {"sample": counts.columns, "group": ["wt"] * 12 + ["ko"] * 12, "day": [*sheet["hour"]] * 2}
    )
    found = analysed(counts, sheet, **BOTH, test="interaction", reference="ko", **PATTERNS)
    assert (found.fit.k, kind(found)) == (3, "supported")
    assert ari(made.truth, found) > 0.8


def test_fewer_than_eight_times_are_unchecked():
    found = analysed(*frames(simulate_course(range(7), 3, 0, genes=500)), time="hour", **PATTERNS)
    assert (kind(found), found.evidence.checked_by) == ("unchecked", "")


@pytest.mark.needs("shared")
def test_fly_is_checked_and_its_shuffled_times_are_not_supported():
    counts, sheet = tsv(DATA / "fly/counts.tsv", index_col=0)[::5], tsv(DATA / "fly/samples.tsv")
    found = analysed(counts, sheet, time="condition", **PATTERNS)
    assert found.k_supported > 3
    assert not found.profiles.audit.doubts
    for seed in range(8):
        shuffled = sheet.assign(
            condition=np.random.default_rng(seed).permutation(sheet["condition"])
        )
        assert kind(analysed(counts, shuffled, time="condition", **PATTERNS)) in (
            "doubtful",
            "unchanged",
            "noise",
        )


@pytest.mark.parametrize("condition", [None, "genotype"])
@pytest.mark.parametrize("hours", [[0, 2, 4, 1, 3, 5], [0, 1, 2, 3, 4, 5]])
def test_groups_that_share_no_time_have_a_line_each(condition, hours):
    sheet = pd.DataFrame(
        {"sample": list("abcdef"), "genotype": ["wt"] * 3 + ["ko"] * 3, "hour": hours}
    )
    counts = pd.DataFrame([[1, 2, 3, 4, 5, 6], [9, 3, 8, 1, 7, 2]], ["g", "h"], sheet["sample"])
    table = read(objects={"counts": counts, "samples": sheet}, time="hour", condition=condition)
    assert table.experiment.lines == list(sheet["genotype"])


@pytest.mark.needs("shared")
def test_the_cyclins_of_a_time_course_with_gaps():
    files = DATA / "cdc28/values.tsv.gz", DATA / "cdc28/samples.tsv"
    settings = {"time": "time", "input_type": "values"} | PATTERNS
    with pytest.warns(UserWarning, match="missing cells .* are filled in"):
        one = cc.cluster(*files, missing="impute", **settings)
    cln1, cln2, clb1 = one.clusters.set_index("id")["cluster"][["YMR199W", "YPL256C", "YGR108W"]]
    assert cln1 == cln2 != clb1
    assert np.isnan(one.anndata.X).any()
    dropped = findings(analysed(*files, missing="drop", **settings))
    assert "2,326 of the 3,000 rows" in dropped["incomplete_rows"].text


def proteins(seed, absent=0):
    """Low values go missing, and the first `absent` of the abundant proteins in one group too."""
    random = np.random.default_rng(seed)
    logs = np.sort(random.normal(24, 2, 1500))[::-1, None] + random.normal(0, 0.4, (1500, 12))
    lost = (logs + random.normal(0, 0.7, logs.shape) < 21.5) | (random.random(logs.shape) < 0.02)
    lost[100 : 100 + absent, :3] = True
    sheet = pd.DataFrame({"sample": list("abcdefghijkl"), "condition": np.repeat(list("wxyz"), 3)})
    values = pd.DataFrame(np.where(lost, np.nan, np.exp2(logs)), columns=sheet["sample"])
    return values.rename(index="p{}".format), sheet


@pytest.mark.parametrize("preset", ["patterns", "paper"])
def test_gaps_make_no_evidence(preset):
    for seed in range(3):
        settings = PATTERNS | {"preset": preset, "missing": "impute", "max_missing": 0.6}
        found = analysed(*proteins(seed), input_type="abundances", **settings)
        assert kind(found) in ("unchanged", "noise")


def test_an_absent_protein_is_not_filled_up_to_its_mean():
    found = analysed(*proteins(0, 40), input_type="abundances", missing="impute", **PATTERNS)
    absent = np.isin(found.profiles.rows, range(100, 140))
    assert absent.sum() >= 36
    assert absent.mean() > 0.9
    assert (found.profiles.values[absent, 0] < 0.05).all()
    assert kind(found) == "supported"


def test_a_half_is_filled_by_itself():
    counts, sheet = frames(simulate_design(Plan((4, 4)), 0, genes=100))
    counts = counts.mask(np.random.default_rng(0).random(counts.shape) < 0.1)
    half, levels = np.array([0, 1, 4, 5]), []
    for factor in (1, 50):
        changed = counts * np.where(np.isin(range(8), half), 1, factor)
        table = read(
            objects={"counts": changed, "samples": sheet}, condition="group", missing="impute"
        )
        outcome = analysed(
            changed,
            sheet,
            condition="group",
            missing="impute",
            normalization="none",
            k_max=2,
            selection=2,
        )
        levels.append(
            outcome.profiles.expression(table, outcome.settings).levels(np.arange(100), half)
        )
    assert table.gaps[:, half].any()
    assert np.array_equal(*levels)


@pytest.mark.parametrize("course", [False, True])
def test_order_changes_nothing(course):
    made = simulate_design(Plan((4, 4), 3, 0.4), 0, planted=0.3, fold=6, genes=600)
    settings = BOTH | {
        "subject": "donor",
        "covariates": "RIN",
        "reference": "control",
        "test": "group",
    }
    if course:
        made, settings = simulate_course(range(14), 4, 0, genes=600), {"time": "hour"}
    counts, sheet = frames(made)
    counts = counts.mask(np.random.default_rng(0).random(counts.shape) < 0.03)
    shuffled, settings = counts.sample(frac=1, random_state=0), settings | PATTERNS
    first = analysed(counts, sheet, missing="impute", **settings)
    second = analysed(shuffled, sheet.sample(frac=1, random_state=1), missing="impute", **settings)
    assert first.fit.k > 1
    assert np.array_equal(first.labels()[counts.index.get_indexer(shuffled.index)], second.labels())
    assert np.array_equal(first.evidence.reproducibility, second.evidence.reproducibility)


@pytest.mark.parametrize("kind", ["subjects", "course", "proteins"])
def test_predict_holds_new_rows_to_the_same_model(kind, tmp_path):
    settings = {"input_type": "abundances"}
    counts, sheet = proteins(0, 40)
    if kind == "subjects":
        counts, sheet = frames(simulate_design(Plan((4, 4), 3, 0.4), 0, planted=0.3, genes=600))
        settings = BOTH | {"subject": "donor", "covariates": "RIN", "test": "group", "reference": 0}
    elif kind == "course":
        counts, sheet = frames(simulate_course(range(60), 3, 0, genes=400))
        settings = {"time": "hour"}
    counts = counts.mask(np.random.default_rng(0).random(counts.shape) < 0.02)
    with pytest.warns(UserWarning, match="cells"):
        one = cc.cluster(counts, sheet, missing="impute", **settings, **PATTERNS)
    one.anndata.write_h5ad(tmp_path / "result.h5ad")
    counts.iloc[::5, ::-1].rename_axis("id").to_csv(tmp_path / "new.csv")
    found = pd.DataFrame(predict_table(tmp_path, None, {"counts": str(tmp_path / "new.csv")}))
    expected = one.clusters[::5]
    assert list(found["status"]) == list(expected["status"])
    assert found["cluster"].dropna().tolist() == expected["cluster"].dropna().tolist() != []
