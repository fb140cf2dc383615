"""A finished job's receipt: what it was given, and what it wrote, all by content.

Receipts alone say whether work can be kept. Time stamps and Snakemake's metadata, which copying
and cleaning change, have no say.
"""

import hashlib
import json
from collections.abc import Iterable, Iterator, Mapping
from dataclasses import asdict, dataclass
from functools import cache
from pathlib import Path
from typing import Any

from compoclust.results.provenance import versions
from compoclust.results.writing import replacing
from compoclust.runner.paths import RECEIPTS

Checksums = dict[str, str | None]  # by path; None for a file that is not there


@dataclass(frozen=True)
class Receipt:
    step: str
    task: str  # of the step, its settings and compoclust's code
    versions: dict[str, str]
    sources: Checksums  # the user's files
    inputs: Checksums
    outputs: Checksums  # declared or not
    warnings: list[str]

    def holds(self, folder: Path = Path(), same_software: bool = True) -> bool:
        """Whether its files are as it left them, and the libraries are those that it had."""
        now = versions() if same_software else {}
        return all(now.get(name, then) == then for name, then in self.versions.items()) and all(
            checksum(folder / path) == then
            for files in (self.sources, self.inputs, self.outputs)
            for path, then in files.items()
        )


def task(step: str, settings: Mapping[str, Any]) -> str:
    return digest([step, settings, _code()])


def write(output: Path, receipt: Receipt) -> None:
    """`output` is the job's first."""
    with replacing(_place(output)) as partial:
        partial.write_text(json.dumps(asdict(receipt)), "utf-8")


def read(output: str | Path, folder: Path = Path()) -> Receipt | None:
    return _parse(folder / _place(output))


def behind(paths: Iterable[str | Path], folder: Path = Path()) -> Iterator[Receipt | None]:
    """The receipts of all jobs that led to these files, with None for one that is lost."""
    files = sorted((folder / RECEIPTS).glob("[!.]*.json"))
    makers: dict[tuple[str, str | None], Receipt] = {
        made: receipt
        for receipt in filter(None, map(_parse, files))
        for made in receipt.outputs.items()
    }
    waiting, seen = [(str(path), checksum(folder / path)) for path in paths], set()
    while waiting:
        receipt = makers.get(waiting.pop())
        if id(receipt) not in seen:
            seen.add(id(receipt))
            yield receipt
            if receipt:
                waiting += [
                    made for made in receipt.inputs.items() if made[0] not in receipt.sources
                ]


def digest(value: object) -> str:
    return hashlib.sha256(json.dumps(value).encode()).hexdigest()[:32]


def checksums(paths: Iterable[str | Path]) -> Checksums:
    return {str(path): checksum(Path(path)) for path in paths}


def checksum(path: Path) -> str | None:
    if not path.is_file():
        return None
    status = path.stat()
    return _sha256(path.absolute(), status.st_ino, status.st_size, status.st_ctime_ns)


@cache
def _sha256(path: Path, *state: int) -> str:
    with path.open("rb") as stream:
        return hashlib.file_digest(stream, "sha256").hexdigest()


def software() -> None:
    """Find out what every receipt needs. Processes that are forked later then know it."""
    _code()
    versions()


@cache
def _code() -> str:
    """Between two releases, the version alone does not tell installations from git apart."""
    from compoclust import __version__

    package = Path(__file__).parents[2]
    files = [
        path
        for path in sorted(package.rglob("*.*"))
        if path.suffix in (".py", ".so", ".R", ".js", ".css", ".html") and path.name[0] != "."
    ]
    return digest([__version__, *map(checksum, files)])


def _place(output: str | Path) -> Path:
    return Path(RECEIPTS, f"{digest(str(Path(output)))}.json")


def _parse(path: Path) -> Receipt | None:
    try:
        receipt = Receipt(**json.loads(path.read_text("utf-8")))
    except (OSError, ValueError, TypeError):
        return None
    parts = (receipt.versions, receipt.sources, receipt.inputs, receipt.outputs)
    return receipt if all(isinstance(part, dict) for part in parts) else None
