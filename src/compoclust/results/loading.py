"""Open a saved run."""

import hashlib
import io
import json
import os
import shlex
import warnings
from collections.abc import Iterator
from contextlib import suppress
from dataclasses import dataclass
from functools import cached_property
from pathlib import Path
from typing import TYPE_CHECKING, Any

import pandas as pd

from compoclust.config.workflows import APPLICATIONS
from compoclust.errors import InputError, as_path, listing, quoted, suggestion
from compoclust.results.tables import Files
from compoclust.results.version import check_version
from compoclust.results.writing import MANIFEST, write_rows

if TYPE_CHECKING:
    from anndata import AnnData

    from compoclust.results.plot import Picture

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
    "error",
    "trait",
    "highest",
    "dataset",
    "verdict",
    "checked_by",
)


@dataclass(frozen=True)
class _Run:
    """A run removes provenance.json before it changes anything, so that file identifies it."""

    folder: Path
    stamp: tuple[bytes, int] | None

    @classmethod
    def now_in(cls, folder: Path) -> "_Run":
        try:
            path = folder / "provenance.json"
            return cls(folder, (path.read_bytes(), path.stat().st_mtime_ns))
        except OSError:
            return cls(folder, None)

    @cached_property
    def _checksums(self) -> dict[str, str] | None:
        """Releases before 0.4.0 recorded none."""
        with suppress(ValueError, AttributeError):
            return json.loads(self.stamp[0]).get("results") if self.stamp else None
        return None

    def read(self, name: Path | str) -> bytes | None:
        """None if the run has no such file, though an earlier one may have left it."""
        content = (self.folder / name).read_bytes() if (self.folder / name).is_file() else None
        if self.now_in(self.folder) != self:
            raise InputError(
                f"{self.folder} has changed since it was loaded, so {name} may not belong with "
                "what you have read. Load it again."
            )
        if self._checksums is None or name == "provenance.json":
            return content
        if (recorded := self._checksums.get(Path(name).as_posix())) is None:
            return None
        if hashlib.sha256(_present(content, self.folder / name)).hexdigest() != recorded:
            raise InputError(
                f"{self.folder / name} is not the file that provenance.json records. It was "
                "edited, or a later run has not finished. Run the workflow again."
            )
        return content


@dataclass(frozen=True, repr=False)
class AnalysisResult:
    """Each table is read when it is first used, and refused if the folder has been run again since
    it was loaded. Ids and names are always text."""

    path: Path  # for an analysis in memory, just its name
    _memory: dict[str, bytes] | None = None  # its files
    _run: _Run | None = None  # for one on disk

    @cached_property
    def clusters(self) -> pd.DataFrame:
        return self._table("clusters.tsv").astype({"cluster": "Int64"})

    @cached_property
    def samples(self) -> pd.DataFrame:
        return self._table("samples.tsv")

    @cached_property
    def selection(self) -> pd.DataFrame:
        return self._table("selection.tsv")

    @cached_property
    def centers(self) -> pd.DataFrame:
        return self._table("centers.tsv", text=())

    @cached_property
    def enrichment(self) -> pd.DataFrame | None:
        return self._optional("enrichment.tsv")

    @cached_property
    def evidence(self) -> pd.DataFrame | None:
        """None, like `gain`, in results of release 0.1.0."""
        return self._optional("evidence.tsv")

    @cached_property
    def gain(self) -> pd.DataFrame | None:
        return self._optional("gain.tsv")

    @cached_property
    def changes(self) -> pd.DataFrame | None:
        return self._optional("changes.tsv")

    @cached_property
    def scores(self) -> pd.DataFrame | None:
        """None, like `traits`, in results of releases before 0.3.0."""
        return self._optional("scores.tsv")

    @cached_property
    def traits(self) -> pd.DataFrame | None:
        return self._optional("traits.tsv")

    @cached_property
    def datasets(self) -> pd.DataFrame | None:
        """None unless several data sets were clustered together."""
        return self._optional("datasets.tsv")

    @cached_property
    def anndata(self) -> "AnnData":
        from compoclust.results.archive import read_archive

        return read_archive(self.path / "result.h5ad", self._needed("result.h5ad"))

    @cached_property
    def verdict(self) -> str | None:
        """As in summary.tsv, such as "supported". None in results from before release 0.3.0."""
        return self.anndata.uns.get("verdict")  # type: ignore[no-any-return]

    @cached_property
    def signal_p_value(self) -> float | None:
        """As in summary.tsv. None if nothing could be tested, and in results from before 0.4.0."""
        p = self.anndata.uns.get("signal_p_value")
        return None if p is None else float(p)

    @cached_property
    def notes(self) -> list[str]:
        """How the input was read, and what was decided. Empty in results from before 0.4.0."""
        return list(json.loads(self.anndata.uns.get("notes", "[]")))

    def plot(self) -> "Picture":
        """Each cluster's profile, as a picture that Jupyter shows and that has `save(path)`."""
        from compoclust.results.plot import plot_profiles

        return plot_profiles(self.anndata, self.enrichment, self.evidence)

    def __repr__(self) -> str:
        return (
            f"<AnalysisResult {self.path.name}: {self.clusters['cluster'].count():,} of "
            f"{len(self.clusters):,} rows in {len(self.centers)} clusters>"
        )

    def _table(self, name: str, text: tuple[str, ...] = _TEXT) -> pd.DataFrame:
        return _parse(self._needed(name), text)

    def _optional(self, name: str) -> pd.DataFrame | None:
        return None if (content := self._read(name)) is None else _parse(content, _TEXT)

    def _needed(self, name: str) -> bytes:
        return _present(self._read(name), self.path / name)

    def _read(self, name: str) -> bytes | None:
        if self._run:
            return self._run.read(Path("analyses", self.path.name, name))
        return (self._memory or {}).get(name)


def in_memory(name: str, files: Files, archive: bytes) -> AnalysisResult:
    """Through the same text as on disk, so that the two cannot differ."""
    memory = {"result.h5ad": archive}
    for file, table in files.items():
        write_rows(stream := io.StringIO(newline=""), table)
        memory[file] = stream.getvalue().encode()
    return AnalysisResult(Path(name), memory)


@dataclass(frozen=True, repr=False)
class Results:
    """Like a dict, it is indexed by the analyses' names and iterates over them."""

    path: Path
    provenance: dict[str, Any]
    summary: pd.DataFrame
    analyses: dict[str, AnalysisResult]

    def __getitem__(self, name: str) -> AnalysisResult:
        if error := _failures(self.summary).get(name):
            raise InputError(f"Analysis {quoted(name)} failed: {error}")
        if name not in self.analyses:
            raise InputError(
                f"{self.path} has no analysis {quoted(name)}. {suggestion(name, self.analyses)}"
            )
        return self.analyses[name]

    def __iter__(self) -> Iterator[str]:
        return iter(self.analyses)

    def __len__(self) -> int:
        return len(self.analyses)

    def __repr__(self) -> str:
        return f"<Results in {self.path}: {listing(self.analyses)}>"


def load(path: str | os.PathLike[str]) -> Results:
    """Open the folder that was a run's ``--out``, or the ``results`` folder in it."""
    folder = as_path(path, "path")
    if not any((folder / name).exists() for name in ("provenance.json", MANIFEST)):
        folder /= "results"
    _refuse_unfinished(folder)
    run = _Run.now_in(folder.absolute())
    for name, workflow in APPLICATIONS.items():
        place = folder if run.stamp and run.folder.name == name else folder / name
        if place.is_dir() and not (folder / "summary.tsv").exists():
            raise InputError(
                f"{path} holds a {workflow.title} run, and no clustering of a table. Its results "
                f"are the tables and report.html in {place}."
            )
    try:
        provenance = json.loads(run.read("provenance.json") or "")
        version = provenance["format_version"]
    except (OSError, ValueError, KeyError, TypeError):
        raise InputError(
            f"{path} holds no finished run: it has no readable provenance.json."
        ) from None
    check_version(folder, version)
    summary = _parse(_present(run.read("summary.tsv"), folder / "summary.tsv"), _TEXT)
    failed = _failures(summary)
    if failed:
        warnings.warn(f"{listing(failed)} failed: see the summary's column `error`.", stacklevel=2)
    names = [name for name in summary["analysis"] if name not in failed]
    analyses = {name: AnalysisResult(folder / "analyses" / name, None, run) for name in names}
    return Results(folder, provenance, summary, analyses)


def run_around(path: Path) -> Path | None:
    """The results folder that an analysis's file lies in, if any. An unfinished one is refused."""
    if len(parents := path.resolve().parents) > 2 and parents[1].name == "analyses":
        _refuse_unfinished(parents[2])
        return parents[2]
    return None


def verified(path: Path) -> bytes | None:
    """An analysis's file, as its run wrote it. None if it lies in no run."""
    folder = run_around(path)
    return _Run.now_in(folder).read(path.resolve().relative_to(folder)) if folder else None


def _refuse_unfinished(results: Path) -> None:
    """A run removes provenance.json before it changes anything, and writes it last."""
    manifest = results / MANIFEST
    begun = manifest.is_file() and b"results/provenance.json" in manifest.read_bytes()
    if begun and not (results / "provenance.json").exists():
        out = results.parent if results.name else Path("..")
        way = "Repeat its command, without targets"
        if (config := out / "config.resolved.yaml").exists():
            way = shlex.join(["compoclust", "run", "--config", str(config), "--out", str(out)])
        raise InputError(
            f"{results} holds no finished run: the last one is unfinished, so its files may not "
            f"belong together. To finish it: {way}"
        )


def _failures(summary: pd.DataFrame) -> dict[str, str]:
    rows = zip(summary["analysis"], summary.get("error", ()), strict=False)
    return {name: error for name, error in rows if error}


def _present(content: bytes | None, path: Path) -> bytes:
    if content is None:
        raise InputError(f"{path} is missing. Run the workflow again to write it.")
    return content


def _parse(content: bytes, text: tuple[str, ...]) -> pd.DataFrame:
    columns = pd.read_csv(io.BytesIO(content), sep="\t", nrows=0).columns
    blanks = {name: [""] for name in columns if name not in text}
    types: dict[str, type] = dict.fromkeys(text, str)
    if content.count(b"\n") == 1:  # with no rows to go by, pandas would not know them for numbers
        types |= dict.fromkeys(blanks, float)
    return pd.read_csv(
        io.BytesIO(content), sep="\t", dtype=types, keep_default_na=False, na_values=blanks
    )
