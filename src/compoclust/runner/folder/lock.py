"""One run at a time in an output folder."""

import errno
import fcntl
import os
import socket
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

from compoclust.errors import InputError


@contextmanager
def holding(folder: Path) -> Iterator[bool]:
    """Lock the folder meanwhile, or until this process dies. Gives True if the last run died.

    Snakemake's lock is a file, which outlives a killed run. Ours is the kernel's, which does not.
    filelock would replace only the call of flock, and would add 11 ms of imports to every run.
    """
    path = (folder / ".compoclust/lock").resolve()
    path.parent.mkdir(parents=True, exist_ok=True)
    with path.open("a+", encoding="utf-8") as lock:
        lock.seek(0)
        holder, host = lock.read().strip(), socket.gethostname()
        # Some cluster file systems lock only within a node, so elsewhere a holder may be alive.
        usable = not (holder and not holder.endswith(f" on {host}") and _locks_are_local(path))
        try:
            fcntl.flock(lock, fcntl.LOCK_EX | fcntl.LOCK_NB)
        except OSError as error:
            if error.errno in (errno.EAGAIN, errno.EACCES):
                raise InputError(
                    f"{folder} is locked: another run ({holder}) is using it. Wait for that, or "
                    "choose another --out."
                ) from None
            usable = False
        if not usable:  # Snakemake's own lock is all there is
            yield False
            return
        lock.truncate(0)
        lock.write(f"process {os.getpid()} on {host}")
        lock.flush()
        try:
            yield bool(holder)
        finally:
            lock.truncate(0)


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
