"""Logs as fare systems and spreadsheets write them."""

import pandas as pd
import pytest

from compoclust import InputError
from compoclust.applications.transit.days import card_days
from compoclust.applications.transit.projection import cluster_patterns
from compoclust.applications.transit.report import build_page
from compoclust.applications.transit.settings import TransitConfig
from compoclust.applications.transit.space import group_places
from compoclust.applications.transit.tables import result_tables
from compoclust.applications.transit.taps import read_taps
from compoclust.config.plan import resolve


@pytest.fixture
def log(tmp_path):
    def settings(*lines, **options):
        (tmp_path / "taps.csv").write_text("\n".join(lines))
        return TransitConfig(resolve({"transit": {"taps": str(tmp_path / "taps.csv"), **options}}))

    return settings


def everything(config):
    taps = read_taps(config)
    days = card_days(taps, 3)
    patterns, _, counts = days.patterns()
    found = (
        cluster_patterns(patterns, counts, "ward", None),
        group_places(taps, days, config.transit),
    )
    return result_tables(taps, days, *found), build_page(taps, days, *found, config)


@pytest.mark.parametrize(
    ("header", "row"),
    [
        ("tapInTime,Date", "4/13/2023 6:21,4/13/2023"),
        ("tapOutTime,tapInTime,birthDate", "2023-04-13 07:00,2023-04-13 06:21,1990-01-01"),
        ("Date,Start Time,End Time", "13-Apr-2023,06:21,07:00"),
        ("End Date,End Time,Start Date,Start Time", "2023-04-14,07:00,2023-04-13,06:21"),
        ("Datum,Uhrzeit", "13.04.2023,06:21:00"),
        ("SERVICE_DATE,TRX_TIME", "20230413,062100"),
        ("date,time", "2023-04-13,0621"),
        ("Date,Hour", "4/13/2023 12:00:00 AM,6:21 AM"),
        ("Date,Time", "2023-04-13T00:00:00,1899-12-30 06:21:00"),
        ("timestamp,time", "2023-04-13,06:21"),
        ("date,uploaded", "2023-04-13 06:21,2023-04-14 01:00"),
        ("date,time", "2023-04-12,2023-04-13 06:21"),
    ],
)
def test_the_boarding_time_is_found(log, header, row):
    taps = read_taps(log(f"card,{header}", f"20230101,{row}"))
    assert str(taps.seconds.astype("datetime64[s]")[0]) == "2023-04-13T06:21:00"
    assert not taps.warnings


@pytest.mark.parametrize(
    ("header", "row", "message"),
    [
        ("card,Date", "a,2023-04-13", "Set transit.time .* 'Date' has dates, but no times"),
        ("card,Time", "a,06:21", "Set transit.date .* 'Time' has times of day, but no dates"),
        ("card,date,a,b", "a,2023-04-13,06:21,07:00", "several columns of times: 'a', 'b'"),
        ("card,date,exit time", "a,2023-04-13,06:21", "Set transit.time"),
        ("card,time,lon", "a,2023-04-13 06:21,10", "Set transit.latitude"),
        ("Karte,time", "7,2023-04-13 06:21", "Set transit.card .*one_card"),
        ("transaction card,time", "7,2023-04-13 06:21", "Set transit.card"),
        ("stop,time", "x,2023-04-13 06:21\n" * 60, "Set transit.card"),
        ("stop,time", "x,2023-04-13 06:21\n" * 11, "Set transit.card"),
        ("stop,time", "x,2023-04-13 06:21\ny,2023-04-13 06:21", "Set transit.card"),
    ],
)
def test_a_column_in_doubt_is_asked_for(log, header, row, message):
    with pytest.raises(InputError, match=message):
        read_taps(log(header, row))


def test_dates_that_pass_for_times_are_refused(log):
    lines = "card,time,hour", "a,2023-04-13 00:00:00,06:00"
    with pytest.raises(InputError, match=r"midnight.*Set transit\.time"):
        read_taps(log(*lines))
    assert read_taps(log(*lines, time="hour")).seconds % 86_400 == 6 * 3600
    assert "midnight" in read_taps(log(*lines, time="time")).warnings[0]


@pytest.mark.parametrize("days", [1, 2, 9])
@pytest.mark.parametrize("place", [",", "10,50"])
def test_one_cards_export(log, days, place):
    rows = [f"{10 + day}-Jan-2024,08:03,08:30,Stop A to Stop B,2.80,{place}" for day in range(days)]
    tables, page = everything(log("Date,Start Time,End Time,Journey/Action,Charge,lon,lat", *rows))
    assert tables["card_days.tsv"]["taps"].tolist() == [1] * days
    assert tables["clusters.tsv"]["08h"].tolist() == [1]
    assert "count as one card's" in page.sections[0].blocks[1].text
    assert page.sections[0].blocks[1].kind != "warning"
    drawn = {getattr(block, "name", "") for section in page.sections for block in section.blocks}
    assert drawn == {"", "hourly", "weekdays", "projection", "projection_spread"}  # no empty tree


def test_one_card_can_be_declared(log):
    taps = read_taps(log("Fahrt,time", "7,2023-04-13 06:21", "8,2023-04-13 09:00", one_card=True))
    assert (len(taps.cards), taps.warnings) == (1, [])
    crowd = read_taps(log("stop,time", *["x,2023-04-13 06:21"] * 60, one_card=True))
    assert "60 taps in a day" in crowd.warnings[0]


@pytest.mark.parametrize(
    ("cards", "rounded"),
    [
        (["1.80006E+14", "180006123456789"], 1),
        (['"1,80006E+14"', "2E+14", "1.8000612345678e+17"], 3),
        (["180006000000000", "180007000000000", "190000000000000", "12"], 3),
        (["6011000990139420", "6011000990139430", "6011000990139570", "123456789012"], 3),
        (["6011000990139420", "6011000990139430", "6011000990139571"], 0),
        (["12E45", "1E10", "1e+05", "1.2345E+4", "180006000000000"], 0),
    ],
)
def test_rounded_card_ids_are_refused(log, cards, rounded):
    lines = "card,time", *(f"{card},2024-01-10 06:15" for card in [*cards, "whole"])
    if rounded:
        with pytest.raises(InputError, match=f"line 2: .* ids of {rounded} of .*rounded_cards"):
            read_taps(log(*lines))
    else:
        assert len(read_taps(log(*lines)).card) == len(cards) + 1
    dropped, kept = (read_taps(log(*lines, rounded_cards=x)) for x in ("drop", "keep"))
    assert (len(dropped.card), dropped.warnings) == (len(cards) + 1 - rounded, [])
    assert len(kept.card) == len(cards) + 1
    assert len(kept.warnings) == (rounded > 0 and "E+" in cards[0])
    assert not any(card in " ".join(dropped.notes + kept.warnings) for card in cards)


def test_a_log_of_only_rounded_ids_cannot_drop_them(log):
    with pytest.raises(InputError, match=r"set transit\.rounded_cards to keep"):
        read_taps(log("card,time", "1.8E+14,2024-01-10 06:15", rounded_cards="drop"))


def of_kinds(heading, values):
    """A log with a tap of each value, by the cards c0, c1 and so on."""
    return f"card,time,{heading}", *(f"c{n},2024-01-10 06:15,{x}" for n, x in enumerate(values))


@pytest.mark.parametrize(
    ("heading", "boardings", "others"),
    [
        ("tap_type", ["bus", "metro_in"], ["metro_out"]),
        ("x", ["Tap On"], ["Tap Off"]),
        ("x", ["CHECKIN"], ["CHECKOUT"]),
        ("x", ["bus"], ["exit"]),
        ("Direction", ["Entry"], ["Exit"]),
        ("InOut", ["IN"], ["OUT"]),
        ("交易类型", ["巴士", "地铁入站"], ["地铁出站"]),
        ("Transaction Type", ["Boarding"], ["Alighting", "Auto top-up"]),
        ("direction", ["Inbound", "Outbound"], []),
        ("direction_id", ["0", "1"], []),
        ("type", ["1", "2"], []),
        ("fare", ["On peak", "Off peak"], []),
        ("landmark", ["Airport Exit", "Museum"], []),
        ("action", ["Entered and exited Bank", "Bank to [No touch-out]"], []),
    ],
)
def test_only_boardings_count(log, heading, boardings, others):
    taps = read_taps(log(*of_kinds(heading, boardings * 150 + others)))
    assert set(taps.cards) == {f"c{n}" for n in range(150 * len(boardings))}
    assert (f"Left out {len(others)} taps that {heading!r}" in taps.notes[-1]) == bool(others)
    assert not taps.warnings


@pytest.mark.parametrize(
    ("heading", "values"),
    [("direction", ["in", "out"]), ("tap_type", ["21", "22"]), ("in_out", ["I", "O"])],
)
def test_keep_settles_what_may_be_exits(log, heading, values):
    lines = of_kinds(heading, values)
    with pytest.raises(InputError, match=f"may mark exits.*`transit.keep.{heading}: "):
        read_taps(log(*lines))
    for kept in (values[:1], values):
        taps = read_taps(log(*lines, keep={heading: kept}))
        assert (len(taps.card), taps.warnings) == (len(kept), [])


def test_exits_count_only_if_asked_for(log):
    lines = of_kinds("event", ["exit", "exit"])
    with pytest.raises(InputError, match="may mark exits"):
        read_taps(log(*lines))
    taps = read_taps(log(*lines, keep={"event": ["exit"]}))
    assert len(taps.card) == 2
    assert "counts as boardings" in taps.warnings[0]


def dates_read(log, days, form, **options):
    taps = read_taps(log("card,time", *days.strftime(f"a,{form} 08:00"), **options))
    return list(pd.to_datetime(taps.seconds, unit="s").normalize()), taps


@pytest.mark.parametrize(
    "form", ["%y-%m-%d", "%y/%m/%d", "%d-%m-%y", "%d.%m.%y", "%m/%d/%y", "%d-%b-%y", "%y-%b-%d"]
)
@pytest.mark.parametrize(
    ("first", "count"),
    [("2024-01-01", 28), ("2023-12-30", 3), ("2019-01-01", 1500), ("1999-03-10", 9)],
)
def test_a_short_year_is_found_at_either_end(log, form, first, count):
    days = pd.date_range(first, periods=count)
    found, taps = dates_read(log, days, form)
    assert (found, taps.warnings) == (list(days), [])


def test_date_order_settles_one_day_and_overrules_many(log):
    day = pd.date_range("2024-01-15", periods=1)
    for order, form in (("ymd", "%y-%m-%d"), ("dmy", "%d-%m-%y")):
        found, taps = dates_read(log, day, form, date_order=order)
        assert (found, taps.warnings) == (list(day), [])
    month = pd.date_range("2024-01-01", periods=28)
    assert "read as ymd, and run from 2024-01-01" in dates_read(log, month, "%y-%m-%d")[1].notes[-1]
    found, taps = dates_read(log, month, "%y-%m-%d", date_order="dmy")
    assert len({each.year for each in found}) == 28
    assert "As ymd, they would run from 2024-01-01 to 2024-01-28" in taps.warnings[0]


def hours_read(log, marks, **options):
    rows = [
        f"a,2024-{month}-10T12:00{mark}" for month, mark in zip(("01", "07"), marks, strict=True)
    ]
    return (read_taps(log("card,time", *rows, **options)).seconds % 86_400 / 3600).tolist()


@pytest.mark.parametrize("mark", ["Z", " UTC", "+00:00", "+00"])
def test_times_in_utc_need_the_networks_zone(log, mark):
    with pytest.raises(InputError, match=r"line 2: the time is in UTC.*transit\.time_zone"):
        hours_read(log, [mark] * 2)
    assert hours_read(log, [mark] * 2, time_zone="America/Toronto") == [7, 8]
    assert hours_read(log, [mark] * 2, time_zone="UTC") == [12, 12]


def test_other_times_are_local(log):
    assert hours_read(log, ["+00:00", "+01:00"]) == [12, 12]
    assert hours_read(log, ["", "-03:30"], time_zone="Asia/Shanghai") == [12, 23.5]
    with pytest.raises(InputError, match="time_zone cannot be 'Toronto'"):
        hours_read(log, "ZZ", time_zone="Toronto")
