import gzip
import sys
from types import SimpleNamespace

import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose
from scipy.stats import false_discovery_control, fisher_exact

import compoclust as cc
from compoclust.analysis.enrichment.best_terms import significant_terms
from compoclust.analysis.enrichment.gene_sets import join_gene_sets
from compoclust.analysis.enrichment.over_representation import enrich_outcome, enrichment_rows
from compoclust.analysis.study import analyses
from compoclust.config.plan import resolve
from compoclust.config.settings import Sections
from compoclust.readers.annotations.obo import read_obo
from compoclust.readers.annotations.orgdb import read_orgdb
from compoclust.readers.annotations.sources import read_sources
from compoclust.results.handoff import write_handoff

from helpers import DATA, REFERENCE, analyse, call_r, read, tsv

OBO = r"""format-version: 1.4
default-namespace: process

[Term]
id: GO:1
name: root

[Term]
id: GO:2
name: growth \! fast {source="x"} ! a comment
alt_id: GO:20
is_a: GO:1 {is_inferred="true"} ! root

[Term]
id: GO:3
name: cell growth
relationship: part_of GO:2 ! growth
relationship: regulates GO:4

[Term]
id: GO:4
name: death
is_a: GO:1

[Term]
id: GO:5
is_obsolete: true
replaced_by: GO:4

[Term]
id: GO:6
is_obsolete: true

[Typedef]
id: part_of
is_a: GO:3
"""
LABELS = pd.Series(
    {f"g{at}": "first" if at < 10 else "second" for at in range(100)} | {"bare": "third"}
)
PAIRS = [(f"g{at}", "GO:3" if at < 8 else "GO:2" if at < 10 else "GO:4") for at in range(100)]


def lines(pattern, pairs=PAIRS):
    return "".join(pattern.format(gene=gene, term=term) + "\n" for gene, term in pairs)


def gaf(qualifier="involved_in", evidence="IDA", pairs=PAIRS):
    return lines(
        f"DB\tP-{{gene}}\t{{gene}}\t{qualifier}\t{{term}}\tPMID:1\t{evidence}\t\tP\t\t\tprotein\ttaxon:1\t20200101\tDB\t\t",
        pairs,
    )


@pytest.fixture
def enrich(tmp_path):
    def go(annotation, labels=LABELS, obo=OBO, name="a.txt", **options):
        (tmp_path / name).write_text(annotation)
        (tmp_path / "o.obo.gz").write_bytes(gzip.compress((obo or "").encode()))
        return cc.enrich(labels, tmp_path / name, obo and tmp_path / "o.obo.gz", **options)

    return go


@pytest.mark.needs("shared")
@pytest.mark.parametrize("algorithm", ["classic", "elim", "weight01"])
def test_equals_topgo(algorithm):
    labels = tsv(REFERENCE / "fly_coseq_clusters.tsv", index_col=0)["cluster"]
    relations = ["is_a", "part_of", "regulates", "positively_regulates", "negatively_regulates"]
    found = cc.enrich(
        labels,
        DATA / "fly/gene2go.tsv.gz",
        DATA / "go/bp_2022-07-01.obo.gz",
        algorithm=algorithm,
        relations=relations,
    )
    expected = tsv(REFERENCE / "fly_topgo_bp.tsv.gz")
    expected["q"] = expected.groupby("cluster")["classic"].transform(false_discovery_control)
    both = expected.merge(
        found[found["cluster"].isin(expected["cluster"])], "outer", on=["cluster", "term"]
    )
    assert len(both) == 3 * 3753
    assert_allclose(both["p_value"].fillna(1), both[algorithm], rtol=1e-6)
    hit = both.query("in_cluster_x > 0")
    assert_allclose(
        hit[["annotated_y", "in_cluster_y", "q_value"]],
        hit[["annotated_x", "in_cluster_x", "q"]],
        rtol=1e-6,
    )


@pytest.mark.needs("shared")
def test_shuffled_labels_give_hardly_any_term():
    labels = tsv(REFERENCE / "fly_coseq_clusters.tsv", index_col=0)["cluster"]
    labels[:] = np.random.default_rng(0).permutation(labels)
    found = cc.enrich(
        labels, DATA / "fly/biomart_export.tab.gz", DATA / "go/go-basic_2019-04-17.obo.gz"
    )
    assert found["namespace"].nunique() == 3
    assert (found["q_value"] < 0.05).mean() < 0.001


@pytest.mark.needs("shared")
def test_revigo_gets_the_reports_terms_and_none_of_chance(tmp_path):
    labels = tsv(REFERENCE / "fly_coseq_clusters.tsv", index_col=0)["cluster"]
    files = {
        "annotation": str(DATA / "fly/gene2go.tsv.gz"),
        "ontology": str(DATA / "go/go-basic_2019-04-17.obo.gz"),
    }
    options = Sections(resolve({"enrichment": files})).enrichment
    table, codes = SimpleNamespace(ids=list(labels.index)), labels.to_numpy() - 1
    sets = load_gene_sets(table.ids, [], options)

    def listed(name, codes):
        outcome = SimpleNamespace(
            fit=SimpleNamespace(k=codes.max() + 1),
            profiles=SimpleNamespace(changes=None, means=None),
            labels=lambda: codes,
            universe=lambda: codes >= 0,
        )
        found, enriched = enrich_outcome(table, sets, outcome, options)
        (folder := tmp_path / name).mkdir()
        write_handoff(folder.joinpath, table, outcome, enriched)
        terms = [
            (int(file.stem.removeprefix("revigo_")), line.split()[0])
            for file in sorted(folder.glob("revigo_*"))
            for line in file.read_text().splitlines()
        ]
        assert terms == [(term.cluster, term.term) for term in significant_terms(found)]
        return terms

    assert len(listed("real", codes)) > 100
    assert len(listed("shuffled", np.random.default_rng(0).permutation(codes))) <= 2


@pytest.mark.parametrize(
    "annotation",
    [
        lines("{gene}\t{term}"),
        "gene,go\n" + lines('"{gene}","{term}"'),
        "term\tgene\n" + lines("{term}\t{gene}"),
        lines("{gene}\t{term}, GO:1") + "bare\n",
        "Gene stable ID\tGO term name\tGO term accession\n"
        + lines("{gene}\tx, y\t{term}")
        + "bare\t\t\n",
        "!gaf-version: 2.2\n" + gaf() + gaf("NOT|involved_in", pairs=[("g50", "GO:3")]),
        gaf(""),
        "#tax_id\tGeneID\tGO_ID\tEvidence\tQualifier\tGO_term\tPubMed\tCategory\n"
        + lines("1\t{gene}\t{term}\tIEA\tenables\tx\t-\tProcess")
        + "1\tg50\tGO:3\tIEA\tNOT enables\tx\t-\tProcess\n",
    ],
)
def test_every_format_gives_one_answer(annotation, enrich):
    found = enrich(annotation, algorithm="classic").set_index(["cluster", "term"])
    assert list(found.index) == [
        ("first", "GO:2"),
        ("first", "GO:3"),
        ("first", "GO:1"),
        ("second", "GO:4"),
        ("second", "GO:1"),
    ]
    row = found.loc["first", "GO:3"]
    assert (row["annotated"], row["in_cluster"], row["expected"]) == (8, 8, pytest.approx(0.8))
    assert row["p_value"] == pytest.approx(fisher_exact([[8, 2], [0, 90]], "greater").pvalue)
    assert (row["genes"], row["redundant_with"]) == ("g0,g1,g2,g3,g4,g5,g6,g7", "GO:2")


def test_a_map_need_not_use_go_ids(enrich):
    found = enrich(
        lines("{gene}\t{term}, GO:1").replace("GO:", "PO:"), obo=OBO.replace("GO:", "PO:")
    )
    assert set(found["term"]) == {"PO:1", "PO:2", "PO:3", "PO:4"}


def test_obo_syntax(tmp_path):
    (tmp_path / "o").write_text(OBO)
    terms = read_obo(tmp_path / "o", ["is_a", "regulates"]).terms
    assert {key: term.parents for key, term in terms.items()} == {
        "GO:1": [],
        "GO:2": ["GO:1"],
        "GO:3": ["GO:4"],
        "GO:4": ["GO:1"],
    }
    assert (terms["GO:2"].name, terms["GO:2"].namespace) == ("growth ! fast", "process")


def test_old_ids_are_mapped_and_counted(enrich):
    old = (
        lines("{gene}\t{term}").replace("GO:2", "GO:20").replace("GO:4", "GO:5")
        + "g0\tGO:6\ng0\tGO:7\n"
    )
    found = enrich(old)
    assert found.equals(enrich(lines("{gene}\t{term}")))
    for fate in (
        "alternative ids",
        "obsolete, replaced",
        "obsolete, dropped",
        "not in the ontology",
    ):
        assert f"1 {fate}" in found.attrs["notes"][1]


def test_a_slim_as_the_ontology_is_refused(enrich):
    with pytest.raises(cc.InputError, match=r"90 of its 100 annotations.*slim.*\.ontology"):
        enrich(lines("{gene}\t{term}").replace("GO:4", "GO:44"))
    with pytest.raises(cc.InputError, match="lacks 5 of the 8 terms"):
        enrich(lines("{gene}\t{term}") + "".join(f"g0\tGO:9{at}\n" for at in range(5)))


def test_terms_of_another_branch_or_ontology_do_not_make_a_slim(enrich):
    assert "GO:3" in set(enrich(lines("{gene}\t{term}") + lines("{gene}\tPO:1"))["term"])
    branch = OBO + "".join(f"[Term]\nid: GO:{at}\n" for at in range(1000, 3000))
    found = enrich(lines("{gene}\t{term}").replace("GO:4", "GO:44"), obo=branch)
    assert "only 'process', so no other branch" in " ".join(found.attrs["notes"])


def test_evidence_codes(enrich):
    annotation = gaf() + gaf(evidence="IEA", pairs=[("g50", "GO:3")])
    sizes = [
        enrich(annotation, **options).set_index("term").loc[["GO:3"], "annotated"].iloc[0]
        for options in ({}, {"evidence": ["IDA"]}, {"exclude_evidence": ["IEA"]})
    ]
    assert sizes == [9, 8, 8]
    with pytest.raises(cc.InputError, match="no evidence codes"):
        enrich(lines("{gene}\t{term}"), evidence=["IDA"])


def test_gmt_needs_no_ontology(enrich):
    sets = [
        "A\tna\t" + "\t".join(LABELS.index[:8]),
        "rest\thttp://example.org\t" + "\t".join(LABELS.index[8:100]),
    ]
    top = enrich("\n".join(sets), obo=None, name="s.gmt").iloc[0]
    assert (top["term"], top["in_cluster"], top["p_value"]) == ("A", 8, top["p_classic"])


def test_ensembl_versions_match_and_say_so(enrich):
    found = enrich(
        lines("{gene}\t{term}").replace("g", "ENSG0"),
        LABELS.rename(lambda x: x.replace("g", "ENSG0") + ".7"),
    )
    assert found["genes"][0].startswith("ENSG00.7,")
    assert "ignoring Ensembl version suffixes" in found.attrs["notes"][1]


def test_a_gene_counts_once_however_many_transcripts_it_has(enrich):
    labels = pd.Series({f"{gene}.t{n}": x for n in (3, 1, 2) for gene, x in LABELS.items()})
    by_gene, found = (enrich(lines("{gene}\t{term}"), x) for x in (LABELS, labels))
    assert found.drop(columns="genes").equals(by_gene.drop(columns="genes"))
    assert found["genes"][0].startswith("g0.t1,")
    assert "counts once, which leaves out 200" in found.attrs["notes"][-1]


def test_a_run_counts_each_gene_by_its_most_expressed_transcript(tmp_path):
    (tmp_path / "sets").write_text("".join(f"g{at}\tset{at // 20}\n" for at in range(40)))
    rising = np.outer(np.arange(40) < 20, [-1, 0, 1]) + np.outer(np.arange(40) >= 20, [1, 0, -1])
    means = np.vstack([100 * 2.0 ** rising[np.arange(40) % 2 * 39], 5000 * 2.0**rising])
    ids = [f"g{at}.t{isoform}" for isoform in (1, 2) for at in range(40)]
    counts = pd.DataFrame(np.random.default_rng(0).poisson(means), ids, list("abc"))
    terms = {"annotation": tmp_path / "sets"}
    found = cc.cluster(counts, k_max=2, selection=2, enrichment=terms).enrichment
    assert found.query("q_value < 0.05")["in_cluster"].tolist() == [20, 20]


def test_the_wrong_ids_are_refused(enrich):
    with pytest.raises(cc.InputError, match=r"Only 1 of the 101.*like 'x0'.*like 'g0'"):
        enrich(
            lines("{gene}\t{term}"),
            LABELS.rename(lambda x: x if x == "g7" else x.replace("g", "x")),
        )


def test_a_cycle_is_refused(enrich):
    with pytest.raises(cc.InputError, match=r"cycle: .*'GO:3'"):
        enrich(lines("{gene}\t{term}"), obo=OBO.replace("name: root", "is_a: GO:3"))


@pytest.mark.parametrize(("up", "down", "k"), [(0, 0, 0), (10, 0, 1), (10, 10, 2)])
def test_rows_that_do_not_change_are_in_the_universe(up, down, k, tmp_path):
    means = np.full((101, 6), 1000)
    means[:up, :3], means[100 - down : 100, 3:], means[100] = 9000, 9000, 1
    columns = ["a_1", "a_2", "a_3", "b_1", "b_2", "b_3"]
    counts = pd.DataFrame(np.random.default_rng(0).poisson(means), LABELS.index, columns)
    counts.to_csv(tmp_path / "counts.csv")
    (tmp_path / "sheet.csv").write_text(
        "sample,condition\n" + "".join(f"{x},{x[0]}\n" for x in columns)
    )
    (tmp_path / "a").write_text(lines("{gene}\t{term}") + "bare\tGO:3\n")
    table = read(tmp_path / "counts.csv", samples=tmp_path / "sheet.csv")
    config = resolve({"preset": "patterns", "enrichment": {"annotation": str(tmp_path / "a")}})
    outcome, options = analyse(table, analyses(config)[0]), Sections(config).enrichment
    found, enriched = enrich_outcome(
        table, load_gene_sets(table.ids, [], options), outcome, options
    )

    assert outcome.fit.k == k
    assert "100 expressed ids" in enriched.notes[-1]
    assert set(found["cluster"]) == set(range(1, k + 1))
    if k:
        expected = fisher_exact([[8, 2], [0, 90]], "greater").pvalue
        assert found["p_value"][found["term"].index("GO:3")] == pytest.approx(expected)
    (folder := tmp_path / "handoff").mkdir()
    write_handoff(folder.joinpath, table, outcome, enriched)
    assert set((folder / "universe.txt").read_text().split()) == set(LABELS.index[:100])
    assert len((folder / "gene2go.map").read_text().splitlines()) == 100
    assert len(tsv(folder / "gene_clusters.tsv")) == up + down


def orgdb(**options):
    given = {"enrichment": {"orgdb": "org.Hs.eg.db", "keytype": "SYMBOL", **options}}
    return Sections(resolve(given)).enrichment


def load_gene_sets(ids, names, options):
    return join_gene_sets(ids, names, read_sources([*ids, *names], options))


@pytest.mark.slow
@pytest.mark.needs("R:org.Hs.eg.db", "R:GO.db")
def test_orgdb():
    ids = (
        [f"RPL{n}" for n in range(3, 20)]
        + [f"KRT{n}" for n in range(1, 20)]
        + [f"CDK{n}" for n in range(1, 10)]
    )
    sets = load_gene_sets(
        ids,
        [],
        orgdb(
            relations=[
                "is_a",
                "part_of",
                "regulates",
                "positively_regulates",
                "negatively_regulates",
            ]
        ),
    )
    rows = enrichment_rows(
        sets, ids, np.array([not x.startswith("RPL") for x in ids], dtype=int), "classic", 5
    )
    translation = next(row for row in rows if row[:3] == (0, "GO:0006412", "translation"))
    expected = call_r(
        "function() suppressMessages(AnnotationDbi::select("
        'org.Hs.eg.db::org.Hs.eg.db, "GO:0006412", "SYMBOL", "GOALL"))$SYMBOL'
    )
    assert translation[4] == len(set(expected) & set(ids))
    assert translation[7] < 1e-6
    with pytest.raises(cc.InputError, match=r"no such keytype.*ENSEMBL"):
        load_gene_sets(ids, [], orgdb(keytype="NAME"))
    with pytest.raises(cc.InputError, match="not installed"):
        load_gene_sets(ids, [], orgdb(orgdb='x"); stop("run'))


@pytest.mark.needs("R:org.Hs.eg.db")
@pytest.mark.slow
def test_the_keytype_is_found():
    def terms(ids, **options):
        annotation = read_orgdb(ids, orgdb(**options))
        return annotation.keys, annotation.terms_of[ids[0],], annotation.notes

    keys, by_symbol, notes = terms(["TP53"], keytype="ENSEMBL")
    assert (keys, notes) == (
        ["SYMBOL"],
        ["Our ids fit keytype SYMBOL, not ENSEMBL, so that was used."],
    )
    assert terms(["ENSG00000141510"], keytype="ENSEMBL") == (["ENSEMBL"], by_symbol, [])
    assert terms(["191170"], keytype="OMIM")[1] == by_symbol  # through AnnotationDbi
    with pytest.raises(cc.InputError, match=r"ENTREZID '1'.*enrichment.keytype"):
        terms(["TP53"], keytype="ENTREZID")


def test_without_r_the_message_says_what_to_install(monkeypatch):
    monkeypatch.setitem(sys.modules, "rpy2", None)
    with pytest.raises(cc.InputError, match="Install R, then compoclust's extra `r`"):
        load_gene_sets(["a"], [], orgdb())


@pytest.mark.needs("R:org.Hs.eg.db", "R:GO.db")
def test_an_orgdb_gives_symbols():
    sets = load_gene_sets(["ENSG00000141510.17", "other"], [], orgdb(keytype="ENSEMBL"))
    assert sets.symbols == ["TP53", ""]
