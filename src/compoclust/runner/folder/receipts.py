"""A finished job's receipt: what it was given, and what it wrote, all by content."""

import hashlib
import json
from collections.abc import Iterable, Iterator, Mapping
from dataclasses import asdict, dataclass
from functools import cache
from pathlib import Path
from typing import Any

from compoclust import __version__
from compoclust.results.provenance import versions
from compoclust.results.writing import replacing
from compoclust.runner.paths import RECEIPTS

Checksums = dict[str, str | None]  # by path; None for a file that is not there


@dataclass(frozen=True)
class Receipt:
    step: str
    task: str  # a digest of the step, its settings, compoclust's code and the libraries
    sources: Checksums  # the user's files
    inputs: Checksums
    outputs: Checksums  # declared or not
    warnings: list[str]
    release: str  # another one's may be of steps that are no more, and name the same outputs

    def holds(self, folder: Path = Path(), spared: Path | None = None) -> bool:
        """Whether its files are as it left them. Those in the folder `spared` need only exist."""
        files = self.inputs | self.outputs
        loose = [path for path in files if spared and Path(path).is_relative_to(spared)]
        return all((folder / path).exists() for path in loose) and unchanged(
            self.sources | {path: files[path] for path in files.keys() - loose}, folder
        )


def unchanged(files: Checksums, folder: Path = Path()) -> bool:
    return all(checksum(folder / path) == then for path, then in files.items())


def task(step: str, settings: Mapping[str, Any]) -> str:
    return digest([step, settings, _code(), versions()])


def path_of(job: str) -> Path:
    return Path(RECEIPTS, f"{job}.json")


def write(job: str, receipt: Receipt) -> None:
    with replacing(path_of(job)) as partial:
        partial.write_text(json.dumps(asdict(receipt)), "utf-8")


def read(job: str) -> Receipt | None:
    return _parse(path_of(job))


def of_step(step: str, folder: Path) -> Iterator[Receipt]:
    """`step` may be *."""
    files = (folder / RECEIPTS).glob(f"{step.replace(':', '.')}-*.json")
    return filter(None, map(_parse, sorted(file for file in files if file.name[0] != ".")))


def behind(paths: Iterable[str | Path], folder: Path = Path()) -> Iterator[Receipt | None]:
    """The receipts of all jobs that led to these files, with None for one that is lost."""
    makers = {made: each for each in of_step("*", folder) for made in each.outputs.items()}
    waiting, seen = [(str(path), checksum(folder / path)) for path in paths], set()
    while waiting:
        receipt = makers.get(waiting.pop())
        if id(receipt) not in seen:
            seen.add(id(receipt))
            yield receipt
            waiting += receipt.inputs.items() if receipt else ()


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


@cache
def _code() -> str:
    """Between two releases, the version alone does not tell installations from git apart."""
    package = Path(__file__).parents[2]
    files = [
        path
        for path in sorted(package.rglob("*.*"))
        if path.suffix in (".py", ".so", ".R", ".js", ".css", ".html") and path.name[0] != "."
    ]
    return digest([__version__, *map(checksum, files)])


def _parse(path: Path) -> Receipt | None:
    try:
        receipt = Receipt(**json.loads(path.read_text("utf-8")))
    except (OSError, ValueError, TypeError):
        return None
    parts = (receipt.sources, receipt.inputs, receipt.outputs)
    sound = receipt.release == __version__ and all(isinstance(part, dict) for part in parts)
    return receipt if sound else None
