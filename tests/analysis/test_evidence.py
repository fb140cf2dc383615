"""Noise must be called noise, and planted patterns must be found."""

import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose
from sklearn.metrics import adjusted_rand_score

import compoclust as cc
from compoclust.analysis.checks.splits import find_splits
from compoclust.analysis.checks.verdict import verdict
from compoclust.methods.validation.held_out import agreement_beyond_chance, held_out_gains
from compoclust.readers.sheets.experiment import Experiment
from compoclust.toy.experiments import simulate_experiment

from helpers import DATA, TOY, analysed, findings, frames, read, tsv

PATTERNS = {"preset": "patterns", "k_max": 20}


def simulated(patterns, seed, settings, **design):
    made = simulate_experiment(patterns, seed, **design)
    batch = {"batch": "batch"} if design.get("batch_effect") else {}
    return made, analysed(*frames(made), condition="condition", **batch, **settings)


def is_noise(outcome):
    said = verdict(outcome, "genes").kind
    return (outcome.k_supported, outcome.reproduced) == (1, 0) and said not in (
        "supported",
        "mixed",
    )


@pytest.mark.parametrize(
    "settings",
    [
        {"transforms": "logclr", "k_max": 12, "effort": 0.1},
        PATTERNS,
        PATTERNS | {"changing": None, "k_max": 8},  # min_fold alone picks rows for their noise
    ],
    ids=["paper", "patterns", "fold alone"],
)
def test_simulated_noise(settings):
    called = 0
    for seed in range(20):
        design = {"bcv": (0.2, 0.4)[seed % 2], "batch_effect": 0.5 * (seed % 3 == 0)}
        design["replicates"] = ((2, 2), (3, 2, 3, 3), (3,) * 6, (2,) * 8, (5, 4, 5))[seed % 5]
        called += is_noise(simulated(0, seed, settings, genes=1500, **design)[1])
    assert called >= 19


@pytest.mark.needs("shared")
@pytest.mark.parametrize("settings", [{"transforms": "logclr", "effort": 0.1}, PATTERNS])
def test_replicates_of_one_zone_labelled_as_two_conditions(settings):
    counts, called = tsv(DATA / "mouse/counts.tsv", index_col=0), 0
    for seed in range(20):
        numbers = np.random.default_rng(seed).permutation(5)[: 4 + seed % 2] + 1
        samples = [f"{('CP', 'SVZ', 'VZ')[seed % 3]}_{number}" for number in numbers]
        sheet = dict(zip(samples, "aabbb", strict=False))
        called += is_noise(analysed(counts, sheet, **settings | {"k_max": 12}))
    assert called >= 19


def test_planted_patterns():
    scores = []
    for seed, patterns in enumerate((3, 5, 7, 9, 12, 15)):
        design = {"genes": 3000, "batch_effect": 0.5 * (seed % 2)}
        made, found = simulated(patterns, seed, PATTERNS, **design)
        assert abs(found.fit.k - patterns) <= 2
        assert verdict(found, "genes").kind == "supported"
        expressed = found.profiles.changes.rows
        scores.append(adjusted_rand_score(made.truth[expressed], found.labels()[expressed]))
    assert np.mean(scores) >= 0.93


@pytest.mark.slow
@pytest.mark.needs("shared")
def test_k_on_mouse_is_steady():
    files = DATA / "mouse/counts.tsv", DATA / "mouse/samples.tsv"
    quick = {"preset": "patterns", "effort": 0.01}  # the gain does not depend on it
    runs = [(70, 1), *((25, seed) for seed in range(1, 11))]
    ks = [analysed(*files, **quick, k_max=k_max, seed=seed).fit.k for k_max, seed in runs]
    assert 8 <= min(ks) <= max(ks) <= min(ks) + 1


@pytest.mark.needs("shared")
def test_airway_goes_up_and_down():
    files = DATA / "airway/counts.csv.gz", DATA / "airway/samples.csv"
    one = cc.cluster(*files, preset="patterns", condition="dex", batch="celltype")
    up = (one.centers["treated"] > one.centers["control"]).set_axis(one.centers["cluster"])
    assert sorted(up) == [False, True]
    assert up[one.clusters.set_index("id")["cluster"]["ENSG00000096060"]]  # FKBP5
    assert one.evidence["reproducibility"].min() > 0.9


@pytest.mark.parametrize("settings", [PATTERNS, {"transforms": "clr", "k_max": 12}])
def test_order_and_threads_change_nothing(settings):
    counts, sheet = frames(simulate_experiment(4, 0, genes=1000, batch_effect=0.4))
    settings = settings | {"condition": "condition", "batch": "batch"}
    shuffled = counts.sample(frac=1, random_state=0)
    first = analysed(counts, sheet, **settings)
    second = analysed(shuffled, sheet.sample(frac=1, random_state=1), threads=3, **settings)
    assert np.array_equal(first.labels()[counts.index.get_indexer(shuffled.index)], second.labels())
    assert np.array_equal(first.gain.explained, second.gain.explained)
    assert np.array_equal(first.evidence.reproducibility, second.evidence.reproducibility)
    assert sorted(first.evidence.support) == sorted(second.evidence.support)


def test_the_formulas():
    random = np.random.default_rng(0)
    a, b, labels = *random.normal(size=(2, 50, 3)), random.integers(4, size=50)
    gains, shared = held_out_gains(a, b, [labels])
    a, b = a - a.mean(axis=0), b - b.mean(axis=0)
    centers = pd.DataFrame(a).groupby(labels).transform("mean").to_numpy()
    assert_allclose([*gains, shared], [(b**2).sum() - ((b - centers) ** 2).sum(), (a * b).sum()])
    scores = agreement_beyond_chance(np.array([0, 0, 1, 1]), np.array([0, 1, 1, 1]), 3)
    assert_allclose(scores, [0.5, 0.5, 0])


def test_halves_keep_crossing_batches_whole():
    def splits(conditions, **design):
        names, cells = [f"s{at}" for at in range(len(conditions))], list(conditions)
        return find_splits(Experiment(names, cells, {"condition": cells}, **design)).pairs

    batch = np.array(list("wxyzwxyz"))
    pairs = splits("aaaabbbb", batches={"batch": list(batch)})
    assert len(pairs) == 6
    assert not any(set(batch[a]) & set(batch[b]) for a, b in pairs)
    sizes = {(len(a), len(b)) for a, b in splits("aaabbb")}
    assert sizes == {(4, 2)}


def test_a_batch_that_favours_one_condition_is_no_signal():
    counts, sheet = frames(simulate_experiment(0, 0, genes=1500, replicates=(6, 6, 4)))
    sheet["batch"] = list("xxxxyy" + "xxyyyy" + "yyyy")
    effect = np.random.default_rng(0).lognormal(0, 1, len(counts))
    counts = counts * np.where(sheet["batch"] == "y", effect[:, None], 1)
    settings = {"condition": "condition", "transforms": "clr", "k_max": 12}
    assert not is_noise(analysed(counts.round(), sheet, **settings))
    assert is_noise(analysed(counts.round(), sheet, batch="batch", **settings))


@pytest.mark.parametrize(
    ("conditions", "obstacle"),
    [
        ("abcdefghijkl", "no_replicates"),
        ("aaaaaaaaaaaa", "one_condition"),
        ("aabbcdefghij", "few_replicates"),
        ("aaaabbbbcccd", None),
    ],
)
def test_too_few_replicates(conditions, obstacle, tmp_path):
    tsv(TOY / "samples.tsv").assign(condition=list(conditions)).to_csv(tmp_path / "s", index=False)
    table = read(TOY / "counts.tsv", samples=tmp_path / "s", condition="condition")
    assert getattr(find_splits(table.experiment).obstacle, "code", None) == obstacle


def test_without_replicates_the_preset_skips_the_test_and_says_so():
    counts = tsv(TOY / "counts.tsv", index_col=0).iloc[:, ::3]
    found = analysed(counts, **PATTERNS)
    assert (found.k_supported, found.explained, found.reproduced) == (None, None, None)
    assert found.fit.k == 5  # of six planted patterns, two differ mainly in amplitude
    assert verdict(found, "genes").text.startswith("Noise was not checked")
    assert "test_skipped" in findings(found)
    with pytest.raises(cc.InputError, match="`changing` needs replicates"):
        analysed(counts, changing=0.05)


@pytest.mark.parametrize("preset", ["paper", "patterns"])
@pytest.mark.parametrize(
    "settings",
    [
        {"model": "spherical"},
        {"model": "gaussian", "covariances": "EII"},
        {"model": "poisson", "transforms": "identity"},
        {"trim": 0.05},
        {"transforms": "alpha", "alpha": [0, 0.5], "selection": "DBI"},
        {"input_type": "proportions", "transforms": "sqrt"},
    ],
    ids=lambda settings: str(next(iter(settings.values()))),
)
def test_every_model_is_checked(preset, settings):
    settings = {"preset": preset, "k_max": 11, "effort": 0.1, "batch": "batch"} | settings
    made = simulate_experiment(3, 0, genes=400, flat=0.6, batch_effect=0.3)
    counts, sheet = frames(made)
    found = analysed(
        counts / (1 if "input_type" not in settings else counts.sum()), sheet, **settings
    )
    assert found.k_supported >= 3
    assert found.reproduced >= 2


def test_gain_may_choose_one_cluster():
    found = simulated(0, 0, {"selection": "gain", "transforms": "clr", "k_max": 8}, genes=500)[1]
    assert (found.fit.k, found.explained, found.choice.method) == (1, 0, "gain")
    assert verdict(found, "genes").kind == "noise"


@pytest.mark.parametrize(
    "settings",
    [
        {"model": "spherical", "transforms": "clr"},
        {"transforms": "shape"},
        {"transforms": "shape", "selection": 5},
        {"transforms": "shape", "selection": "gain"},
        {"transforms": "shape", "input_type": "values"},
    ],
)
def test_rounding_error_never_becomes_clusters(settings):
    counts, sheet = frames(simulate_experiment(2, 0, genes=300, replicates=(2, 2), flat=0.1))
    found = analysed(counts, sheet, condition="condition", replicates="average", **settings)
    up = np.diff(found.profiles.values).ravel() > 0
    assert found.fit.k == 2
    assert adjusted_rand_score(up, found.fit.labels) == 1


def test_rows_of_one_profile_are_one_cluster():
    counts = pd.DataFrame(np.outer(np.arange(1, 60) / 7, [0.1, 0.3, 0.7]), columns=list("abc"))
    settings = {"input_type": "proportions", "transforms": "clr", "selection": "gain"}
    assert analysed(counts.rename_axis("id"), **settings).fit.k == 1


def test_shape_clusters_values_by_pattern():
    random = np.random.default_rng(0)
    up = np.arange(60) % 2
    logs = np.outer(2 * up - 1, [-1, 0, 0.3, 1]) + random.normal(0, 0.05, (60, 4))
    logs = pd.DataFrame(logs + random.uniform(3, 15, (60, 1)), columns=list("abcd"))
    settings = {"input_type": "values", "k_max": 4, "selection": 2}
    by_level = analysed(logs.rename_axis("id"), **settings)
    assert "clustered_by_level" in findings(by_level)
    by_shape = analysed(logs.rename_axis("id"), transforms="shape", **settings)
    assert adjusted_rand_score(up, by_shape.fit.labels) == 1
    assert not findings(by_shape)


def test_cautions_about_the_partition():
    found = analysed(tsv(TOY / "counts.tsv", index_col=0)[:60], transforms="logclr")
    said = " ".join(map(str, findings(found).values()))
    assert "k_max = 40 is near the number of genes (56)" in said
    assert "singletons" in said
    found = simulated(8, 0, {"transforms": "logclr", "k_max": 12}, genes=1000)[1]
    assert "dominant_cluster" in findings(found)


def test_gaussians_of_two_shapes_are_refused():
    with pytest.raises(cc.InputError, match="only two shapes"):
        simulated(2, 0, PATTERNS | {"model": "gaussian"}, genes=200, replicates=(2, 2))
