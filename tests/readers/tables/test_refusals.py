import gzip
import resource

import pytest

import compoclust as cc
from compoclust.cli import main
from compoclust.readers.text import limits

from helpers import TOY, environment, profiles_of, read, run_cli

HEAD = "gene\ta\tb\ng1\t10\t20\n"


@pytest.mark.parametrize(
    ("content", "message"),
    [
        (HEAD + "g1\t1\t2\n", "line 3: duplicate id 'g1', first on line 2"),
        ("a\tb\tc\n5\t1\t2\n5\t3\t4\n", "the column of ids is missing"),
        (HEAD + '"g\n2"\t1\t2\ng3\t1\t2\n', "a line break"),
        ("gene\ta\ta\ng1\t1\t2\n", "duplicate sample names: 'a'"),
        (HEAD + "g2\t\t2\n", "line 3: row 'g2', column 'a' is empty"),
        (HEAD + "g2\t1\tNA\n", "column 'b' is empty or NA"),
        (HEAD + "g2\t1\t-2\n", "column 'b' is negative (-2)"),
        (HEAD + "g2\tinf\t2\n", "infinite"),
        (HEAD + "g2\t1e999\t2\n", "infinite"),
        (HEAD + "g2\t1_0\t2\n", "'1_0' is not a number"),
        (HEAD + "g2\t3\t#DIV/0!\n", "line 3 (row 'g2'), column 'b': '#DIV/0!' is not a number"),
        (HEAD + "g2\t1,234\t2\n", "Set `decimal`"),
        ("gene;a;b\ng1;10;20\ng2;1.234;2\n", "Set `decimal`"),
        (HEAD + "g2\t1.5\t2,5\n", "'2,5' is not a number"),
        (HEAD + "\t1\t2\n", "line 3: a row has no id"),
        (HEAD + "g2\t1\t2\ng3\t1\t2\ng4\t1", "line 5 (row 'g4') has 2 fields"),
        (HEAD + "g2\t1\t2\t3\ng3\t1\t2\ng4\t1\t2", "line 3 (row 'g2') has 4 fields"),
        (HEAD + "g2\t1\t2\ngene\ta\tb\n", "'a' is not a number"),
        ("gene\ta\tb\ng1\t1\t0\ng2\t2\t0\n", "every value of sample 'b' is zero"),
        ("gene\ta\ng1\t1\ng2\t2\n", "only one sample"),
        ("g0\t5\t3\t9\ng1\t1\t2\t3\n", "not a header"),
        ("gene\ta\t\tc\ng1\t1\t2\t3\n", "has no name"),
        ("gene\t\t\t\t\ng1\t1\t2\t3\t4\ng2\t1\t2\t3\t4\n", "not a header"),
        ("gene\ta\tb\n", "no rows"),
        ("", "is empty"),
        ("#1.2\n3\t2\nName\tDescription\ta\tb\ng1\tx\t1\t2\n", "promises 3 rows"),
        (gzip.compress((HEAD * 99).encode(), mtime=0)[:-12], "truncated"),
        (b"\x89PNG\r\n\x1a\n\0\0\0\rIHDR\0\0", "not text"),
        (b"\xd0\xcf\x11\xe0", "Save it as .xlsx"),
        (b"BAM\x01\0\0", "BAM or CRAM"),
        (b"\x80\x04\x95", "Python pickle"),
        ("@r1\nACGT\n+\nIIII\n", "FASTQ"),
        ('1\tx\tgene\t1\t9\t.\t+\t.\tgene_id "g";\n', "GTF or GFF"),
        ("<!DOCTYPE html>\n<html>", "HTML page"),
        ('{"a": 1}', "JSON, but not BIOM"),
        (
            "!Series_title\tt\n!series_matrix_table_begin\nID_REF\ta\n!series_matrix_table_end\n",
            "no values",
        ),
        ("!Series_title\tt\n!series_matrix_table_begin\nID_REF\ta\tb\ng\t1\t2\n", "cut short"),
        ("label\tGroup\tnumOtus\tO1\n0.03\tA\t1\t5\n0.05\tA\t1\t5\n", "distances '0.03', '0.05'"),
        ("gene\tcount\tFPKM\tTPM\ng1\t1\t2.5\t3.5\n", "one sample only"),
        ("gene,a,b,note\ng1,1,2,x\ng2,1,2,y\ng3,1,2,y\ng4,1,2", "line 5 (row 'g4') has 3 fields"),
        ("gene,a,b,note\ng1,1,2\ng2,2,y\ng3,1,2,y\ng4,1,2,z", "'y' is not a number"),
        ("a\tb\tc\n5.5\t1\t2\n5.5\t3\t4\n", "no column of ids"),
        (HEAD[:9] + "g\t5.25\t6.5\ng\t1.25\t9\n", "`duplicates: mean`"),
        (HEAD[:9] + "g\t50\t6\ng\t1\t9\n", "`duplicates: sum`"),
        (HEAD[:9] + "coding\t50\t6\n" * 9, "name groups"),
        (b"X\n\0\0\0\3\0", "not a readable R file"),
        (b"PK\x03\x04 cut", "not a readable xlsx"),
        (b"PAR1\x15 cut", "not a readable Parquet"),
        (b"\x89HDF\r\n\x1a\n cut", "not a readable h5ad"),
    ],
)
def test_bad_tables(content, message, tmp_path, capsys):
    path = tmp_path / "bad.tsv"
    path.write_bytes(content if isinstance(content, bytes) else content.encode())
    assert main(["check", str(path)]) == 2
    error = capsys.readouterr().err
    assert str(path) in error
    assert message in error


@pytest.mark.parametrize(
    ("settings", "message"),
    [
        (["min_mean=1e7"], "min_mean (10000000) removed 1,200"),
        (["min_mean=null", "pseudocount=0"], "is zero, where the clr transform is undefined"),
        (["input_type=proportions", "transforms=alpha", "alpha=[0, 1]"], "alpha above 0"),
        (["input_type=proportions", "transforms=alpha", "model=gaussian"], "one value above 0"),
        (["samples=nowhere.tsv"], "nowhere.tsv does not exist"),
    ],
)
def test_a_run_stops_before_it_touches_anything(settings, message, tmp_path, capsys):
    assignments = [word for setting in settings for word in ("--set", setting)]
    assert main(["run", str(TOY / "counts.tsv"), *assignments, "--out", str(tmp_path / "out")]) == 2
    assert message in capsys.readouterr().err
    assert not (tmp_path / "out").exists()


def test_check_describes_the_table(tmp_path, capsys):
    (tmp_path / "t").write_text(HEAD + "g2\t1\t2.5\n")
    assert main(["check", str(tmp_path / "t")]) == 0
    out, err = capsys.readouterr()
    assert all(
        text in out for text in ("tab-separated", "2 rows, 2 samples", "a\ta\t11\n", "b\tb\t22.5\n")
    )
    assert "default settings would stop" in err
    assert main(["check", str(tmp_path / "t"), "--set", "min_mean=1"]) == 2


def test_an_ascii_locale_can_print_any_name(tmp_path):
    (tmp_path / "t").write_text(HEAD.replace("\tb", "\té"), encoding="utf-8")
    assert (
        "\\xe9"
        in run_cli("check", tmp_path / "t", env=environment(PYTHONIOENCODING="ascii")).stdout
    )


def test_missing_and_duplicates_can_be_settled(tmp_path):
    (tmp_path / "t").write_text(HEAD + "g2\t\t2\ng1\t1\t1\ng3\t1,500\t1\n")
    table = read(tmp_path / "t", missing="zero", duplicates="sum", decimal=".")
    assert table.values.tolist() == [[11, 21], [0, 2], [1500, 1]]
    table = read(tmp_path / "t", missing="drop", duplicates="sum", decimal=",", input_type="counts")
    assert table.values[2, 0] == 1.5
    assert profiles_of(table, min_mean=None).status == ["clustered", "missing_values", "clustered"]


@pytest.mark.parametrize(
    ("rows", "warning"),
    [
        ("g1\t5.25\t6.5\ng2\t1.25\t0\n", "log-transformed"),
        ("g1\t0.25\t0.75\ng2\t0.5\t0.5\n", "proportions"),
        ("g1\t999990.5\t2.5\ng2\t9.5\t999997.5\n", "sums to a million"),
        ("g1\t0.02\t0.31\ng2\t119.5\t97.5\n", "FPKM or TPM"),
        ("".join(f"g{at}\t{at}e6\t{at}1e5\n" for at in range(12)), "intensities"),
        ("2-Sep\t50\t60\ng2\t1\t9\n", "look like dates ('2-Sep')"),
        ("2024-03-01\t50\t60\ng2\t1\t9\n", "look like dates"),
    ],
)
def test_warnings(rows, warning, tmp_path):
    (tmp_path / "t").write_text("gene\ta\tb\n" + rows)
    assert warning in "".join(read(tmp_path / "t", input_type="counts").warnings)


def test_logs_are_averaged_and_unnamed_rows_are_never_merged(tmp_path):
    (tmp_path / "t").write_text("gene,a,b\ng,11.5,10\n-,1,2\ng,10.5,12\n-,3,4\nh,5,6\n")
    table = read(tmp_path / "t", duplicates="mean", input_type="values")
    assert (table.ids, table.values.tolist()) == (["g", "h"], [[11, 11], [5, 6]])
    assert "2 rows have no name, only '-'" in table.warnings[0]
    for stated in ({}, {"input_type": "values"}):
        with pytest.raises(cc.InputError, match="Set `duplicates: mean`"):
            read(tmp_path / "t", duplicates="sum", **stated)


def test_real_counts_raise_no_warning():
    assert read(TOY / "counts.tsv", samples=TOY / "samples.tsv").warnings == []


def oversized(kind, folder):
    if kind == "sparse":
        (folder / "matrix.mtx").write_text(
            "%%MatrixMarket matrix coordinate integer general\n50000 50000 1\n1 1 1\n"
        )
        for name in ("features.tsv", "barcodes.tsv"):
            (folder / name).write_text("".join(f"x{at}\n" for at in range(50_000)))
        return folder
    header = b"gene\t" + b"\t".join(b"s%d" % at for at in range(4095)) + b"\n"
    line, members = {
        "bytes": (b"g" + b"\t123456789012345" * 4095 + b"\n", 130),
        "cells": (b"g" + b"\t1" * 4095 + b"\n", 245),
        "line": (b"x" * 4096, 100),
    }[kind]
    (folder / "t.gz").write_bytes(gzip.compress(header) + gzip.compress(line * 256) * members)
    return folder / "t.gz"


@pytest.mark.parametrize("kind", ["bytes", "cells", "line", "sparse"])
def test_limits_hold_under_a_memory_cap(kind, tmp_path):
    def cap():
        resource.setrlimit(resource.RLIMIT_AS, (1 << 30, 1 << 30))

    done = run_cli(
        "check",
        oversized(kind, tmp_path),
        status=2,
        preexec_fn=cap,
        env=environment(OPENBLAS_NUM_THREADS="1"),
    )
    assert "too large" in done.stderr
    assert "limit" in done.stderr


def test_a_sheet_can_bring_a_sparse_file_within_the_limits(tmp_path, monkeypatch):
    monkeypatch.setattr(limits, "MOST_CELLS", 8)
    (tmp_path / "matrix.mtx").write_text(
        "%%MatrixMarket matrix coordinate integer general\n3 4 2\n1 1 5\n2 4 7\n"
    )
    (tmp_path / "features.tsv").write_text("g1\ng2\ng3\n")
    (tmp_path / "barcodes.tsv").write_text("a\nb\nc\nd\n")
    with pytest.raises(cc.InputError, match="too large"):
        read(tmp_path)
    (tmp_path / "s").write_text("sample\nd\na\n")
    assert read(tmp_path, samples=tmp_path / "s").values.tolist() == [[0, 5], [7, 0], [0, 0]]
