"""Parquet, and the columns of any data frame."""

from collections.abc import Iterator, Sequence
from pathlib import Path
from typing import Any

import numpy as np

from compoclust.config.settings import ReadSettings
from compoclust.errors import InputError, quoted
from compoclust.readers.sheets.sheet import Sheet
from compoclust.readers.tables.columns.roles import assign_roles, head_size
from compoclust.readers.tables.raw import RawTable
from compoclust.readers.text import limits
from compoclust.readers.text.cells import as_text
from compoclust.readers.text.decoding import damage
from compoclust.readers.text.numbers import NotANumber, NumberReader


def read_parquet(path: Path, sheet: Sheet | None, options: ReadSettings) -> RawTable:
    import pyarrow as pa
    import pyarrow.parquet as pq

    with damage(path, "Parquet"):
        file = pq.ParquetFile(path)
        limits.check_shape(path, file.metadata.num_rows, file.metadata.num_columns - 1)
        table = file.read()
    index = (table.schema.pandas_metadata or {}).get("index_columns", [])
    # pandas stores its index last, or only describes it if it is a range.
    order = sorted(range(table.num_columns), key=lambda at: table.column_names[at] not in index)
    header = [table.column_names[at] for at in order]
    columns = []
    for column in (table.column(at) for at in order):
        numeric = pa.types.is_integer(column.type) or pa.types.is_floating(column.type)
        columns.append(column.to_numpy() if numeric else np.array(column.to_pylist(), dtype=object))
    if index and isinstance(index[0], dict) and index[0].get("name"):
        header.insert(0, index[0]["name"])
        columns.insert(0, np.arange(*(index[0][key] for key in ("start", "stop", "step"))))
    return from_columns(path, "Parquet", header, columns, sheet, options)


def from_columns(
    path: Path | str,
    name: str,
    header: Sequence[str],
    columns: Sequence[Any],
    sheet: Sheet | None,
    options: ReadSettings,
) -> RawTable:
    """A data frame's columns: numeric arrays, or object arrays with None where missing."""
    if not columns or not len(columns[0]):
        raise InputError(f"{path} has no rows.")

    def rows(wanted: Sequence[int]) -> Iterator[Sequence[str]]:
        return zip(*(as_text(columns[at]) for at in wanted), strict=True)

    head = [as_text(column[: head_size(len(header))]) for column in columns]
    roles = assign_roles(str(path), header, head, rows, sheet, options)
    texts = [as_text(columns[at]) for at in roles.text_columns]
    ids = texts[0]
    values = np.empty((len(ids), len(roles.samples)))
    for j, at in enumerate(roles.samples):
        if columns[at].dtype != object:
            values[:, j] = columns[at]
            continue
        cells = as_text(columns[at])
        try:
            reader = NumberReader(str(path), [(1, cells)].copy, options.decimal)
            values[:, j] = reader.read(cells)
        except NotANumber as error:
            raise InputError(
                f"{path}, row {quoted(ids[error.position])}, column {quoted(header[at])}: "
                f"{quoted(cells[error.position])} is not a number. Correct it."
            ) from None
    return roles.table(str(path), name, texts, values)
