"""Matrix Market, with the names of its rows and columns in files beside it."""

import re
from pathlib import Path

from compoclust.config.settings import ReadSettings
from compoclust.errors import InputError
from compoclust.readers.sheets.sheet import Sheet
from compoclust.readers.tables.raw import RawTable
from compoclust.readers.text import limits
from compoclust.readers.text.decoding import count_lines, damage, open_bytes, open_text
from compoclust.readers.text.limits import check_sparse


def read_matrix_market(path: Path, sheet: Sheet | None, options: ReadSettings) -> RawTable:
    from scipy.io import mmread

    count_lines(path)
    with damage(path, "Matrix Market"):
        with open_text(path) as text:
            size = next(line for line in text if line.strip() and not line.startswith("%"))
        rows, columns, *entries = map(int, size.split())
        check_sparse(path, rows, columns, entries[0] if entries else rows * columns)
        with open_bytes(path) as stream:
            values = mmread(stream)
    row_file, column_file = index_files(path)
    features, samples = (_index(file, options.encoding) for file in (row_file, column_file))
    for file, lines, wanted in ((row_file, features, rows), (column_file, samples, columns)):
        if len(lines) != wanted:
            raise InputError(
                f"{file} has {len(lines):,} lines, but {path.name} is {rows:,} × {columns:,}. "
                "They must belong together, with features as the matrix's rows."
            )
    names = (
        {"gene_name": [cells[1] for cells in features]}
        if min(map(len, features), default=0) > 1
        else {}
    )
    ids, sample_names = ([cells[0] for cells in lines] for lines in (features, samples))
    return RawTable(str(path), "Matrix Market", ids, sample_names, values, names)


def index_files(matrix: Path) -> tuple[Path, Path]:
    """The row and column names beside a matrix, as 10x, GEO or Expression Atlas name them."""
    stem = re.sub(r"\.mtx(\.gz)?$", "", matrix.name)
    prefixes = {stem.removesuffix("matrix"), f"{stem}.", f"{stem}_", f"{stem}.mtx_", ""}
    files = []
    for words in (("features", "genes", "rows"), ("barcodes", "samples", "cols", "columns")):
        candidates = [
            matrix.with_name(prefix + word + ending + zipped)
            for prefix in sorted(prefixes, key=lambda text: (-len(text), text))
            for word in words
            for ending in (".tsv", ".txt", "")
            for zipped in ("", ".gz")
        ]
        file = next((file for file in candidates if file.is_file()), None)
        if file is None:
            raise InputError(f"{matrix} needs its index file {words[0]}.tsv in the same folder.")
        files.append(file)
    return files[0], files[1]


def _index(path: Path, encoding: str | None) -> list[list[str]]:
    limits.check_shape(path, count_lines(path), 1)
    with open_text(path, encoding) as stream:
        return [line.strip().split("\t") for line in stream if line.strip()]
