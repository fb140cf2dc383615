"""Several data sets together."""

import warnings

import numpy as np
import pandas as pd
import pytest
from sklearn.metrics import adjusted_rand_score

import compoclust as cc
from compoclust.toy.datasets import simulate_datasets
from compoclust.toy.designs import simulate_course

from helpers import DATA, frames

QUICK = {"preset": "patterns", "k_max": 12, "effort": 0.1}
MADE = simulate_datasets(0, genes=1500)
TRUTH = pd.Series(MADE["stress"].truth, MADE["stress"].ids)


def given(*names, made=MADE, **own):
    tables = {
        name: dict(zip(("counts", "samples"), frames(made[name]), strict=True)) for name in names
    }
    return {name: table | own.get(name, {}) for name, table in tables.items()}


def clustered(datasets, **settings):
    with warnings.catch_warnings():
        warnings.simplefilter("ignore", UserWarning)
        return cc.cluster(None, datasets=datasets, **QUICK | settings)


def ari(one):
    rows = one.clusters[one.clusters["status"].isin(["clustered", "unchanged"])]
    return adjusted_rand_score(TRUTH[rows["id"]], rows["cluster"].fillna(0))


def by_pattern(one, column):
    """datasets.tsv's column, by planted pattern and data set."""
    rows = one.clusters.dropna(subset="cluster")
    pattern = TRUTH[rows["id"]].groupby(rows["cluster"].to_numpy()).median().astype(int)
    return one.datasets.pivot(index="cluster", columns="dataset", values=column).rename(pattern)


def test_shared_opposite_and_one_sided_patterns_come_apart():
    one = clustered(given("stress", "growth", "public", public={"held_out": True}))
    assert (len(one.centers), one.verdict) == (6, "supported")
    assert ari(one) >= 0.9
    assert not any(name.startswith("public") for name in one.centers)
    fold, q = by_pattern(one, "fold"), by_pattern(one, "q_value")
    moves = pd.DataFrame({"stress": fold.index != 6, "growth": fold.index != 5}, fold.index)
    moves["public"] = moves["stress"]
    assert (fold[moves.columns] > 3).equals(moves.rename_axis(columns="dataset"))
    assert (q[moves.columns] <= 0.05)[moves].stack().all()
    assert len(one.scores) == len(one.samples) == 44


def test_a_held_out_set_has_no_part_in_the_clusters():
    alone, held = given("stress", "growth"), given("public", public={"held_out": True})
    held["public"]["counts"] = held["public"]["counts"][::2]
    one = clustered(alone | held)
    assert one.clusters.equals(clustered(alone).clusters)
    sizes = one.datasets.pivot(index="cluster", columns="dataset", values="rows")
    assert (sizes["public"] < 0.7 * sizes["stress"]).all()


def test_neither_scale_nor_samples_give_a_set_more_say():
    usual = given("stress", "growth")
    logs = np.log2(usual["growth"]["counts"] + 1)
    logs = logs - logs.median()
    loud = {"counts": 30 * logs, "input_type": "values", "min_fold": None, "replicates": "keep"}
    one = clustered(given("stress", "growth", growth=loud))
    assert ari(one) >= 0.9
    sizes = (one.centers.filter(like=f"{name}:").pow(2).sum(axis=1).max() for name in usual)
    assert 0.7 < np.divide(*sizes) < 1.4


def test_a_set_with_few_changes_has_little_say():
    made = simulate_datasets(1, genes=1500, flat=1)["growth"]
    counts, sheet = frames(made)
    sizes = []
    for changing in (12, 20, 60):
        changed = counts.copy()
        rows = np.argsort(-counts.sum(axis=1).to_numpy())[:changing]
        changed.iloc[rows, (sheet["condition"] == sheet["condition"][0]).to_numpy()] *= 16
        one = clustered(given("stress") | {"growth": {"counts": changed, "samples": sheet}})
        profiles = pd.DataFrame(one.anndata.obsm["profiles"], one.anndata.obs_names)
        sizes.append(
            np.linalg.norm(
                profiles.loc[counts.index[rows]].iloc[:, -sheet["condition"].nunique() :], axis=1
            ).mean()
        )
    assert 0 < sizes[0] < 0.3 < sizes[1] < 0.7 < sizes[2] < 1.1


def test_a_set_without_a_say_is_no_evidence():
    noise = given("stress", made=simulate_datasets(1, genes=1500, flat=1))
    noise["stress"] |= {"changing": None, "min_fold": 1.5}
    weak = given("growth", growth={"min_fold": 1000})
    one = clustered(noise | weak)
    assert (len(one.centers) > 0, one.signal_p_value > 0.05) == (True, True)


def test_a_set_of_noise_wrecks_nothing_and_supports_nothing():
    one = clustered(given("stress", "growth", "noise"))
    assert one.clusters["cluster"].equals(clustered(given("stress", "growth")).clusters["cluster"])
    assert (one.datasets.query("dataset == 'noise'")["q_value"] > 0.01).all()


@pytest.mark.parametrize("preset", ["patterns", "paper"])
def test_noise_in_all_sets_is_not_supported(preset):
    made = simulate_datasets(1, genes=600, flat=1)
    one = clustered(given("stress", "growth", made=made), preset=preset, transform="shape")
    assert one.verdict in ("noise", "unchanged")
    assert not (one.datasets["q_value"] <= 0.05).any()


def test_a_time_course_beside_replicates_and_a_set_that_cannot_be_checked():
    course = dict(
        zip(
            ("counts", "samples"), frames(simulate_course(range(12), 2, 0, genes=1500)), strict=True
        )
    )
    one = clustered(given("stress") | {"course": course | {"time": "hour"}})
    assert one.verdict in ("supported", "mixed")
    assert one.evidence["reproducibility"].median() > 0.8
    one = clustered(given("stress") | {"course": {"counts": course["counts"].iloc[:, ::3]}})
    assert one.verdict == "unchecked"
    assert one.datasets["q_value"].isna().all()


def test_rows_are_joined_by_name_and_the_rest_are_told():
    datasets = given("stress", "growth")
    symbols = [f"Sym{at}" for at in range(1500)]
    datasets["stress"]["counts"].insert(0, "gene_name", symbols)
    datasets["growth"]["counts"] = datasets["growth"]["counts"].set_axis(symbols)[300:][::-1]
    one = clustered(datasets)
    assert list(one.clusters["id"]) == MADE["stress"].ids
    assert list(np.flatnonzero(one.clusters["status"] == "not_in_all_datasets")) == list(range(300))
    assert ari(one) >= 0.9


@pytest.mark.parametrize("form", ["two columns", "orthogroups"])
def test_an_id_map_gives_each_row_its_most_expressed_match(form, tmp_path):
    datasets, ids = given("stress", "growth"), MADE["stress"].ids
    counts = datasets["growth"]["counts"].rename(index=lambda name: f"other{name}")
    faint = counts[::-1].set_axis(counts.index + "b")[:200] // 1000
    datasets["growth"] |= {"counts": pd.concat([faint, counts]), "id_map": tmp_path / "map"}
    lines = [f"other{x}{end}\t{x}" for x in ids for end in ("b", "")]
    if form == "orthogroups":
        lines = [f"OG{at}\t{x}\tthird{x}\tother{x}b, other{x}" for at, x in enumerate(ids)]
        lines.insert(0, "Orthogroup\tours\tthird\tother")
    (tmp_path / "map").write_text("\n".join(lines))
    assert ari(clustered(datasets)) >= 0.9


def test_order_changes_nothing():
    first = clustered(given("stress", "growth"))
    shuffled = {
        name: {key: table.sample(frac=1, random_state=0) for key, table in own.items()}
        for name, own in given("stress", "growth").items()
    }
    second = clustered(shuffled)
    assert first.clusters.equals(second.clusters.sort_values("id", ignore_index=True))
    assert first.datasets.equals(second.datasets)


def test_what_cannot_work_is_refused():
    two = given("stress", "growth")
    foreign = {"counts": two["growth"]["counts"].rename(index="x{}".format)}
    refusals = {
        "look like 'xgene00001'.* theirs like 'gene00001'": (
            given("stress", "growth", growth=foreign),
            {},
        ),
        "Poisson mixture cannot": (two, {"model": "poisson"}),
        "shape or identity": (two, {"transform": "clr"}),
        "takes one table": (two, {"preset": "modules"}),
        "needs two or more": (given("stress"), {}),
        "nothing to cluster": ({x: own | {"held_out": True} for x, own in two.items()}, {}),
        "Unknown setting 'datasets.growth.k_max'": (
            given("stress", "growth", growth={"k_max": 3}),
            {},
        ),
        "In the data set 'growth'.* no column 'lane'": (
            given("stress", "growth", growth={"batch": "lane"}),
            {},
        ),
        "cannot be called": ({"../up": two["stress"], "b": two["growth"]}, {}),
    }
    for message, (datasets, settings) in refusals.items():
        with pytest.raises(cc.InputError, match=message):
            clustered(datasets, **settings)


@pytest.mark.needs("shared")
def test_two_yeasts():
    folder, datasets = DATA / "two_yeasts", {}
    for name, kind in (("X1", "values"), ("X2", "values"), ("X3", "abundances")):
        path = folder / f"{name}.txt.gz"
        samples = pd.read_csv(path, sep="\t", nrows=0).columns[1:]
        sheet = {sample: sample.partition("_")[0] for sample in samples}
        datasets[name] = {"counts": path, "samples": pd.Series(sheet), "input_type": kind}
    datasets["X3"] |= {"id_map": folder / "MapIDs.txt", "held_out": True}
    one = clustered(datasets, duplicates="mean")
    assert len(one.centers) > 1
    assert (one.datasets.query("dataset == 'X3'")["rows"] < one.centers["size"].to_numpy()).all()
    assert (one.datasets.query("dataset == 'X3'")["q_value"] <= 0.05).any()
