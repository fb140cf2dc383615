"""BIOM 1 (JSON) and 2 (HDF5), and mothur's shared files."""

import json
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import replace
from pathlib import Path
from typing import Any

import numpy as np

from compoclust.config.settings import ReadSettings
from compoclust.errors import InputError, listing, setting
from compoclust.readers.sheets.sheet import Sheet
from compoclust.readers.tables.files.h5ad import check_datasets, read_h5ad
from compoclust.readers.tables.raw import RawTable
from compoclust.readers.text.cells import read_columns
from compoclust.readers.text.decoding import count_lines, damage, open_text
from compoclust.readers.text.grid import Grid, Row
from compoclust.readers.text.limits import check_sparse


def read_json_biom(path: Path, sheet: Sheet | None, options: ReadSettings) -> RawTable:
    from scipy import sparse

    count_lines(path, long_lines=True)
    with damage(path, "BIOM"), open_text(path, options.encoding) as stream:
        biom = json.load(stream)
        if not {"rows", "columns", "data"} <= biom.keys():
            raise InputError(f"{path} is JSON, but not BIOM. Save the table as TSV or Parquet.")
        rows, columns = biom["rows"], biom["columns"]
        values: Any = np.array(biom["data"], dtype=float)
        if biom["matrix_type"].lower() == "sparse":
            row, column, entries = values.reshape(len(values), 3).T
            places = row.astype(int), column.astype(int)
            values = sparse.coo_array((entries, places), (len(rows), len(columns))).tocsr()
        if values.shape != (len(rows), len(columns)):
            raise ValueError("its data and its ids differ in number")
        ids, samples = ([str(entry["id"]) for entry in part] for part in (rows, columns))
        return _biom(path, "BIOM 1", ids, samples, values, _by_key(rows), _by_key(columns))


def read_hdf5(path: Path, sheet: Sheet | None, options: ReadSettings) -> RawTable:
    import h5py
    from scipy import sparse

    with damage(path, "h5ad or BIOM"), h5py.File(path, "r") as file:
        if "observation/matrix" in file:
            rows, columns, matrix = file["observation"], file["sample"], file["observation/matrix"]
            shape = len(rows["ids"]), len(columns["ids"])
            check_sparse(path, *shape, len(matrix["data"]))
            check_datasets(path, [rows, columns])
            parts = tuple(matrix[name][()] for name in ("data", "indices", "indptr"))
            values = sparse.csr_array(parts, shape)
            values.check_format()
            ids, samples = (list(map(_text, part["ids"][()])) for part in (rows, columns))
            about = [_by_dataset(part.get("metadata", {})) for part in (rows, columns)]
            return _biom(path, "BIOM 2", ids, samples, values, *about)
    return read_h5ad(path, sheet, options)


def is_shared(grid: Grid) -> bool:
    return [name.casefold()[:3] for name in grid.header[:3]] == ["lab", "gro", "num"]


def read_shared(grid: Grid, options: ReadSettings) -> RawTable:
    """Each line is a sample. There is a set of lines for each distance, with OTUs of its own."""
    sizes = {x[0]: "".join(x[2:3]) for line, x in grid.source() if line > grid.header_line}
    labels = list(sizes)
    if len(labels) > 1 and options.layer not in labels:
        raise InputError(
            f"{grid.path} has OTUs at the distances {listing(labels)}. Choose one, as in "
            f"{setting('layer', '0.03' if '0.03' in labels else labels[0])}."
        )
    if len(labels) > 1:
        source, first = grid.source, grid.header_line

        def chosen() -> Iterator[Row]:
            return (row for row in source() if row[0] == first or row[1][0] == options.layer)

        size = sizes[str(options.layer)]
        header = grid.header[: 3 + int(size)] if size.isdecimal() else grid.header
        grid = replace(grid, header=header, source=chosen, delimiter="")
    otus = [at for at, name in enumerate(grid.header) if at > 2 and name]
    (samples,), values, _ = read_columns(grid, [1], otus, replace(options, decimal="."))
    ids = [grid.header[at] for at in otus]
    return RawTable(
        str(grid.path), "mothur shared", ids, samples, values.T, can_turn=False, takes={"layer"}
    )


def _biom(
    path: Path,
    name: str,
    ids: list[str],
    samples: list[str],
    values: Any,
    *about: dict[str, list[str]],
) -> RawTable:
    rows, columns = about
    # A lineage is the nearest that an OTU has to a name.
    rows = {"name" if key.casefold() == "taxonomy" else key: x for key, x in rows.items()}
    return RawTable(str(path), name, ids, samples, values, rows, sample_table=columns)


def _by_key(entries: Sequence[Mapping[str, Any]]) -> dict[str, list[str]]:
    about = [entry.get("metadata") or {} for entry in entries]
    keys = dict.fromkeys(key for each in about for key in each)
    return {key: [_text(each.get(key)) for each in about] for key in keys}


def _by_dataset(group: Any) -> dict[str, list[str]]:
    if hasattr(group, "shape"):  # version 2.0 has one JSON text
        return _by_key([{"metadata": each} for each in json.loads(group[0]) or ()])
    return {key: list(map(_text, dataset[()].tolist())) for key, dataset in group.items()}


def _text(value: object) -> str:
    if isinstance(value, list):
        return "; ".join(filter(None, map(_text, value)))
    return value.decode() if isinstance(value, bytes) else "" if value is None else str(value)
