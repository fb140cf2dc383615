"""The experiment: conditions, times, lines and batches."""

import pytest

import compoclust as cc
from compoclust.readers.sheets.times import same_time

from helpers import DATA, read


@pytest.fixture
def design(tmp_path):
    def go(columns, **settings):
        """Each column's cells are split at commas. Sample s{j} has the count j + 1 in row g."""
        columns = {name: cells.split(",") for name, cells in columns.items()}
        names = [f"s{j}" for j in range(len(next(iter(columns.values()))))]
        counts = [str(j + 1) for j in range(len(names))]
        rows = [["id", *names], ["g", *counts], ["h", *counts[::-1]]]
        sheet = [["sample", *columns], *zip(names, *columns.values(), strict=True)]
        for file, lines in (("t", rows), ("s", sheet)):
            (tmp_path / file).write_text("".join("\t".join(line) + "\n" for line in lines))
        return read(tmp_path / "t", samples=tmp_path / "s", **settings)

    return go


@pytest.mark.parametrize(
    ("columns", "conditions", "candidates"),
    [
        ({"Time_point": "0h,0h,2h,2h", "Tissue": "leaf,leaf,leaf,leaf"}, "0h,0h,2h,2h", []),
        ({"condition": "x,x,x,x", "zone": "a,a,b,b"}, "a,a,b,b", []),
        ({"group": "p,q,r,s", "zone": "a,a,b,b"}, "a,a,b,b", []),
        ({"condition": "a1,a2,b1,b2", "treatment": "a,a,b,b"}, "a1,a2,b1,b2", []),
        ({"condition": "p,q,r,s", "drug": "a,a,b,b", "day": "1,2,1,2"}, "p,q,r,s", []),
        ({"condition": "p,q,r,s", "sex": "f,f,m,m"}, "p,q,r,s", []),
        ({"condition": "a,a,b,b", "celltype": "x,y,x,y"}, "a,a,b,b", []),
        ({"zone": "a,a,b,b", "code": "1,1,2,2", "Lane": "1,2,1,2"}, "a,a,b,b", []),
        ({"zone": "a,a,b,b", "n": "rep1,rep2,rep1,rep2"}, "a,a,b,b", []),
        ({"celltype": "x,y,x,y", "dex": "mock,mock,b,b"}, "mock,mock,b,b", ["dex", "celltype"]),
        ({"celltype": "x,y,x,y", "status": "a,a,b,b"}, "s0,s1,s2,s3", ["celltype", "status"]),
        ({"group": "a,a,b,b", "time": "0,5,0,5"}, "a,a,b,b", ["group", "time"]),
        ({"Factor Value[a]": "a,a,b,b", "FactorValue [b]": "x,y,x,y"}, "a_x,a_y,b_x,b_y", []),
        ({"zone": "a,a,b,b", "animal": "M1,M2,M1,M2"}, "a,a,b,b", []),
        ({"line": "H1,H9,H1,H9", "zone": "a,a,b,b"}, "s0,s1,s2,s3", ["line", "zone"]),
        ({"strandedness": "auto,auto,reverse,reverse", "lane": "1,2,1,2"}, "s0,s1,s2,s3", []),
        ({"condition": "w_0h,w_1h,k_0h,k_1h", "genotype": "w,w,k,k"}, "w_0h,w_1h,k_0h,k_1h", []),
        (
            {"treatment_protocol": "cold,cold,heat,heat", "operator": "a,b,a,b"},
            "cold,cold,heat,heat",
            [],
        ),
        ({"library": "mock,mock,b,b", "lane": "1,2,1,2"}, "mock,mock,b,b", []),
        (
            {"experiment": "control,control,dry,dry", "house": "e,w,e,w"},
            "control,control,dry,dry",
            ["experiment", "house"],
        ),
        ({"protocol": "a,a,b,b"}, "a,a,b,b", []),
        ({"sex": "f,f,m,m"}, "f,f,m,m", []),
        ({"batch": "a,a,b,b"}, "a,a,b,b", ["batch"]),
        ({"replicate": "1,2,1,2"}, "1,2,1,2", ["replicate"]),
        ({"fastq": "a.gz,b.gz,c.gz,d.gz"}, "s0,s1,s2,s3", []),
    ],
)
def test_the_condition_is_guessed_from_the_cells(columns, conditions, candidates, design):
    table = design(columns)
    assert (table.conditions, [*table.experiment.candidates]) == (conditions.split(","), candidates)
    doubts = [str(finding) for finding in table.findings if finding.stops_run]
    assert len(doubts) == bool(candidates)
    assert all(repr(name) in doubts[0] for name in candidates)


@pytest.mark.parametrize(
    ("cells", "times", "title"),
    [
        ("1.2E+01,2,0.5", [0.5, 2, 12], "t"),
        ("12h,2 hours,0,30min", [0, 0.5, 2, 12], "t (h)"),
        ("day 10,Day 3,D-1", [-1, 3, 10], "t (days)"),
        ("day-3,day-10", [3, 10], "t (days)"),
        ("day-7,day-0,day-3", [0, 3, 7], "t (days)"),
        ("day -7,day -3,day -1", [-7, -3, -1], "t (days)"),
        ("20:00,24:00,28:00", [20, 24, 28], "t (h)"),
        ("12:00,08:00,16:00", [8, 12, 16], "t (h)"),
        ("0h00,0h30,18h00", [0, 0.5, 18], "t (h)"),
        ("day-1,day-14,day-3", [1, 3, 14], "t (days)"),
        ("00:00,04:00,08:00,12:00,16:00,20:00", [0, 4, 8, 12, 16, 20], "t (h)"),
        ("8am,12pm,4 PM", [8, 12, 16], "t (h)"),
        ("10 pM,1 pM", [1, 10], "t (pM)"),
        ("1d,24h,6h,90m", [1.5, 6, 24, 24], "t (h)"),
        ("10-12h,2-4h", [3, 11], "t (h)"),
        ("1h30min,0:45,2h15", [0.75, 1.5, 2.25], "t (h)"),
        ("V2,T0,V1", [0, 1, 2], "t (V)"),
        ("E14.5,E9.5", [9.5, 14.5], "t (E)"),
        ("1 µM,10 nM,100nM,0", [0, 10, 100, 1000], "t (nM)"),
        ("2024-03-01,2024-02-28", [0, 2], "t (days)"),
    ],
)
def test_times_are_ordered_by_value(cells, times, title, design):
    table = design({"t": cells}, time="t")
    assert (table.experiment.times, table.experiment.time_title, table.experiment.lines) == (
        times,
        title,
        [],
    )
    assert len(set(table.conditions)) == len(set(times))
    assert table.values[0].tolist() == [int(name[1:]) + 1 for name in table.samples]


@pytest.mark.parametrize(
    "cells",
    [
        "early,late",
        "E14,P7",
        "E12.5,E14.5,P0",
        "2,6h",
        "1h,5uM",
        "1m,2d",
        "3h,3h",
        "a_1h,b_2h",
        "1h,NA",
    ],
)
def test_what_is_no_time_is_refused(cells, design):
    with pytest.raises(cc.InputError, match="`time` names column 't'"):
        design({"t": cells}, time="t")


@pytest.mark.parametrize("other", [{"subject": "1,2,1,2"}, {"remark": "p,q,r,s"}])
def test_replicates_do_not_become_lines(other, design):
    assert design({"t": "1,1,2,2"} | other, time="t").conditions == ["1", "1", "2", "2"]


@pytest.mark.parametrize(
    "other",
    [
        {"strain": "wt,ko,wt,ko"},
        {"group": "wt_12,ko_12,wt_2,ko_2"},
        {"condition": "A,B,C,D", "strain": "wt,ko,wt,ko"},
    ],
)
def test_other_columns_become_lines(other, design):
    table = design({"t": "12,12,2,2", "day": "a,b,c,d"} | other, time="t", batch="day")
    assert table.samples == ["s2", "s0", "s3", "s1"]
    assert table.experiment.lines == ["wt", "wt", "ko", "ko"]
    assert table.conditions == ["wt_2", "wt_12", "ko_2", "ko_12"]
    assert table.experiment.batches == {"day": ["c", "a", "d", "b"]}


@pytest.mark.parametrize("setting", ["time", "batch"])
def test_a_new_setting_does_not_rest_on_a_doubt(setting, design):
    columns = {"t": "1,1,1,1,2,2,2,2", "x": "a,a,b,b,a,a,b,b", "y": "p,q,p,q,p,q,p,q"}
    with pytest.raises(cc.InputError, match="in doubt: it could be 'x', 'y'"):
        design(columns, **{setting: "t"})
    assert design(columns, condition="x", **{setting: "t"}).experiment.candidates == ()
    assert design(columns, time="t", condition="t").experiment.lines == []


def test_joined_conditions_never_collide(design):
    columns = {"x": "a_b,a,a / b,a", "y": "c,b_c,c,b / c"}
    assert len(set(design(columns, condition=["x", "y"]).conditions)) == 4


def test_time_or_treatment_within_a_condition_is_recorded(design):
    columns = {"condition": "a,a,b,b", "when": "1h,2h,1h,2h", "donor": "1,2,1,2"}
    assert design(columns).experiment.mixed == ("when",)
    assert design(columns, time="when").experiment.mixed == ()


def test_a_second_name_for_each_sample_is_no_treatment(design):
    table = design({"condition": "wt,wt,ko,ko", "id": "wt_r1,wt_r2,ko_r1,ko_r2"})
    assert table.experiment.mixed == ()


@pytest.mark.needs("shared")
def test_airway():
    files = DATA / "airway"
    table = read(files / "counts.csv.gz", samples=files / "samples.csv", batch="celltype")
    assert (table.conditions, [*table.experiment.candidates]) == (["control", "treated"] * 4, [])


def test_a_preset_that_needs_no_groups_has_no_doubt(design):
    columns = {"x": "a,a,b,b", "y": "p,q,p,q", "plate": "1,2,2,1"}
    table = design(columns, preset="modules", batch="plate")
    assert (table.conditions, table.experiment.candidates) == (table.samples, ())
    assert not table.findings


@pytest.mark.parametrize(
    ("cells", "cause"),
    [
        ("day-7,day-3,day-1", "Write 'day -7' for a time before zero, or 'day 7'"),
        ("d-3,d-7,d-1", "may be a minus"),
        ("20:00,00:00,04:00", "cross midnight"),
        ("00:00,04:00,20:00", "cross midnight"),
        ("08:00,12:00,16:00,20:00,00:00,04:00", "cross midnight"),
        ("09:00,12:00,18:00,03:00", "cross midnight"),
        ("8pm,12am,4am", "cross midnight"),
    ],
)
def test_times_that_could_run_in_two_ways_are_refused(cells, cause, design):
    with pytest.raises(cc.InputError, match=cause):
        design({"t": cells}, time="t")


def test_a_dashed_time_can_be_named_by_its_number():
    assert same_time(["day-1", "day-3"], "3d") == "day-3"


@pytest.mark.parametrize("stated", [{}, {"condition": "group"}])
def test_a_missing_condition_is_no_group(stated, design):
    with pytest.raises(cc.InputError, match="'group' has 'NA' for a condition"):
        design({"group": "a,a,NA,b,b,NA"}, **stated).refuse_doubts()


def test_a_missing_batch_is_no_batch(design):
    with pytest.raises(cc.InputError, match="'plate' has 'NA' for a batch"):
        design({"group": "a,a,b,b", "plate": "1,NA,1,NA"}, batch="plate")


def test_na_is_a_value_where_another_column_shows_that_none_applies(design):
    columns = {"drug": "none,none,a,a,a,a", "dose": "NA,NA,1,1,2,2"}
    assert not design(columns, condition=["drug", "dose"]).findings


@pytest.mark.parametrize(
    ("columns", "groups"),
    [({"condition": "a,a,b,b"}, 2), ({"ward": "a,a,b,b"}, 4), ({"group": "a,a,NA,"}, 4)],
)
def test_where_no_condition_is_needed_none_is_guessed(columns, groups, design):
    table = design(columns, preset="modules")
    assert (len(set(table.conditions)), table.findings) == (groups, [])


def test_conditions_that_are_spelled_alike_differ_only_if_stated(design):
    with pytest.raises(cc.InputError, match=r"if they do differ, set `condition: .genotype.`"):
        design({"genotype": "AA,AA,Aa,Aa"}).refuse_doubts()
    design({"genotype": "AA,AA,Aa,Aa"}, condition="genotype").refuse_doubts()
    with pytest.raises(cc.InputError, match="'WT', 'wt' are spelled almost alike"):
        design({"genotype": "WT,WT,wt,KO,KO,KO"}, condition="genotype").refuse_doubts()
