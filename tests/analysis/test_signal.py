"""The test of the table as a whole, and what else keeps a chance grouping from a verdict."""

import numpy as np
import pandas as pd
import pytest

from benchmarks.real_samples import GROUPINGS, contrasts
from benchmarks.verdicts import SEEDS, drifting
from compoclust.analysis.checks.verdict import verdict
from compoclust.methods.statistics.linear_model import Design, indicators
from compoclust.methods.statistics.rotation_test import rotation_p_value
from compoclust.toy.designs import Plan, gene_ids, noisy_counts, simulate_course, simulate_design

from helpers import analysed, findings, frames

QUICK = {"k_max": 6, "effort": 0.05, "selection": "gain"}
PATTERNS = QUICK | {"preset": "patterns"}
SIGNAL = ("supported", "mixed")
AT = np.arange(24)
ONES, NONE = np.ones((24, 1)), np.empty((24, 0))
GROUP, VISIT, SUBJECT = (indicators(x) for x in (AT // 12, AT % 3, AT // 3))
CELLS, AGE = indicators(AT // 12, AT % 3), (AT - 11.5)[:, None]
# The model, what it takes as given, its nuisance and subjects; and what only the effect explains.
DESIGNS = {
    "groups": (GROUP, ONES, NONE, NONE, GROUP[:, 0]),
    "covariate": (GROUP, ONES, AGE, NONE, GROUP[:, 0]),
    "interaction": (CELLS, np.hstack([GROUP, VISIT]), NONE, NONE, CELLS[:, 0]),
    "within subjects": (CELLS, GROUP, NONE, SUBJECT, VISIT[:, 0]),
    "gaps": (GROUP, ONES, NONE, NONE, GROUP[:, 0]),
}


def kind(outcome):
    return verdict(outcome, "genes").kind


@pytest.mark.parametrize("name", DESIGNS)
def test_rotation_allows_for_rows_that_move_together(name):
    *columns, response = DESIGNS[name]
    design, null, planted = Design(*columns, np.ones(24)), [], []
    for seed in range(100):
        random = np.random.default_rng(seed)
        shared = np.hstack([random.normal(size=(24, 3)), 3 * design.untested, *columns[2:]])
        logs = random.normal(size=(100, len(shared.T))) @ shared.T + random.normal(size=(100, 24))
        gaps = (random.random(logs.shape) < 0.15) if name == "gaps" else None
        null.append(rotation_p_value(logs, design, gaps))
        if seed < 10:
            logs[:20] += 12 * response
            planted.append(rotation_p_value(logs, design, gaps))
    assert np.mean(np.array(null) <= 0.05) <= 0.1
    assert 0.4 < np.mean(null) < 0.7
    assert max(planted) <= 0.05


@pytest.mark.needs("shared")
def test_real_samples_in_random_groups():
    results = [
        study.run(deal(study.sheet(), np.random.default_rng(seed)), **QUICK)
        for study, deal in GROUPINGS.values()
        for seed in SEEDS[:3]
    ]
    verdicts = [each.verdict for each in results]
    assert verdicts.count("supported") <= len(results) / 20
    assert sum(map(verdicts.count, SIGNAL)) <= len(results) / 12
    assert all(each.signal_p_value <= 0.05 for each in results if each.verdict in SIGNAL)
    assert sum(len(each.centers) > 0 for each in results) > len(results) / 12  # the test is needed


@pytest.mark.needs("shared")
def test_real_contrasts_pass():
    small = [study for _, study in contrasts() if study.table in ("bsub", "mouse", "tcell")]
    assert all(study.run(study.sheet(), **QUICK).signal_p_value <= 0.05 for study in small)


def test_subjects_within_groups_are_tested_at_both_levels():
    settings = PATTERNS | {"condition": "group", "time": "day", "subject": "donor"}
    counts, sheet = frames(simulate_design(Plan((5, 5), 3, 0.4), 0, genes=600))
    assert analysed(counts, sheet, **settings).signal_p_value > 0.05
    for samples in (sheet["group"] == "control", sheet["day"] == "2"):
        changed = counts.copy()
        changed.iloc[:60, samples.to_numpy()] *= 8
        assert analysed(changed, sheet, **settings).signal_p_value < 0.01


def flat(bcv, depth, seed, **columns):
    sheet = pd.DataFrame(columns).rename("s{}".format).rename_axis("sample")
    counts = noisy_counts(np.zeros((2000, len(sheet))), bcv, depth, np.random.default_rng(seed))
    return pd.DataFrame(counts, gene_ids(2000), sheet.index), sheet.reset_index()


@pytest.mark.parametrize("seed", range(3))
def test_a_shallow_group_is_no_effect(seed):
    tables = flat(np.array(0.2), np.repeat([0.06, 0.002], 4), seed, condition=list("aaaabbbb"))
    found = analysed(*tables, min_mean=5, **PATTERNS)
    assert (kind(found), "driven_by_depth") == ("doubtful", found.profiles.audit.doubts[0].code)


@pytest.mark.parametrize("seed", range(3))
def test_genes_that_are_noisy_in_a_small_group_are_no_effect(seed):
    bcv = np.where(np.arange(2000)[:, None] < 400, np.repeat([0.8, 0.2], [3, 12]), 0.2)
    found = analysed(*flat(bcv, np.ones(15), seed, condition=list("aaa" + "b" * 12)), **PATTERNS)
    assert (kind(found), "uneven_noise") == ("doubtful", found.profiles.audit.doubts[0].code)


@pytest.mark.parametrize("seed", range(3))
def test_depth_makes_no_modules(seed):
    depth = np.random.default_rng(seed).lognormal(-3.3, 1.5, 60)
    found = analysed(*flat(np.array(0.2), depth, seed, age=range(60)), preset="modules", min_mean=1)
    assert kind(found) == "noise" or "Sequencing depth" in verdict(found, "genes").text
    assert kind(found) not in SIGNAL


def test_a_real_effect_in_a_shallow_or_small_group_stands():
    for plan in (Plan((4, 4), depth=(0.05, 1)), Plan((3, 12), bcv=(0.4, 0.2))):
        made = simulate_design(plan, 0, planted=0.15, fold=8)
        found = analysed(*frames(made), condition="group", **PATTERNS)
        assert kind(found) == "supported"
        assert not findings(found).keys() & {"driven_by_depth", "uneven_noise"}


@pytest.mark.parametrize(("times", "memory"), [(12, 0.9), (12, 1), (24, 0.6), (24, 1), (40, 0.9)])
def test_drift_is_no_response(times, memory):
    result = drifting(times, memory, 0)
    assert (result.verdict, len(result.centers) > 0) == ("noise", True)


def test_a_course_without_replicates_claims_only_shared_curves():
    found = analysed(*frames(simulate_course(range(16), 4, 0)), time="hour", **PATTERNS)
    assert kind(found) == "supported"
    assert "Only replicates can tell" in verdict(found, "genes").text


@pytest.mark.parametrize(("times", "per_cycle"), [(12, 6), (24, 6), (18, 6)])
def test_a_rhythm_is_not_doubted(times, per_cycle):
    angles = 2 * np.pi * (np.arange(times) / per_cycle - np.arange(1000)[:, None] % 4 / 4)
    logs = 1.3 * np.cos(angles) * (np.arange(1000) < 300)[:, None]
    counts = noisy_counts(logs, np.array(0.2), np.ones(times), np.random.default_rng(0))
    sheet = pd.DataFrame({"sample": [f"s{at}" for at in range(times)], "hour": range(times)})
    table = pd.DataFrame(counts, gene_ids(1000), sheet["sample"])
    assert kind(analysed(table, sheet, time="hour", **PATTERNS)) == "supported"
