"""`compoclust download`: the only code that uses the network."""

import hashlib
import json
import re
import shlex
import sys
from argparse import Namespace
from contextlib import ExitStack
from datetime import UTC, datetime
from http.client import HTTPException
from pathlib import Path
from ssl import SSLError
from urllib.error import HTTPError, URLError
from urllib.request import Request, urlopen

import tenacity
import yaml
from tqdm import tqdm

from compoclust import __version__
from compoclust.cli.organisms import addresses
from compoclust.errors import InputError, quoted
from compoclust.readers.text import limits
from compoclust.readers.text.decoding import count_lines, first_bytes
from compoclust.results.writing import replacing

Entry = dict[str, str]  # what is recorded of one file

_RECORD = "download.json"
_TIMEOUT = 30  # seconds of silence
_PAUSES = (1, 4, 10)  # seconds before each further try
# How each setting's file starts. A proxy's or a portal's page comes with status 200 too.
_STARTS = {"ontology": "format-version:", "annotation": "!", "id_map": "#"}
_RELEASE = re.compile(
    r"^(?:data-version: *(?:releases/)?|! ?date[- ]generated: *)(\S+)", re.M | re.I
)


class _Unusable(Exception):
    """Trying this address again would not help."""


def download(arguments: Namespace) -> int:
    folder, wanted = arguments.out.absolute(), addresses(arguments.organism)
    if arguments.mirror:
        mirror = _mirror(arguments.mirror)
        wanted = {
            key: list(dict.fromkeys(f"{mirror}/{_name(url)}" for url in urls))
            for key, urls in wanted.items()
        }
    record = _read_record(folder / _RECORD)
    paths = {key: folder / _name(urls[0]) for key, urls in wanted.items()}
    if missing := [key for key, path in paths.items() if not _is_present(path, record)]:
        with ExitStack() as staged:  # nothing takes its name until all have come
            record_file = staged.enter_context(replacing(folder / _RECORD))
            for key in missing:
                partial = staged.enter_context(replacing(paths[key]))
                record[paths[key].name] = _fetch(wanted[key], partial, _STARTS[key])
            record_file.write_text(json.dumps(record, indent=2) + "\n", encoding="utf-8")

    for key, path in paths.items():
        kept = "" if key in missing else " (kept from before; for a newer one, name a new folder)"
        print(f"{path.name}: release {record[path.name].get('release')}{kept}")
    settings = {key: str(path) for key, path in paths.items()}
    print(f"Addresses and checksums are in {folder / _RECORD}.\n\nAdd this to your config file:\n")
    print(yaml.safe_dump({"enrichment": settings}, allow_unicode=True, sort_keys=False, width=9999))
    flags = (shlex.quote(f"enrichment.{key}={path}") for key, path in settings.items())
    print("or this to `compoclust run`:\n\n" + " ".join(f"--set {flag}" for flag in flags))
    return 0


def _name(url: str) -> str:
    return url.rpartition("/")[2]


def _mirror(given: str) -> str:
    if re.match(r"(https?|ftp|file)://", given):
        return given.rstrip("/")
    if not Path(given).is_dir():
        raise InputError(f"--mirror {quoted(given)} is neither a web address nor a folder.")
    return Path(given).absolute().as_uri()


def _read_record(path: Path) -> dict[str, Entry]:
    try:
        return {name: dict(entry) for name, entry in json.loads(path.read_bytes()).items()}
    except FileNotFoundError:
        return {}
    except (ValueError, TypeError, AttributeError):
        raise InputError(f"{path} is not a record of downloads. Name another folder.") from None


def _is_present(path: Path, record: dict[str, Entry]) -> bool:
    """A file is never replaced, since earlier results may rest on it."""
    if path.exists() and record.get(path.name, {}).get("sha256") != _checksum(path):
        raise InputError(
            f"{path} exists, and is not a file that {_RECORD} records. Remove it, or name "
            "another folder."
        )
    return path.exists()


def _checksum(path: Path) -> str:
    with path.open("rb") as stream:
        return hashlib.file_digest(stream, "sha256").hexdigest()


def _fetch(urls: list[str], path: Path, start: str) -> Entry:
    """urllib3's Retry would not repeat a transfer that breaks off or comes damaged."""
    retrying = tenacity.Retrying(
        retry=tenacity.retry_if_exception_type(ConnectionError),
        stop=tenacity.stop_after_attempt(len(_PAUSES) + 1),
        wait=tenacity.wait_chain(*map(tenacity.wait_fixed, _PAUSES)),
        before_sleep=_announce,
        reraise=True,
    )
    failures = []
    for url in urls:
        try:
            return retrying(_fetch_once, url, path, start)
        except (_Unusable, ConnectionError) as error:
            failures.append(f"{url} ({error})")
    raise InputError(
        f"Could not download {' or '.join(failures)}. Nothing was kept. Try again later, give "
        "--mirror, or fetch the files by hand: docs/enrichment.md has the addresses."
    )


def _announce(state: tenacity.RetryCallState) -> None:
    name, reason = _name(state.args[0]), state.outcome and state.outcome.exception()
    print(f"{name}: {reason}; trying again in {state.upcoming_sleep:g} s", file=sys.stderr)


def _fetch_once(url: str, path: Path, start: str) -> Entry:
    """Raises ConnectionError if another try may help."""
    modified = _copy(url, path)
    try:
        lines, head = count_lines(path), first_bytes(path, 1 << 16).decode(errors="replace")
    except InputError:
        raise ConnectionError("it came damaged") from None
    if not (lines and head.startswith(start)):
        raise _Unusable(f"not the expected file: it starts with {quoted(head, 30)}")
    release = _RELEASE.search(head)
    return {
        "url": url,
        "release": release[1] if release else modified or "unknown",
        "sha256": _checksum(path),
        "retrieved": datetime.now(UTC).isoformat(timespec="seconds"),
    }


def _copy(url: str, path: Path) -> str | None:
    """Returns when the file was last changed, if the server says."""
    request = Request(url, headers={"User-Agent": f"compoclust/{__version__}"})
    try:
        with urlopen(request, timeout=_TIMEOUT) as response, path.open("wb") as stream:
            size = int(response.headers.get("Content-Length") or 0)
            with tqdm(desc=_name(url), total=size, unit="B", unit_scale=True, disable=None) as bar:
                while chunk := response.read(1 << 16):
                    bar.update(stream.write(chunk))
                    limits.check_bytes(Path(_name(url)), stream.tell())
            if stream.tell() < size:
                raise ConnectionError(f"it broke off after {stream.tell():,} of {size:,} bytes")
            return response.headers.get("Last-Modified")  # type: ignore[no-any-return]
    except HTTPError as error:
        passing = error.code >= 500 or error.code in (408, 429)
        raise (ConnectionError if passing else _Unusable)(f"HTTP {error.code}") from None
    except URLError as error:
        lasting = isinstance(error.reason, FileNotFoundError)
        raise (_Unusable if lasting else ConnectionError)(str(error.reason)) from None
    except (HTTPException, TimeoutError, SSLError) as error:  # other OSErrors are the disk's
        raise ConnectionError(str(error) or type(error).__name__) from None
