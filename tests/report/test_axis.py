import numpy as np
import pytest

from compoclust.analysis.summaries.axis import Axis
from compoclust.results.drawing.labels import cut_to_fit, forms


def along(times, lines=()):
    return Axis.along([f"s{at}" for at in range(len(times))], list(times), lines, "dose")


@pytest.mark.parametrize(
    ("times", "title", "places"),
    [
        ([0, 15, 30, 60, 120], "dose", [0, 0.125, 0.25, 0.5, 1]),
        ([0.1, 1, 100, 1000], "dose, log scale", [0, 0.25, 0.75, 1]),
        ([0, 0.1, 1, 10, 100], "dose, log scale", [0, 0.25, 0.5, 0.75, 1]),
        ([-1, 0, 1, 100], "dose, evenly spaced", [0, 1 / 3, 2 / 3, 1]),
        ([0, 1, 100, 101], "dose, evenly spaced", [0, 1 / 3, 2 / 3, 1]),
    ],
)
def test_the_scale_hides_no_point_and_is_named(times, title, places):
    axis = along(times)
    assert axis.title == title
    assert axis.places == pytest.approx(places)
    assert [text for _, text in axis.ticks] == [f"{x:g}".replace("-", "−") for x in times]
    assert bool(axis.note) == (title != "dose")


def test_groups_that_share_no_time_keep_their_lines_and_a_linear_axis():
    axis = along([0, 10, 20, 0.1, 10.1, 20.1], ["wt"] * 3 + ["ko"] * 3)
    assert (axis.title, axis.lines, axis.line_of) == ("dose", ["wt", "ko"], [0, 0, 0, 1, 1, 1])


def test_hundreds_of_times_are_pooled_within_their_line():
    times = np.random.default_rng(0).uniform(20, 80, 400)
    axis = along(times, ["F", "M"] * 200)
    assert np.bincount(axis.line_of).tolist() == [50, 50]
    assert np.take(axis.line_of, axis.of_sample).tolist() == [0, 1] * 200
    assert axis.means(times[None])[0] == pytest.approx(axis.times)
    assert np.abs(np.take(axis.times, axis.of_sample) - times).max() < 3
    assert [text for _, text in axis.ticks] == ["30", "40", "50", "60", "70"]
    assert axis.ticks[0][0] == pytest.approx((30 - times.min()) / np.ptp(times))
    assert "averages neighbouring values" in axis.note


def test_many_times_that_crowd_at_the_start_get_a_log_scale():
    axis = along([0, *np.geomspace(0.01, 100, 60)])
    assert [text for _, text in axis.ticks] == ["0", "0.01", "0.1", "1", "10", "100"]
    assert np.diff([place for place, _ in axis.ticks][1:]) == pytest.approx(1 / 4.4)
    axis = along([*np.linspace(1.5, 2.2, 30), 9.5])  # it passes no power of ten
    assert (axis.title, axis.ticks[0][1], axis.ticks[-1][1]) == ("dose, log scale", "2", "8")


@pytest.mark.parametrize(
    ("names", "shortest"),
    [
        (["Embryos0002", "Embryos0204", "Embryos1012"], ["0002", "0204", "1012"]),
        (["drug_0.5uM", "drug_0.25uM"], ["0.5", "0.25"]),
        (["wt_liver_rep1", "ko_liver_rep2"], ["wt_1", "ko_2"]),
        (["GSM1368273", "GSM1368304"], ["…273", "…304"]),
        (["control", "control_2"], ["control", "control_2"]),
        (["-1", "1"], ["-1", "1"]),
    ],
)
def test_labels_lose_what_they_share(names, shortest):
    found = forms(names)
    assert found[0] == names
    assert shortest in found


def test_labels_are_cut_only_after_that():
    assert cut_to_fit(["Embryos0002", "Embryos2224"], 100) == ["Embryos0002", "Embryos2224"]
    assert cut_to_fit(["Embryos0002", "Embryos2224"], 40) == ["0002", "2224"]
    assert cut_to_fit(["hypothalamus", "liver"], 40) == ["hy…us", "liver"]


def test_windows_of_times_get_round_ticks():
    axis = Axis.along(list("abcdef"), [21.57, 33.21, 39.58, 52.85, 60.45, 74.5], [], "age", True)
    assert [text for _, text in axis.ticks] == ["30", "40", "50", "60", "70"]
    assert "averages neighbouring values of age" in axis.note
