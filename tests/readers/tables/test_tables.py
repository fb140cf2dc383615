"""Every way of saving one table gives that table."""

import bz2
import csv
import gzip
import lzma
from pathlib import Path

import anndata
import h5py
import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose, assert_array_equal
from openpyxl import Workbook
from scipy import io, sparse

import compoclust as cc

from helpers import DATA, read

IDS, SAMPLES = ["NA", "001", "1e5", "SEPT2", "α-tub"], ["a_1", "b_1", "b_2"]
VALUES = np.array([[1, 20, 300], [4000, 0, 6.5], [7, 8, 9], [1234567, 11, 0.25], [13, 14, 15]])
FRAME = pd.DataFrame(VALUES, pd.Index(IDS, name="gene"), SAMPLES)
TSV = FRAME.to_csv(sep="\t", float_format="%.10g")


def check(table):
    assert (table.ids, table.samples) == (IDS, SAMPLES)
    assert_array_equal(table.values, VALUES)


def each_line(change):
    return "".join(change(line) + "\n" for line in TSV.splitlines())


SPELLINGS = {
    "tsv": TSV,
    "csv": TSV.replace("\t", ","),
    "quoted": FRAME.to_csv(quoting=csv.QUOTE_ALL),
    "semicolons": FRAME.to_csv(sep=";", decimal=","),
    "tabs and decimal commas": TSV.replace(".", ","),
    "thousands": FRAME.to_csv(float_format="{:,}".format),
    "european thousands": FRAME.to_csv(sep=";", float_format="{:,}".format).translate(
        {44: ".", 46: ","}
    ),
    "write.table": FRAME.to_csv(sep=" ", index_label=False, quoting=csv.QUOTE_NONNUMERIC),
    "short header": TSV.removeprefix("gene\t"),
    "no heading": TSV.removeprefix("gene"),
    "row numbers": FRAME.reset_index().assign(gene=lambda f: f["gene"]).to_csv(),
    "crlf": TSV.replace("\n", "\r\n"),
    "cr": TSV.replace("\n", "\r"),
    "no last newline": TSV.rstrip(),
    "blank lines": "\n" + TSV.replace("\n", "\n\n") + "\t\t\t\n",
    "comments": '# a "comment, here\n' * 80 + TSV + "# end\n",
    "commented header": "#" + TSV,
    "title": "Counts for the paper\n\n" + TSV,
    "padded title": "Counts;;;\n" + TSV.replace("\t", ";"),
    "sep line": "sep=;\n" + TSV.replace("\t", ";"),
    "trailing tabs": each_line(lambda line: line + "\t"),
    "trailing tabs below": TSV.replace("\n", "\t\n").replace("\t\n", "\n", 1),
    "padded cells": TSV.replace("\t", " \t "),
    "total row": pd.concat([FRAME, FRAME.sum().to_frame("Total").T]).to_csv(),
    "total column": FRAME.assign(Total=FRAME.sum(axis=1)).to_csv(),
    "lines in quotes": each_line(lambda line: f'"{line}"'),
    "csv in quotes": "".join(
        f'"{x}"\n' for x in FRAME.to_csv(quoting=2).replace('"', '""').split()
    ),
    "mfuzz": TSV.replace("\n", "\nTIME\t0\t10\t20\n", 1),
    "long": FRAME.melt(var_name="sample", ignore_index=False).to_csv(),
    "summary rows": TSV + "__no_feature\t9\t9\t9\nN_ambiguous\t1\t1\t1\n",
    "gct": "#1.2\n5\t3\n" + FRAME.assign(Description=3)[["Description", *SAMPLES]].to_csv(sep="\t"),
    "gct 1.3": "#1.3\n5\t3\t0\t1\n" + TSV.replace("\n", "\ndose\t1\t2\t3\n", 1),
}


@pytest.mark.parametrize("name", SPELLINGS)
def test_text(name, tmp_path):
    (tmp_path / "t").write_bytes(SPELLINGS[name].encode())
    check(read(tmp_path / "t"))


@pytest.mark.parametrize("encoding", ["utf-8", "utf-16-le", "utf-16-be", "utf-32-le", "utf-32-be"])
@pytest.mark.parametrize("compress", [bytes, gzip.compress, bz2.compress, lzma.compress])
def test_encodings_and_compression(encoding, compress, tmp_path):
    (tmp_path / "t.tsv").write_bytes(compress(f"\ufeff{TSV}".encode(encoding)))
    check(read(tmp_path / "t.tsv"))
    check(read(tmp_path / "t.tsv", encoding="cp1252"))  # the mark wins


@pytest.mark.parametrize("encoding", ["utf-16-le", "utf-16-be"])
def test_utf_16_without_a_mark_must_be_named(encoding, tmp_path):
    (tmp_path / "t").write_bytes(TSV.encode(encoding))
    with pytest.raises(cc.InputError, match=r"not text.*set `encoding`.*utf-16"):
        read(tmp_path / "t")
    for wrong in {"cp1252", "utf-16", "utf-16-le", "utf-16-be"} - {encoding}:
        with pytest.raises(cc.InputError):
            read(tmp_path / "t", encoding=wrong)
    check(read(tmp_path / "t", encoding=encoding))


def test_a_code_page_must_be_named(tmp_path):
    (tmp_path / "t").write_bytes(TSV.encode("cp1253"))
    with pytest.raises(cc.InputError, match=r"line 6.*set `encoding`"):
        read(tmp_path / "t")
    check(read(tmp_path / "t", encoding="cp1253"))


def test_xlsx(tmp_path):
    book = Workbook()
    book.active.append(["Read me"])
    sheet = book.create_sheet("counts")
    for row in (
        [None, "My counts"],
        [],
        [None, "gene", *SAMPLES],
        *([None, x, *v] for x, v in zip(IDS, VALUES, strict=True)),
    ):
        sheet.append(row)
    book.save(tmp_path / "t.xlsx")
    check(read(tmp_path / "t.xlsx", sheet="counts"))
    check(read(tmp_path / "t.xlsx"))
    with pytest.raises(cc.InputError, match="It has 'Sheet', 'counts'"):
        read(tmp_path / "t.xlsx", sheet="data")


def test_xls():
    """The file has a read-me, then the table, then a sample sheet."""
    book = Path(__file__).with_name("book.xls")
    check(table := read(book, samples=book))
    assert table.conditions == ["a", "b", "b"]


@pytest.mark.parametrize("frame", [FRAME, FRAME.reset_index(), FRAME.rename_axis(None)])
def test_parquet(frame, tmp_path):
    frame.to_parquet(tmp_path / "t.parquet")
    check(read(tmp_path / "t.parquet"))


@pytest.mark.parametrize("store", [np.array, sparse.csr_matrix, sparse.csc_matrix])
def test_h5ad(store, tmp_path):
    obs, var = (
        pd.DataFrame({"group": ["x", "y", "y"]}, SAMPLES),
        pd.DataFrame({"symbol": list("abcde")}, IDS),
    )
    anndata.AnnData(store(VALUES.T * 2), obs, var, layers={"counts": store(VALUES.T)}).write_h5ad(
        tmp_path / "t.h5ad"
    )
    check(table := read(tmp_path / "t.h5ad", layer="counts"))
    assert (table.names, table.conditions) == (list("abcde"), ["x", "y", "y"])
    assert_array_equal(read(tmp_path / "t.h5ad").values, VALUES * 2)
    with pytest.raises(cc.InputError, match="one of 'counts'"):
        read(tmp_path / "t.h5ad", layer="raw")


@pytest.mark.parametrize("version", ["0.6", "0.6 sparse", "0.7"])
def test_old_h5ad(version, tmp_path):
    with h5py.File(tmp_path / "t", "w") as file:
        if "sparse" in version:
            file.create_group("X").attrs.update(h5sparse_format="csr", h5sparse_shape=(3, 5))
            for part in ("data", "indices", "indptr"):
                file[f"X/{part}"] = getattr(sparse.csr_matrix(VALUES.T), part)
        else:
            file["X"] = VALUES.T
        if version == "0.7":
            file["obs/_index"], file["var/_index"], file["obs/group"] = SAMPLES, IDS, [0, 1, 1]
            file["obs/__categories/group"] = ["x", "y"]
            file["obs/group"].attrs["categories"] = file["obs/__categories/group"].ref
            for part, columns in (("obs", ["group"]), ("var", [])):
                file[part].attrs.update({"_index": "_index", "column-order": columns})
                file[part].attrs.update({"encoding-type": "dataframe", "encoding-version": "0.1.0"})
        else:
            file["obs"] = np.rec.fromarrays(
                [np.array(SAMPLES, "S"), [0, 1, 1]], names="index,group"
            )
            file["var"] = np.rec.fromarrays([np.array([*IDS[:4], "tub"], "S")], names="index")
            file["uns/group_categories"] = np.array([b"x", b"y"])
    table = read(tmp_path / "t")
    assert (table.ids[:4], table.samples, table.conditions) == (IDS[:4], SAMPLES, ["x", "y", "y"])
    assert_array_equal(table.values, VALUES)


def test_mfuzz_gives_the_times(tmp_path):
    (tmp_path / "t").write_text(SPELLINGS["mfuzz"])
    assert read(tmp_path / "t", time="time").experiment.times == [0, 10, 20]


def test_a_missing_value_in_obs_is_no_condition():
    obs = pd.DataFrame({"group": pd.array([1, 1, None], dtype="Int64")}, SAMPLES)
    with pytest.raises(cc.InputError, match="sample 3: the condition is empty"):
        cc.cluster(anndata.AnnData(VALUES.T, obs))


def test_matrix_market(tmp_path):
    io.mmwrite(tmp_path / "matrix.mtx", sparse.coo_array(VALUES))
    (tmp_path / "features.tsv").write_text("".join(f"{x}\tname\n" for x in IDS))
    with pytest.raises(cc.InputError, match=r"barcodes\.tsv"):
        read(tmp_path)
    (tmp_path / "barcodes.tsv").write_text("\n".join(SAMPLES))
    check(read(tmp_path))
    check(read(tmp_path / "matrix.mtx"))
    (tmp_path / "barcodes.tsv").write_text("a\nb\n")
    with pytest.raises(cc.InputError, match="has 2 lines"):
        read(tmp_path)


def test_annotation_columns_anywhere(tmp_path):
    frame = FRAME.reset_index().assign(
        Length=900,
        Chr=["1", "2", "X", "3", "4"],
        Start=5,
        note='5" long',
        gene_name=list("abcde"),
        score=1,
    )
    order = ["Length", "gene", "a_1", "Chr", "Start", "b_1", "note", "gene_name", "b_2", "score"]
    frame[order].to_csv(tmp_path / "t", sep="\t", index=False, quoting=csv.QUOTE_NONE)
    check(table := read(tmp_path / "t", annotation_columns="score"))
    assert table.names == list("abcde")
    assert "'Length', 'Chr', 'Start', 'note', 'gene_name', 'score'" in table.notes[0]


def test_time_points_are_samples(tmp_path):
    (tmp_path / "t").write_text("gene\tstart\tend\na\t1\t2\nb\t3\t4\n")
    assert read(tmp_path / "t").samples == ["start", "end"]
    (tmp_path / "t").write_text("gene\t0\t24\na\t1\t2\nb\t3\t4\n")
    assert read(tmp_path / "t").samples == ["0", "24"]


def test_transpose(tmp_path):
    FRAME.T.to_csv(tmp_path / "t")
    with pytest.raises(cc.InputError, match="may be transposed"):
        read(tmp_path / "t").refuse_doubts()
    check(read(tmp_path / "t", transpose=True))


@pytest.mark.parametrize("seed", range(60))
def test_random_tables_round_trip(seed, tmp_path):
    random = np.random.default_rng(seed)
    n, d = random.integers(1, 200), random.integers(2, 30)

    def names(prefix, count):
        letters = list("ab01-_.é基 ,;'\"=|#")
        return [
            f"{prefix}{''.join(random.choice(letters, random.integers(5)))}x{at}"
            for at in range(count)
        ]

    values = random.lognormal(3, 3, (n, d)).round(random.choice([0, 2, 6])) + 1
    frame = pd.DataFrame(values, pd.Index(names("g", n), name="id"), names("s", d))
    if (kind := seed % 6) < 4:
        frame.to_csv(
            tmp_path / "t",
            sep="\t,;;"[kind],
            decimal=".,"[kind == 3],
            lineterminator=random.choice(["\n", "\r\n"]),
        )
    else:
        with (tmp_path / "t").open("wb") as stream:
            frame.to_parquet(stream) if kind == 4 else frame.to_excel(stream, engine="xlsxwriter")
    table = read(tmp_path / "t")
    assert (table.ids, table.samples) == (list(frame.index), list(frame.columns))
    assert_allclose(table.values, values, rtol=1e-14)


@pytest.mark.needs("shared")
@pytest.mark.parametrize(
    ("path", "settings", "shape", "first"),
    [
        ("featurecounts/featCounts_genes.txt", {}, (7126, 10), ("YDL248W", "SNF2_1", 109)),
        (
            "geo/GSE60450_Lactation-GenewiseCounts.txt",
            {"samples": "geo/edgeR_example4_GSE60450_Lactation_metadata.tab"},
            (27179, 12),
            ("497097", "DG", 438),
        ),
        (
            "nfcore/salmon.merged.gene_counts.tsv",
            {"samples": "nfcore/Metadata.csv"},
            (7989, 96),
            ("Pt1G00010", "T2_7002", 7),
        ),
        (
            "gct/Leukemia_hgu95av2.gct.gz",
            {"input_type": "values"},
            (12564, 48),
            ("AFFX-MurIL2_at", "ALL_1", -161.8),
        ),
        (
            "series_matrix/GSE42872_series_matrix.txt.gz",
            {},
            (33297, 6),
            ("7892501", "GSM1052615", 7.24559),
        ),
        ("tenx", {}, (507, 1107), ("ENSG00000279493", "AAACCCAAGGAGAGTA-1", 0)),
    ],
)
def test_real_files(path, settings, shape, first):
    folder = DATA / "formats"
    table = read(
        folder / path, **{key: folder / x if key == "samples" else x for key, x in settings.items()}
    )
    assert (table.values.shape, (table.ids[0], table.samples[0], table.values[0, 0])) == (
        shape,
        first,
    )
