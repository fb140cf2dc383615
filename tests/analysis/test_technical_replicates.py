"""Technical replicates are no evidence, however the sheet marks them."""

import numpy as np
import pandas as pd
import pytest

from compoclust.analysis.checks.verdict import verdict
from compoclust.toy.designs import gene_ids, noisy_counts

from helpers import analysed

PATTERNS = {"preset": "patterns", "condition": "condition", "k_max": 6, "effort": 0.1}
SPECIMEN, WELL = np.tile(np.repeat([1, 2, 3], 3), 3), np.tile([1, 2, 3], 9)


def wells(settings=None, planted=0, **columns):
    """Three conditions of three specimens, whose three wells share most of their noise."""
    random = np.random.default_rng(0)
    logs = random.normal(0, 0.6, (1500, 9)).repeat(3, axis=1)
    logs[:planted, :9] += 4
    logs[planted : 2 * planted, 18:] += 4
    sheet = pd.DataFrame({"sample": [f"s{at}" for at in range(27)], **columns})
    sheet["condition"] = np.repeat(list("abc"), 9)
    counts = noisy_counts(logs, np.array(0.2), np.ones(27), random)
    table = pd.DataFrame(counts, gene_ids(1500), sheet["sample"])
    return analysed(table, sheet, **PATTERNS | (settings or {}))


@pytest.mark.parametrize(
    ("settings", "columns"),
    [
        ({"subject": "flask"}, {"flask": SPECIMEN}),
        ({}, {"donor": SPECIMEN, "well": WELL}),
        ({}, {"Bio. replicate": SPECIMEN, "tech_rep": WELL}),
        ({}, {"replicate": SPECIMEN}),
        ({}, {"BioSample": np.arange(27) // 3}),
    ],
    ids=lambda x: " ".join(x),
)
def test_marked_ones_are_averaged(settings, columns):
    assert verdict(wells(settings, **columns), "genes").kind == "unchanged"
    found = wells(settings, planted=100, **columns)
    assert (verdict(found, "genes").kind, found.fit.k) == ("supported", 2)
    assert np.sum(found.profiles.rows < 200) > max(160, 0.9 * len(found.profiles.rows))


@pytest.mark.parametrize(
    ("columns", "advice"),
    [({"flask": SPECIMEN}, "--set subject=flask"), ({"tech_rep": WELL}, "set `subject`")],
)
def test_unsettled_marks_withhold_the_verdict_and_name_the_setting(columns, advice):
    said = verdict(wells(**columns), "genes")
    assert said.kind == "doubtful"
    assert advice in said.sentences()


def test_replicates_that_are_all_technical_check_nothing():
    said = verdict(wells(technical_replicate=np.tile(np.arange(9), 3)), "genes")
    assert said.kind == "unchecked"
    assert "only technical" in said.text


def test_numbers_that_restart_in_each_sex_mark_nothing():
    found = wells(replicate=WELL, sex=np.array(list("fmx"))[SPECIMEN - 1])
    assert not found.profiles.experiment.specimens


def test_they_leave_the_papers_clusters_alone():
    paper = {"preset": "paper", "transforms": "clr", "selection": 4}
    marked, plain = (wells(paper, 100, **x) for x in ({"replicate": SPECIMEN}, {}))
    assert marked.profiles.experiment.specimens
    assert np.array_equal(marked.labels(), plain.labels())


def test_a_blank_cell_or_a_measurement_does_not_undo_the_marks():
    mapped = np.random.default_rng(0).uniform(88, 90, 27).round(1)
    for columns in ({"replicate": [*SPECIMEN[:-1], ""]}, {"replicate": SPECIMEN, "mapped": mapped}):
        assert len(set(wells(**columns).profiles.experiment.specimens)) in (9, 10)


@pytest.mark.parametrize(
    ("settings", "columns"),
    [
        ({"batch": "run"}, {"replicate": WELL, "run": SPECIMEN}),
        ({}, {"replicate": np.tile(np.arange(9), 3), "culture": np.repeat(["x1", "x2", "x3"], 9)}),
        ({}, {"mouse": np.repeat(["WT", "het", "KO"], 9)}),
        ({}, {"animal": np.arange(27), "replicate": WELL}),
        ({}, {"tech": np.array(["HiSeq", "NextSeq", "NovaSeq"])[WELL - 1]}),
    ],
    ids=lambda x: " ".join(x),
)
def test_columns_that_mark_no_specimens(settings, columns):
    found = wells(settings, **columns)
    assert not found.profiles.experiment.specimens
    assert not any("numbers technical" in each.text for each in found.profiles.audit.doubts)


def test_a_column_gets_one_piece_of_advice():
    found = wells(replicate=SPECIMEN, lane=WELL, dish=WELL * 10)
    assert [each.fix.flags for each in found.profiles.audit.findings if each.fix] == [
        "--set subject=replicate"
    ]


@pytest.mark.parametrize("columns", [{"specimen": np.arange(27) // 3}, {"tech_rep": WELL}])
def test_modules_doubt_them_too(columns):
    found = wells({"preset": "modules", "condition": [], "selection": "merge"}, **columns)
    assert "subject" in found.profiles.audit.doubts[0].sentences()


def test_wells_of_a_donor_that_is_named_as_a_batch_are_doubted():
    said = verdict(wells({"batch": "donor"}, donor=SPECIMEN), "genes")
    assert (said.kind, said.fix.flags) == ("doubtful", "--set subject=donor")
    mended = wells({"batch": "donor", "subject": "donor"}, donor=SPECIMEN)
    assert verdict(mended, "genes").kind == "unchanged"
