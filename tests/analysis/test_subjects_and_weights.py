"""The model of the experiment: equal to limma's where limma has one, and silent on noise."""

import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose

import compoclust as cc
from compoclust.analysis.checks.splits import find_splits
from compoclust.toy.designs import PLANS, Plan, simulate_design

from helpers import DATA, call_r, frames, profiles_of, read

LIMMA = """function(logs, design, tested, weights) {
  fit <- limma::eBayes(limma::lmFit(logs, design, weights = c(weights)), trend = TRUE)
  limma::topTable(fit, coef = c(tested), number = Inf, sort.by = "none")$P.Value
}"""
P259 = {"samples": DATA / "p259/samples.csv", "condition": "virus"}
FISSION = {"samples": DATA / "fission/samples.tsv", "condition": "strain", "time": "minute"}
NESTED = PLANS["nested, named"]


def dummies(*columns):
    cells = pd.Series(map(str, zip(*columns, strict=True)))
    return pd.get_dummies(cells, drop_first=True).to_numpy(float)


def table_of(made, **settings):
    counts, sheet = frames(made)
    return read(objects={"counts": counts, "samples": sheet}, **settings)


def assert_equals_limma(table, profiles, given, tested):
    logs = np.log2(table.with_gaps(profiles.changes.rows) / profiles.size_factors + 1)
    design = np.column_stack([np.ones(len(tested)), *given, tested])
    places = np.arange(len(design.T))[-len(tested.T) :] + 1
    weights = np.array(profiles.experiment.weights)
    assert np.ptp(weights) > 0.05
    assert_allclose(profiles.changes.p_value, call_r(LIMMA, logs, design, places, weights), 1e-5)
    return logs, design


@pytest.mark.needs("shared", "R:limma")
def test_weights_and_p_values_equal_limmas_on_libraries_of_unequal_depth():
    for covariates in (["median_cv_coverage"], []):
        table = read(DATA / "p259/counts.csv.gz", **P259, batch="donorID", covariates=covariates)
        profiles, experiment = profiles_of(table, changing=0.05), table.experiment
        given = dummies(experiment.batches["donorID"]), *experiment.covariates.values()
        logs, design = assert_equals_limma(table, profiles, given, dummies(table.conditions))
    # With the covariate, arrayWeights does not converge.
    theirs = call_r("function(x, design) limma::arrayWeights(x, design)", logs, design)
    assert_allclose(profiles.precisions, theirs, rtol=0.05)
    unweighted = profiles_of(table, changing=0.05, sample_weights=False)
    assert profiles.changes.significant > 3 * unweighted.changes.significant


@pytest.mark.needs("shared", "R:limma")
def test_a_subjects_samples_in_one_condition_equal_limma_on_their_mean():
    table = read(DATA / "p259/counts.csv.gz", **P259, subject="donorID")
    profiles = profiles_of(table, changing=0.05, sample_weights=False)
    logs = pd.DataFrame(np.log2(table.values[profiles.changes.rows] / profiles.size_factors + 1))
    means = logs.T.groupby([np.array(table.experiment.subjects), np.array(table.conditions)]).mean()
    design = np.column_stack([np.ones(18), *map(dummies, zip(*means.index, strict=True))])
    theirs = call_r(LIMMA, means.T.to_numpy(), design, np.array([10]), np.ones(18))
    assert_allclose(profiles.changes.p_value, theirs, 1e-5)


@pytest.mark.needs("shared", "R:limma")
@pytest.mark.parametrize("test", ["interaction", "strain", "minute"])
def test_a_contrast_equals_limmas(test):
    table = read(DATA / "fission/counts.tsv.gz", **FISSION)
    own = {name: dummies(cells) for name, cells in table.experiment.factors.items()}
    both = own["strain"] * own["minute"]
    given = [x for name, x in own.items() if name != test]
    tested = np.hstack([both, *(x for name, x in own.items() if name == test)])
    assert_equals_limma(table, profiles_of(table, changing=0.05, test=test), given, tested)


@pytest.mark.needs("R:limma")
def test_filled_cells_add_no_freedom():
    counts, sheet = frames(simulate_design(Plan((7, 7)), 0, planted=0.1, genes=600))
    counts = counts.mask(np.random.default_rng(0).random(counts.shape) < 0.05)
    table = read(objects={"counts": counts, "samples": sheet}, condition="group", missing="impute")
    assert_equals_limma(table, profiles_of(table, changing=0.05), [], dummies(table.conditions))


def test_subjects_within_groups():
    made = simulate_design(NESTED, 0, planted=0.1, fold=4)
    changes = profiles_of(table_of(made, **NESTED.settings), changing=0.05).changes
    true = made.truth[changes.rows] > 0
    assert changes.kept[true].mean() > 0.9
    assert true[changes.kept].mean() > 0.9


@pytest.mark.parametrize("test", ["any", "group"])
def test_missed_visits_and_a_shared_clock_make_no_difference_between_groups(test):
    counts, sheet = frames(simulate_design(Plan((5, 5), 4, 0.5), 1))
    clock = np.random.default_rng(0).normal(0, 0.6 * (test == "group"), (len(counts), 1))
    counts = (counts * np.exp2(clock * sheet["day"].astype(int).to_numpy())).round()
    sheet = sheet[~(sheet["donor"].isin(["d1", "d2", "d3"]) & (sheet["day"] > "1"))]
    table = read(objects={"counts": counts, "samples": sheet}, **NESTED.settings)
    p = profiles_of(table, changing=0.05, test=test).changes.p_value
    assert 0.03 < np.mean(p < 0.05) < 0.075


def test_a_subject_loses_its_offset_and_its_group_keeps_its_own():
    sheet = pd.DataFrame({"sample": list("abcdefgh"), "group": list("uuuuvvvv")})
    sheet = sheet.assign(day=[0, 1] * 4, donor=list("ppqqrrss"))
    clean = np.array([[1.0, 2, 1, 2, 5, 9, 5, 9], [0, 0, 0, 0, 1, 1, 1, 1]])
    values = pd.DataFrame(clean + np.repeat([3, -3, 1, -1], 2), ["g", "h"], sheet["sample"])
    objects = {"counts": values, "samples": sheet}
    table = read(objects=objects, input_type="values", **NESTED.settings)
    found = profiles_of(table, input_type="values")
    assert_allclose(found.values, clean[:, [ord(x) - 97 for x in found.columns]], atol=1e-9)


@pytest.mark.parametrize("name", ["nested, named", "paired, named"])
def test_halves_keep_a_subject_whole(name):
    experiment = table_of(
        simulate_design(PLANS[name], 0, genes=50), **PLANS[name].settings
    ).experiment
    pairs, subjects = find_splits(experiment).pairs, np.array(experiment.subjects)
    assert len(pairs) > 5
    for a, b in pairs:
        assert not set(subjects[a]) & set(subjects[b])
        assert set(experiment.part(b).conditions) == set(experiment.conditions)


def test_one_subject_a_group_is_not_evidence():
    made = simulate_design(Plan((1, 1), 6, 1.0), 0, genes=500)
    with pytest.warns(UserWarning, match="no replicates"):
        one = cc.cluster(*frames(made), condition="group", subject="donor", preset="patterns")
    assert one.verdict == "unchecked"


def test_a_noisy_replicate_counts_for_less_in_the_means():
    made = simulate_design(Plan((4, 4)), 0, planted=0.2, fold=6, genes=1000)
    counts, sheet = frames(made)
    counts["s01"] = (counts["s01"] * np.random.default_rng(0).lognormal(0, 1, 1000)).round()
    table = read(objects={"counts": counts, "samples": sheet}, condition="group")
    found = profiles_of(table, changing=0.05, replicates="average")
    weights, levels = (
        np.array(found.experiment.weights),
        table.values[found.rows] / found.size_factors,
    )
    assert weights[0] < weights[1:].min() / 10
    means = np.column_stack([np.average(levels[:, at], 1, weights[at]) for at in np.s_[:4, 4:]]) + 1
    assert_allclose(found.values, means / means.sum(axis=1, keepdims=True))


def test_an_unreplicated_sample_is_weighted_by_its_depth():
    plan = PLANS["a failed library, alone in its group"]
    table = table_of(simulate_design(plan, 0), **plan.settings)
    weights = profiles_of(table, changing=0.05).experiment.weights
    assert weights[0] < min(weights[1:]) / 10


def test_what_cannot_be_modelled_is_refused_with_the_way_out():
    counts, sheet = frames(simulate_design(NESTED, 0, genes=100))
    both = {"condition": "group", "time": "day"}
    refusals = {
        "Name it with `subject` instead": {"batch": "donor"},
        "The covariate 'dose' is confounded": {"covariates": "dose"},
        "'n/d' is": {"covariates": "spoilt"},
        "Did you mean 'group'": {"preset": "patterns", "test": "grup"},
        "no group, time or condition": {"reference": "placebo"},
        "Say which": {"reference": "control", "condition": ["group", "again"]},
        "log ratios": {"reference": "control", "transforms": "clr"},
    }
    sheet["dose"] = (sheet["group"] == "control") * 2.5
    sheet["spoilt"], sheet["again"] = ["n/d", *sheet["RIN"][1:]], ["control", "other"] * 16
    for message, settings in refusals.items():
        with pytest.raises(cc.InputError, match=message):
            cc.cluster(counts, sheet, **both | settings)
    with pytest.raises(cc.InputError, match="needs two columns"):
        cc.cluster(counts, sheet, condition="group", preset="patterns", test="interaction")


def test_a_measurement_as_batch_draws_a_warning():
    table = table_of(simulate_design(Plan((10, 10)), 0, genes=50), condition="group", batch="RIN")
    assert "measured_batch" in [each.code for each in table.findings]
