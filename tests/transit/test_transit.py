import base64
import gzip
import re

import numpy as np
import pytest
from numpy.testing import assert_allclose
from scipy.cluster import hierarchy
from scipy.spatial.distance import cdist
from sklearn.metrics import adjusted_rand_score

import compoclust as cc
from compoclust.applications.transit.days import card_days
from compoclust.applications.transit.projection import cluster_patterns
from compoclust.applications.transit.remarks import Remarks
from compoclust.applications.transit.settings import TransitConfig
from compoclust.applications.transit.space import against_typical_trip, trip_measures
from compoclust.applications.transit.taps import read_taps
from compoclust.applications.transit.times import parse_times
from compoclust.cli import main
from compoclust.config.plan import resolve
from compoclust.methods.hierarchical.forestogram import Cut, bicluster_units

from browser import opened
from helpers import DATA, TOY, read, run_cli, tsv, unpacked


def usage(*users):
    return np.array([np.isin(np.arange(1, 25), slots) for slots in users])


def test_the_projections_values():
    points = cc.semicircle_projection(usage([], [6], [1, 2], [1, 24]))
    assert_allclose(points[:2], [[0, 0, 0], [2**0.5, 2**0.5, 0]])
    assert_allclose(points[2:, 2], np.sqrt([0.5, 264.5]))
    assert_allclose(points[2, :2], 2.25 * np.array([np.sin(np.pi / 16), np.cos(np.pi / 16)]))


def test_table_5_1_nearest_neighbours():
    points = cc.semicircle_projection(
        usage(*([n] for n in range(1, 8)), [1, 2], [1, 3], [2, 3], [1, 4], [5, 6], [6, 7])
    )
    # The thesis's neighbours are those in the plane of the semi-circle, without z.
    nearest = cdist(points[:, :2], points[:, :2]).argsort(axis=1)[:, 1:4] + 1
    assert set(nearest[0]) == {8, 9, 2}
    assert set(nearest[7]) == {1, 2, 9}


@pytest.mark.parametrize("linkage", ["ward", "average", "complete"])
def test_weighted_patterns_equal_every_row(linkage):
    random = np.random.default_rng(0)
    patterns, weights = np.unique(random.random((60, 24)) < 0.2, axis=0), random.integers(1, 30, 60)
    everyone = hierarchy.linkage(
        cc.semicircle_projection(np.repeat(patterns, weights, axis=0)), linkage
    )
    for k in (2, 4, 9):
        ours = np.repeat(cluster_patterns(patterns, weights, linkage, k).labels, weights)
        assert adjusted_rand_score(ours, hierarchy.fcluster(everyone, k, "maxclust")) == 1


def test_table_5_2():
    trips = [
        {2: (10, 10), 5: (50, 40)},
        {2: (10, 20), 5: (50, 50)},
        {1: (30, 30), 4: (10, 50)},
        {
            1: (30, 40),
            4: (10, 40),
        },  # our copy lacks the second place; this is near X3's
        {1: (50, 10), 5: (10, 50)},
        {1: (40, 10), 5: (10, 40)},
        {2: (50, 50), 5: (10, 10)},
        {2: (40, 50), 5: (10, 20)},
    ]
    cells = np.array(
        [[trip.get(hour, (0, 0)) for hour in range(1, 6)] for trip in trips], dtype=float
    )
    forest = bicluster_units(cells, "ward", "corrected", Cut(row_groups=4, column_groups=2))
    assert adjusted_rand_score(forest.row_labels, [0, 0, 1, 1, 2, 2, 3, 3]) == 1
    assert adjusted_rand_score(forest.column_labels, [0, 1, 0, 0, 1]) == 1


def test_trip_measures():
    a, b = np.array([[0, 0], [3, 4.0]]), np.array([[3, 4], [3, 5.0]])
    expected = [6, 29 / 5 / 59**0.5, np.corrcoef(a.ravel(), b.ravel())[0, 1]]
    assert_allclose(trip_measures(a[None], b)[0], expected)


@pytest.mark.parametrize(
    "text",
    [
        "2024-01-31 17:05",
        "2024-01-31T17:05:00+08:00",
        "2024/1/31 5:05 PM",
        "31.01.2024 17:05:00.25",
        "1/31/24 17:05",
        "31-Jan-24 17:05",
        "Wed, January 31, 2024 5:05:00 pm",
        "20240131170500",
        "2024-01-30 41:05",
    ],
)
def test_spellings_of_a_time(text):
    assert parse_times([text], "auto", str, Remarks()).astype("datetime64[s]") == np.datetime64(
        "2024-01-31T17:05"
    )


@pytest.mark.parametrize(
    ("cells", "message"),
    [
        (["01/02/2024 08:00"], "ambiguous"),
        (["24-01-15 08:00"], r"dmy \(for 2015-01-24\) or ymd \(for 2024-01-15\)"),
        (["01/02/24 08:00", "02/02/24 08:00"], "ambiguous.* dmy .* or mdy"),
        (["13/02/2024 08:00", "02/13/2024 08:00"], "one way"),
        (["2024-02-30 08:00"], "no valid date"),
        (["08:00"], "no valid date"),
        (["2024-02-03"], "not a date and time"),
        (["2024-02-03 08:61"], "not a date and time"),
    ],
)
def test_bad_times(cells, message):
    with pytest.raises(cc.InputError, match=message):
        parse_times(cells, "auto", str, Remarks())


def test_columns_filter_and_service_day(tmp_path):
    rows = [
        "007;01/02/2024;23:30;in;10,0;50",
        "007;02/02/2024;01:10;in;10,0;50",
        "007;02/02/2024;01:30;out;;",
        "8;02/02/2024;07:00;in;10,0;50",
        "9;02/02/2024;07:00;in;10,0;50,02",
    ]
    (tmp_path / "t").write_text("Karte;Date;Time;kind;lon;lat\n" + "\n".join(rows))
    given = {"card": "Karte", "date_order": "dmy", "keep": {"kind": ["in"]}}
    taps = read_taps(TransitConfig(resolve({"transit": {"taps": str(tmp_path / "t"), **given}})))
    days = card_days(taps, day_start=3)
    assert taps.cards == ["007", "8", "9"]
    assert days.day.astype("datetime64[D]").astype(str).tolist() == [
        "2024-02-01",
        "2024-02-02",
        "2024-02-02",
    ]
    assert [days.hours[at] for at in np.flatnonzero(days.usage[0])] == ["23h", "01h"]
    assert len(card_days(taps, day_start=0).day) == 4
    assert_allclose(against_typical_trip(taps, days)[:, 0], [0, 1.112, 1.112], atol=1e-3)


def test_a_missing_column_is_named(tmp_path, capsys):
    (tmp_path / "t").write_text("who,time\na,2024-01-01 08:00\n")
    assert main(["transit", str(tmp_path / "t"), "--out", str(tmp_path / "out")]) == 2
    assert "Set transit.card to one of 'who', 'time'" in capsys.readouterr().err


@pytest.fixture
def toy(transit_run):
    return transit_run / "results/transit"


def test_planted_riders_are_recovered(toy):
    found = tsv(toy / "card_days.tsv").merge(tsv(TOY / "transit/truth.tsv"))
    assert adjusted_rand_score(found["kind"], found["cluster"]) > 0.95
    assert (
        read(toy / "stop_counts.tsv").values.sum()
        == found["taps"].sum()
        == len(tsv(TOY / "transit/taps.tsv"))
    )


def test_the_log_is_read_once_and_its_warning_outlasts_the_run(tmp_path):
    rows = [f"1.8000{n}E+14,2024-01-0{n} {n + 6}:00" for n in range(1, 8)]
    (tmp_path / "taps.csv").write_text("\n".join(["card,time", *rows]))
    options = ["--out", tmp_path, "--set", "transit.rounded_cards=keep"]
    first, again = (run_cli("transit", tmp_path / "taps.csv", *options) for _ in "12")
    assert "7 taps, 7 cards" in first.stdout
    assert "taken over" in (tmp_path / "logs/compoclust/transit_read.log").read_text()
    assert "Nothing to be done" in again.stdout
    assert first.stderr.count("lost digits") == again.stderr.count("lost digits") == 1


def test_the_report_has_no_card_ids(toy):
    page = (toy / "report.html").read_text()
    payload = gzip.decompress(
        base64.b64decode(re.search(r'id="payload"[^>]*>([^<]*)', page)[1])
    ).decode()
    assert "card-days" in payload
    assert not re.search(r"card\d{5}", page + payload)


def test_the_results_hold_no_path_and_no_unused_column(tmp_path):
    log = tsv(TOY / "transit/taps.tsv")[:300]
    log["holder"] = [f"secret_name{at}" for at in range(300)]
    log["fare"], log["event"] = "secret_fare", ["secret entry", "secret exit"] * 150
    log.to_csv(tmp_path / "taps.csv", index=False)
    run_cli("transit", tmp_path / "taps.csv", "--out", tmp_path)
    text = unpacked(tmp_path / "results/transit")
    assert "Left out 150 taps" in text
    assert not re.search(f"secret[_ ]|{tmp_path.parent}", text)


@pytest.mark.needs("chromium")
def test_the_report_draws(toy):
    with opened(toy / "report.html") as page:
        assert page.locator(".chart").count() == 8


@pytest.mark.needs("shared")
def test_a_real_log(tmp_path):
    said = run_cli("transit", DATA / "transit/taps.tsv.gz", "--out", tmp_path).stdout
    boardings = tsv(DATA / "transit/taps.tsv.gz")["tap_type"].isin(["bus", "metro_in"]).sum()
    assert tsv(tmp_path / "results/transit/card_days.tsv")["taps"].sum() == boardings == 27_739
    assert "Left out 9,261 taps that 'tap_type' marks as exits" in said
    assert len(read(tmp_path / "results/transit/stop_counts.tsv").ids) > 100
