"""A table or a sample sheet that is already a Python object."""

from collections.abc import Mapping
from dataclasses import replace
from typing import Any

import numpy as np
import pandas as pd

from compoclust.config.settings import ReadSettings
from compoclust.errors import InputError, listing, quoted
from compoclust.readers.sheets.sheet import Sheet, sheet_of
from compoclust.readers.tables.files.frames import from_columns
from compoclust.readers.tables.files.h5ad import from_annotated
from compoclust.readers.tables.raw import RawTable
from compoclust.readers.text.cells import as_text


def table_of(counts: Any, sheet: Sheet | None, options: ReadSettings) -> RawTable:
    if isinstance(counts, pd.DataFrame):
        return _from_frame(counts, sheet, options)
    if not hasattr(counts, "obs_names"):
        raise InputError(
            f"counts must be a DataFrame, an AnnData or a path, not {type(counts).__name__}. Name "
            "an array's rows and columns with pandas.DataFrame(values, ids, samples), or a sparse "
            "one's with anndata.AnnData(values.T)."
        )
    counts = counts.to_memory() if counts.isbacked else counts
    layers = [name for name in counts.layers if name]
    values = counts.X if options.layer in (None, "X") else counts.layers.get(options.layer)
    if values is None:
        raise InputError(
            f"counts has no layer {quoted(options.layer or 'X')}. Set `layer` to one of "
            f"{listing(layers)}."
        )
    # The checks write into the values, which are the caller's.
    parts = values.copy(), counts.obs, counts.var
    return from_annotated("counts", "AnnData", *parts, layers, options.layer)


def sheet_in_memory(samples: Any, options: ReadSettings) -> Sheet:
    """A data frame like the file, or each sample's condition by its name."""
    if isinstance(samples, Mapping):
        samples = pd.Series(samples)
    if isinstance(samples, pd.Series):
        samples = samples.rename_axis("sample").to_frame(samples.name or "condition").reset_index()
    if not isinstance(samples, pd.DataFrame) or samples.empty:
        raise InputError(
            "samples must be a path, a DataFrame with a row for each sample, or a Series or dict "
            "of conditions by sample name."
        )
    header, columns = [str(name) for name in samples], _columns(samples)
    named = bool(options.sample_column)
    if not _only_numbered(samples):
        header.insert(0, str(samples.index.name or ""))
        columns.insert(0, samples.index.to_numpy())
        options = replace(options, sample_column=options.sample_column or header[0] or None)
    rows = list(enumerate(map(list, zip(*map(as_text, columns), strict=True)), 1))
    sheet = sheet_of("samples", header, rows, options)
    # Only a column that the user named is beyond doubt. An index may be of runs, or of factors.
    return replace(sheet, fixed=named, text=[(0, header), *rows])


def _from_frame(frame: pd.DataFrame, sheet: Sheet | None, options: ReadSettings) -> RawTable:
    if frame.index.nlevels > 1 or frame.columns.nlevels > 1:
        raise InputError("counts has a MultiIndex. Give each row and each column a single name.")
    header, heading = [str(name) for name in frame], str(frame.index.name or "")
    if not (_only_numbered(frame) or options.id_column):
        heading = heading if heading and heading not in header else "index"
        options = replace(options, id_column=heading)
    columns = [frame.index.to_numpy(), *_columns(frame)]
    return from_columns("counts", "DataFrame", [heading, *header], columns, sheet, options)


def _only_numbered(frame: pd.DataFrame) -> bool:
    """An index of bare numbers may be what is left of the row numbers after a filter."""
    return frame.index.name is None and pd.api.types.is_integer_dtype(frame.index)


def _columns(frame: pd.DataFrame) -> list[Any]:
    return [
        column.to_numpy(dtype=float, na_value=np.nan)
        if pd.api.types.is_numeric_dtype(column) and not pd.api.types.is_bool_dtype(column)
        else np.where(column.isna(), None, column.to_numpy(dtype=object))  # type: ignore[call-overload]
        for _, column in frame.items()
    ]
