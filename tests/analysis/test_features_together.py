"""Planted effects in experiments that use two features at once."""

import numpy as np
import pandas as pd
import pytest
from anndata import AnnData
from numpy.testing import assert_allclose

import compoclust as cc
from compoclust.analysis.checks.verdict import verdict

from helpers import analysed, read

PATTERNS = {"preset": "patterns", "k_max": 8, "effort": 0.1}


def planted(*shapes, rows=1000, size=50, noise=0.2, seed=0):
    """Counts whose first rows follow these log2 shapes, `size` rows each. The rest are flat."""
    random, logs = np.random.default_rng(seed), np.zeros((rows, len(shapes[0])))
    logs[: size * len(shapes)] = np.repeat(shapes, size, axis=0)
    means = random.lognormal(7, 0.7, (rows, 1)) * np.exp2(logs)
    counts = random.poisson(random.gamma(noise**-2, means * noise**2))
    return pd.DataFrame(counts).rename(index="g{}".format, columns="s{}".format)


def sheet(**columns):
    return pd.DataFrame(columns).rename(index="s{}".format).reset_index(names="sample")


@pytest.mark.parametrize("lost", [1, 20])
def test_a_long_course_survives_lost_replicates(lost):
    hours = np.delete(np.repeat(np.arange(54) * 4, 2), np.arange(lost) * 4)
    waves = [1.2 * np.cos(2 * np.pi * (hours - peak) / 24) for peak in (0, 6, 12, 18)]
    found = analysed(planted(*waves), sheet(hour=hours), time="hour", **PATTERNS)
    assert found.fit.k == 4
    assert (found.labels()[:200] >= 0).sum() >= 198
    assert (found.labels()[200:] >= 0).sum() <= 15


def test_windows_leave_the_times_as_they_are():
    ages = np.random.default_rng(0).uniform(20, 80, 60).round(3)
    table = read(objects={"counts": planted(ages / 30), "samples": sheet(age=ages)}, time="age")
    assert len(set(table.conditions)) == 24
    assert table.experiment.times == sorted(ages)


def drug_at_all_times(reference):
    groups, days = np.repeat(["control", "drug"], 9), np.tile(np.repeat([0, 1, 2], 3), 2)
    counts, design = planted(2.0 * (groups == "drug")), {"condition": "group", "time": "day"}
    return analysed(
        counts, sheet(group=groups, day=days), reference=reference, **design, **PATTERNS
    )


def test_a_whole_condition_is_a_reference_though_it_ends_in_a_time():
    profiles = drug_at_all_times("control_0").profiles
    assert profiles.columns == ["control_1", "control_2", "drug_0", "drug_1", "drug_2"]
    assert_allclose(np.median(profiles.values, axis=0), [0, 0, 2, 2, 2], atol=0.15)


@pytest.mark.parametrize("reference", ["contrl_0", "control_0h", "baseline0"])
def test_a_name_that_ends_in_a_time_is_not_that_time(reference):
    with pytest.raises(cc.InputError, match="is no group, time or condition"):
        drug_at_all_times(reference)


@pytest.mark.parametrize("normalization", ["total", "upper_quartile", "tmm", "deseq"])
def test_gaps_are_no_zeros_to_the_size_factors(normalization):
    whole = planted(np.zeros(8), rows=2000) * [1, 2, 3, 1, 2, 1, 1, 3]
    gaps = (np.random.default_rng(0).random(whole.shape) < 0.4) & (np.arange(8) >= 4)
    settings = PATTERNS | {"normalization": normalization, "changing": None, "min_fold": 1.5}
    samples = sheet(condition=np.repeat(["a", "b"], 4))
    expected = analysed(whole, samples, **settings)
    found = analysed(whole.mask(gaps), samples, missing="impute", **settings)
    assert_allclose(found.profiles.size_factors, expected.profiles.size_factors, rtol=0.03)
    assert verdict(found, "genes").kind == "noise"


UP = np.repeat([0, 1, 2.0], 3)


def dataset(counts, **settings):
    return {"counts": counts, "samples": sheet(condition=np.repeat(list("abc"), 3)), **settings}


def test_a_held_out_set_decides_nothing_wherever_it_is_listed():
    datasets = {name: dataset(planted(UP, -UP, seed=seed)) for seed, name in enumerate("ab")}
    datasets["c"] = dataset(planted(UP, -UP, seed=2)[:25], held_out=True)
    first, *others = (
        cc.cluster(None, datasets={name: datasets[name] for name in order}, **PATTERNS)
        for order in ("abc", "cab", "acb")
    )
    assert first.clusters["cluster"][:100].count() == 100
    for other in others:
        assert other.clusters.equals(first.clusters)
        assert other.datasets.equals(first.datasets)


def test_a_subset_weighs_no_set_by_its_place(tmp_path):
    (tmp_path / "list").write_text("\n".join(f"g{at}" for at in range(0, 100, 2)))
    counts = {"a": planted(UP, -3 * UP, 5 * UP, 5 * UP), "b": planted(2 * UP, UP, seed=1)}
    first, second = (
        cc.cluster(
            None,
            datasets={x: dataset(counts[x]) for x in order},
            subset=tmp_path / "list",
            **PATTERNS,
        )
        .centers.filter(like=":")
        .abs()
        .sum()
        for order in ("ab", "ba")
    )
    assert_allclose(first, second[first.index])


def test_each_set_has_its_own_reason_for_no_change():
    slight = dataset(planted(0.3 * UP, -0.3 * UP, noise=0.05), min_fold=4)
    datasets = {"slight": slight, "steady": dataset(planted(0 * UP, seed=1), min_fold=None)}
    with pytest.warns(UserWarning, match=r"slight: \d+ of .* 4-fold\. steady: None of") as said:
        assert cc.cluster(None, datasets=datasets, **PATTERNS).verdict == "unchanged"
    assert '"min_fold": None in datasets["slight"]' in str(said[0].message)


def test_the_advice_on_small_changes_names_every_set():
    datasets = {x: dataset(planted(0.3 * UP, noise=0.05, seed=seed)) for seed, x in enumerate("ab")}
    with pytest.warns(UserWarning, match=r'None in datasets\["a"\] and datasets\["b"\]'):
        cc.cluster(None, datasets=datasets, **PATTERNS)


@pytest.mark.parametrize("held_out", [True, False])
def test_a_set_that_expresses_nothing_is_refused(held_out):
    silent = dataset(planted(UP, seed=1), held_out=held_out, min_mean=1e9)
    with pytest.raises(cc.InputError, match="No row of the data set 'b'"):
        cc.cluster(None, datasets={"a": dataset(planted(UP)), "b": silent}, **PATTERNS)


def test_a_set_may_have_none_of_the_clustered_rows():
    datasets = {"a": dataset(planted(UP, -UP), min_fold=3)}
    datasets["b"] = dataset(planted(UP, -UP, seed=1)[200:], held_out=True)
    judged = cc.cluster(None, datasets=datasets, **PATTERNS).datasets.query("dataset == 'b'")
    assert judged["rows"].tolist() == [0, 0]
    assert judged[["fold", "q_value"]].isna().all(axis=None)


@pytest.mark.parametrize("order", ["abc", "cab", "cba"])
def test_a_held_out_sets_id_map_serves_the_others(order, tmp_path):
    ids = pd.DataFrame({x: [f"{x}{x}{at}{x}" for at in range(1000)] for x in "abc"})
    ids.to_csv(tmp_path / "map.csv", index=False)
    datasets = {x: dataset(planted(UP, -UP, seed=ord(x)).set_axis(ids[x])) for x in order}
    datasets["c"] |= {"held_out": True, "id_map": tmp_path / "map.csv"}
    assert cc.cluster(None, datasets=datasets, **PATTERNS).clusters["cluster"][:100].count() == 100


def test_a_shared_test_spares_a_set_without_filters():
    other = {"samples": sheet(tissue=np.repeat(list("xyz"), 3)), "condition": "tissue"}
    other |= {"held_out": True, "changing": None, "min_fold": None}
    datasets = {"a": dataset(planted(UP, -UP)), "b": dataset(planted(UP, -UP, seed=1)) | other}
    assert len(cc.cluster(None, datasets=datasets, test="condition", **PATTERNS).centers) == 2


@pytest.mark.parametrize("preset", ["paper", "patterns", "modules"])
def test_a_wrong_name_for_the_test_is_refused_under_every_preset(preset):
    with pytest.raises(cc.InputError, match="`test` cannot be 'nonsense'"):
        cc.cluster(**dataset(planted(UP)), preset=preset, test="nonsense")


def test_python_warns_of_a_setting_without_effect():
    with pytest.warns(UserWarning, match="power has no effect"):
        cc.cluster(**dataset(planted(UP)), power=2, **PATTERNS)


@pytest.mark.parametrize(("key", "has_effect"), [("layer", True), ("sheet", False)])
def test_only_a_setting_that_the_format_lacks_is_warned_of(key, has_effect):
    counts = planted(UP).T
    annotated = AnnData(counts, layers={"raw": counts})
    findings = read(objects={"counts": annotated}, **{key: "raw"}).findings
    assert ("setting_unused_by_format" not in [each.code for each in findings]) == has_effect
