import anndata
import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_equal
from scipy import sparse

import compoclust as cc

from helpers import TOY, tsv

COUNTS, SAMPLES = tsv(TOY / "counts.tsv", index_col=0), tsv(TOY / "samples.tsv")
CONDITIONS = SAMPLES.set_index("sample")["condition"]
SMALL = {"k_min": 7, "k_max": 7, "selection": 7, "replicates": "average"}


def test_it_equals_the_workflow_and_writes_nothing(toy_run, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    terms = {"annotation": TOY / "annotation.tsv", "ontology": TOY / "ontology.obo"}
    one = cc.cluster(COUNTS, SAMPLES, transform="logclr", k_max=25, enrichment=terms)
    saved = cc.load(toy_run)["logclr"]
    assert type(one) is type(saved)
    for name in ("clusters", "centers", "selection", "samples", "enrichment"):
        pd.testing.assert_frame_equal(getattr(one, name), getattr(saved, name), check_exact=True)
    assert_equal(dict(one.anndata.obsm), dict(saved.anndata.obsm))
    assert_equal(dict(one.anndata.uns), dict(saved.anndata.uns))
    assert repr(one) == repr(saved) == "<AnalysisResult logclr: 1,120 of 1,200 rows in 7 clusters>"
    assert not list(tmp_path.iterdir())


def annotated(convert):
    return anndata.AnnData(convert(COUNTS.to_numpy(float).T), CONDITIONS.to_frame(), COUNTS[[]])


@pytest.mark.parametrize(
    ("counts", "samples"),
    [
        (COUNTS, CONDITIONS),
        (COUNTS.reset_index(), CONDITIONS.to_dict()),
        (COUNTS.rename_axis(None).astype("Int64"), CONDITIONS.rename_axis(None).to_frame()),
        (COUNTS.astype(pd.SparseDtype(int)), SAMPLES.set_axis(np.arange(12) * 2)),
        (annotated(np.array), None),
        (annotated(sparse.csr_matrix), None),
    ],
)
def test_every_form_of_input_gives_the_same(counts, samples):
    expected = cc.cluster(TOY / "counts.tsv", str(TOY / "samples.tsv"), **SMALL)
    found = cc.cluster(counts, samples, **SMALL)
    assert found.clusters.equals(expected.clusters)
    assert list(found.centers)[-4:] == ["root", "stem", "leaf", "flower"]


def test_numbers_in_the_index_are_ids():
    found = cc.cluster(COUNTS.set_axis(np.arange(1200) + 500), SAMPLES, **SMALL)
    assert found.clusters["id"][:2].tolist() == ["500", "501"]


def test_the_callers_data_are_left_alone():
    data = annotated(np.asfortranarray)
    data.X[0, 0] = np.nan
    cc.cluster(data, missing="zero", **SMALL)
    assert np.isnan(data.X[0, 0])


@pytest.mark.parametrize(
    ("settings", "message"),
    [
        ({"kmax": 3}, "Did you mean 'k_max'"),
        ({"transform": ["clr", "sqrt"]}, "one analysis"),
        ({"study": {"seed": [1, 2]}}, "needs the workflow"),
    ],
)
def test_refusals(settings, message):
    with pytest.raises(cc.InputError, match=message):
        cc.cluster(COUNTS, **settings)


def test_the_plot_has_a_panel_for_each_cluster(toy_run, tmp_path):
    one = cc.load(toy_run)["clr"]
    picture = one.plot()
    for cluster, size in zip(one.centers["cluster"], one.centers["size"], strict=True):
        assert f">{cluster} (n = {size})<" in picture._repr_svg_()
    picture.save(tmp_path / "profiles.png")
    assert (tmp_path / "profiles.png").read_bytes().startswith(b"\x89PNG")


def test_loaded_results_are_a_collection_of_names(toy_run):
    results = cc.load(toy_run)
    assert list(results) == ["identity", "clr", "logclr"]
    assert ("clr" in results, "alr" in results, len(results)) == (True, False, 3)
