"""Settings that depend on the table's scale, or on a guess about its design."""

import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose

import compoclust as cc
from compoclust.config import plan
from compoclust.results.prediction import predict_table

from helpers import TOY, profiles_of, read, tsv

pytestmark = pytest.mark.filterwarnings("ignore::UserWarning")
COUNTS, SHEET = tsv(TOY / "counts.tsv", index_col=0).select_dtypes("number"), TOY / "samples.tsv"
# Rows of every level, some of them below one in a million.
LEVELS = COUNTS.mul(np.random.default_rng(0).lognormal(0, 2, len(COUNTS)), axis=0)
TPM = LEVELS / LEVELS.sum() * 1e6
QUICK = {"k_max": 6, "input_type": "abundances"}


def predicted(one, tmp_path, counts):
    one.anndata.write_h5ad(tmp_path / "result.h5ad")
    return pd.DataFrame(predict_table(tmp_path, None, {"counts": str(counts)})).set_index("id")


@pytest.mark.parametrize("settings", [{"selection": 4}, {"preset": "patterns"}])
def test_abundances_cluster_alike_in_any_unit(settings, tmp_path):
    first, other = (cc.cluster(TPM * unit, SHEET, **QUICK, **settings) for unit in (1, 3.7e5))
    assert 10 < (first.clusters["status"] == "below_min_mean").sum() < len(TPM) / 2
    assert first.clusters["cluster"].equals(other.clusters["cluster"])
    # A few new rows have another scale, but are judged by the saved one.
    (TPM * 3.7e5)[:40].to_csv(tmp_path / "new")
    found = predicted(other, tmp_path, tmp_path / "new")
    assert found["status"].tolist() == other.clusters["status"][:40].tolist()


def test_a_given_filter_is_in_the_unit_of_the_table(tmp_path):
    (TPM * 10).to_csv(tmp_path / "t")
    table = read(tmp_path / "t", input_type="abundances")
    config = plan.resolve({"input_type": "abundances"})
    assert plan.resolve(config) == config
    for given, least in (({}, 10), ({"min_mean": 50}, 50), ({"min_mean": None}, -1)):
        profiles = profiles_of(table, input_type="abundances", **given)
        assert profiles.rows.tolist() == np.flatnonzero(profiles.means > least).tolist()


def test_a_filter_that_drops_most_expressed_rows_is_pointed_out():
    assert profiles_of(read(TOY / "counts.tsv")).findings == []
    (warning,) = profiles_of(read(TOY / "counts.tsv"), min_mean=2000).findings
    assert warning.text.endswith("expressed rows. Lower it.")


@pytest.mark.parametrize("settings", [{}, {"preset": "patterns"}])
def test_no_run_rests_on_a_doubtful_guess(settings):
    sheet = pd.DataFrame(
        {"group": list("aaaaaabbbbbb"), "time": [0, 0, 0, 5, 5, 5] * 2}, COUNTS.columns
    )
    with pytest.raises(cc.InputError, match="could be 'group', 'time'"):
        cc.cluster(COUNTS, sheet, **settings)


def test_averaging_over_time_is_pointed_out():
    sheet = pd.DataFrame({"condition": list("aaaabbbbcccc"), "time": [0, 5] * 6}, COUNTS.columns)
    with pytest.warns(UserWarning, match="merges samples that differ in 'time'"):
        cc.cluster(COUNTS, sheet, replicates="average", k_max=3, selection=2)


def test_new_rows_are_scaled_by_length_as_the_saved_ones_were(tmp_path):
    random = np.random.default_rng(0)
    for sample, counts in COUNTS[:200].items():
        lengths = random.uniform(500, 2000, len(counts))
        tpm = counts / lengths / (counts / lengths).sum() * 1e6
        quant = pd.DataFrame({"EffectiveLength": lengths, "TPM": tpm, "NumReads": counts})
        quant.to_csv(tmp_path / f"{sample}.all", sep="\t", index_label="Name")
        quant[:5].to_csv(tmp_path / f"{sample}.few", sep="\t", index_label="Name")
    settings = {"k_max": 20, "selection": 20, "min_mean": None}
    one = cc.cluster(tmp_path / "*.all", SHEET, length_scaled=True, **settings)
    found = predicted(one, tmp_path, tmp_path / "*.few")
    assert found["cluster"].tolist() == one.clusters["cluster"][:5].tolist()
    assert_allclose(found["probability"], one.clusters["probability"][:5], atol=2e-6)
