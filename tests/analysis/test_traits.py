"""Scores, membership, and the clusters against the sheet's columns."""

import numpy as np
import pandas as pd
import pytest
from scipy import stats

from compoclust.analysis.clustering.scores import score_clusters
from compoclust.errors import InputError
from compoclust.methods.statistics.association import associate
from compoclust.methods.statistics.linear_model import indicators
from compoclust.results.tables import traits_table
from compoclust.toy.cohorts import simulate_cohort
from compoclust.toy.experiments import simulate_experiment

from helpers import analysed, findings, frames

COHORT = simulate_cohort(3, 1, genes=300, samples=60, share=1)
SAMPLES = [f"s{at}" for at in range(60)]
NONE = np.empty((60, 0))


def related(columns, logs=COHORT.logs, **settings):
    table = pd.DataFrame(logs, [f"g{at}" for at in range(len(logs))], SAMPLES)
    sheet = pd.DataFrame({"sample": SAMPLES, **columns})
    outcome = analysed(
        table, sheet, input_type="values", **{"preset": "modules", "traits": "all"} | settings
    )
    first = np.bincount(outcome.labels()[COHORT.truth == 1] + 1).argmax()
    found = pd.DataFrame(traits_table(outcome))
    return outcome, found, found[found.cluster == first].set_index("trait")


def test_a_score_is_the_eigengene_and_membership_the_correlation_with_it():
    logs, labels = COHORT.logs.copy(), COHORT.truth - 1
    logs[0] = 3
    scores = score_clusters(logs, labels, 4)
    members = np.flatnonzero(labels == 1)
    members = members[members > 0]
    eigengene = np.linalg.svd(stats.zscore(logs[members], axis=1))[2][0]
    assert abs(np.corrcoef(eigengene, scores.values[1])[0, 1]) > 0.999
    assert np.allclose(scores.values[:3].std(axis=1, ddof=1), 1)
    wanted = np.corrcoef(scores.values[1], logs[members])[0, 1:]
    assert np.allclose(scores.membership[members], wanted, atol=1e-5)
    assert np.isnan(scores.values[3]).all()
    assert np.isnan(scores.membership[[0, *np.flatnonzero(labels < 0)]]).all()


def test_the_tests_are_pearsons_and_the_analysis_of_variance():
    random = np.random.default_rng(0)
    scores, age, groups = random.uniform(size=(2, 60)), random.normal(size=60), np.arange(60) % 3
    found, wanted = associate(scores, age[:, None], NONE, NONE), stats.pearsonr(scores[0], age)
    assert (found.effect[0], found.p_value[0]) == pytest.approx(tuple(wanted))
    found = associate(scores, indicators(groups), NONE, NONE)
    assert found.p_value[1] == pytest.approx(stats.f_oneway(*scores[1].reshape(-1, 3).T).pvalue)


@pytest.mark.parametrize("design", ["plain", "batches", "between", "within", "spikes"])
def test_null_traits_give_uniform_p_values(design):
    random, groups, p = np.random.default_rng(0), np.arange(60) // 4, []
    for _ in range(60):
        scores, trait = random.normal(size=(50, 60)), random.normal(size=60)
        if design in ("batches", "between", "within"):
            scores += 2 * random.normal(size=(50, 15))[:, groups]
            trait = trait * (design != "between") + 2 * random.normal(size=15)[groups]
        if design == "spikes":
            scores[np.arange(50), random.integers(60, size=50)] += 30
            trait = 1.0 * (random.permutation(60) < 3)
        given = indicators(groups) if design == "batches" else NONE
        subjects = indicators(groups) if design in ("between", "within") else NONE
        p += associate(scores, trait[:, None], given, subjects).p_value.tolist()
    assert stats.kstest(p, "uniform").pvalue > 0.001
    assert np.mean(np.array(p) < 0.01) < 0.017


def drifts(random, rows, subjects, visits, kind):
    """Each subject goes its own way, along a line or a random walk."""
    steps = random.normal(size=(rows, subjects, visits if kind == "walk" else 1))
    ways = np.broadcast_to(steps, (rows, subjects, visits)).cumsum(axis=2).reshape(rows, -1)
    return ways + random.normal(size=ways.shape)


@pytest.mark.parametrize("trait_kind", ["number", "visit"])
@pytest.mark.parametrize("kind", ["line", "walk"])
@pytest.mark.parametrize(("subjects", "visits"), [(4, 15), (10, 6), (20, 3)])
def test_a_score_and_a_trait_that_drift_apart_are_unrelated(subjects, visits, kind, trait_kind):
    random, p, found = np.random.default_rng(0), [], []
    members, visit = (indicators(x) for x in np.divmod(np.arange(60), visits))
    for _ in range(60):
        scores = drifts(random, 50, subjects, visits, kind)
        trait = visit if trait_kind == "visit" else drifts(random, 1, subjects, visits, kind).T
        p += associate(scores, trait, NONE, members).p_value.tolist()
        related = scores + 6 * scores.std() * stats.zscore(trait[:, 0])
        found += associate(related, trait, NONE, members).p_value.tolist()
    assert 0.01 < np.mean(np.array(p) < 0.05) < 0.065
    assert np.mean(np.array(found) < 0.05) > 0.95


@pytest.mark.parametrize("times", [6, 20, 60])
def test_time_is_tested_along_its_course(times):
    hour = np.arange(60) // (60 // times) * 60 // times
    logs = COHORT.logs + 6 * np.outer(COHORT.truth == 1, np.exp(-(((hour - 30) / 12) ** 2)))
    _, found, first = related({"hour": hour}, logs, time="hour")
    assert first.q_value["hour"] < 1e-6
    assert first.effect["hour"] > 0.7
    assert abs(float(first.highest["hour"].split()[0]) - 30) <= 6
    assert (found.q_value < 0.001).sum() == 1


def test_a_sharp_peak_that_replicates_share_is_no_outlier():
    hour = np.arange(60) // 3
    first = related(
        {"hour": hour}, COHORT.logs + 9 * np.outer(COHORT.truth == 1, hour == 4), time="hour"
    )[2]
    assert (first.q_value["hour"] < 1e-6, first.highest["hour"]) == (True, "4")


def test_missed_visits_do_not_move_the_peak():
    donor, hour = np.divmod(np.arange(60), 4)
    hour[(donor >= 5) & (hour == 3)] = 0
    logs = COHORT.logs + np.outer(COHORT.truth == 1, 12 * (donor < 5) + 4 * (hour == 1))
    first = related({"hour": hour, "donor": donor}, logs, time="hour", subject="donor")[2]
    assert first.highest["hour"] == "1"


def test_a_few_times_without_replicates_are_tested_as_a_line():
    hour = np.arange(7)
    logs = np.outer(np.arange(100) % 2 * 2 - 1, hour) + np.random.default_rng(0).normal(
        0, 0.2, (100, 7)
    )
    table = pd.DataFrame(logs, [f"g{at}" for at in range(100)], SAMPLES[:7])
    sheet = pd.DataFrame({"sample": SAMPLES[:7], "hour": hour})
    settings = {"transforms": ["shape"], "selection": 2, "k_max": 3, "replicates": "keep"}
    found = traits_table(analysed(table, sheet, input_type="values", time="hour", **settings))
    assert sorted(found["effect"]) == pytest.approx([-1, 1], abs=0.01)


def test_numbers_and_factors_are_found_with_their_direction():
    random, own = np.random.default_rng(0), COHORT.activities[0]
    age = (50 - 8 * own + random.normal(0, 4, 60)).round(1).astype(str)
    age[:2] = "NA", ">90"
    columns = {
        "age": age,
        "marker": np.where(own > 0, "-", "+"),
        "grade": np.array(["low", "mid", "high"])[np.digitize(own, [-0.5, 0.5])],
        "dice": random.integers(6, size=60),
        "barcode": [f"x{at}" for at in range(60)],
        "site": ["here"] * 60,
    }
    outcome, found, first = related(columns, condition="marker")
    assert set(found.trait) == {"age", "marker", "grade", "dice"}
    assert first.effect["age"] < -0.8
    assert first.effect["marker"] > 0.7
    assert first.highest.to_dict() == {"marker": "-", "age": "", "grade": "high", "dice": ""}
    assert (found.q_value < 0.001).sum() == (first.q_value < 0.001).sum() == 3
    assert np.allclose(found.q_value, stats.false_discovery_control(found.p_value))
    assert list(map(str, outcome.traits.findings)) == [
        "The trait 'age' is taken as numbers, and '>90' as missing."
    ]


def test_a_trait_that_only_follows_the_batch_is_not_found():
    random, batch = np.random.default_rng(0), np.arange(60) // 30
    logs = COHORT.logs + 2 * np.outer(COHORT.truth == 1, batch)
    columns = {"run": batch, "age": 3 * batch + random.normal(size=60)}
    assert related(columns, logs, condition="run")[2].p_value["age"] < 1e-6
    assert related(columns, logs, batch="run")[2].p_value["age"] > 0.01


def test_a_trait_of_subjects_is_tested_on_their_means():
    person = np.arange(60) // 5
    level = np.random.default_rng(0).normal(size=12)
    logs = COHORT.logs + np.outer(COHORT.truth == 1, level[person])
    columns = {"person": person, "weight": (level + np.cos(np.arange(12)))[person]}
    for settings in ({}, {"preset": "paper", "transforms": ["shape"], "k_max": 4, "selection": 3}):
        outcome, _, first = related(columns, logs, subject="person", **settings)
        means = outcome.traits.scores[first.cluster["weight"] - 1].reshape(12, 5).mean(axis=1)
        wanted = stats.pearsonr(means, columns["weight"][::5])
        assert wanted.statistic > 0.5
        assert first.loc["weight", ["effect", "p_value"]].tolist() == pytest.approx(wanted, 1e-4)


def test_what_picked_the_genes_gets_no_p_value():
    counts, sheet = frames(simulate_experiment(3, 1, genes=600, replicates=(4, 4, 4, 4)))
    stage = sheet.condition.str[-1].astype(int)
    sheet = sheet.assign(late=stage > 2, size=stage + np.random.default_rng(0).normal(0, 0.2, 16))

    def table(**settings):
        found = analysed(counts, sheet, condition="condition", traits="all", k_max=11, **settings)
        return pd.DataFrame(traits_table(found)).set_index("trait")

    picked, blind = table(preset="patterns"), table(transforms=["clr"], selection=3)
    assert picked.effect.notna().all()
    assert set(picked.index[picked.p_value.isna()]) == {"condition", "late"}
    assert picked.p_value["size"].min() > 0.01  # all that it has in common with them is the stage
    assert blind.q_value["condition"].min() < 1e-6


def test_traits_can_be_named():
    columns = {"Age": np.arange(60.0), "run": np.arange(60) % 2, "site": ["here"] * 60}
    outcome, found, _ = related(columns, traits=["age", "site"])
    assert set(found.trait) == {"Age"}
    assert "'site'" in findings(outcome)["trait_left_out"].text
    assert related(columns, traits=[])[0].traits.traits == []
    with pytest.raises(InputError, match=r"'agee', which is no column.*Age"):
        related(columns, traits=["agee"])
    adjusted = related(columns, traits=["run"], batch="run")[0]
    assert "adjusts for it" in findings(adjusted)["trait_left_out"].text
