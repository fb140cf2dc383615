import re
import shutil
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from sklearn.metrics import adjusted_rand_score

import compoclust as cc
from compoclust.cli import main

from helpers import TOY, tsv

SAVED = Path(__file__).parents[1] / "saved/format_1"
IDS = [f"ENSG{number:011}" for number in range(1, 41)]
LABELS = np.repeat([1, 2, 3, 10], 10)


@pytest.fixture
def compare(capsys):
    def run(*words, status=0):
        assert main(["compare", *map(str, words)]) == status
        return "".join(capsys.readouterr())

    return run


@pytest.fixture
def write(tmp_path):
    def table(name, header, line, labels=LABELS, ids=IDS):
        rows = [
            line.format(id=x, c=y, n=n) for n, (x, y) in enumerate(zip(ids, labels, strict=True))
        ]
        (tmp_path / name).write_text("".join(f"{row}\n" for row in [header, *rows] if row))
        return tmp_path / name

    return table


@pytest.fixture
def plain(write):
    return write("plain.tsv", "id\tcluster", "{id}\t{c}")


def test_a_run_against_a_table(toy_run, compare, tmp_path):
    truth = tsv(TOY / "truth.tsv", index_col=0)["cluster"].dropna()
    ours = cc.load(toy_run)["identity"].clusters.set_index("id")["cluster"][truth.index]
    ari, expected = adjusted_rand_score(ours, truth), pd.crosstab(ours, truth)
    words = toy_run, TOY / "truth.tsv", "--analysis", "identity"
    said = compare(*words, "--out", tmp_path / "t.tsv", "--picture", tmp_path / "t.svg")
    assert f"Rows in common: 1,200, of which both cluster 1,120\nARI: {ari:.4f}\n" in said
    assert np.array_equal(tsv(tmp_path / "t.tsv", index_col=0), expected)
    assert f">{expected.to_numpy().max()}</text>" in (tmp_path / "t.svg").read_text()
    compare(*words, "--min-ari", ari - 1e-6)
    assert "failed: the ARI is" in compare(*words, "--min-ari", ari + 1e-6, status=1)
    assert "exists" in compare(*words, "--out", tmp_path / "t.tsv", status=2)
    assert "--analysis: 'identity', 'clr', 'logclr'" in compare(*words[:2], status=2)


def test_two_runs_are_compared_analysis_by_analysis(toy_run, compare, tmp_path):
    assert compare(toy_run, toy_run / "results", "--min-ari", 1).count("ARI: 1.0000") == 3
    analyses = shutil.copytree(toy_run / "results", tmp_path / "results") / "analyses"
    shutil.copy(analyses / "identity/clusters.tsv", analyses / "clr")
    assert compare(toy_run, tmp_path, "--min-ari", 1, status=1).count("failed") == 1
    assert "lacks 'identity', 'clr'" in compare(toy_run, SAVED, status=2)
    compare(analyses / "logclr", analyses / "logclr/result.h5ad", "--min-ari", 1)
    (tmp_path / "results/provenance.json").unlink()
    assert "unfinished" in compare(toy_run, analyses / "clr", status=2)


def test_the_best_match_is_by_overlap_and_not_by_size(write, plain, compare):
    other = write("b.tsv", "id\tcluster", "{id}\t{c}", ["small"] * 4 + ["large"] * 36)
    lines = [line.split() for line in compare(plain, other).splitlines()]
    assert ["1", "10", "small", "4", "0.40"] in lines
    assert ["large", "36", "2", "10", "0.28"] in lines


@pytest.mark.parametrize(
    ("header", "line"),
    [
        ('"","x"', '"{id}",{c}'),  # write.csv(clusters(run)) in coseq
        ('"x"', '"{id}" {c}'),
        ("", "{id}\t{c}"),
        ("", "C{c},{id}"),
        (",Gene,k4", "{n},{id}.7,{c}.0"),
        ("probe;geneSymbol;moduleColor;kME", "p{n};{id};colour{c};0.{n}"),
    ],
)
def test_other_tools_tables(header, line, write, plain, compare):
    said = compare(plain, write("b.txt", header, line), "--min-ari", 1)
    assert "Rows in common: 40, of which both cluster 40" in said


def test_row_names_that_are_numbers_may_be_entrez_ids(write, compare):
    a = write("a.csv", ",module,kME", "{id},{c},0.{n}", ids=range(101, 141))
    b = write("b.csv", ",probe_set,cluster", "{n},p{n},{c}")
    assert "has '101', '102', '103', and the second 'p0'" in compare(a, b, status=2)
    b = write("b.csv", ",entrez_id,cluster", "{n},{id},{c}", ids=range(101, 141))
    assert "both cluster 40" in compare(a, b, "--min-ari", 1)


def test_clusts_column_for_each_cluster(plain, compare, tmp_path):
    rows = [["C0 (10 genes)", "C1 (8 genes)"], ["Genes"] * 2]
    rows += zip(IDS[:10], [*IDS[10:18], "", ""], strict=True)
    (tmp_path / "b.tsv").write_text("".join("\t".join(row) + "\n" for row in rows))
    said = compare(plain, tmp_path / "b.tsv", "--min-ari", 1)
    assert "both cluster 18" in said
    assert "less than half of the 40" in said


@pytest.mark.parametrize("none", ["grey", "0", "-1", "NA", ""])
def test_rows_in_no_cluster_are_left_out(none, write, plain, compare):
    labels = [none if at % 5 == 1 else label for at, label in enumerate(LABELS)]
    other = write("b.csv", "gene,module", "{id},{c}", labels)
    said = compare(plain, other, "--min-ari", 1)
    assert "Rows in common: 40, of which both cluster 32" in said
    if none not in ("NA", ""):
        (flag,) = re.findall(r"\(8 rows\)\. If it is one, add (\S+)\.", said)
        assert "both cluster 40" in compare(plain, other, flag, "--min-ari", 1, status=1)


def test_zero_is_a_cluster_beside_minus_one(write, plain, compare):
    assert "both cluster 30" in compare(plain, write("b.csv", "id,label", "{id},{c}", LABELS - 2))


def test_no_clusters_on_one_side_fail_the_check(write, plain, compare):
    empty = write("b.csv", "id,cluster,status", "{id},,unchanged")
    assert "ARI: none" in compare(plain, empty, "--min-ari", 0, status=1)
    compare(empty, empty, "--min-ari", 1)


def test_an_id_in_two_clusters_counts_in_neither(write, plain, compare):
    other = write("b.csv", "id,cluster", "{id},{c}", [*LABELS, 1, 2], [*IDS, IDS[0], IDS[1]])
    said = compare(plain, other)
    assert "both cluster 39" in said
    assert f"which count as in none: '{IDS[1]}'" in said


def test_what_cannot_be_compared(write, plain, compare):
    symbols = [*IDS[:3], *(f"Gene{at}" for at in range(37))]
    numbered = write("a.csv", ",gene,cluster", "{n},{id},{c}")
    said = compare(
        numbered, write("b.csv", ",gene,cluster", "{n},{id},{c}", ids=symbols[::-1]), status=2
    )
    assert re.search("only 3 ids in common.*'ENSG00000000001'.*'Gene36'", said)
    wide = write("c.csv", "id,k4,p", "{id},{c},0.{n}")
    assert "with --column" in compare(plain, wide, status=2)
    assert "does not hold clusters" in compare(plain, wide, "--column", "p", status=2)
    assert "Neither side" in compare(plain, plain, "--column", "k4", status=2)
    compare(plain, wide, "--column", "k4", "--min-ari", 1)
