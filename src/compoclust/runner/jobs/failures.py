"""Why a job or a command failed, in a sentence."""

import errno
import os
import re
from collections.abc import Mapping
from pathlib import Path

from compoclust.errors import listing

KILLED = (
    "was killed, most likely for lack of memory. Allow more, run fewer jobs at once with --cores, "
    "or cluster fewer rows."
)


def explain(error: BaseException, target: Path) -> str:
    if isinstance(error, MemoryError):
        return "Out of memory. Allow more, or cluster fewer rows."
    if isinstance(error, OSError):
        if error.errno in (errno.ENOSPC, errno.EDQUOT, errno.EFBIG):
            return (
                f"Could not write {target}: {os.strerror(error.errno)}. The disk or quota is full; "
                "free some space and run the same command again."
            )
        return f"{error.filename or target}: {error.strerror or error}."
    return str(error)


def reason_in(log: Path, rule: str) -> str | None:
    """None if the job did not start, or did finish: a cluster fails a group of jobs as one.

    The log is the one thing that reaches us from any node and through any storage.
    """
    text = log.read_text("utf-8", errors="replace") if log.is_file() else ""
    if not text or re.search(r"^\S+ \S+ done in ", text, re.MULTILINE):
        return None
    if match := re.search(r"^\S+ \S+ error: (.*)", text, re.MULTILINE):
        return match[1]
    if match := re.search(r"^Fatal Python error: (.*)", text, re.MULTILINE):
        return f"The step {rule} crashed ({match[1]}). Its log has the details."
    return f"The step {rule} {KILLED}"


def failure_sentences(failed: Mapping[str, str]) -> list[str]:
    """From each failed analysis's reason, one sentence for each distinct reason."""
    names: dict[str, list[str]] = {}
    for name, reason in failed.items():
        names.setdefault(reason, []).append(name)
    return [
        f"{'Analyses' if len(some) > 1 else 'Analysis'} {listing(some)} failed: {reason}"
        for reason, some in names.items()
    ]
