"""The answer does not jump when next to nothing changes."""

from itertools import pairwise

import numpy as np
import pandas as pd
import pytest

from benchmarks.real_samples import STUDIES, load
from benchmarks.verdicts import moved, with_one_more
from compoclust.methods.validation.held_out import supported_k

from helpers import analysed

pytestmark = pytest.mark.needs("shared")
QUICK = {"k_max": 4, "effort": 0.1}


@pytest.mark.parametrize("name", ["cdc28", "fission", "wy14643"])
def test_constant_rows_change_nothing(name):
    study, (table, sheet) = STUDIES[name], load(name)
    levels = table.dropna().median(axis=1).clip(lower=5 * (name == "fission"))[:700].round()
    constant = pd.DataFrame(dict.fromkeys(table, levels)).rename("constant_{}".format)
    before, after = (study.run(sheet, x, **QUICK) for x in (table, pd.concat([table, constant])))
    pd.testing.assert_frame_equal(before.clusters, after.clusters[: len(table)])
    pd.testing.assert_frame_equal(before.changes, after.changes)


def test_a_missing_time_is_filled_from_its_neighbours_means():
    logs = np.random.default_rng(0).normal(size=(30, 6))
    logs[0] = 1, 3, np.nan, np.nan, 5, 11
    table = pd.DataFrame(logs, columns=list("abcdef")).rename("g{}".format)
    sheet = pd.DataFrame({"sample": list("abcdef"), "hour": [0, 0, 1, 1, 2, 2]})
    settings = {"input_type": "values", "missing": "impute", "max_missing": 0.5, "time": "hour"}
    found = analysed(table, sheet, transforms="identity", selection=2, **QUICK, **settings)
    assert found.profiles.values[0] == pytest.approx([1, 3, 5, 5, 5, 11])


def test_a_lower_min_mean_loses_few_genes():
    study = STUDIES["liver_rhythm"]
    runs = (study.run(study.sheet(), min_mean=x, **QUICK) for x in (50, 40, 30, 20))
    for before, after in pairwise(x.clusters["cluster"].notna() for x in runs):
        assert np.mean(after[before]) > 0.95


@pytest.mark.parametrize("name", ["bsub", "eco_osmo", "fission"])
def test_k_hardly_follows_the_seed(name):
    study = STUDIES[name]
    runs = (study.run(study.sheet(), seed=seed, k_max=24, effort=0.01) for seed in range(1, 6))
    assert np.ptp([len(each.centers) for each in runs]) <= 1


def test_k_has_a_range_where_the_criterion_is_flat():
    ks = np.arange(2, 12)
    assert supported_k(ks, np.minimum(0.1 * ks, 0.6) - 0.005 * ks, 0.005) == (6, 6, 6)
    level = 0.005 * ks - 0.1 * ((ks < 5) | (ks > 9))
    for tilt in (-1e-5, 1e-5):
        assert supported_k(ks, level + tilt * ks, 0.005) == (7, 5, 9)


@pytest.mark.parametrize("name", ["liver_rhythm", "mouse"])
def test_one_read_moves_few_genes(name):
    study, (table, sheet) = STUDIES[name], load(name)
    before, random = study.run(sheet, k_max=16), np.random.default_rng(1)
    for _ in range(2):
        assert moved(before, study.run(sheet, with_one_more(table, random), k_max=16)) <= 5
