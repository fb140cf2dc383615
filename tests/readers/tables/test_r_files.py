"""R writes each object, and it is read back with no R."""

import numpy as np
import pytest
from numpy.testing import assert_allclose, assert_array_equal

import compoclust as cc
from compoclust.readers.tables.files import rds

from helpers import DATA, call_r, read

IDS, SAMPLES = ["NA", "001", "α-tub", "d"], ["a_1", "b_1", "b_2"]
VALUES = np.array([[1, 20, 300], [4000, 0, 6.5], [7, 8, 9], [1234567, 11, 0.25]])
EXPERIMENT = "SummarizedExperiment::SummarizedExperiment"


@pytest.fixture
def saved(tmp_path):
    def go(code):
        path = tmp_path / 'it\'s "); stop(".rds'
        source = f"""function(m, r, c, path) {{
          dimnames(m) <- list(unlist(r), unlist(c))
          genes <- data.frame(symbol = letters[1:4], row.names = rownames(m))
          about <- data.frame(zone = factor(c("x", "y", "y")), row.names = colnames(m))
          {code}
        }}"""
        call_r(source, VALUES, IDS, SAMPLES, str(path))
        return path

    return go


def check(table):
    assert (table.ids, table.samples) == (IDS, SAMPLES)
    assert_array_equal(table.values, VALUES)


@pytest.mark.needs("R:edgeR", "R:SummarizedExperiment")
@pytest.mark.parametrize(
    "value",
    [
        "m",
        "m, ascii = TRUE",
        "m, version = 2, compress = 'xz'",
        "as.data.frame(m)",
        "data.frame(gene = factor(rownames(m)), m, row.names = NULL)",
        "Matrix::Matrix(m)",
        "Matrix::Matrix(m, sparse = TRUE)",
        "methods::as(Matrix::Matrix(m, sparse = TRUE), 'TsparseMatrix')",
        "methods::as(Matrix::Matrix(m, sparse = TRUE), 'RsparseMatrix')",
        "list(abundance = m / 2, counts = m, length = m + 1, countsFromAbundance = 'scaledTPM')",
        "list(counts = data.frame(gene = rownames(m), m, row.names = NULL), "
        "x = about[3:1, , drop = FALSE])",
        "list(note = 'x', expr = m, design = data.frame(sample = colnames(m), about))",
        "edgeR::DGEList(m, genes = genes, group = about$zone)",
        "Biobase::ExpressionSet(m, Biobase::AnnotatedDataFrame(about))",
        f"{EXPERIMENT}(list(tpm = m / 2, counts = m), rowData = genes, colData = about)",
        f"{EXPERIMENT}(list(counts = m), colData = about, rowRanges = setNames("
        "GenomicRanges::GRanges('1', IRanges::IRanges(1:4, 9), symbol = genes$symbol), unlist(r)))",
    ],
)
def test_objects(value, saved, monkeypatch):
    monkeypatch.delattr(rds, "call_r")
    check(table := read(saved(f"saveRDS({value}, file = path)")))
    assert table.names == (list("abcd") if "genes" in value else [])
    assert table.conditions == (["x", "y", "y"] if "about" in value else SAMPLES)
    assert read(table.source, annotation_columns="b_1").samples == ["a_1", "b_2"]


@pytest.mark.needs("R:SummarizedExperiment")
def test_an_assay_is_named_and_r_is_asked_for_a_delayed_one(saved):
    path = saved(f"saveRDS({EXPERIMENT}(list(tpm = DelayedArray::DelayedArray(m), x = -m)), path)")
    check(table := read(path))
    assert "Read the assay 'tpm'" in table.notes[0]
    with pytest.raises(cc.InputError, match="one of 'tpm', 'x'"):
        read(path, layer="counts")


@pytest.mark.needs("R")
def test_workspaces(saved):
    # rdata cannot parse a function of R's base package, so this one goes through R.
    check(read(saved("f <- mean; save(about, f, m, file = path)")))
    path = saved("twice <- 2 * m; save(twice, m, file = path)")
    with pytest.raises(cc.InputError, match="Set `layer` to one of 'twice', 'm'"):
        read(path)
    check(read(path, layer="m"))


@pytest.mark.needs("R")
@pytest.mark.parametrize(
    ("value", "message"),
    [
        ("list(1)", "holds a list"),
        ("unname(m)", "needs row and column names"),
        ("{ mode(m) <- 'integer'; m[2, 3] <- NA; m }", "row '001', column 'b_2' is empty or NA"),
    ],
)
def test_refusals(value, message, saved):
    with pytest.raises(cc.InputError, match=message):
        read(saved(f"saveRDS({value}, path)"))


@pytest.mark.needs("R")
def test_row_numbers_that_a_filter_left(saved):
    table = read(saved("saveRDS(data.frame(entrez = 501:504, m, row.names = NULL)[-1, ], path)"))
    assert (table.ids, table.samples) == (["502", "503", "504"], SAMPLES)


@pytest.mark.needs("R")
@pytest.mark.parametrize(
    "code",
    [
        "saveRDS(about, path)",
        "s <- data.frame(sample = rownames(about), about, row.names = NULL); "
        "save(s, m, file = path)",
        "saveRDS(list(counts = as.data.frame(m), info = about), path)",
    ],
)
def test_sheets(code, saved, tmp_path):
    (tmp_path / "t").write_text("id,b_2,b_1,a_1\ng,1,2,3\nh,4,5,6\n")
    table = read(tmp_path / "t", samples=saved(code))
    assert (table.samples, table.conditions) == (SAMPLES, ["x", "y", "y"])


@pytest.mark.needs("R:DESeq2")
@pytest.mark.parametrize(
    ("design", "conditions", "advice"),
    [
        ("~ site", "p p q q", None),
        ("~ treatment + site", "p p q q", "in doubt"),
        ("~ site + treatment", "a b a b", "in doubt"),
        ("~ site + batch", "p p q q", None),
        ("~ treatment * site", "a_p b_p a_q b_q", None),
        ("~ 1", "a b a b", "in doubt"),
    ],
)
def test_the_design_of_a_deseq_data_set(design, conditions, advice, saved):
    about = "data.frame(treatment = gl(2, 1, 4, c('a', 'b')), site = gl(2, 2, 4, c('p', 'q')), "
    about += "batch = factor(c(1, 2, 2, 1)), row.names = 1:4 * 11)"
    made = f"DESeq2::DESeqDataSetFromMatrix(matrix(1:16, 4, dimnames = list(r)), {about}, {design})"
    table = read(path := saved(f"r <- unlist(r); saveRDS({made}, path)"))
    assert table.conditions == conditions.split()
    assert [advice in x.text for x in table.findings] == [True] * bool(advice)
    assert table.experiment.adjusted_for == ["batch"] * ("batch" in design)
    if "batch" in design:
        assert "design also has 'batch'" in read(path, condition="site").warnings[0]


@pytest.mark.needs("shared")
def test_the_mouse_data_as_coseq_ships_it():
    table = read(DATA / "formats/rdata/fietz.RData")
    assert_array_equal(table.values, read(DATA / "mouse/counts.tsv").values)
    assert table.conditions == ["CP"] * 5 + ["SVZ"] * 5 + ["VZ"] * 5


@pytest.mark.needs("R:DESeq2")
@pytest.mark.parametrize(
    "value",
    [
        "txi",
        "DESeq2::DESeqDataSetFromTximport(txi, about, ~1)",
        f"{EXPERIMENT}(txi[1:3], metadata = txi[4])",
    ],
)
def test_a_switch_to_a_longer_isoform_is_no_change(value, saved):
    path = saved(
        "len <- m * 0 + 1000; len[1, 2:3] <- 3000; tpm <- m * 0 + 100; "
        "txi <- list(counts = tpm * len / 100, abundance = tpm, length = len, "
        f"countsFromAbundance = 'no'); saveRDS(suppressMessages({value}), path)"
    )
    values, raw = read(path).values, read(path, length_scaled=False)
    assert_allclose(values[0] / values[1], 7 / 3)
    assert_allclose(values.sum(axis=0), raw.values.sum(axis=0))
    assert raw.values[0].tolist() == [1000, 3000, 3000]
    assert "isoforms switch" in raw.warnings[0]
