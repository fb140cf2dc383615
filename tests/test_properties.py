"""What must hold for every combination of design, preset and model."""

import numpy as np
import pandas as pd
import pytest
from hypothesis import assume, example, given
from hypothesis import strategies as st
from sklearn.metrics import adjusted_rand_score

import compoclust as cc
from compoclust.cli import main

from cases import PATTERNS, PLANTED, REPLICATED, Case, Design, cases, designs, examples
from helpers import run_cli, unpacked

pytestmark = pytest.mark.filterwarnings("ignore::UserWarning", "error::RuntimeWarning")
TABLES = ("clusters", "centers", "selection", "samples", "evidence", "gain", "scores", "traits")
HELD_OUT_FIRST = Case((Design(held_out=True), Design(seed=1), Design(2, 3)), {"preset": "patterns"})
GAUSSIAN_OF_SHAPES = {"transforms": ["shape"], "model": "gaussian", "covariances": ["EII", "VVI"]}


def result_of(arguments):
    """Or the message that refuses it."""
    try:
        return cc.cluster(**arguments)
    except cc.InputError as error:
        return str(error)


def labels(result):
    return result.clusters.set_index("id")["cluster"].sort_index().fillna(0)


@examples(20)
@given(cases())
def test_the_early_check_refuses_what_python_does(tmp_path_factory, capsys, case):
    config = case.config_in(tmp_path_factory.mktemp("case"))
    result = result_of(case.arguments())
    assert main(["check", "--config", str(config)]) == (2 if isinstance(result, str) else 0)
    capsys.readouterr()
    if not isinstance(result, str):
        assert result.verdict not in ("supported", "mixed") or result.signal_p_value <= 0.05
        assert labels(result).astype(bool).sum() == result.centers["size"].sum()
        scores = result.clusters["cluster"].map(
            result.evidence.set_index("cluster").squeeze(axis=1)
        )
        np.testing.assert_array_equal(result.clusters["reproducibility"], scores.astype(float))


def assert_the_workflow_agrees(case, folder):
    expected, command = result_of(case.arguments()), ("run", "--config", case.config_in(folder))
    run_cli(*command, "--out", folder / "run", status=2 if isinstance(expected, str) else 0)
    if not isinstance(expected, str):
        (found,) = cc.load(folder / "run").analyses.values()
        assert (found.verdict, found.signal_p_value) == (expected.verdict, expected.signal_p_value)
        for name in (*TABLES, "changes", "datasets"):
            ours, theirs = getattr(found, name), getattr(expected, name)
            assert (ours is None and theirs is None) or ours.equals(theirs), name


def test_the_workflow_gives_what_python_does_for_several_data_sets(tmp_path):
    assert_the_workflow_agrees(HELD_OUT_FIRST, tmp_path)


@pytest.mark.slow
@examples(5)
@given(cases())
def test_the_workflow_gives_what_python_does(tmp_path_factory, case):
    assert_the_workflow_agrees(case, tmp_path_factory.mktemp("case"))


@examples(15)
@given(cases())
@example(HELD_OUT_FIRST)
@example(Case((Design(2),), {"preset": "patterns", "trim": 0.05}))  # two shapes, so all rows tie
@example(Case((Design(),), {"transforms": ["logclr"], "model": "gaussian", "covariances": "VVI"}))
@example(Case((Design(),), {"transforms": ["ilr"], "model": "gaussian", "covariances": "VVI"}))
@example(Case((Design(),), {"transforms": ["alr"], "model": "gaussian", "covariances": "VII"}))
@example(Case((Design(2, 1, 3, "subject", seed=36),), GAUSSIAN_OF_SHAPES))  # EM nearly collapses
@example(Case((Design(1, 60, 1, "batch"),), {"preset": "modules"}))  # one batch cannot be halved
@example(Case((Design(),), {"transforms": ["identity"], "selection": 6, "stability": 3}))
def test_no_order_changes_anything(case):
    def shuffled(data):
        counts = (
            data["counts"].sample(frac=1, random_state=0).sample(frac=1, axis=1, random_state=1)
        )
        return data | {"counts": counts, "samples": data["samples"].sample(frac=1, random_state=2)}

    first, second = map(result_of, (case.arguments(), case.arguments(shuffled, np.s_[::-1])))
    assert isinstance(first, str) == isinstance(second, str)
    if isinstance(first, str):
        return
    assert (first.verdict, first.signal_p_value) == (second.verdict, second.signal_p_value)
    assert adjusted_rand_score(labels(first), labels(second)) == 1
    rows = (
        x.clusters.set_index("id").sort_index().drop(columns="cluster") for x in (first, second)
    )
    pd.testing.assert_frame_equal(*rows, atol=1e-5)
    pd.testing.assert_frame_equal(first.gain, second.gain, atol=1e-6)
    np.testing.assert_allclose(*(np.sort(x.centers["stability"]) for x in (first, second)))


@examples(8)
@given(cases())
@example(Case((Design(2, 3, 3, "subject"),), {"preset": "patterns"}))
@example(Case((Design(3, 1, 4, "batch"),), {"preset": "modules"}))
def test_no_name_changes_anything(case):
    def renamed(data):
        old, sheet = data["counts"].columns, data["samples"]
        names = dict(zip(old, np.random.default_rng(0).permutation(old), strict=True))
        sheet = sheet.assign(sample=sheet["sample"].map(names))
        if data.keys() & {"batch", "subject"}:
            levels = sheet["extra"].unique()
            sheet["extra"] = sheet["extra"].map(dict(zip(levels, levels[::-1], strict=True)))
        return data | {"counts": data["counts"].rename(columns=names), "samples": sheet}

    first, second = map(result_of, (case.arguments(), case.arguments(renamed)))
    assume(not isinstance(first, str))
    assert (first.verdict, first.signal_p_value) == (second.verdict, second.signal_p_value)
    assert adjusted_rand_score(labels(first), labels(second)) == 1
    pd.testing.assert_frame_equal(first.gain, second.gain, atol=1e-6)


@examples(8)
@given(
    st.lists(designs(REPLICATED), min_size=1, max_size=2),
    st.sampled_from(
        [
            {"preset": "patterns"},
            {"preset": "patterns", "model": "spherical"},
            {"preset": "paper", "transforms": "shape", "min_fold": 2, "selection": PATTERNS},
            {"preset": "modules"},
        ]
    ),
    st.integers(0, 11),
)
@example([Design(1, 54, 2)], {"preset": "patterns"}, 0)
def test_a_lost_replicate_changes_little(chosen, settings, lost):
    case = Case(tuple(chosen[: 1 if settings["preset"] == "modules" else None]), settings)
    whole = cc.cluster(**case.arguments())
    less = cc.cluster(**case.arguments(lambda data: data | {"samples": data["samples"].drop(lost)}))
    before, after = (labels(x)[: PATTERNS * PLANTED] for x in (whole, less))
    assert abs(before.astype(bool).mean() - after.astype(bool).mean()) <= 0.1
    assert adjusted_rand_score(before, after) >= 0.8


@examples(2)
@given(cases())
@example(Case((Design(), Design(2, 3)), {"preset": "patterns"}))
@example(Case((Design(1, 60, 1, "batch"),), {"preset": "modules"}))
def test_marked_values_in_unnamed_columns_reach_no_result(tmp_path_factory, case):
    def marked(data):
        count = len(data["samples"])
        marks = {
            "ward": [f"PRIVATE{at % 2}" for at in range(count)],
            "surname": [f"PRIVATE{at}" for at in range(count)],
            "record": 31415926500 + 7 * np.arange(count),
        }
        named = {"condition": data.get("condition") or data["time"]}
        return data | named | {"samples": data["samples"].assign(**marks)}

    assume(not isinstance(result_of(case.arguments(marked)), str))
    folder = tmp_path_factory.mktemp("case")
    run_cli("run", "--config", case.config_in(folder, marked), "--out", folder / "run")
    text = unpacked(folder / "run/results")
    assert not [mark for mark in ("PRIVATE", "314159265", str(folder)) if mark in text]


@examples(10)
@given(
    designs(REPLICATED),
    st.sampled_from(["patterns", "modules", "paper"]),
    st.sampled_from([None, "median", "total", "upper_quartile"]),
    st.sampled_from([0.25, 8]),
)
@example(Design(3, 1, 4, gaps=True, input_type="values"), "patterns", None, 8)
@example(Design(1, 54, 2, gaps=True, input_type="values"), "modules", None, 8)
def test_scaling_a_sample_changes_next_to_nothing(design, preset, normalization, factor):
    settings = {"preset": preset} | ({"normalization": normalization} if normalization else {})
    if preset == "paper":
        settings |= {"transforms": "shape", "min_fold": 2, "selection": PATTERNS}
        settings |= {"normalization": "median"} if design.input_type == "values" else {}

    def scaled(data):
        counts, logs = data["counts"], design.input_type == "values"
        sample = counts["s001"] + np.log2(factor) if logs else counts["s001"] * factor
        return data | {"counts": counts.assign(s001=sample)}

    case = Case((design,), settings)
    before, after = cc.cluster(**case.arguments()), cc.cluster(**case.arguments(scaled))
    assert before.verdict == after.verdict
    assert labels(before).astype(bool).sum() > PLANTED
    assert adjusted_rand_score(labels(before), labels(after)) >= 0.95
