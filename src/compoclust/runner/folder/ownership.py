"""Look after an output folder: one run at a time, and never a file that is not ours."""

import atexit
import errno
import fcntl
import os
import shutil
import socket
from collections.abc import Collection, Iterable
from contextlib import suppress
from itertools import count
from pathlib import Path
from typing import TextIO

from compoclust.errors import InputError, listing
from compoclust.results.writing import MANIFEST, PARTIAL, replacing, write_lines
from compoclust.runner.paths import ANALYSIS, EARLIER, FIGURE_LIST, FIGURES

_held: dict[Path, TextIO] = {}


def hold(folder: Path) -> bool:
    """Lock the folder until `release`, or until this process dies. True if the last run died.

    Snakemake's lock is a file, which outlives a killed run. Ours is the kernel's, which does not.
    """
    path = (folder / ".compoclust/lock").resolve()
    if path in _held:
        return False
    path.parent.mkdir(parents=True, exist_ok=True)
    lock = path.open("a+", encoding="utf-8")
    lock.seek(0)
    holder = lock.read().strip()
    try:
        fcntl.flock(lock, fcntl.LOCK_EX | fcntl.LOCK_NB)
    except OSError as error:
        lock.close()
        if error.errno in (errno.EAGAIN, errno.EACCES):
            raise InputError(
                f"{folder} is locked: another run ({holder}) is using it. Wait for that, or "
                "choose another --out."
            ) from None
        return False  # a file system without locks: Snakemake's own is all there is
    host = socket.gethostname()
    # Some cluster file systems lock only within a node, so elsewhere a holder may be alive.
    if holder and not holder.endswith(f" on {host}") and _locks_are_local(path):
        lock.close()
        return False
    lock.truncate(0)
    lock.write(f"process {os.getpid()} on {host}")
    lock.flush()
    _held[path] = lock
    return bool(holder)


@atexit.register
def release() -> None:
    while _held:
        with _held.popitem()[1] as lock:
            lock.truncate(0)


def clear_dead_run(folder: Path) -> None:
    shutil.rmtree(folder / ".snakemake/locks", ignore_errors=True)
    clear_partial_files(folder)


def clear_partial_files(folder: Path) -> None:
    for part in ("results", ".compoclust"):
        for partial in list((folder / part).rglob(f".*{PARTIAL}.*")):
            partial.unlink(missing_ok=True)


def refuse_foreign(folder: Path, planned: Iterable[str]) -> None:
    """`planned` are paths within the folder; one ending in / is a folder of ours."""
    ours = owned(folder)
    if foreign := [path for path in planned if path not in ours and _occupied(folder / path)]:
        raise InputError(
            f"{folder} already has {listing(foreign)}, which compoclust did not write and will not "
            "replace. Move that away, or choose another --out."
        )


def claim(folder: Path, planned: Iterable[str]) -> None:
    _record(folder, owned(folder).union(planned))


def disown(folder: Path, outdated: Iterable[str]) -> None:
    """Remove those of these files that are ours. Claimed folders stay."""
    ours = owned(folder)
    gone = {path for path in ours.intersection(outdated) if not path.endswith("/")}
    remove(folder, gone)
    _record(folder, ours - gone)


def other_analyses(folder: Path, wanted: Collection[str]) -> list[str]:
    names = {path.split("/")[2] for path in owned(folder) if path.startswith("results/analyses/")}
    return sorted(names - {*wanted, "", ".", ".."})


def set_aside(folder: Path, wanted: Collection[str]) -> None:
    """Move the folders of all other analyses out of the results."""
    sources = {name: ANALYSIS.format(analysis=name) for name in other_analyses(folder, wanted)}
    for name, source in sources.items():
        if any(path.is_file() for path in (folder / source).rglob("*")):
            places = (folder / EARLIER / (f"{name}-{n}" if n > 1 else name) for n in count(1))
            (folder / EARLIER).mkdir(exist_ok=True)
            shutil.move(folder / source, next(place for place in places if not place.exists()))
        shutil.rmtree(folder / source, ignore_errors=True)  # by now, only empty folders
    gone = tuple(f"{source}/" for source in sources.values())
    _record(folder, [path for path in owned(folder) if not path.startswith(gone)])


def remove_figures(folder: Path) -> None:
    listed = folder / FIGURES / FIGURE_LIST
    if listed.is_file():
        names = [*_lines(listed), "captions.tsv", FIGURE_LIST]
        remove(folder, (f"{FIGURES}/{name}" for name in names))


def remove(folder: Path, paths: Iterable[str]) -> None:
    """With the folders that this empties. A list in someone else's run may name any path."""
    for path in map(Path, paths):
        if path.parts[:1] == ("results",) and ".." not in path.parts:
            (folder / path).unlink(missing_ok=True)
            with suppress(OSError):
                for parent in path.parents[:-2]:
                    (folder / parent).rmdir()


def owned(folder: Path) -> set[str]:
    return set(_lines(folder / "results" / MANIFEST))


def _record(folder: Path, paths: Iterable[str]) -> None:
    with replacing(folder / "results" / MANIFEST) as partial:
        write_lines(partial, sorted(paths))


def _lines(path: Path) -> list[str]:
    return path.read_text("utf-8", errors="replace").splitlines() if path.is_file() else []


def _occupied(path: Path) -> bool:
    return any(path.iterdir()) if path.is_dir() else os.path.lexists(path)


def _locks_are_local(path: Path) -> bool:
    """Lustre's localflock and NFS's nolock, as far as Linux's table of mounts tells."""
    try:
        mounts = [line.split() for line in Path("/proc/mounts").read_text().splitlines()]
    except OSError:
        return False
    options = max((m for m in mounts if path.is_relative_to(m[1])), key=lambda m: len(m[1]))[3]
    return bool(
        {"localflock", "nolock", "local_lock=all", "local_lock=flock"} & set(options.split(","))
    )
