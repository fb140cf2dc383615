import tarfile

import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose

import compoclust as cc

from helpers import DATA, call_r, read

FORMATS = DATA / "formats"
TOOLS = {
    "HTSeq": ("{}.txt", "g1\t{a}\ng2\t{b}\n__no_feature\t99\n__ambiguous\t9\n"),
    "old HTSeq": ("{}.counts", "g1\t{a}\ng2\t{b}\nno_feature\t99\nambiguous\t9\n"),
    "HTSeq with names": ("{}.tsv", "g1\tActb\t{a}\ng2\tGapdh\t{b}\n__no_feature\t\t99\n"),
    "HTSeq with attributes": (
        "{}.tsv",
        "g1\t\t\t\t\t{a}\ng2\tGapdh\tcoding\t2\tx\t{b}\n__no_feature\t\t\t\t\t99\n",
    ),
    "featureCounts with attributes": (
        "{}.txt",
        "Geneid\tChr\tStart\tEnd\tStrand\tLength\tlevel\tx.bam\n"
        "g1\t1\t1\t9\t+\t9\t2\t{a}\ng2\t1\t1\t3\t+\t9\t1\t{b}\n",
    ),
    "GDC": (
        "download/{}.rna_seq.augmented_star_gene_counts.tsv",
        "# gene-model: v36\ngene_id\tgene_name\tunstranded\tstranded_first\tstranded_second\t"
        "tpm_unstranded\nN_unmapped\t\t9\t9\t9\t\ng1\tA\t{a}\t1\t9\t0.5\ng2\tB\t{b}\t1\t9\t0.5\n",
    ),
    "Cufflinks": (
        "{}/genes.fpkm_tracking",
        "tracking_id\tclass_code\tlength\tcoverage\tFPKM\tFPKM_conf_lo\tFPKM_status\n"
        "g1\t-\t-\t-\t{a}\t1\tOK\ng2\t-\t-\t-\t{b}\t1\tOK\n",
    ),
    "StringTie": (
        "{}.tab",
        "Gene ID\tGene Name\tReference\tStrand\tStart\tEnd\tCoverage\tFPKM\tTPM\n"
        "g1\tA\t1\t+\t1\t9\t3\t4\t{a}\ng2\tB\t1\t+\t1\t9\t3\t4\t{b}\n",
    ),
    "featureCounts": (
        "{}.txt",
        "# Program:featureCounts\nGeneid\tChr\tStart\tEnd\tStrand\tLength\tx.bam\n"
        "g1\t1\t1\t9\t+\t9\t{a}\ng2\t1;1\t1;5\t3;9\t+;+\t9\t{b}\n",
    ),
    "STAR": (
        "{}_ReadsPerGene.out.tab",
        "N_unmapped\t9\t9\t9\nN_noFeature\t1\t900\t1\ng1\t99\t0\t{a}\ng2\t99\t0\t{b}\n",
    ),
    "Salmon": (
        "{}/quant.sf",
        "Name\tLength\tEffectiveLength\tTPM\tNumReads\ng1\t9\t9\t5\t{a}\ng2\t9\t9\t5\t{b}\n",
    ),
    "kallisto": (
        "{}/abundance.tsv",
        "target_id\tlength\teff_length\test_counts\ttpm\ng1\t9\t9\t{a}\t5\ng2\t9\t9\t{b}\t5\n",
    ),
    "RSEM": (
        "{}.genes.results",
        "gene_id\teffective_length\texpected_count\tTPM\ng1\t9\t{a}\t5\ng2\t9\t{b}\t5\n",
    ),
    "RSEM isoforms": (
        "{}.isoforms.results",
        "transcript_id\tgene_id\texpected_count\tIsoPct\nt1\tg1\t{a}\t5\nt2\tg2\t{b}\t5\nt3\tg2\t0\t0\n",
    ),
}


def write(folder, tool):
    name, text = TOOLS[tool]
    for sample, a, b in (("wt", 10, 20), ("ko", 30, 40)):
        (folder / name.format(sample)).parent.mkdir(exist_ok=True)
        (folder / name.format(sample)).write_text(text.format(a=a, b=b))
    return name


@pytest.mark.parametrize("tool", TOOLS)
def test_folder_glob_and_sheet(tool, tmp_path):
    folder = tmp_path / "run [1]"
    folder.mkdir()
    name = write(folder, tool)
    for source in (folder, folder / name.format("*")):
        table = read(source)
        assert (table.ids, table.samples, table.values.tolist()) == (
            ["g1", "g2"],
            ["ko", "wt"],
            [[30, 10], [40, 20]],
        )
    (tmp_path / "sheet").write_text(
        f"sample,file\nA,run [1]/{name.format('wt')}\nB,run [1]/{name.format('ko')}\n"
    )
    table = read(samples=tmp_path / "sheet")
    assert (table.samples, table.values.tolist()) == (["A", "B"], [[10, 30], [20, 40]])
    with pytest.raises(cc.InputError, match="one sample only"):
        read(folder / name.format("wt"))


def test_a_tar_archive_stands_for_a_folder(tmp_path):
    (folder := tmp_path / "files").mkdir()
    write(folder, "GDC")
    (folder / "MANIFEST.txt").write_text("id\tfilename\n")
    with tarfile.open(tmp_path / "RAW.tar", "w") as archive:
        archive.add(folder, "")
    ending = ".rna_seq.augmented_star_gene_counts.tsv"
    (tmp_path / "s").write_text(f"File Name,Sample ID\nwt{ending},W\nko{ending},K\n")
    table = read(tmp_path / "RAW.tar", samples=tmp_path / "s")
    assert (table.samples, table.values.tolist()) == (["W", "K"], [[10, 30], [20, 40]])
    whole = (tmp_path / "RAW.tar").read_bytes()
    (tmp_path / "RAW.tar").write_bytes(whole[: len(whole.rstrip(b"\0")) // 512 * 512 - 512])
    with pytest.raises(cc.InputError, match=r"RAW\.tar is a tar archive that cannot be read"):
        read(tmp_path / "RAW.tar")
    with tarfile.open(tmp_path / "RAW.tar", "w") as archive:
        archive.add(folder / "MANIFEST.txt", "../outside")
    with pytest.raises(cc.InputError, match="lies outside it"):
        read(tmp_path / "RAW.tar")


def test_an_isoform_switch_is_corrected_or_else_pointed_out(tmp_path):
    for sample, short in (("a", 1), ("b", 0)):
        rows = [("t1", 500, 1e5 * short), ("t2", 2000, 1e5 * (1 - short)), ("t3", 1000, 9e5)]
        lines = [f"{name}\t{size}\t{tpm}\t{tpm * size / 1e4}\n" for name, size, tpm in rows]
        (tmp_path / f"{sample}.sf").write_text(
            "Name\tEffectiveLength\tTPM\tNumReads\n" + "".join(lines)
        )
    (tmp_path / "map").write_text("t1\tG\nt2\tG\nt3\tH\n")
    files, settings = tmp_path / "*.sf", {"tx2gene": tmp_path / "map"}
    plain = read(files, length_scaled=False, **settings)
    assert plain.values[0].tolist() == [5000, 20000]
    assert "1 rows ('G') differs twofold" in plain.warnings[0]
    scaled = read(files, **settings)
    assert_allclose(scaled.values[0] / scaled.values[1], 0.125 / 0.9)
    assert scaled.warnings == []


@pytest.mark.parametrize(
    "text", ["transcript,gene\nx,g1\ny,g2\n", "x,g1\ny,g1\nz,g2\n", "g1.t1,g1\ng2.t1,g2\n"]
)
def test_genes_are_not_renamed_to_transcripts(text, tmp_path):
    (tmp_path / "t").write_text("gene,a,b\ng1,1,2\ng2,3,4\n")
    (tmp_path / "map").write_text(text)
    table = read(tmp_path / "t", tx2gene=tmp_path / "map", length_scaled=True)
    assert (table.ids, table.values.tolist()) == (["g1", "g2"], [[1, 2], [3, 4]])
    assert "already genes" in table.notes[0]


def test_strand_is_stated_set_or_refused(tmp_path):
    write(tmp_path, "STAR")
    assert "Strand: reverse, as detected" in read(tmp_path).notes[0]
    assert read(tmp_path, strand="unstranded").values[0, 0] == 99
    (tmp_path / "odd_ReadsPerGene.out.tab").write_text(
        "N_unmapped\t9\t9\t9\nN_noFeature\t1\t1\t1\ng1\t9\t9\t0\ng2\t9\t9\t0\n"
    )
    with pytest.raises(cc.InputError, match=r"strand cannot be told.*'odd'"):
        read(tmp_path)


def test_files_are_joined_by_id_and_must_agree(tmp_path):
    (tmp_path / "a.txt").write_text("g1\t1\ng2\t2\ng3\t5\n")
    (tmp_path / "b.txt").write_text("g3\t6\ng2\t4\ng1\t3\n")
    assert read(tmp_path).values.tolist() == [[1, 3], [2, 4], [5, 6]]
    (tmp_path / "b.txt").write_text("g2\t4\ng1\t3\n")
    with pytest.raises(cc.InputError, match=r"b\.txt.*only one has 'g3'"):
        read(tmp_path)


def test_a_file_that_is_skipped_is_named(tmp_path):
    write(tmp_path, "HTSeq")
    (tmp_path / "failed.txt").write_text("")
    assert "'failed.txt'" in read(tmp_path).warnings[0]


def test_tx2gene(tmp_path):
    write(tmp_path, "Salmon")
    assert "rows are transcripts" in read(tmp_path).warnings[0]
    (tmp_path / "map").write_text("g1.4\tG\tActb\ng2.1\tG\tActb\n")
    table = read(tmp_path, tx2gene=tmp_path / "map")
    assert (table.ids, table.names, table.values.tolist()) == (["G"], ["Actb"], [[70, 30]])
    (tmp_path / "map").write_text("TXNAME,GENEID\nx1,G\nx2,G\n")
    with pytest.raises(cc.InputError, match=r"lacks 2 of the 2 transcripts, such as 'g1'.*'x1'"):
        read(tmp_path, tx2gene=tmp_path / "map")


@pytest.mark.needs("shared", "R:tximport")
@pytest.mark.parametrize(
    ("tool", "scaled"),
    [("salmon", False), ("salmon", True), ("kallisto", False), ("kallisto", True), ("rsem", False)],
)
def test_gene_counts_equal_tximport(tool, scaled):
    source = """function(files, type, map, scaled) {
      counts <- suppressMessages(tximport::tximport(unlist(files), type, tx2gene = read.csv(map),
        countsFromAbundance = if (scaled) "lengthScaledTPM" else "no",
        importer = function(x, ...) read.delim(x, check.names = FALSE), dropInfReps = TRUE))$counts
      list(rownames(counts), counts)
    }"""
    files = sorted(map(str, (FORMATS / tool).rglob("*.gz")))
    genes, counts = call_r(source, files, tool, str(FORMATS / "salmon/tx2gene.csv"), scaled)
    table = read(FORMATS / tool, length_scaled=scaled)
    assert sorted(table.ids) == sorted(genes)
    assert_allclose(
        pd.DataFrame(table.values, table.ids).loc[list(genes)], np.array(counts), rtol=1e-12
    )


@pytest.mark.needs("shared")
@pytest.mark.parametrize(
    ("folder", "shape", "cell"),
    [
        ("htseq", (7126, 8), ("21S_rRNA", 4, 20)),
        ("star", (152, 18), ("AT1G01010", 2, 376)),
        ("featurecounts_per_sample", (198, 6), ("gene-LEPBI_RS00025", 3, 46)),
    ],
)
def test_real_folders(folder, shape, cell):
    table = read(FORMATS / folder)
    assert table.values.shape == shape
    assert table.values[table.ids.index(cell[0]), cell[1]] == cell[2]
