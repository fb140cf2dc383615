"""A table without an effect is neither supported nor mixed, and a verdict is one statement."""

import numpy as np
import pandas as pd
import pytest

from compoclust.analysis.checks.verdict import filter_counts, verdict
from compoclust.analysis.summaries.cluster_profiles import profile_clusters
from compoclust.toy.designs import PLANS, Plan, simulate_design
from compoclust.toy.experiments import simulate_experiment

from helpers import DATA, analysed, findings, frames, read, tsv

QUICK = {"k_max": 11, "effort": 0.05}
PATTERNS = QUICK | {"preset": "patterns"}
GROUPS = PATTERNS | {"condition": "group"}


def said(outcome):
    return verdict(outcome, "genes").sentences()


def kind(outcome):
    return verdict(outcome, "genes").kind


@pytest.mark.parametrize("name", PLANS)
def test_no_effect_is_never_supported(name):
    plan = PLANS[name]
    for seed, preset in enumerate(["patterns", "patterns", "paper"]):
        made = simulate_design(plan, seed, genes=1000)
        found = analysed(*frames(made), **QUICK, preset=preset, **plan.settings)
        assert kind(found) not in ("supported", "mixed")


@pytest.mark.parametrize("name", ["3 noisy against 9", "paired, not named", "nested, named"])
def test_a_real_effect_is_supported(name):
    made = simulate_design(PLANS[name], 0, planted=0.15, fold=8, genes=1000)
    assert kind(analysed(*frames(made), **PATTERNS, **PLANS[name].settings)) == "supported"


@pytest.mark.parametrize(
    ("name", "advice"),
    [
        ("nested, not named", "--set subject=donor"),
        ("technical replicates, not named", "--set subject=donor"),
        ("covariate tied to the group, not named", "--set covariates=RIN"),
        ("nested, numbered from 1 in each group", "give it a name of its own"),
    ],
)
def test_a_column_that_would_undo_the_evidence_is_named(name, advice):
    made = simulate_design(PLANS[name], 0, planted=0.02)
    found = analysed(*frames(made), **PATTERNS | {"min_fold": None}, **PLANS[name].settings)
    assert kind(found) == "doubtful"
    assert advice in said(found)


@pytest.mark.parametrize("sign", ["a part of their names", "the order of their replicates"])
def test_subjects_that_only_the_names_show(sign):
    counts, sheet = frames(simulate_design(Plan((3, 3), 4, 0.8), 0))
    if "part" in sign:
        counts.columns = sheet["sample"] = sheet["donor"] + "_day" + sheet["day"]
    found = analysed(counts, sheet.drop(columns="donor"), time="day", **GROUPS)
    assert sign in said(found)


def test_a_column_that_would_sharpen_the_test_is_a_warning_and_a_safe_command():
    counts, sheet = frames(simulate_experiment(3, 0, genes=1000, batch_effect=0.4))
    sheet = sheet.rename(columns={"batch": "kit; $(x)"})
    found = analysed(counts, sheet, condition="condition", **PATTERNS)
    assert kind(found) == "supported"
    assert findings(found)["unused_column"].fix.flags == """--set 'batch="kit; $(x)"'"""


@pytest.mark.needs("shared")
def test_meaningless_columns_are_seldom_named_on_real_data():
    counts = pd.read_csv(DATA / "mouse/counts.tsv", sep="\t", index_col=0)[::6]
    sheet, named = pd.read_csv(DATA / "mouse/samples.tsv", sep="\t"), 0
    for seed in range(15):
        random = np.random.default_rng(seed)
        noise = sheet.assign(x=random.normal(size=15), y=random.permutation(list("abc") * 5))
        found = analysed(counts, noise, condition="condition", **PATTERNS | {"k_max": 4})
        assert kind(found) != "doubtful"
        named += bool(findings(found).keys() - {"gain_still_rises"})
    assert named <= 2


@pytest.mark.parametrize("preset", ["patterns", "paper"])
@pytest.mark.parametrize("planted", [0, 0.15])
def test_picking_is_no_evidence(preset, planted, tmp_path):
    made = simulate_design(Plan((3, 3, 3)), 0, planted=planted, fold=6, genes=3000)
    everyone = analysed(*frames(made), **GROUPS).profiles.changes
    picked = everyone.p_value < (0.01 if planted else 0.05)
    (tmp_path / "list").write_text("\n".join(np.array(made.ids)[everyone.rows[picked]]))
    settings = GROUPS | {"preset": preset, "selection": 2, "subset": str(tmp_path / "list")}
    found = analysed(*frames(made), **settings)
    nothing = "unchanged" if preset == "patterns" else "noise"
    assert kind(found) == ("supported" if planted else nothing)
    if preset == "patterns":
        assert np.array_equal(found.profiles.changes.q_value, everyone.q_value[picked])
        assert ("subset_filtered" in findings(found)) == (not planted)


@pytest.mark.needs("shared")
def test_a_swapped_pair_is_named():
    sheet = pd.read_csv(DATA / "airway/samples.csv")
    sheet.loc[:1, "dex"] = ["treated", "control"]
    settings = PATTERNS | {"condition": "dex", "subject": "celltype"}
    found = analysed(DATA / "airway/counts.csv.gz", sheet, **settings)
    assert found.fit.k == 2
    assert "'SRR1039508' and 'SRR1039509'" in findings(found)["swapped_labels"].text


@pytest.mark.needs("shared")
def test_strains_that_barely_differ_are_not_called_mislabelled():
    files = DATA / "fission/counts.tsv.gz", DATA / "fission/samples.tsv"
    found = analysed(*files, condition="strain", time="minute", **PATTERNS)
    assert (kind(found), found.profiles.audit.mislabelled) == ("supported", {})
    changes = found.profiles.changes
    assert changes.significant > 2 * changes.kept.sum()
    assert f"{changes.significant:,} pass the test" in filter_counts(found, "genes")


def test_a_failed_library_that_drives_the_clusters():
    plan = PLANS["a failed library, alone in its group"]
    made = simulate_design(plan, 0, planted=0.3, fold=20)
    found = analysed(*frames(made), **QUICK, transforms="clr", **plan.settings)
    assert kind(found) == "doubtful"
    assert "The sample 's01' has only" in said(found)


def with_block(sizes, change):
    """Flat genes, multiplied by `change`."""
    counts, sheet = frames(simulate_design(Plan(sizes), 0))
    factors = np.ones(counts.shape)
    for rows, columns, fold in change:
        factors[rows, columns] = fold
    return (counts * factors).round(), sheet


@pytest.mark.parametrize(("fallen", "warned"), [(1400, True), (200, False)])
def test_most_genes_falling_together(fallen, warned):
    found = analysed(*with_block((3, 3, 3), [(np.s_[:fallen], np.s_[:3], 0.25)]), **GROUPS)
    assert ("in 'control'" in str(findings(found).get("global_shift"))) == warned


def test_one_strong_pattern_is_reproduced():
    found = analysed(*with_block((4, 4, 4), [(np.s_[:200], np.s_[8:], 6)]), **GROUPS)
    assert (found.fit.k, found.reproduced, kind(found)) == (1, 1, "supported")
    assert "follow one pattern" in said(found)


def test_a_weak_split_of_a_real_response_is_not_grey():
    counts, sheet = with_block((4, 4, 4), [(np.s_[:200], np.s_[8:], 6)])
    found = analysed(counts, sheet, **GROUPS, selection=3)
    table = read(objects={"counts": counts, "samples": sheet}, condition="group")
    assert found.reproduced < 2
    assert not any(each.weak for each in profile_clusters(table, found).clusters)
    assert "agree on one pattern" in said(found)


def test_opposite_patterns_in_an_unreplicated_condition_stay_apart():
    change = [(np.s_[:200], 0, 6), (np.s_[200:400], 0, 1 / 6)]
    found = analysed(*with_block((1, 4, 4), change), **GROUPS)
    assert (found.fit.k, kind(found)) == (2, "unchecked")
    assert "only in 'control'" in said(found)
    more = [*change, (np.s_[400:600], np.s_[5:], 6), (np.s_[600:800], np.s_[5:], 1 / 6)]
    found = analysed(*with_block((1, 4, 4), more), **GROUPS)
    assert (found.fit.k, found.reproduced, kind(found)) == (4, 2, "mixed")
    assert np.isnan(found.evidence.reproducibility).sum() == 2


@pytest.mark.parametrize(("fold", "wanted"), [(30, "mixed"), (2.2, "noise")])
def test_a_short_list_is_named_and_must_pass_as_a_table(fold, wanted):
    found = analysed(*with_block((4, 4), [(0, np.s_[4:], fold)]), **GROUPS)
    assert "gene00001" in said(found)
    assert kind(found) == wanted


def test_one_gene_is_not_trimmed_away():
    found = analysed(*with_block((4, 4), [(0, np.s_[4:], 30)]), **GROUPS, trim=0.1, changing=1e-4)
    assert found.fit.labels.tolist() == [0]


def test_small_changes_are_not_called_none():
    found = analysed(*with_block((6, 6), [(np.s_[:200], np.s_[6:], 1.8)]), **GROUPS, min_fold=5)
    assert kind(found) == "unchanged"
    assert "pass the test for change, but none" in said(found)


@pytest.mark.needs("shared")
def test_weights_do_not_make_groups_of_samples_that_are_alike_by_chance():
    values, found = tsv(DATA / "regulons/staph/table.tsv.gz", index_col=0), []
    for seed in range(10):
        names = np.random.default_rng(seed).choice(values.columns, 12, replace=False)
        sheet = dict(zip(names, "abcd" * 3, strict=True))
        found.append(analysed(values[names], sheet, input_type="values", **PATTERNS))
    assert sum(kind(each) in ("supported", "mixed") for each in found) <= 1
    for profiles in (each.profiles for each in found):
        assert np.log(profiles.experiment.weights).std() < np.log(profiles.precisions).std() / 2
