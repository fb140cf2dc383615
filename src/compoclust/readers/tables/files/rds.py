"""The tables in .rds and .RData files: matrices, data frames and Bioconductor's containers."""

from contextlib import suppress
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

import numpy as np

from compoclust.config.settings import ReadSettings
from compoclust.errors import InputError, listing, quoted
from compoclust.methods.arrays import Floats
from compoclust.readers.rbridge import call_r
from compoclust.readers.sheets.sheet import Sheet
from compoclust.readers.tables.files.frames import from_columns
from compoclust.readers.tables.per_sample.transcripts import reads_per_base
from compoclust.readers.tables.raw import RawTable
from compoclust.readers.text import limits
from compoclust.readers.text.decoding import damage
from compoclust.readers.text.robjects import NeedsR, Node, parse, read_content

# For what only R can read, such as an assay that is computed on demand.
_SIMPLIFY = """
function(path, workspace, most_cells) {
  plain <- function(frame) as.data.frame(frame, optional = TRUE)
  simple <- function(x) {
    package <- attr(class(x), "package")
    if (!is.null(package) && !suppressMessages(requireNamespace(package, quietly = TRUE)))
      stop("it holds a ", class(x)[1], ". Install the R package ", package, ".", call. = FALSE)
    if (length(dim(x)) != 2) return(structure(list(), class = class(x)[1]))
    if (prod(dim(x)) > most_cells) stop("it is too large: the limit is ", most_cells, " cells.")
    if (methods::is(x, "SummarizedExperiment"))
      SummarizedExperiment::SummarizedExperiment(lapply(SummarizedExperiment::assays(x), as.matrix),
        rowData = plain(SummarizedExperiment::rowData(x)),
        colData = plain(SummarizedExperiment::colData(x)))
    else if (is.data.frame(x)) {
      x[] <- lapply(x, function(y) if (is.numeric(y)) as.double(y) else as.character(y))
      x
    } else if (is.list(x) || methods::is(x, "eSet")) x else as.matrix(x)
  }
  saved <- new.env()
  serialize(connection = NULL, suppressMessages(
    if (workspace) as.pairlist(lapply(mget(load(path, saved), saved), simple))
    else simple(readRDS(path))))
}
"""
_SAVE = "Save a matrix, data frame, DGEList, ExpressionSet or SummarizedExperiment."


@dataclass
class _Parts:
    kind: str
    assays: dict[str, Node]
    rows: Node | None = None  # data frames about the rows and the samples
    samples: Node | None = None
    ids: list[str] = field(default_factory=list)  # if they are kept apart from the assays


def read_r(path: Path, sheet: Sheet | None, options: ReadSettings) -> RawTable:
    with damage(path, "R"):
        content = read_content(path)
        with suppress(NeedsR, KeyError):  # a slot may be missing from an old version of a class
            return _table(path, parse(content), sheet, options)
        arguments = str(path), content.startswith(b"RD"), limits.MOST_CELLS
        plain = call_r(_SIMPLIFY, *arguments, purpose=f"Reading {path}")
        return _table(path, parse(bytes(plain)), sheet, options)


def _table(path: Path, saved: Node, sheet: Sheet | None, options: ReadSettings) -> RawTable:
    layer, notes = options.layer, []
    if saved.type == "LIST":
        name, saved, layer = _choose(path, "an R workspace", dict(saved.pairs()), layer)
        notes.append(f"Read the object {quoted(name)}.")
    parts = _parts(saved)
    beside = [x for _, x in saved.items() if x.is_frame] if saved.kind == "list" else []
    if parts is None and saved.kind == "list" and any(_parts(x) for _, x in saved.items()):
        objects = {x or f"number {at}": node for at, (x, node) in enumerate(saved.items(), 1)}
        name, saved, layer = _choose(path, "an R list", objects, layer)
        notes.append(f"Read the list's part {quoted(name)}.")
        parts = _parts(saved)
    if parts is None:
        if saved.kind == "Seurat":
            raise InputError(f"{path} holds a Seurat object. Pool its cells by sample. {_SAVE}")
        if saved.type == "S4" and "seed" in saved.attributes:
            raise NeedsR(saved.kind)
        raise InputError(f"{path} holds a {saved.kind}. {_SAVE}")
    if layer and "" not in parts.assays and layer not in parts.assays:
        raise InputError(
            f"{path} has no assay {quoted(layer)}. Set `layer` to one of {listing(parts.assays)}."
        )
    wanted = [layer, "abundance" * (options.input_type == "abundances"), "counts", "exprs"]
    assay = next(x for x in (*filter(None, wanted), *parts.assays) if x in parts.assays)
    if not layer and assay not in ("", "counts") and parts.assays.keys() != {"exprs"}:
        others = [name for name in parts.assays if name != assay]
        choice = f" To read {listing(others)}, set `layer`." if others else ""
        notes.append(f"Read the assay {quoted(assay)}, and no `counts`.{choice}")

    ids, names, columns = _columns(path, parts.assays[assay])
    ids = parts.ids or ids
    if parts.samples and "rownames" in parts.samples.attributes:  # an assay need not have names
        names = parts.samples.row_names()
    frame = parts.assays[assay].is_frame and not parts.ids and (assay == "" or saved.kind == "list")
    if frame and not ids and columns:
        ids = [str(row + 1) for row in range(len(columns[0]))]
    if not (names and ids):
        raise InputError(f"{path} holds a {parts.kind} that needs row and column names.")
    names, columns = ["", *names], [np.array(ids, dtype=object), *columns]
    about = _text_columns(parts.samples)
    # A container's columns are all samples, and must stay in step with what it says about them.
    in_step = about and not frame and not _about(beside, names[1:])
    by_length = _tpm_and_lengths(path, saved, parts) if assay == "counts" else None
    if in_step or by_length is not None or parts.kind == "tximport list":
        values = np.column_stack(columns[1:]).astype(float)
        table = RawTable(str(path), f"R {parts.kind}", ids, names[1:], values, sample_table=about)
    else:
        table = from_columns(path, f"R {parts.kind}", names, columns, sheet, options)
        table.sample_table = table.sample_table or _about(beside, table.samples)
        if not table.sample_table and table.samples == names[1:]:
            table.sample_table = about
    if design := saved.attributes.get("design"):
        table.stated = tuple(":".join(term) for term in design.terms() if term)
    table.annotations |= _text_columns(parts.rows)
    table.notes[:0] = notes
    table.takes.add("layer")
    table.tpm_and_lengths = by_length
    return table


def _tpm_and_lengths(path: Path, saved: Node, parts: _Parts) -> Floats | None:
    """If the counts came through tximport, and it has not corrected them."""

    def assay(name: str) -> Floats:
        return np.column_stack(_columns(path, parts.assays[name])[2]).astype(float)

    if "avgTxLength" in parts.assays:  # DESeq2 keeps it only then, and without the abundances
        lengths = assay("avgTxLength")
        return np.array([reads_per_base(assay("counts"), lengths), lengths])
    # tximport's list has the flag itself, and tximeta's SummarizedExperiment in its metadata.
    flag = dict(saved.attributes.get("metadata", saved).items()).get("countsFromAbundance")
    if flag and flag.text() == ["no"] and {"abundance", "length"} <= parts.assays.keys():
        return np.array([assay("abundance"), assay("length")])
    return None


def _choose(
    path: Path, kind: str, objects: dict[str, Node], layer: str | None
) -> tuple[str, Node, str | None]:
    """The object's name, the object and the assay. `layer` may be a name, or name$assay."""
    name, _, assay = (layer or "").partition("$")
    if name in objects:
        return name, objects[name], assay or None
    tables = [name for name, node in objects.items() if _holds_numbers(node)]
    if len(tables) == 1:
        return tables[0], objects[tables[0]], layer
    if not tables:
        raise InputError(f"{path} is {kind} with no table in {listing(objects)}. {_SAVE}")
    raise InputError(
        f"{path} is {kind} with several tables. Set `layer` to one of {listing(tables, 20)}."
    )


def _about(frames: list[Node], samples: list[str]) -> dict[str, list[str]]:
    """The columns of a list's data frame that names every sample, in the samples' order."""
    for frame in frames:
        columns = frame.text_columns()
        for key, cells in {"": frame.row_names(), **columns}.items():
            place = {name: at for at, name in enumerate(cells)}
            if samples and len(place) == len(cells) and place.keys() >= set(samples):
                return {
                    x: [column[place[s]] for s in samples]
                    for x, column in columns.items()
                    if x != key
                }
    return {}


def _holds_numbers(node: Node) -> bool:
    if node.is_frame:  # a sample sheet is one too
        return sum(x.type in ("INT", "REAL") and x.kind == "vector" for _, x in node.items()) > 1
    return node.type != "STR" and _parts(node) is not None


def _parts(node: Node) -> _Parts | None:
    slots, kind = node.attributes, node.kind
    if node.is_frame or "Dim" in slots or ("dim" in slots and len(slots["dim"].text()) == 2):
        return _Parts(kind, {"": node})
    if {"assayData", "phenoData"} <= slots.keys():
        rows, samples = (slots[x].attributes["data"] for x in ("featureData", "phenoData"))
        return _Parts(kind, dict(slots["assayData"].items()), rows, samples)
    if {"assays", "colData"} <= slots.keys():
        held = slots["assays"].attributes.get("data") or dict(slots["assays"].items())[".->data"]
        assays = {name or f"number {at}": x for at, (name, x) in enumerate(held.items(), 1)}
        names, rows = slots.get("NAMES"), slots["elementMetadata"]
        if "rowRanges" in slots:
            ranges = slots["rowRanges"].attributes
            names = (ranges.get("partitioning") or ranges["ranges"]).attributes.get("NAMES")
            rows = ranges["elementMetadata"]
        ids = names.text() if names else []
        return _Parts(kind, assays, rows, slots["colData"], ids) if assays else None
    items = dict(node.items()) if node.type == "VEC" else {}
    if "countsFromAbundance" in items:
        matrices = {name: items[name] for name in ("counts", "abundance", "length")}
        return _Parts("tximport list", matrices)
    if assays := {name: x for name, x in items.items() if name in ("counts", "E")}:
        about = items.get("samples") or items.get("targets")
        return _Parts(kind, assays, items.get("genes") or items.get("annotation"), about)
    return None


def _columns(path: Path, node: Node) -> tuple[list[str], list[str], list[Any]]:
    """The row names, the column names and the columns."""
    slots = node.attributes
    if node.is_frame:
        columns = [column.column() for _, column in node.items()]
        if any(column is None for column in columns) or len(set(map(len, columns))) > 1:
            raise NeedsR("a column that is no plain vector")
        return node.row_names(), [name for name, _ in node.items()], columns
    if "dim" not in slots and not node.kind.startswith("dg"):  # Matrix's general, numeric kinds
        raise NeedsR(node.kind)
    height, width = map(int, (slots.get("dim") or slots["Dim"]).text())
    limits.check_shape(path, height, width)
    names = slots.get("dimnames") or slots.get("Dimnames")
    ids, samples = [each.text() for _, each in names.items()] if names else ([], [])
    values = slots.get("x", node).column()
    if node.type == "S4" and node.kind != "dgeMatrix":
        return ids, samples, list(_dense(slots, values, (height, width)).T)
    return ids, samples, list(values.reshape(width, height))


def _dense(slots: dict[str, Node], values: Any, shape: tuple[int, int]) -> Any:
    from scipy import sparse

    i, j, p = (slots[name].parsed.value if name in slots else None for name in "ijp")
    if p is None:
        return sparse.coo_array((values, (i, j)), shape).toarray()
    form = sparse.csc_array if j is None else sparse.csr_array
    matrix = form((values, i if j is None else j, p), shape)
    matrix.check_format()
    return matrix.toarray()


def _text_columns(frame: Node | None) -> dict[str, list[str]]:
    return frame.text_columns() if frame else {}
