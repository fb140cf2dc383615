"""Which analysis to use, and how to get its supported K."""

import re
import shlex
from dataclasses import replace

import pytest

import compoclust as cc
from compoclust.analysis.summaries.comparison import compare
from compoclust.analysis.summaries.recommendation import Merit, recommend
from compoclust.report import main
from compoclust.toy.experiments import simulate_experiment

from browser import built
from helpers import DATA, frames, read, run_cli, sets

GOOD = Merit("clr", "supported", 10, 9, 1.5)


@pytest.mark.parametrize(
    ("other", "best", "reason"),
    [
        (
            Merit("b", "mixed", 20, 20, 2.5),
            "clr",
            "the only one that is supported, and 9 of its 10",
        ),
        (Merit("b", "doubtful", 20, 20, 2.5), "clr", "the only one"),
        (Merit("b", "supported", 12, 12, 2), "b", "Of the 2 that are supported"),
        (Merit("b", "supported", 10, 9, 1.5), "clr", "Of the 2"),
    ],
)
def test_the_verdict_decides_and_then_the_reproduced_detail(other, best, reason):
    found = recommend([GOOD, other], "genes")
    assert found.name == best
    assert reason in found.reason


@pytest.mark.parametrize("kind", ["mixed", "noise", "doubtful", "unchanged", "unchecked"])
def test_without_evidence_none_is_recommended(kind):
    weak = replace(GOOD, verdict=kind, reproduced=4)
    found = recommend([weak, weak], "genes")
    assert (found.name, found.reason[:26]) == (None, "No analysis is recommended")
    assert recommend([weak, replace(GOOD, verdict="mixed")], "genes").name == "clr"


def test_the_page_opens_on_it_even_beyond_its_limit(monkeypatch):
    counts, sheet = frames(simulate_experiment(6, 0, genes=600))
    settings = {"preset": "patterns", "study": {"selection": [2, 3, "gain"]}}
    page, outcomes = built(counts, sheet, condition="condition", **settings)
    assert page.data["first"] == outcomes[2].name
    table = read(objects={"counts": counts, "samples": sheet}, condition="condition")
    compared = compare(table, outcomes, settings["study"])
    assert not compared.to_supported_k
    monkeypatch.setattr(main, "MOST_ANALYSES", 2)
    assert main.shown_analyses(compared) == {outcomes[0].name, outcomes[2].name}


@pytest.mark.needs("shared")
def test_on_mouse_it_is_clr_and_its_k_follows_k_max(tmp_path):
    files = DATA / "mouse/counts.tsv", "--samples", DATA / "mouse/samples.tsv"
    command = ("run", *files, *sets({"study.min_mean": "50,55"}), "--out", tmp_path)
    said, summary = run_cli(*command).stdout, cc.load(tmp_path).summary
    ((name, k),) = summary.loc[summary["recommended"], ["analysis", "k_supported"]].to_numpy()
    assert name.startswith("clr__")
    assert f"Recommended: {name}." in said
    page = (tmp_path / "results/report.html").read_text()
    assert f"Recommended: {name}." in page
    assert re.search(rf"The replicates support K = {k},[^<]*largely follows k_max", page)
    flags = re.search(rf"For {name} alone with K = {k}, run again with (.*)\.", said)[1]
    run_cli(*command, *shlex.split(flags))
    assert cc.load(tmp_path).summary[["analysis", "k"]].to_numpy().tolist() == [[name, k]]
