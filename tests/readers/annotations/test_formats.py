"""Every kind of annotation file gives the pairs that it holds."""

import csv
import gzip
import re
import warnings

import pandas as pd
import pytest

import compoclust as cc

from helpers import DATA

A, B, C = "GO:0000011", "GO:0000022", "GO:0000033"
GO = {"g1": [A, B], "g2": [A], "g3": [B, C], "g4": [C], "g5": [A, B, C]}
KEGG = {gene: [f"ko000{term[-2:]}" for term in terms] for gene, terms in GO.items()}
WORDS = {A: "Cell cycle", B: "Valine, leucine and isoleucine", C: "Growth"}
NAMED = {gene: [WORDS[term] for term in terms] for gene, terms in GO.items()}
MATCH = "0" * 32 + "\t300\tPfam\tPF00001\tNOT2 domain\t1\t90\t1e-9\tT\t01-01-2024"
EGGNOG = "#query\tseed_ortholog\tevalue\tscore\tPreferred_name\tGOs\tKEGG_ko\tKEGG_Pathway\tBRITE\n"


def each(pattern, terms=GO):
    """A line for each pair."""
    return "".join(
        pattern.format(g=gene, t=term, n=term[3:], name=WORDS.get(term)) + "\n"
        for gene, own in terms.items()
        for term in own
    )


def joined(pattern, between, item="{}", terms=GO):
    """A line for each gene."""
    return "".join(
        pattern.format(g=gene, t=between.join(map(item.format, own))) + "\n"
        for gene, own in terms.items()
    )


def by_term(pattern, between):
    genes = {term: [gene for gene in GO if term in GO[gene]] for term in WORDS}
    return joined(pattern, between, terms=genes)


def pairs(terms):
    return {(gene, term) for gene, own in terms.items() for term in own}


def found_pairs(found):
    return {(gene, row.term) for row in found.itertuples() for gene in row.genes.split(",")}


@pytest.fixture
def enrich(tmp_path):
    def go(text, genes=(*GO, "g6"), **options):
        (tmp_path / "a.txt").write_text(text)
        with warnings.catch_warnings():
            warnings.simplefilter("error")
            return cc.enrich(pd.Series(1, index=genes), tmp_path / "a.txt", min_size=1, **options)

    return go


GO_FILES = {
    "InterProScan": f"g6\t{MATCH}\n" * 300
    + joined(f"{{g}}\t{MATCH}\tIPR000001\tx\t{{t}}\tReactome:R-HSA-1", "|", "{}(InterPro,PANTHER)"),
    "eggNOG-mapper": "## emapper\n"
    + EGGNOG
    + joined("{g}.t1\t1.x\t1e-9\t99\tg6\t{t}\t-\t-\t-", ",")
    + "## 5 queries scanned\n",
    "Trinotate": "#gene_id\ttranscript_id\tgene_ontology_BLASTX\tgene_ontology_Pfam\n"
    + joined("{g}\t{g}_i1\t{t}\t.", "`", "{}^process^a:2 b", {g: t[:1] for g, t in GO.items()})
    + joined("{g}\t{g}_i2\t.\t{t}", "`", "{}^process^a:2 b", {g: t[1:] for g, t in GO.items()}),
    "PANNZER": "qpid\ttype\tscore\tPPV\tid\tdesc\ng6\tDE\t1\t0.8\t1\tx\n"
    + each("{g}\tBP_ARGOT\t6\t0.7\t{n}\t{name}")
    + f"g6\tEC_ARGOT\t6\t0.7\t1.1.1.1\t{A}\n",
    "PANNZER, from a spreadsheet": "qpid,ontology,goid,desc\n"
    + each("{g},BP,{n},x").replace("00000", ""),
    "Blast2GO": "SeqName\tDescription\tLength\t#GO\tGO IDs\tGO Names\tInterPro GO IDs\n"
    + joined("{g}\tg6 like protein\t9\t2\t{t}\tP:x\tno GO terms", "; ", "P:{}"),
    "table, Blast2GO's .annot": "g1\tEC:1.1.1.1\tsome protein\n" + each("{g}\t{t}"),
    "table, WEGO": "g6\n" * 20 + joined("{g}\t{t}", "\t"),
    "table, WEGO with a header": "gene\tGO\n" + joined("{g}\t{t}", "\t"),
    "table, spaces": "gene terms\n" + joined("{g} {t}", "; "),
    "table, commas": joined("{g},{t}", ","),
    "table, a list in CSV": "Gene ID,GO terms\n" + joined("{g},{t}", ";"),
    "table, a term a line in a cell": joined('{g},"{t}"', "\n"),
    "table, with a footer": each("{g}\t{t}") + "All but GO:0000099\n",
    "table, from R": '"gene" "go"\n' + each('"7" "{g}" "{t}"'),
    "table, below a title": "My terms\n\nLocus;Length;Annotation\n" + each("{g};12;{t}"),
    "table, as IRIs": each("{g}\thttp://purl.obolibrary.org/obo/GO_{n}"),
    "table, term first": each("{t}\t{name}\t{g}"),
    "table, a list of genes": "term\tname\tgenes\n" + by_term("{g}\tsome name\t{t}", ", "),
    "a gene set a row": by_term("{g}\t{t}", "\t"),
    "GMT": by_term("{g}\tdescription\t{t}", "\t"),
    "UniProt": "Entry\tReviewed\tGene Names\tGene Ontology (GO)\n"
    + joined("P1{g}\treviewed\t{g} g1 other\t{t}", "; ", "x; y [{}]"),
    "UniProt, by ordered locus": "Entry\tGene Names (ordered locus)\tPathway\tGene Ontology IDs\n"
    + joined("P1{g}\t{g}; z{g}\tPATHWAY: Lipid metabolism.\t{t}", "; "),
    "UniProt, from its id mapping": "From\tEntry\tEntry Name\tGene Ontology IDs\n"
    + joined("{g}\tP1{g}\tX_Y\t{t}", "; "),
    "table, Phytozome's with no header": joined(
        "9\t{g}\t{g}.1\t{g}.1\tPF00001\tPTHR10000\tKOG0001\t1.1.1.1\tK00001\t{t}\tAT1G01010.1\tg6",
        ",",
    ),
    "Phytozome": "#pacId\tlocusName\ttranscriptName\tGO\tBest-hit-arabi-name\n"
    + joined("9\t{g}\t{g}.1\t{t}\tg6", ",", "GO:{}"),
    "BioMart export": "Gene stable ID\tGOSlim GOA Accession(s)\tGO term accession\t"
    "GO term definition\n" + each("{g}\tGO:0000099\t{t}\tUnlike GO:0000098.") + "g6\tGO:0000099\n",
    "GPAD": "!gpa-version: 1.1\n!\n"
    + each("DB\t{g}\tenables\t{t}\tPMID:1\tECO:0000305\tGO:0000099\t\t20240101\tDB\t\t")
    + f"DB\tg6\tNOT|enables\t{A}\tPMID:1\tECO:0000314\t\t\t20240101\tDB\t\t\t\t\n",
    "GPAD 2": each("UniProtKB:{g}\t\tRO:0002331\t{t}\tPMID:1\tECO:0000314\t\t\t2024-01-01\tDB\t\t")
    + f"UniProtKB:g6\tNOT\tRO:0002331\t{A}\tPMID:1\tECO:0000314\t\t\t2024-01-01\tDB\t\t\n",
    "gene2go": each("1\t{g}\t{t}\tIDA\tenables\tx\t-\tProcess")
    + f"1\tg6\t{A}\tIDA\tNOT enables\tx\t-\tProcess\n",
    "table, NOT by heading": "gene\tgo\tqualifier\n" + each("{g}\t{t}\t") + f"g6\t{A}\tnot\n",
    "table, NOT by content": each("{g}\tinvolved in\t{t}\tIC\tGO:0000099")
    + f"g6\tNOT involved in\t{A}\tIDA\t\n",
    "table, NOT in a list": joined("{g}\t{t}, NOT GO:0000099", ", "),
}


@pytest.mark.parametrize("name", GO_FILES)
def test_go_terms(name, enrich):
    found = enrich(GO_FILES[name])
    assert found_pairs(found) == pairs(GO)
    assert f"({name.partition(',')[0]})" in found.attrs["notes"][0]


@pytest.mark.parametrize(
    ("text", "expected"),
    [
        ("gene\tpathway\n" + joined("{g}\t{t}", ",", terms=KEGG), KEGG),
        (joined("{g}\t{t}", " ", terms=KEGG), KEGG),
        (joined("{g}\t{t}", "\t", terms=KEGG), KEGG),
        (each("{t}\tabc:{g}", KEGG), KEGG),
        (each("{g}\t12\t{t}\tsome name", KEGG), KEGG),
        (each("{t}\t{g}", NAMED), NAMED),
        ("gene,family\n" + each('{g},"{t}"', NAMED), NAMED),
        (joined("{g}\t{t}", "; ", terms=NAMED), NAMED),
        ("g1\t00011 00022\ng2\t00011\n", {"g1": ["00011", "00022"], "g2": ["00011"]}),
        ("g1\tSet 1\ng2\tSet 1\ng3\tSet 2\n", {"g1": ["Set 1"], "g2": ["Set 1"], "g3": ["Set 2"]}),
        ("g1\tK00001\ng2\ng3\tK00002\n", {"g1": ["K00001"], "g3": ["K00002"]}),
        ("g1\tR-HSA-1\thttps://reactome.org/x\tGrowth\tTAS\tHomo sapiens\n", {"g1": ["R-HSA-1"]}),
        ("g1\tR-HSA-9\tx\tR-HSA-1\thttps://reactome.org/x\tGrowth\tTAS\tHs\n", {"g1": ["R-HSA-1"]}),
        (f"g1\t{A}\ng2\tko00010\n", {"g1": [A], "g2": ["ko00010"]}),
        (f"gene\tterm\ng1\t{A}\ng2\tCell cycle\n", {"g1": [A], "g2": ["Cell cycle"]}),
        ("gs_name\tgene\tsource\nX\tg1\tGO:0000011\nY\tg2\t\n", {"g1": ["X"], "g2": ["Y"]}),
    ],
)
def test_other_gene_sets(text, expected, enrich):
    assert found_pairs(enrich(text)) == pairs(expected)


def test_pathways_beside_go_are_tested_apart(enrich, tmp_path):
    text = EGGNOG + joined("{g}\t1.x\t0\t9\t-\t{t}\tko:K00001\t-\t-", ",")
    text += "g6\t1.x\t0\t9\t-\t-\tko:K00001\tko00010,map00010\tko00000,ko00001\n"
    found = enrich(text)
    assert found_pairs(found) == pairs(GO) | {("g6", "ko00010")}
    assert found.set_index("term").loc["ko00010", "namespace"] == "kegg_pathway"
    (tmp_path / "o").write_text("".join(f"[Term]\nid: {term}\n" for term in WORDS))
    found = enrich(text, ontology_path=tmp_path / "o")
    assert found_pairs(found) == pairs(GO)
    assert "pathways in 'KEGG_Pathway', leave `ontology` unset" in found.attrs["notes"][0]


def test_the_notes_name_the_columns(enrich):
    notes = " ".join(enrich(GO_FILES["BioMart export"]).attrs["notes"])
    assert "Terms are in 'GO term accession'. Left out the GO ids in 'GOSlim GOA" in notes
    assert "our ids with its 'Gene stable ID'" in notes


@pytest.mark.parametrize("name", ["PANNZER", "table, term first"])
def test_terms_keep_their_names(name, enrich):
    assert enrich(GO_FILES[name]).set_index("term")["name"].to_dict() == WORDS


def test_a_column_that_starts_late_is_read(enrich):
    text = "gene\tblast\tpfam\n" + f"g1\t{A}\t.\n" * 20_001 + f"g2\t.\t{B}\n"
    assert found_pairs(enrich(text)) == {("g1", A), ("g2", B)}


def test_row_numbers_are_not_gene_ids(enrich):
    text = f'"","ENTREZID","GO"\n"1","3","{A}"\n"2","3","{B}"\n"3","1","{C}"\n'
    assert found_pairs(enrich(text, ["1", "2", "3"])) == {("3", A), ("3", B), ("1", C)}


@pytest.mark.parametrize(
    "text",
    [
        "Entry\tReviewed\tGene Names\n" + each("P1\treviewed\t{g}"),
        "gene\tstatus\tlength\n" + each("{g}\treviewed\t{g}0"),
        "gene\tdescription\n" + each("{g}\thypothetical protein"),
        each(f"{{g}}\t{MATCH}"),
        each("{g}\t0.5"),
        each("{g}"),
    ],
)
def test_no_column_of_terms(text, enrich):
    with pytest.raises(cc.InputError, match="no column of terms was found"):
        enrich(text)


@pytest.mark.parametrize(("heading", "cell"), [("", ""), ("\tremark", "\tseen in {g}")])
def test_the_only_column_of_sets_is_taken(heading, cell, enrich):
    found = enrich(f"gene\tcolour{heading}\n" + each("{g}\t{t}" + cell, NAMED))
    assert found_pairs(found) == pairs(NAMED)
    assert "Terms are in 'colour'" in found.attrs["notes"][0]


@pytest.mark.parametrize("headings", [("colour", "shape"), ("family", "module")])
def test_term_column_settles_which_column_has_the_sets(headings, enrich):
    rows = [("g1", "a", "x"), ("g2", "a", "y"), ("g3", "b", "x"), ("g4", "b", "y")]
    text = "".join("\t".join(row) + "\n" for row in [("gene", *headings), *rows])
    with pytest.raises(cc.InputError, match=r"several columns.*enrichment\.term_column"):
        enrich(text)
    for at, heading in enumerate(headings, 1):
        assert found_pairs(enrich(text, term_column=heading)) == {(x[0], x[at]) for x in rows}
    with pytest.raises(cc.InputError, match="no column 'size'"):
        enrich(text, term_column="size")


def test_term_column_overrules_go_ids(enrich):
    text = "gene\tgo\tkind\n" + each("{g}\t{t}\t{name}")
    assert found_pairs(enrich(text, term_column="kind")) == pairs(NAMED)
    assert found_pairs(enrich(text, term_column="go")) == pairs(GO)


def test_bare_numbers_are_go_ids_beside_an_ontology(enrich, tmp_path):
    (tmp_path / "o").write_text("".join(f"[Term]\nid: {term}\n" for term in WORDS))
    assert found_pairs(enrich(each("{g} = {n}"), ontology_path=tmp_path / "o")) == pairs(GO)


def test_taxon_without_a_header(enrich):
    text = GO_FILES["gene2go"] + f"2\tg6\t{A}\tIDA\tenables\tx\t-\tProcess\n"
    assert found_pairs(enrich(text, taxon=1)) == pairs(GO)


def test_evidence_in_any_case_and_as_eco_classes(enrich):
    line = "DB\t{}\tenables\t" + A + "\tPMID:1\tECO:{:07}\t\t\t20240101\tDB\t\t\n"
    text = line.format("g1", 314) + line.format("g2", 7669) + line.format("g3", 5589)
    keep, drop = ["ECO:0005589", "IDA"], ["IEA", "ECO:0005589"]
    with pytest.raises(
        cc.InputError, match=r'evidence: \["ECO:0005589", IDA\].*\[IEA, "ECO:0005589"'
    ):
        enrich(text, exclude_evidence=["iea"])
    assert enrich(text, exclude_evidence=["iea"], evidence=keep)["genes"].tolist() == ["g1,g3"]
    assert enrich(text, exclude_evidence=drop)["genes"].tolist() == ["g1"]
    assert enrich(text, evidence=["Ida", "eco:0005589"])["genes"].tolist() == ["g1,g3"]
    with pytest.raises(cc.InputError, match=r"'IAE' is no evidence code.*Did you mean"):
        enrich(text, exclude_evidence=["IAE"])


def go_in(*cells):
    return re.findall(r"GO:\d{7}", " ".join(cells))


# For each real file: its ids' column, a row's terms, and the number of pairs.
REAL = {
    "interproscan.tsv.gz": (0, lambda row: go_in(*row[13:14]), 214),
    "eggnog.emapper.annotations.gz": (0, lambda x: go_in(x[6]) + re.findall(r"ko\d+", x[9]), 3350),
    "trinotate_annotation_report.xls": (0, lambda row: go_in(*row[8:10]), 54),
    "uniprot.tsv.gz": (1, lambda row: go_in(row[16]), 3440),
    "phytozome.annotation_info.txt.gz": (1, lambda row: go_in(row[9]), 1274),
    "pannzer_anno.out.gz": (
        0,
        lambda x: [f"GO:{x[4]}"] * (x[1][:3] in ("BP_", "MF_", "CC_")),
        1093,
    ),
    "mgi.test.gpad": (1, lambda row: [row[3]] * ("NOT" not in row[2]), 143),
    "goa_yeast.gaf": (1, lambda row: [row[4]] * ("NOT" not in row[3]), 562),
}


@pytest.mark.needs("shared")
@pytest.mark.parametrize("name", REAL)
def test_real_files_equal_a_plain_parse(name):
    path, (at, terms, count) = DATA / "annotations" / name, REAL[name]
    with (gzip.open if name.endswith(".gz") else open)(path, "rt") as stream:
        rows = list(csv.reader(stream, delimiter="\t", quoting=csv.QUOTE_NONE))
    rows = [row for row in rows if row[0][0] not in "#!"]
    expected = {(row[at], term) for row in rows for term in terms(row)}
    found = cc.enrich(pd.Series(1, index=sorted({row[at] for row in rows})), path, min_size=1)
    assert found_pairs(found) == expected
    assert len(expected) == count
