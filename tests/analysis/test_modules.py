"""`preset: modules`, on planted modules, on noise of several kinds, and on real regulons."""

import numpy as np
import pandas as pd
import pytest
from sklearn.metrics import adjusted_rand_score

import compoclust as cc
from compoclust.analysis.checks.splits import random_splits
from compoclust.analysis.checks.verdict import verdict
from compoclust.analysis.preparation.size_factors import estimate_size_factors
from compoclust.analysis.study import analyses
from compoclust.config.plan import resolve
from compoclust.errors import InputError
from compoclust.readers.sheets.experiment import Experiment
from compoclust.toy.cohorts import simulate_cohort

from helpers import DATA, analysed, findings, read, tsv

SMALL = {"genes": 600, "samples": 60}


def frame(values):
    genes, samples = (range(size) for size in values.shape)
    return pd.DataFrame(values, [f"g{at}" for at in genes], [f"s{at}" for at in samples])


def sheet_of(values, **columns):
    return pd.DataFrame({"sample": frame(values).columns, **columns})


def modules(values, sheet=None, **settings):
    table = values if isinstance(values, pd.DataFrame) else frame(values)
    return analysed(table, sheet, **{"preset": "modules", "input_type": "values"} | settings)


def ari(made, outcome):
    tried = np.array(outcome.profiles.status) != "below_min_mean"
    return adjusted_rand_score(made.truth[tried], outcome.labels()[tried])


@pytest.mark.parametrize(
    ("k", "design"),
    [
        (1, {"share": 0.3}),
        (3, {"share": 0.3}),
        (10, {"share": 1}),
        (40, {"genes": 3000}),
        (5, {"uneven": 0.3}),
        (15, {"factors": 2}),
    ],
)
def test_planted_modules_are_found_in_counts(k, design):
    made = simulate_cohort(k, 1, **{"genes": 1500} | design)
    found = modules(made.counts, input_type="counts", effort=0.2)
    assert found.fit.k == k
    assert ari(made, found) > 0.93
    assert not found.choice.findings
    assert found.profiles.covariation.factors == design.get("factors", 0)
    said = verdict(found, "genes")
    assert (said.kind, found.evidence.checked_by) == ("supported", "samples")
    assert ("2 broad factors" in said.text) == ("factors" in design)


def test_the_error_of_normalisation_makes_no_module():
    made = simulate_cohort(2, 1, genes=1000)
    settled = modules(made.counts, input_type="counts")
    factors = estimate_size_factors(read(objects={"counts": frame(made.counts)}), settled.settings)
    assert settled.fit.k == 2
    logs = np.log2(made.counts / factors + 1)
    assert modules(logs).fit.k == 2 < modules(logs, normalization="none").fit.k


def test_large_modules_are_not_taken_for_broad_factors():
    large, small = simulate_cohort(2, 1, genes=900, share=1), simulate_cohort(4, 2, genes=300)
    found = modules(np.vstack([large.logs, small.logs]), normalization="none")
    assert found.profiles.covariation.factors == 0
    assert (found.labels()[:900] >= 0).mean() > 0.95
    tight = simulate_cohort(3, 1, genes=300, samples=60, share=1)
    assert modules(tight.logs + 2 * np.outer(tight.truth == 1, np.arange(60) // 30)).fit.k == 3


def noise(kind, random):
    values = random.normal(size=(1000, 40))
    groups = np.arange(40) // 4
    offsets = random.normal(size=(1000, 10))[:, groups] * random.lognormal(0.4, 0.5, (1000, 1))
    age = random.normal(size=40)
    return {
        "plain": (values, {}),
        "six samples": (values[:, :6], {}),
        "few rows": (values[:30], {}),
        "uneven samples": (values * random.lognormal(0, 0.5, 40), {}),
        "outlying cells": (random.standard_t(2, values.shape), {}),
        "batch": (values + offsets, {"batch": groups}),
        "subject": (values + offsets, {"subject": groups}),
        "covariates": (values + np.outer(random.normal(size=1000), age), {"covariates": age}),
    }[kind]


@pytest.mark.parametrize(
    "kind",
    [
        *("plain", "six samples", "few rows", "uneven samples", "outlying cells"),
        *("batch", "subject", "covariates"),
    ],
)
def test_noise_gives_no_module(kind):
    for seed in range(3):
        values, columns = noise(kind, np.random.default_rng(seed))
        sheet = sheet_of(values, **columns) if columns else None
        found = modules(values, sheet, **{name: name for name in columns})
        assert (found.fit.k, verdict(found, "genes").kind) == (0, "noise")
        assert set(found.profiles.status) == {"unassigned"}
    if columns:  # it takes the design to see that
        assert modules(values).fit.k


def test_a_column_of_subjects_that_is_not_named_puts_the_modules_in_doubt():
    values, columns = noise("subject", np.random.default_rng(0))
    sheet = sheet_of(values, donor=columns["subject"])
    assert findings(modules(values, sheet))["unnamed_subjects"].fix.value == "donor"
    # Both halves now have every donor, and so they agree.
    said = verdict(modules(values, sheet, condition="donor"), "genes")
    assert (said.kind, said.fix.flags) == ("doubtful", "--set subject=donor")


def test_modules_that_differ_between_subjects_are_kept():
    made = simulate_cohort(5, 1, **SMALL)
    values = np.repeat(made.logs, 2, axis=1) + np.random.default_rng(0).normal(0, 0.2, (600, 120))
    found = modules(values, sheet_of(values, person=np.arange(120) // 2), subject="person")
    assert found.fit.k == 5
    assert ari(made, found) > 0.85


def test_a_batch_is_removed_even_if_the_conditions_lie_within_it():
    made, batch = simulate_cohort(5, 1, **SMALL), np.arange(60) // 20
    values = made.logs + np.random.default_rng(0).normal(size=(600, 3))[:, batch]
    sheet = sheet_of(values, condition=[f"c{at // 2}" for at in range(60)], project=batch)
    assert ari(made, modules(values, sheet, batch="project")) > 0.85


def test_gaps_are_filled_without_the_conditions():
    values = simulate_cohort(3, 1, **SMALL).logs
    values[np.random.default_rng(0).random(values.shape) < 0.1] = np.nan
    sheet = sheet_of(values, condition=["a", "b"] * 30)
    blind, told = modules(values, missing="impute"), modules(values, sheet, missing="impute")
    assert blind.fit.k == 3
    assert np.array_equal(blind.scores.values, told.scores.values)
    assert np.isfinite(told.traits.traits[0].p_value).all()


def test_a_noisy_sample_counts_for_less():
    made = simulate_cohort(5, 1, **SMALL)
    values = made.logs.copy()
    values[:, 7] += np.random.default_rng(0).normal(0, 6, 600)
    found, unweighted = modules(values), modules(values, sample_weights=False)
    assert found.profiles.audit.weights[7] < 0.05
    assert "'s7'" in findings(found)["noisy_samples"].text
    assert set(unweighted.profiles.audit.weights) == {1}
    assert ari(made, found) > 0.85


def test_a_module_that_two_samples_make_is_not_reproduced():
    made = simulate_cohort(3, 1, **SMALL)
    values, spiked = made.logs.copy(), np.flatnonzero(made.truth == 0)[:40]
    values[spiked, :2] += 5
    found = modules(values, sheet_of(values, person=np.arange(60) // 2), subject="person")
    own = np.bincount(found.labels()[spiked][found.labels()[spiked] >= 0]).argmax()
    assert (found.labels()[spiked] == own).mean() > 0.5
    assert np.flatnonzero(found.evidence.reproducibility < 0.5).tolist() == [own]


def test_the_halves_keep_subjects_whole():
    samples, subjects = [f"s{at}" for at in range(30)], [f"p{at // 3}" for at in range(30)]
    pairs = random_splits(Experiment(samples, samples, subjects=subjects)).pairs
    assert len(pairs) == 3
    for a, b in pairs:
        assert (len(a), len(b)) == (15, 15)
        assert not set(a // 3) & set(b // 3)
    assert random_splits(Experiment(samples[:7], samples[:7])).obstacle.code == "few_samples"


def test_order_and_threads_change_nothing():
    made, random = (
        simulate_cohort(8, 1, genes=1200, samples=50, factors=1),
        np.random.default_rng(0),
    )
    table = frame(made.counts)
    sheet = sheet_of(made.counts, day=np.arange(50) % 3, person=np.arange(50) // 2)
    settings = {"input_type": "counts", "batch": "day", "subject": "person"}
    rows, columns = random.permutation(1200), random.permutation(50)
    first = modules(table, sheet, **settings)
    second = modules(table.iloc[rows, columns], sheet.iloc[columns], threads=3, **settings)
    assert first.fit.k > 5
    assert np.array_equal(first.labels()[rows], second.labels())
    assert np.array_equal(first.evidence.reproducibility, second.evidence.reproducibility)
    assert np.allclose(first.scores.values[:, columns], second.scores.values, atol=2e-6)


def test_enrichment_compares_with_the_unassigned_rows_too():
    found = modules(simulate_cohort(3, 1, **SMALL).logs)
    assert found.universe().all()
    assert (found.labels() < 0).sum() == found.profiles.status.count("unassigned") > 250


def test_the_number_of_modules_can_be_set_and_k_max_warns():
    logs = simulate_cohort(8, 1, **SMALL).logs
    assert modules(logs, selection=4).fit.k == 4
    assert "modules_at_k_max" in findings(modules(logs, k_max=6))
    assert not findings(modules(logs))


def test_flat_and_repeated_rows_do_no_harm():
    made = simulate_cohort(3, 1, **SMALL)
    values = np.vstack(
        [made.logs, np.full((30, 60), 0.1), np.tile(made.logs[made.truth == 1][0], (5, 1))]
    )
    labels = modules(np.column_stack([values, values[:, 0]])).labels()
    assert (labels[600:630] == -1).all()
    assert len(set(labels[630:])) == 1
    assert adjusted_rand_score(made.truth, labels[:600]) > 0.85


@pytest.mark.parametrize(
    "settings",
    [
        *({"transforms": ["clr"]}, {"model": "poisson"}, {"selection": "gain"}, {"trim": 0.1}),
        *({"replicates": "average"}, {"reference": "a"}, {"min_fold": 2}),
        {"preset": "paper", "selection": "merge"},
    ],
)
def test_settings_that_cannot_work_are_refused(settings):
    with pytest.raises(InputError, match="preset: modules"):
        analyses(resolve({"preset": "modules"} | settings))


def test_the_other_presets_point_here_only_if_genes_covary_otherwise():
    def said(values, groups, **settings):
        sheet = None if groups is None else sheet_of(values, condition=groups)
        found = analysed(frame(values), sheet, input_type="values", k_max=11, **settings)
        return verdict(found, "genes").sentences()

    cohort, noisy = simulate_cohort(5, 1, **SMALL), simulate_cohort(0, 1, **SMALL)
    groups = np.array(["a", "b", "c"] * 20)
    assert "preset modules" in said(cohort.logs, None)
    assert "--preset modules" in said(cohort.logs, groups, preset="patterns")
    with pytest.warns(UserWarning, match='preset="modules"'):
        cc.cluster(
            frame(cohort.counts), sheet_of(cohort.counts, condition=groups), preset="patterns"
        )
    assert "preset modules" not in said(noisy.logs, None)
    responding = noisy.logs + 0.8 * np.outer(np.arange(600) < 200, groups == "a")
    assert "preset modules" not in said(responding, groups, preset="patterns")


def test_whitened_serves_the_other_presets_too():
    made = simulate_cohort(6, 1, share=1, **SMALL)
    found = analysed(frame(made.counts), transforms=["whitened"], k_max=8, selection=6)
    assert found.space.columns == 6
    assert ari(made, found) > 0.95


@pytest.mark.needs("shared")
def test_genes_that_share_a_module_share_known_regulons():
    table = tsv(DATA / "regulons/staph/table.tsv.gz", index_col=0)
    truth = tsv(DATA / "regulons/staph/truth.tsv.gz")
    sets = pd.crosstab(truth["gene"], truth["set"]).reindex(table.index).dropna()
    sets = sets.loc[:, sets.sum().between(5, 300)]
    sets = sets[sets.any(axis=1)]
    labels = pd.Series(modules(table).labels(), table.index)[sets.index].to_numpy()
    pairs = np.triu_indices(len(sets), 1)
    same = (labels[:, None] == labels) & (labels >= 0)
    assert np.corrcoef(same[pairs], (sets @ sets.T).to_numpy()[pairs] > 0)[0, 1] > 0.3
