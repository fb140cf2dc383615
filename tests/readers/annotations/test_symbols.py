"""Genes' symbols, where a source has them beside its ids."""

import pandas as pd
import pytest

import compoclust as cc
from compoclust.config.plan import resolve
from compoclust.config.settings import Sections
from compoclust.readers.annotations.orgdb import read_orgdb


@pytest.mark.filterwarnings("ignore::UserWarning")
def test_the_official_symbol_of_a_mitochondrial_gene(tmp_path):
    symbols = [("ND1", "MT-ND1"), ("COX1", "MT-CO1"), ("TP53", "TP53"), ("LOC1", "-")]
    (tmp_path / "map").write_text(
        "".join(
            f"9606\t{at}\t{own}\t-\t-\tEnsembl:ENSG0{at}\t1\t-\td\tcoding\t{official}\td\tO\n"
            for at, (own, official) in enumerate(symbols)
        )
    )
    (tmp_path / "a").write_text(
        "".join(f"{x}\tGO:0000001\n" for x in ("MT-ND1", "MT-CO1", "TP53")) + "LOC1\tGO:0000002\n"
    )
    clusters = pd.Series([1, 1, 1, 2], [f"ENSG0{at}" for at in range(4)])
    found = cc.enrich(clusters, tmp_path / "a", id_map=tmp_path / "map", min_size=1)
    assert "ENSG00" in found.iloc[0].to_string()
    assert found.iloc[0]["annotated"] == 3


@pytest.mark.needs("R:org.Hs.eg.db")
def test_an_orgdb_gives_symbols():
    options = Sections(resolve({"enrichment": {"orgdb": "org.Hs.eg.db"}})).enrichment
    assert read_orgdb(["ENSG00000141510"], options).symbols == {("ENSG00000141510",): "TP53"}
