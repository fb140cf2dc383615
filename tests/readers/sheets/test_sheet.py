"""The sample sheet, and the other files beside a table."""

import numpy as np
import pytest
from numpy.testing import assert_allclose

import compoclust as cc

from helpers import TOY, profiles_of, read

TABLE = "gene\ta\tb\tc\ng1\t1\t2\t3\ng2\t4\t5\t6\n"


@pytest.fixture
def with_sheet(tmp_path):
    def go(sheet, table=TABLE, **settings):
        (tmp_path / "t").write_text(table)
        (tmp_path / "s").write_text(sheet)
        return read(tmp_path / "t", samples=tmp_path / "s", **settings)

    return go


@pytest.mark.parametrize(
    "header", ["sample,condition", "Sample ID,Group", "SAMPLE_NAME,Treatment", ",dose", "x,y"]
)
def test_spellings_order_and_subset(header, with_sheet):
    table = with_sheet(f"{header}\nc,01\na,2.50\n")
    assert (table.samples, table.conditions, table.values[0].tolist()) == (
        ["c", "a"],
        ["01", "2.50"],
        [3, 1],
    )
    assert "not in the sample sheet: 'b'" in table.notes[0]


def test_several_columns_make_a_condition(with_sheet):
    sheet = "day\tsample\ttype\n1\ta\twt\n2\tb\twt\n"
    assert with_sheet(sheet, condition=["Type", "day"]).conditions == ["wt_1", "wt_2"]
    assert with_sheet(sheet).conditions == ["a", "b"]


def test_a_slip_in_a_condition_is_pointed_out(with_sheet):
    table = with_sheet("sample,condition\na,wt\nb,WT.\nc,ko\n")
    assert "'wt', 'WT.' are spelled almost alike" in table.findings[-1].text


def test_bam_paths_match_whole_words(with_sheet):
    table = "gene\tx/WT_1.bam\tx/WT_10.bam\tx/lane2-KO_1Aligned.out.bam\ng1\t1\t2\t3\ng2\t4\t5\t6\n"
    assert with_sheet("sample\nKO_1\nWT_1\nWT_10\n", table).values[0].tolist() == [3, 1, 2]
    with pytest.raises(cc.InputError, match="no single column"):
        with_sheet("sample\nWT\nKO_1\n", table)


def test_the_table_may_go_by_another_column(with_sheet):
    assert with_sheet("sample,run\nERS1,b\nERS2,a\n").samples == ["b", "a"]


@pytest.mark.parametrize(
    "sheet",
    [
        "a,x\nb,y\nc,y\n",
        "x\ta\ta.fq\ny\tb\tb_1.fq\tb_2.fq\ny\tc\tc_1.fq\tc_2.fq\n",
        "x\ta\t1.fq\nx\ta\t2.fq\ny\tb\t3.fq\ny\tc\t4.fq\n",
        "Run,Sample Name,zone\nSRR1,a,x\nSRR2,a,x\nSRR3,b,y\nSRR4,c,y\nSRR5,d,z\n",
        "sample-id\tzone\n#q2:types\tcategorical\na\tx\nb\ty\nc\ty\n",
        "factor,a,b,c\nzone,x,y,y\nlane,1,1,2\n",
        "a b c\nzone x y y\n",
        "a,b,c\nx,y,y\n",
        "Source Name,Protocol REF,Protocol REF,Factor Value[zone]\na,p,q,x\nb,p,q,y\nc,p,q,y\n",
        "t.txt\tx\ta\nt.txt\ty\tb, c\nother.txt\tx\tp, q, r, s\n",
        "t.txt x a\nt.txt y b c\n",
        "condition\treplicates\nx\ta\ny\tb;c\n",
        '!Series_title\t"t"\n!Sample_title\t"a"\t"b"\t"c"\n!Sample_geo_accession\tGSM1\tGSM2\tGSM3\n'
        '!Sample_characteristics_ch1\t"zone: x"\t"zone: y"\t"zone: y"\n',
    ],
)
def test_sheets_of_other_tools(sheet, with_sheet):
    table = with_sheet(sheet)
    assert (table.samples, table.conditions) == (["a", "b", "c"], ["x", "y", "y"])
    assert ("the table lacks" in "".join(table.warnings)) == ("SRR5" in sheet)


def test_a_line_may_be_commented_out(with_sheet):
    assert with_sheet("sample,zone\na,x\n#b,x\nc,y\n").samples == ["a", "c"]


def test_a_heading_is_not_taken_for_a_sample(with_sheet):
    table = "gene\tmouse 1\tmouse 2\tmouse 3\ng1\t1\t2\t3\ng2\t4\t5\t6\n"
    assert with_sheet("mouse,zone\nmouse 1,x\nmouse 2,y\n", table).conditions == ["x", "y"]


def test_unlisted_columns_are_not_parsed(with_sheet):
    table = "gene\ta\tb\tz\tz\ng1\t1\t2\t3\t1,234\ng2\t4\t5\t4;2\t-1\ng3\t4\t5\t6\t\n"
    assert with_sheet("sample\nb\na\n", table).values.tolist() == [[2, 1], [5, 4], [5, 4]]
    with pytest.raises(cc.InputError, match="duplicate sample names: 'z'"):
        with_sheet("sample\na\nz\n", table)


@pytest.mark.parametrize(
    ("sheet", "settings", "message"),
    [
        ("sample\na\nb\nz\n", {}, r"column of .*: 'z'\. Columns that match no sample: 'c'"),
        ("sample,condition\na,x\nb,x\na,y\n", {}, "lines 2, 4: duplicate sample 'a'"),
        ("sample,condition\na,x\nb,\n", {}, "line 3: the condition is empty"),
        ("sample,condition\na,x\n", {}, "only one sample"),
        ("sample,condition\n", {}, "no samples"),
        ("sample,lane\na,1\nb,1\nc,1\na,1\n", {}, "lines 2, 5: duplicate sample 'a'"),
        ("sample,fastq,dose\na,1.fq,x\nb,2.fq,x\na,3.fq,y\n", {}, "with different 'dose'"),
        ("sample,condition,rep\na,x,1\nb,2\nc,y,1\n", {}, "line 3 .* has 2 fields"),
        ("sample\ng1\ng2\n", {}, "transpose: true"),
        ("sample,condition\na,x\nb,y\n", {"condition": "tissue"}, "no column 'tissue'"),
    ],
)
def test_refusals(sheet, settings, message, with_sheet):
    with pytest.raises(cc.InputError, match=message):
        with_sheet(sheet, **settings)


@pytest.mark.parametrize(
    "text", ["{}\n{}\nother\n", "gene\n{}\n{}\nother\n", ",padj\n{},0.1\n{},0.2\nother,1\n"]
)
def test_a_subset_is_taken_after_normalising(text, tmp_path):
    everyone = profiles_of(table := read(TOY / "counts.tsv"))
    (tmp_path / "genes").write_text(text.format(*(table.ids[row] for row in everyone.rows[[3, 7]])))
    table = read(TOY / "counts.tsv", subset=tmp_path / "genes")
    assert_allclose(profiles_of(table).values, everyone.values[[3, 7]])
    assert profiles_of(table).status.count("not_in_subset") == len(table.ids) - 2
    assert table.warnings == ["1 ids of `subset` are not in the table: 'other'."]


def test_a_subset_that_matches_nothing_is_refused(tmp_path):
    (tmp_path / "genes").write_text("Actb\nGapdh\n")
    with pytest.raises(cc.InputError, match=r"'Actb'.*'toy0001'"):
        read(TOY / "counts.tsv", subset=tmp_path / "genes")


def test_own_size_factors_and_averaged_replicates(with_sheet, tmp_path):
    (tmp_path / "f").write_text("sample\tsize_factor\nc\t3\nb\t0.5\na\t1\n")
    table = with_sheet("sample,condition\na,x\nb,y\nc,x\n", size_factors=tmp_path / "f")
    profiles = profiles_of(table, size_factors="f", min_mean=None, replicates="average")
    assert profiles.columns == ["x", "y"]
    assert_allclose(profiles.values[0], np.array([2, 5]) / 7)
    (tmp_path / "f").write_text("a\t1\nb\t0\nc\t1\n")
    with pytest.raises(cc.InputError, match="'b' has size factor 0"):
        read(tmp_path / "t", size_factors=tmp_path / "f")


def test_batches_follow_the_sheet(tmp_path):
    (tmp_path / "t").write_text("id,a,b,c\ng,1,2,3\nh,4,5,7\n")
    (tmp_path / "s").write_text("sample,condition,Litter\nc,x,1\na,x,2\nb,y,1\n")
    table = read(tmp_path / "t", samples=tmp_path / "s", batch="litter")
    assert table.experiment.batches == {"Litter": ["1", "2", "1"]}
    with pytest.raises(cc.InputError, match="no column 'day', which `batch` names"):
        read(tmp_path / "t", samples=tmp_path / "s", batch="day")


@pytest.mark.parametrize("settings", [{}, {"sample_column": "sample"}])
@pytest.mark.parametrize(
    ("names", "columns"),
    [(["S1", "S2"], ["WT_S2_L001", "KO_S1_L001"]), (["1", "2"], ["x_2", "x_1"])],
)
def test_an_exact_name_in_any_column_beats_a_part_of_one(names, columns, settings, with_sheet):
    table = "gene\t{}\t{}\ng1\t1\t2\ng2\t4\t5\n".format(*columns)
    sheet = "sample,library,condition\n{0},{2},WT\n{1},{3},KO\n".format(*names, *columns)
    found = with_sheet(sheet, table, **settings)
    assert (found.samples, found.conditions, found.warnings) == (names, ["WT", "KO"], [])
    assert found.values[0].tolist() == [1, 2]
    # One slip in that column does not hand the match back to the numbers.
    with pytest.raises(cc.InputError, match="no single column"):
        with_sheet(sheet.replace(columns[1], "slip"), table, **settings)
    assert "by part of a name" in with_sheet("sample\n" + "\n".join(names), table).warnings[0]


@pytest.mark.parametrize("heading", ["", "X\t", "Unnamed: 0\t"])
def test_row_numbers_do_not_keep_a_samples_lines_apart(heading, with_sheet):
    lines = [f"{at}\t{x}_{at}.fq.gz\t{x}\t{x == 'a'}\n" for at, x in enumerate("aabbcc", 1)]
    table = with_sheet(f"{heading}filename\tsample_name\tzone\n" + "".join(lines))
    assert (table.samples, table.conditions) == (["a", "b", "c"], ["True", "False", "False"])
