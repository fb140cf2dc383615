"""The one exception that users can cause, and the wording that its messages share."""

import json
import os
import re
from collections.abc import Iterable
from difflib import get_close_matches
from pathlib import Path

_MOST_CHOICES = 30
_YAML_WORDS = re.compile("true|false|yes|no|on|off|null", re.IGNORECASE)


class InputError(ValueError):
    """The input or the settings cannot be used. The message names the place and the fix."""


def quoted(text: object, width: int = 80) -> str:
    """A user's text, safe to print and short enough to read."""
    text = str(text)
    return repr(text if len(text) <= width else text[: width - 1] + "…")


def listing(names: Iterable[object], most: int = 6) -> str:
    names = list(names)
    more = f" and {len(names) - most:,} more" if len(names) > most else ""
    return ", ".join(map(quoted, names[:most])) + more or "none"


def suggestion(wrong: object, choices: Iterable[str]) -> str:
    """A sentence that offers the nearest choice, or else all of them if they are few."""
    by_lowercase = {choice.lower(): choice for choice in choices}
    nearest = get_close_matches(str(wrong).lower(), by_lowercase, n=1)
    if nearest:
        return f"Did you mean {quoted(by_lowercase[nearest[0]])}?"
    if len(by_lowercase) <= _MOST_CHOICES:
        return f"Choose from {listing(by_lowercase.values(), _MOST_CHOICES)}."
    nearest = get_close_matches(str(wrong).lower(), by_lowercase, n=3, cutoff=0)
    return f"The nearest of all {len(by_lowercase)} are {listing(map(by_lowercase.get, nearest))}."


def setting(key: str, value: str | Iterable[str]) -> str:
    """A line to copy into a config file."""

    def written(name: str) -> str:
        bare = re.fullmatch(r"[^\W\d]\w*", name) and not _YAML_WORDS.fullmatch(name)
        return name if bare else json.dumps(name, ensure_ascii=not name.isprintable())

    text = written(value) if isinstance(value, str) else f"[{', '.join(map(written, value))}]"
    return f"`{key}: {text}`"


def no_such_column(source: object, name: str, key: str, columns: Iterable[str]) -> InputError:
    return InputError(
        f"{source} has no column {quoted(name)}, which `{key}` names. "
        f"Its columns are {listing(columns, 20)}."
    )


def as_path(value: object, name: str) -> Path:
    if not isinstance(value, str | os.PathLike):
        raise InputError(f"{name} must be a path, not {quoted(value)}.")
    return Path(value)
