"""Which files in results/ are ours. No other is ever replaced or removed.

The manifest has those that rules declare. Where names depend on the data, as in handoff/ and
figures/, the folder has a list of its own. Either names a file before that file is there.
"""

import fcntl
import os
from collections.abc import Collection, Iterable, Iterator
from contextlib import contextmanager, suppress
from pathlib import Path

from compoclust.errors import InputError, listing
from compoclust.results.migrations import with_unlisted
from compoclust.results.writing import MANIFEST, PARTIAL, replacing, write_lines

_LIST = ".written"


def owned(folder: Path) -> set[str]:
    """Paths within the output folder. One that ends in / is a folder."""
    return set(_lines(folder / "results" / MANIFEST))


def claim(folder: Path, paths: Collection[str]) -> None:
    if not owned(folder).issuperset(paths):
        with _manifest(folder) as ours:
            ours.update(paths)


def disown(folder: Path, paths: Iterable[str]) -> None:
    """Remove what is ours of these files and folders."""
    with _manifest(folder) as ours:
        for path in sorted(ours.intersection(paths)):
            ours.remove(path)
            if path.startswith("results/") and _inside(path):
                if path.endswith("/"):
                    remove_listed(folder / path)
                else:
                    _remove(folder / path, folder / "results")


def refuse_foreign(folder: Path, planned: Iterable[str]) -> None:
    ours = owned(folder)
    ours |= {f"{path.rpartition('/')[0]}/" for path in ours}
    foreign = [path for path in planned if path not in ours and _occupied(folder / path)]
    if foreign:
        raise InputError(not_ours(folder, foreign))


def not_ours(folder: Path, names: Iterable[object]) -> str:
    return (
        f"{folder} already has {listing(names)}, which compoclust did not write and will not "
        "replace. Move that away, or choose another --out."
    )


def listed(place: Path) -> set[Path]:
    """Our files in a folder with a list."""
    names = _lines(place / _LIST) if (place / _LIST).exists() else None
    return {place / name for name in with_unlisted(place, names) if _inside(name)}


@contextmanager
def relisting(place: Path, files: Collection[Path]) -> Iterator[None]:
    """Meanwhile these files take the place of the listed ones."""

    def record(paths: Iterable[Path]) -> None:
        with replacing(place / _LIST) as partial:
            write_lines(partial, sorted(str(path.relative_to(place)) for path in paths))

    before = listed(place)
    if foreign := [path for path in files if path not in before and os.path.lexists(path)]:
        raise InputError(not_ours(place.absolute(), (path.relative_to(place) for path in foreign)))
    record(before.union(files))
    yield
    for path in before.difference(files):
        _remove(path, place)
    record(files)


def remove_listed(place: Path) -> None:
    for path in [*listed(place), place / _LIST]:
        _remove(path, place.parent)


def clear_partial_files(places: Iterable[Path]) -> None:
    """What killed jobs left half written."""
    for place in places:
        for partial in list(place.rglob(f".*{PARTIAL}.*")):
            partial.unlink(missing_ok=True)


@contextmanager
def _manifest(folder: Path) -> Iterator[set[str]]:
    """To change it. Jobs take turns."""
    (folder / ".compoclust").mkdir(parents=True, exist_ok=True)
    with (folder / ".compoclust/manifest.lock").open("w") as lock:
        with suppress(OSError):  # a file system without locks
            fcntl.flock(lock, fcntl.LOCK_EX)
        yield (ours := owned(folder))
        if not ours:
            (folder / "results" / MANIFEST).unlink(missing_ok=True)
        elif ours != owned(folder):
            with replacing(folder / "results" / MANIFEST) as partial:
                write_lines(partial, sorted(ours))


def _remove(path: Path, top: Path) -> None:
    """With the folders below `top` that this empties."""
    path.unlink(missing_ok=True)
    with suppress(OSError):
        for parent in path.relative_to(top).parents[:-1]:
            (top / parent).rmdir()


def _inside(name: str) -> bool:
    """A list in someone else's run may name any path."""
    return bool(Path(name).parts) and not Path(name).is_absolute() and ".." not in Path(name).parts


def _lines(path: Path) -> list[str]:
    return path.read_text("utf-8", errors="replace").splitlines() if path.is_file() else []


def _occupied(path: Path) -> bool:
    return any(path.iterdir()) if path.is_dir() else os.path.lexists(path)
