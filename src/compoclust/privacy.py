"""Results are passed on, so they name a file without the folders that say whose it is."""

import re
from collections.abc import Iterable
from pathlib import Path

# An absolute path, or a relative one to a file, which can also lead through someone's folder.
_PATH = re.compile(r"[/\\~]|[A-Za-z]:[/\\]|\w+://|\.\.?[/\\].*\w\.\w+$")
_ROOT = r"(?:~?/|[A-Za-z]:[/\\]|\\\\)"
# The folders of a path in quotes, which may have spaces, or of a bare one.
_FOLDERS = re.compile(rf"""(?<=['"]){_ROOT}[^'"]*[/\\]|(?<![^\s(=]){_ROOT}[\w.][^\s'"]*[/\\]""")


def without_folders(names: Iterable[str]) -> list[str]:
    """Of names that start as paths do, only as many last parts as tell them all apart."""
    names = list(names)
    parts = [re.split(r"[/\\]+", name) if _PATH.match(name) else [name] for name in names]
    for depth in range(1, max(map(len, parts), default=0) + 1):
        short = ["/".join(filter(None, each[-depth:])) for each in parts]
        if len(set(short)) == len(set(names)):
            return short
    return names


def file_name(path: str) -> str:
    """A folder of samples may be the user's own, and so have their name."""
    name = Path(path).name
    return "folder" if name == Path.home().name else name


def hide_folders(text: str, known: Iterable[str] = ()) -> str:
    """In a sentence. A bare path that has spaces can be told only if it is `known`."""
    folders = {str(folder) for path in known for folder in Path(path).absolute().parents[:-1]}
    for folder in sorted(folders, key=len, reverse=True):
        text = text.replace(f"{folder}/", "")
    return _FOLDERS.sub("", text)
