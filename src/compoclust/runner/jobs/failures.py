"""Why a job or a command failed, in a sentence."""

import errno
import os
import re
import time
from collections.abc import Mapping
from contextlib import suppress
from pathlib import Path

from compoclust.errors import listing
from compoclust.runner import machine
from compoclust.runner.jobs import endings

_STAMP = r"(?m)^[\d-]+ [\d:,]+"  # how a line of a job's log begins


def explain(error: BaseException, target: Path) -> str:
    if isinstance(error, MemoryError) or getattr(error, "errno", None) == errno.ENOMEM:
        if cap := machine.address_space_gb():
            return (
                f"Out of memory, with the address space capped at {cap:.3g} GB (ulimit -v). "
                "Raise the cap, run on a machine without it, or cluster fewer rows."
            )
        return "Out of memory. Allow more, or cluster fewer rows."
    if isinstance(error, OSError):
        if error.errno in (errno.ENOSPC, errno.EDQUOT, errno.EFBIG):
            return (
                f"Could not write {target}: {os.strerror(error.errno)}. The disk or quota is full; "
                "free some space and run the same command again."
            )
        return f"{error.filename or target}: {error.strerror or error}."
    return str(error)


def note_ending(log: Path, ending: str) -> None:
    """For a job that cannot write its own last line."""
    with suppress(OSError), log.open("a", encoding="utf-8") as stream:
        stream.write(f"{time.strftime('%Y-%m-%d %H:%M:%S')} ended: {ending}\n")


def reason_in(log: Path, rule: str, account: str = "") -> str | None:
    """None if the job did not start, or did finish: a cluster fails a group of jobs as one.

    The log is the one thing that reaches us from any node and through any storage. `account` is
    the cluster's own, which knows better why it sent a signal.
    """
    text = log.read_text("utf-8", errors="replace") if log.is_file() else ""
    if not text or re.search(f"{_STAMP} done in ", text):
        return None
    if match := re.search(f"{_STAMP} error: (.*)", text):
        return match[1]
    if ending := endings.by_slurm(account):
        return f"The step {rule} {ending}"
    if match := re.search("(?m)^Fatal Python error: (.*)", text):
        return f"The step {rule} {endings.crashed(match[1])} Its log has the details."
    if match := re.search(f"{_STAMP} ended: (.*)", text):
        return f"The step {rule} {match[1]}"
    return (
        f"The step {rule} ended without a word, as after SIGKILL. The system's or the scheduler's "
        f"log may say why.{endings.cap_as_suspect()}"
    )


def failure_sentences(failed: Mapping[str, str]) -> list[str]:
    """From each failed analysis's reason, one sentence for each distinct reason."""
    names: dict[str, list[str]] = {}
    for name, reason in failed.items():
        names.setdefault(reason, []).append(name)
    return [
        f"{'Analyses' if len(some) > 1 else 'Analysis'} {listing(some)} failed: {reason}"
        for reason, some in names.items()
    ]
