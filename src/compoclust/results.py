"""Open a saved run."""

import json
import os
from dataclasses import dataclass
from functools import cached_property
from pathlib import Path
from typing import TYPE_CHECKING, Any

import pandas as pd

from compoclust.errors import InputError, quoted, suggestion
from compoclust.files import FORMAT_VERSION

if TYPE_CHECKING:
    from anndata import AnnData

_TEXT = (
    "id",
    "name",
    "status",
    "sample",
    "condition",
    "analysis",
    "term",
    "namespace",
    "genes",
    "redundant_with",
)


@dataclass(frozen=True)
class AnalysisResult:
    """Each table is read when it is first used. Ids and names are always text."""

    path: Path

    @cached_property
    def clusters(self) -> pd.DataFrame:
        return _read(self.path / "clusters.tsv").astype({"cluster": "Int64"})

    @cached_property
    def samples(self) -> pd.DataFrame:
        return _read(self.path / "samples.tsv")

    @cached_property
    def selection(self) -> pd.DataFrame:
        return _read(self.path / "selection.tsv")

    @cached_property
    def centers(self) -> pd.DataFrame:
        return _read(self.path / "centers.tsv", text=())

    @cached_property
    def enrichment(self) -> pd.DataFrame | None:
        path = self.path / "enrichment.tsv"
        return _read(path) if path.exists() else None

    @cached_property
    def anndata(self) -> "AnnData":
        return read_archive(self.path / "result.h5ad")


@dataclass(frozen=True)
class Results:
    path: Path
    provenance: dict[str, Any]
    summary: pd.DataFrame
    analyses: dict[str, AnalysisResult]

    def __getitem__(self, name: str) -> AnalysisResult:
        if name not in self.analyses:
            raise InputError(
                f"{self.path} has no analysis {quoted(name)}. {suggestion(name, self.analyses)}"
            )
        return self.analyses[name]


def load(path: str | os.PathLike[str]) -> Results:
    """Open the folder that was a run's ``--out``, or the ``results`` folder in it."""
    folder = Path(path)
    folder = folder if (folder / "provenance.json").exists() else folder / "results"
    try:
        provenance = json.loads((folder / "provenance.json").read_text("utf-8"))
        version = provenance["format_version"]
    except (OSError, ValueError, KeyError, TypeError):
        raise InputError(
            f"{path} holds no finished run: it has no readable provenance.json."
        ) from None
    _check_version(folder, version)
    summary = _read(folder / "summary.tsv")
    analyses = {name: AnalysisResult(folder / "analyses" / name) for name in summary["analysis"]}
    return Results(folder, provenance, summary, analyses)


def read_archive(path: Path) -> "AnnData":
    from anndata import read_h5ad

    try:
        archive = read_h5ad(path)
        version = archive.uns["format_version"]
    except (OSError, KeyError, TypeError) as error:
        raise InputError(f"{path} is not a readable compoclust result ({error}).") from None
    _check_version(path, int(version))
    return archive


def _check_version(path: Path, version: object) -> None:
    if not isinstance(version, int) or version > FORMAT_VERSION:
        raise InputError(
            f"{path} has format_version {version}, which is newer than this compoclust can read "
            f"({FORMAT_VERSION}). Upgrade compoclust."
        )


def _read(path: Path, text: tuple[str, ...] = _TEXT) -> pd.DataFrame:
    if not path.is_file():
        raise InputError(f"{path} is missing. Run the workflow again to write it.")
    columns = pd.read_csv(path, sep="\t", nrows=0).columns
    blanks = {name: [""] for name in columns if name not in text}
    return pd.read_csv(
        path, sep="\t", dtype=dict.fromkeys(text, str), keep_default_na=False, na_values=blanks
    )
