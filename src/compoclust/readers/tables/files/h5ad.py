"""AnnData. Sparse values stay sparse until the samples are chosen."""

import warnings
from collections.abc import Iterable, Mapping, Sequence
from pathlib import Path
from typing import Any

from compoclust.config.settings import ReadSettings
from compoclust.errors import InputError, listing, quoted
from compoclust.readers.sheets.sheet import Sheet
from compoclust.readers.tables.raw import RawTable
from compoclust.readers.text import limits
from compoclust.readers.text.cells import as_text
from compoclust.readers.text.decoding import damage
from compoclust.readers.text.limits import check_sparse

_OTHER_HDF5 = {
    "row_attrs": "a loom file",
    "matrix/barcodes": "Cell Ranger's HDF5 file (its Matrix Market folder can be read)",
    "est_counts": "kallisto's HDF5 file (its abundance.tsv can be read)",
    "cell.names": "an h5Seurat file",
}


def read_h5ad(path: Path, sheet: Sheet | None, options: ReadSettings) -> RawTable:
    import anndata
    import h5py

    layer = options.layer
    with damage(path, "h5ad"), h5py.File(path, "r") as file, warnings.catch_warnings():
        warnings.simplefilter("ignore")  # about old layouts, and names that are checked later
        if "obs" not in file or "var" not in file:
            kind = next((kind for key, kind in _OTHER_HDF5.items() if key in file), "HDF5")
            raise InputError(f"{path} is {kind}, not AnnData. Convert it to h5ad or to a table.")
        layers = list(file.get("layers", ()))
        element = file.get("X") if layer in (None, "X") else file.get(f"layers/{layer}")
        if element is None:
            raise InputError(
                f"{path} has no layer {quoted(layer or 'X')}. Set `layer` to one of "
                f"{listing(layers)}."
            )
        if isinstance(element, h5py.Dataset):
            limits.check_shape(path, *sorted(element.shape, reverse=True))
        else:
            height, width = map(
                int, element.attrs.get("shape", element.attrs.get("h5sparse_shape"))
            )
            entries = len(element["data"])
            check_sparse(path, height, width, entries)
            limits.check_entries(path, entries, height * width)
        parts = element, file["obs"], file["var"]
        if all("encoding-type" in part.attrs for part in parts):
            check_datasets(path, parts)
            values, samples, rows = map(anndata.io.read_elem, parts)
        else:  # before anndata 0.8, a part could not be read without the rest
            check_datasets(path, [file])
            old = anndata.read_h5ad(path)
            values = old.X if layer in (None, "X") else old.layers[layer]
            samples, rows = old.obs, old.var
    return from_annotated(str(path), "h5ad", values, samples, rows, layers, layer)


def check_datasets(path: Path, parts: Iterable[Any]) -> None:
    """A dataset of any size may take no room in an HDF5 file, if nothing was written to it."""
    datasets = []
    for part in parts:
        datasets.append(part)
        if hasattr(part, "visititems"):
            part.visititems(lambda _, inner: datasets.append(inner))
    unwritten = 0
    for dataset in (each for each in datasets if getattr(each, "size", 0)):
        limits.check_entries(path, dataset.size)
        # No filter packs more than about a thousand bytes into one.
        if dataset.nbytes > 2000 * dataset.id.get_storage_size():
            unwritten += dataset.nbytes // 4
    limits.check_entries(path, unwritten, limits.MOST_IMPLIED)


def from_annotated(
    source: str,
    kind: str,
    values: Any,
    samples: Any,
    rows: Any,
    layers: Sequence[str],
    layer: str | None,
) -> RawTable:
    """An AnnData's matrix, `obs` and `var`."""
    table = RawTable(
        source,
        f"{kind}, layer {quoted(layer or 'X')}",
        as_text(rows.index),
        as_text(samples.index),
        values.T,
        _text_columns(rows),
        sample_table=_text_columns(samples),
        takes={"layer"},
    )
    if layers and not layer:
        table.notes.append(f"Read X. If the raw counts are in {listing(layers)}, set `layer`.")
    return table


def _text_columns(frame: Mapping[Any, Any]) -> dict[str, list[str]]:
    return {str(name): as_text(column) for name, column in frame.items()}
