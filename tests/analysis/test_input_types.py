"""What the numbers are is decided or refused, and logs are normalised."""

import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose

import compoclust as cc
from compoclust.cli import main
from compoclust.results.prediction import predict_table

from helpers import DATA, analysed, read

pytestmark = pytest.mark.filterwarnings("ignore::UserWarning")
RANDOM, TREATED = np.random.default_rng(0), np.repeat([0, 1], 4)
IDS, SAMPLES = [f"g{at}" for at in range(600)], [f"s{at}" for at in range(8)]
SHEET = pd.DataFrame({"condition": np.array(["control", "drug"])[TREATED]}, SAMPLES)
EFFECTS = np.outer(np.repeat([2, -2, 0], [30, 30, 540]), TREATED)
# The treated samples are three times as deep, and many rows are near zero.
LEVELS = np.concatenate([RANDOM.lognormal(6.5, 0.5, 400), RANDOM.lognormal(-1, 1.5, 200)])
COUNTS = pd.DataFrame(
    RANDOM.poisson(LEVELS[:, None] * np.exp2(EFFECTS) * (1 + 2 * TREATED)), IDS, SAMPLES
)
TPM = (COUNTS / COUNTS.sum() * 1e6).round(2)
SHARES = (COUNTS + 1).div((COUNTS + 1).sum(axis=1), axis=0)
LOGS = pd.DataFrame(RANDOM.normal(9, 2, (600, 1)) + RANDOM.normal(0, 0.2, (600, 8)), IDS, SAMPLES)
PATTERNS = {"preset": "patterns", "k_max": 5}


def clustered(result):
    return result.clusters.dropna(subset="cluster")["id"].tolist()


@pytest.mark.parametrize(
    ("table", "kind"),
    [
        (COUNTS, "counts"),
        (COUNTS / RANDOM.uniform(0.5, 2, 8), "counts"),  # normalised
        (TPM, "abundances"),
        (TPM.round(), "abundances"),
        (
            pd.DataFrame(RANDOM.multinomial(10**6, LEVELS / LEVELS.sum(), 8).T, IDS, SAMPLES),
            "counts",
        ),
        (TPM / 300, "abundances"),
        (SHARES, "proportions"),
        (2 * SHARES[SHARES.max(axis=1) < 0.5], "proportions"),
    ],
)
def test_numbers_that_settle_their_type_give_what_stating_it_does(table, kind):
    decided, stated = (cc.cluster(table, SHEET, k_max=11, **x) for x in ({}, {"input_type": kind}))
    assert decided.clusters.equals(stated.clusters)
    notes = read(objects={"counts": table}).notes
    assert any(f"`input_type: {kind}`" in note for note in notes) == (kind != "counts")


def test_a_stated_type_holds_with_a_warning():
    with pytest.warns(UserWarning, match="sums to a million"):
        cc.cluster(TPM, SHEET, input_type="counts", k_max=11)
    found = analysed(TPM, SHEET, input_type="counts", k_max=11)
    assert (found.settings.input_type, found.settings.min_mean) == ("counts", 50)


def test_each_data_set_has_its_own_type():
    datasets = {"reads": {"counts": COUNTS}, "tpm": {"counts": TPM}}
    datasets = {name: data | {"samples": SHEET} for name, data in datasets.items()}
    stated = datasets | {"tpm": datasets["tpm"] | {"input_type": "abundances"}}
    found, wanted = (cc.cluster(None, datasets=x, **PATTERNS) for x in (datasets, stated))
    assert found.changes.equals(wanted.changes)


@pytest.mark.parametrize(
    ("table", "way_out"),
    [
        (LOGS, "input_type: values"),
        (LOGS + 20, "input_type: values"),
        ((TPM[:400] / 100).clip(lower=1), "input_type: abundances"),
        (TPM / 1e4, "input_type: proportions"),
        (COUNTS.T, "transpose: true"),
        (COUNTS.rename(index=lambda name: f"GSM1000{name[1:]}"), "transpose: true"),
        (pd.DataFrame(RANDOM.gamma(9, 20, (4000, 4))).add_prefix("s"), "input_type: abundances"),
        (
            COUNTS[:40].add_prefix("ENSMUSG0000000", axis=0).rename(lambda x: x.replace("g", "")).T,
            "transpose: true",
        ),
    ],
)
def test_numbers_that_leave_doubt_are_refused(table, way_out):
    with pytest.raises(cc.InputError, match=way_out):
        cc.cluster(table, k_max=11)


def test_a_wide_table_runs_if_its_names_its_sheet_or_the_user_say_so():
    wide = COUNTS[:100].T.set_axis(list("abcdefgh")).add_prefix("mix", axis=1)
    quick = {"k_max": 3, "selection": 2}
    with pytest.raises(cc.InputError, match="more samples"):
        cc.cluster(wide, **quick)
    assert len(cc.cluster(wide.add_suffix("_1"), **quick).clusters) == 8
    assert len(cc.cluster(wide, transpose=False, **quick).clusters) == 8
    assert len(cc.cluster(wide, dict.fromkeys(wide.columns, "one"), **quick).clusters) == 8
    assert len(cc.cluster(wide.set_axis([f"OTU{at}" for at in range(8)]), **quick).clusters) == 8


@pytest.mark.parametrize("stated", [{}, {"input_type": "values"}])
@pytest.mark.parametrize(("log", "decimals"), [(np.log2, 3), (np.log, 6), (np.log10, 15)])
def test_logs_of_whole_counts_give_what_the_counts_give(log, decimals, stated):
    found = cc.cluster(log(COUNTS + 1).round(decimals), SHEET, **PATTERNS, **stated)
    wanted = cc.cluster(COUNTS, SHEET, **PATTERNS)
    assert clustered(wanted) == IDS[:60]
    assert found.clusters[["cluster", "status"]].equals(wanted.clusters[["cluster", "status"]])


@pytest.mark.parametrize("settings", [{"k_max": 11}, PATTERNS | {"normalization": "none"}])
def test_values_that_are_not_normalised_stay_as_they_are(settings):
    logs = np.log2(COUNTS + 1)
    found = cc.cluster(logs, SHEET, input_type="values", **settings)
    assert_allclose(found.anndata.X, logs.loc[clustered(found)])
    assert (found.samples["size_factor"] == 1).all()


@pytest.mark.parametrize("gaps", [False, True])
def test_offsets_between_samples_are_no_change(gaps):
    low = (LOGS < 8) & (TREATED == 1) & (EFFECTS == 0)  # which would bias a plain median
    logs = LOGS.mask(gaps & low & (RANDOM.random((600, 8)) < 0.4))
    settings = PATTERNS | {"input_type": "values", "missing": "impute", "max_missing": 0.5}
    found = cc.cluster(logs + 1.2 * TREATED, SHEET, **settings)
    assert found.verdict == "unchanged"
    assert_allclose(np.log2(found.samples["size_factor"]), 1.2 * TREATED - 0.6, atol=0.04)
    assert clustered(cc.cluster(logs + 1.2 * TREATED + EFFECTS, SHEET, **settings)) == IDS[:60]


def test_where_no_row_is_steady_only_a_large_offset_is_one():
    random = np.random.default_rng(1)
    patterns = np.repeat(random.normal(size=(3, 30)), 30, axis=0)
    logs = pd.DataFrame(9 + patterns + random.normal(0, 0.3, (90, 30))).add_prefix("s")
    offsets, settings = random.normal(0, 4, 30), {"preset": "modules", "input_type": "values"}
    clean, shifted = (cc.cluster(logs + x, **settings) for x in (0, offsets))
    assert (clean.samples["size_factor"] == 1).all()
    assert "No offsets" in clean.notes[-1]
    assert np.corrcoef(np.log2(shifted.samples["size_factor"]), offsets)[0, 1] > 0.95
    assert len(clean.centers) == len(shifted.centers) == 3


def test_a_change_in_most_rows_is_no_offset_if_the_others_are_steady_as_given():
    logs = LOGS + 2 * np.outer(np.arange(600) < 400, TREATED)
    assert clustered(cc.cluster(logs, SHEET, input_type="values", **PATTERNS)) == IDS[:400]


def test_values_that_are_no_logs_are_left_as_they_are():
    found = cc.cluster(np.exp2(LOGS + EFFECTS), SHEET, input_type="values", **PATTERNS)
    assert (found.samples["size_factor"] == 1).all()
    assert "too large to be logs" in found.notes[-1]


def test_the_offsets_are_told(tmp_path, capsys):
    (LOGS + 1.2 * TREATED).to_csv(tmp_path / "t")
    assert main(["check", str(tmp_path / "t"), "--preset=modules", "--set=input_type=values"]) == 0
    assert "offset, from -0.6" in capsys.readouterr().out


def test_the_log_of_nothing_and_constant_rows_have_no_offset():
    logs = LOGS + 3 * TREATED + EFFECTS
    logs.iloc[100:400], logs.iloc[400:420] = -5, np.arange(20)[:, None] + np.zeros(8)
    assert clustered(cc.cluster(logs, SHEET, input_type="values", **PATTERNS)) == IDS[:60]


@pytest.mark.parametrize(
    "table", [np.log2(COUNTS + 1).round(3), (LOGS + EFFECTS).clip(lower=7) + TREATED * 1.5]
)
def test_a_few_new_rows_are_read_as_the_saved_ones_were(table, tmp_path):
    one = cc.cluster(table, SHEET, input_type="values", **PATTERNS)
    one.anndata.write_h5ad(tmp_path / "result.h5ad")
    for start in range(26, 70, 4):
        table[start : start + 4].to_csv(tmp_path / "new")
        found, saved = (
            predict_table(tmp_path, None, {"counts": str(tmp_path / "new")}),
            one.clusters,
        )
        assert found["status"].tolist() == saved["status"][start : start + 4].tolist()


def test_median_factors_of_abundances_pass_over_zeros():
    depths = np.exp2(RANDOM.normal(size=8))
    intensities = (np.exp2(LOGS) * depths).mask(RANDOM.random((600, 8)) < 0.3 * TREATED, 0)
    assert_allclose(cc.size_factors(intensities, "median"), depths / depths.mean(), rtol=0.03)


@pytest.mark.needs("shared")
def test_real_arrays_lose_the_rows_that_offsets_made():
    files = DATA / "wy14643/values.tsv.gz", DATA / "wy14643/samples.tsv"
    design = {"input_type": "values", "condition": "dose", "time": "day", "preset": "patterns"}
    raw = pd.read_csv(files[0], sep="\t", index_col=0).select_dtypes("number")
    centred = cc.cluster(raw - raw.median(), files[1], normalization="none", **design)
    found, wanted = (set(clustered(x)) for x in (cc.cluster(*files, **design), centred))
    assert len(found & wanted) > 0.85 * len(wanted)
    assert len(found) < 0.55 * len(clustered(cc.cluster(*files, normalization="none", **design)))
