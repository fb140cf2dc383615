"""Our ids find the annotation's genes, and no others."""

import pandas as pd
import pytest

import compoclust as cc
from compoclust.analysis.enrichment.gene_sets import join_gene_sets
from compoclust.config.plan import resolve
from compoclust.config.settings import Sections
from compoclust.readers.annotations.sources import read_sources


@pytest.fixture
def match(tmp_path):
    def go(ours, theirs, id_map=None):
        """Which of their names each of our ids got its terms from, and the notes."""
        (tmp_path / "a").write_text("".join(f"{x}\tGO:{at:07}\n" for at, x in enumerate(theirs)))
        (tmp_path / "map").write_text(id_map or "")
        found = cc.enrich(
            pd.Series(1, index=ours), tmp_path / "a", min_size=1, id_map=id_map and tmp_path / "map"
        )
        got = {}
        for row in found.sort_values("term").itertuples():
            for gene in row.genes.split(","):
                got.setdefault(gene, []).append(theirs[int(row.term[3:])])
        return got, " ".join(found.attrs["notes"])

    return go


@pytest.mark.parametrize(
    "suffix",
    [".t1", "_i1", "_i1.p1", ".1", ".1.p", "-T1", "-RA", "-PA", "_P001", "-mRNA-1", "_seq1|m.7"],
)
def test_transcripts_and_proteins_serve_their_gene(suffix, match):
    got, notes = match(["g1", "g2", "g11"], [f"g1{suffix}", "g1.t2", f"g11{suffix}"])
    assert got == {"g1": [f"g1{suffix}", "g1.t2"], "g11": [f"g11{suffix}"]}
    assert "2 through their transcripts or proteins" in notes


def test_a_transcript_gets_no_terms_from_its_sibling(match):
    assert match(["g1.t1", "g1.t2"], ["g1.t1.p1", "g1.t3"])[0] == {"g1.t1": ["g1.t1.p1"]}


def test_genes_serve_counts_by_transcript(match):
    got, notes = match(["g1.1", "g1.2", "g2.2"], ["g1", "g2"])
    assert got == {"g1.1": ["g1"], "g2.2": ["g2"]}  # each gene counts once
    assert "3 as transcripts or proteins of its genes" in notes


def test_among_genes_a_dot_is_part_of_the_name(match):
    genes = [f"g{at}" for at in range(20)]
    assert "hbae1" not in match([*genes, "hbae1"], [*genes, "hbae1.1"])[0]


def test_numbered_ids_are_not_one_genes_transcripts(match):
    assert match([*(f"LRG_{at}" for at in range(300)), "g1"], ["LRG", "g1"])[0] == {"g1": ["g1"]}


def test_case_and_prefixes_are_counted(match):
    theirs = ["ABCA", "hsa:12", "dme:Dmel_CG1", "MGI:MGI:5", "MGI:7", "mmu:9"]
    got, notes = match(["Abca", "12", "CG1", "MGI:5", "7", "hsa:9"], theirs)
    assert got == {"Abca": ["ABCA"], "12": ["hsa:12"], "CG1": [theirs[2]], "MGI:5": [theirs[3]]}
    assert "3 ignoring a prefix, such as KEGG's; 1 ignoring letter case" in notes


def test_case_and_prefixes_that_tell_genes_apart_are_kept(match):
    ours = ["Dl", "dl", "H", "Ab", "AB", "g1", "Ef"]
    got, notes = match(ours, ["Dl", "H", "h", "ab", "abc:g1", "xyz:g1", "EF", "ef"])
    assert got == {"Dl": ["Dl"], "H": ["H"]}
    assert "Left 5 unmatched" in notes


def test_only_the_first_word_of_a_fasta_heading_is_a_name(match):
    theirs = ["g1 similar to g2", "sp|P12345|X_HUMAN"]
    assert match(["g1", "g2", "P12345"], theirs)[0] == {"g1": theirs[:1], "P12345": theirs[1:]}


def feature(kind, attributes):
    return f"1\tx\t{kind}\t1\t9\t.\t+\t.\t{attributes}\n"


def gene_info(number, symbol, references):
    return f"9606\t{number}\t{symbol}\t-\tXP_3\t{references}\t1\t-\tx\tprotein-coding" + "\t-" * 6


MAPS = {
    "table": "ENSG01\tXP_1\nENSG01\tXP_2\nENSG02\tXP_3\n",
    "table, the other way round": "protein,gene\nXP_1,ENSG01\nXP_2,ENSG01\nXP_3,ENSG02\n",
    "GTF": "#!genome-build x\n"
    + feature("gene", "ENSG01")
    + "".join(
        feature(kind, f'gene_id "ENSG0{gene}.4"; transcript_id "t{n}"; {more}')
        for gene, n in ((1, 1), (1, 2), (2, 3))
        for kind, more in (("exon", ""), ("CDS", f'protein_id "XP_{n}";'))
    ),
    "GFF": "##gff-version 3\n"
    + "".join(
        feature("CDS", f"ID=cds-{n};Parent=rna-t{n};protein_id=XP_{n}")
        + feature("mRNA", f"ID=rna-t{n};Parent=gene:ENSG0{gene}")
        + feature("gene", f"ID=gene:ENSG0{gene};Name=a%2Cb")
        for gene, n in ((1, 1), (1, 2), (2, 3))
    )
    + "##FASTA\n>1\nACGT\n",
    "gene_info": "#tax_id\tGeneID\tSymbol\n"
    + "\n".join(
        gene_info(n, f"XP_{n}", f"HGNC:HGNC:{n}|Ensembl:ENSG09{n}|Ensembl:ENSG0{gene}")
        for gene, n in ((1, 1), (1, 2), (2, 3))
    ),
}


@pytest.mark.parametrize("name", MAPS)
def test_id_maps(name, match):
    got, notes = match(
        ["ENSG01.7", "ENSG02.1", "XP_4"], [f"XP_{n}" for n in (1, 2, 3, 4)], MAPS[name]
    )
    assert got == {"ENSG01.7": ["XP_1", "XP_2"], "ENSG02.1": ["XP_3"], "XP_4": ["XP_4"]}
    assert f"Found 2 rows in the id map map ({name.partition(',')[0]})" in notes
    assert "Matched 1 of 3 rows more without it" in notes


def test_a_maps_chromosomes_are_not_gene_ids(match):
    id_map = "".join(f"g{at}\t1\t{at + 100}\n" for at in range(30))
    assert match([f"g{at}" for at in range(30)], ["1", "100", "101"], id_map)[0] == {
        "g0": ["100"],
        "g1": ["101"],
    }


def test_a_map_that_joins_nothing_is_named(match):
    with pytest.raises(cc.InputError, match=r"id_map map was of no use.*'x', 'y'"):
        match(["g1"], ["p1"], "x\ty\n")
    with pytest.raises(cc.InputError, match="gives no gene a second name"):
        match(["g1"], ["p1"], "g1\ng2\n")


SYMBOLS = ["hb", "ftz", "eve", "Kr", "kni", "gt", "tll", "run", "odd", "prd", "slp1", "wg", "en"]
IDS = [f"FBgn{at:07}" for at in range(len(SYMBOLS))]
PAIRS = "{id}\tGO:0000001\n"
GAF = "FB\t{id}\t{symbol}\t\tGO:0000001\tref\tIDA\t\tP\t\t\tgene\ttaxon:1\t20200101\tFB\n"
GTF = '2L\tx\tgene\t1\t9\t.\t+\t.\tgene_id "{id}"; gene_name "{symbol}";\n'


def joined(tmp_path, annotation, id_map=None, ids=IDS, names=()):
    """Each file is given as its header and its line for one gene."""
    settings = {}
    for key, form in {"annotation": annotation, "id_map": id_map}.items():
        if form:
            lines = [form[1].format(id=a, symbol=b) for a, b in zip(IDS, SYMBOLS, strict=True)]
            (tmp_path / key).write_text(form[0] + "".join(lines))
            settings[key] = str(tmp_path / key)
    options = Sections(resolve({"enrichment": settings})).enrichment
    return join_gene_sets(ids, names, read_sources(ids, options))


@pytest.mark.parametrize(
    ("annotation", "id_map"),
    [
        (("!gaf-version: 2.2\n", GAF), None),
        (("Gene stable ID\tGene name\tGO term accession\n", "{id}\t{symbol}\tGO:0000001\n"), None),
        (("", PAIRS), ("", GTF)),
        (("", PAIRS), ("", "{symbol}\t{id}\n")),
        (("", "{symbol}\tGO:0000001\n"), ("id\tsymbol\n", "{id}\t{symbol}\n")),
    ],
)
def test_symbols_come_from_the_annotation_or_the_map(annotation, id_map, tmp_path):
    sets = joined(tmp_path, annotation, id_map, ids=["other", *IDS[::-1]])
    assert sets.symbols == ["", *SYMBOLS[::-1]]
    assert "The report names 13 rows by" in " ".join(sets.notes)
    assert sets.warnings == []


def test_no_symbols_replace_names_repeat_ids_or_are_other_ids(tmp_path):
    gaf = ("!gaf-version: 2.2\n", GAF)
    assert joined(tmp_path, gaf, names=[f"my {x}" for x in SYMBOLS]).symbols == []
    assert joined(tmp_path, gaf, ids=SYMBOLS).symbols == []
    assert joined(tmp_path, ("", PAIRS), ("", "{id}\tCG_{id}\n")).symbols == []
