import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose
from scipy.stats import false_discovery_control

import compoclust as cc
from compoclust.methods.statistics.linear_model import codes
from compoclust.toy.experiments import simulate_experiment

from helpers import DATA, call_r, frames, profiles_of, read

LIMMA = """function(logs, condition, batch) {
  condition <- factor(condition); batch <- factor(batch)
  design <- if (nlevels(batch) > 1) model.matrix(~ condition + batch) else model.matrix(~ condition)
  fit <- limma::eBayes(limma::lmFit(logs, design), trend = TRUE)
  limma::topTable(fit, coef = 2:nlevels(condition), number = Inf, sort.by = "none")$P.Value
}"""


@pytest.mark.needs("shared", "R:limma")
@pytest.mark.parametrize(
    ("counts", "settings"),
    [
        ("mouse/counts.tsv", {"samples": DATA / "mouse/samples.tsv"}),
        (
            "airway/counts.csv.gz",
            {"samples": DATA / "airway/samples.csv", "condition": "dex", "batch": "celltype"},
        ),
    ],
)
def test_equals_limma_trend(counts, settings):
    table = read(DATA / counts, **settings)
    profiles = profiles_of(table, changing=0.05, sample_weights=False)
    changes, batch = (
        profiles.changes,
        codes([0] * len(table.samples), *table.experiment.batches.values()),
    )
    logs = np.log2(table.values[changes.rows] / profiles.size_factors + 1)
    p = np.array(call_r(LIMMA, logs, codes(table.conditions), batch))
    assert_allclose(changes.p_value, p, rtol=1e-5)
    assert_allclose(changes.q_value, false_discovery_control(p), rtol=1e-5)
    assert np.mean(changes.kept == (false_discovery_control(p) <= 0.05)) >= 0.99


def changes_in(made, **settings):
    counts, sheet = frames(made)
    table = read(objects={"counts": counts, "samples": sheet}, condition="condition", **settings)
    return profiles_of(table, changing=0.05).changes


@pytest.mark.slow
@pytest.mark.parametrize("bcv", [0.2, 0.4])
def test_the_false_discovery_rate_holds_when_nothing_changes(bcv):
    runs = [
        changes_in(
            simulate_experiment(0, seed, genes=1000, bcv=bcv, batch_effect=0.5), batch="batch"
        )
        for seed in range(100)
    ]
    # Any discovery is false here. 10 is the 99% point for a rate of 5%.
    assert sum(changes.kept.any() for changes in runs) <= 10
    assert 0.04 < np.mean(np.concatenate([changes.p_value for changes in runs]) < 0.05) < 0.06


def test_min_fold_adds_the_pseudocount():
    counts = pd.DataFrame([[9, 9, 19, 19], [9, 9, 21, 19], [0, 0, 0, 4]], list("xyz"), list("abcd"))
    table = read(objects={"counts": counts, "samples": dict(zip("abcd", "ccdd", strict=True))})
    profiles = profiles_of(table, min_fold=2, min_mean=None, normalization="none")
    assert profiles.changes.fold.tolist() == [2, 2.1, 3]
    assert profiles.status == ["unchanged", "clustered", "clustered"]


def test_batches_are_removed_on_the_log_scale():
    sheet = pd.DataFrame({"sample": list("abcde"), "condition": list("uuvvv"), "b": list("xyxyy")})
    clean = np.array([[100.0, 100, 400, 400, 400], [900, 900, 300, 300, 300]])
    counts = pd.DataFrame(clean * [[1, 3, 1, 3, 3], [2, 1, 2, 1, 1]] - 1, ["g", "h"], list("abcde"))
    table = read(objects={"counts": counts, "samples": sheet}, batch="b")
    found = profiles_of(table, normalization="none").values
    assert_allclose(found, clean / clean.sum(axis=1, keepdims=True))


@pytest.mark.parametrize("litter", ["112233", "111122"])
def test_a_confounded_batch_is_refused_by_name(litter):
    counts, sheet = frames(simulate_experiment(0, 0, genes=100, replicates=(2, 2, 2)))
    with pytest.raises(cc.InputError, match="The batch 'litter' is confounded"):
        cc.cluster(counts, sheet.assign(litter=list(litter)), batch=["batch", "litter"])
