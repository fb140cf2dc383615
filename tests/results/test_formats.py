"""What we ask of the libraries that write two common formats."""

import io

import anndata
import h5py
import numpy as np
import openpyxl
from openpyxl.utils.escape import unescape

from compoclust.results.workbook import xlsx_bytes


def test_an_h5ad_has_only_what_older_readers_know(toy_run):
    path, kinds = toy_run / "results/analyses/clr/result.h5ad", set()
    with h5py.File(path) as file:
        for slot in ("obs", "var", "uns", "obsm"):
            file[slot].visititems(lambda _, element: kinds.add(element.attrs["encoding-type"]))
    assert kinds == {"array", "categorical", "dict", "numeric-scalar", "string", "string-array"}
    found = anndata.read_h5ad(path)
    assert (found.obs_names.name, found.var_names.name) == ("id", "sample")
    assert list(found.obs["cluster"].cat.categories) == list(range(1, found.uns["k"] + 1))


def test_a_workbook_keeps_every_kind_of_cell():
    texts = ["=1+1", " <a> & b\n", "007", "é😀", "\x01\r", "_x0041_", "<r>&</r>"]
    cells = [1, -2.5e-300, np.float32(0.5), True, None, np.nan, np.inf]
    wide = {f"c{at}": [at] for at in range(800)}
    sheets = {"one": {"text": texts, "<&>": cells}, "wide": wide, "bare": {"a": []}, "empty": {}}
    book = openpyxl.load_workbook(io.BytesIO(xlsx_bytes(sheets | {"long": {"a": ["x" * 40_000]}})))
    assert book.sheetnames == [*sheets, "long"]
    one = book["one"]
    # The format escapes `_x0041_` too, and openpyxl leaves text within a cell as it is stored.
    assert [unescape(cell.value) for cell in one["A"][1:]] == texts
    assert {(cell.data_type, cell.number_format) for cell in one["A"]} == {("s", "@")}
    assert [cell.value for cell in one["B"]] == ["<&>", *cells[:4], None, None, None]
    assert (one.freeze_panes, one.auto_filter.ref, one["B1"].font.b) == ("B2", "A1:B8", True)
    assert list(book["wide"].values) == [tuple(wide), tuple(range(800))]
    assert len(book["long"]["A2"].value) == 32_767
