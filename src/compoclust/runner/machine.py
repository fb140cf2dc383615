"""What this process may use of the machine, which is often less than there is."""

import ctypes
import math
import os
import platform
import re
import resource
from collections.abc import Iterator
from contextlib import suppress
from pathlib import Path

_CGROUPS, _OWN_CGROUPS = Path("/sys/fs/cgroup"), Path("/proc/self/cgroup")
_M_ARENA_MAX = -8  # from glibc's malloc.h


def usable_cores() -> int:
    bounds = [len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count()]
    bounds.append(_variable("SLURM_CPUS_PER_TASK") or _variable("SLURM_CPUS_ON_NODE"))
    for folder in _cgroups("cpu"):
        quota = _numbers(folder, "cpu.max", "cpu.cfs_quota_us", "cpu.cfs_period_us")
        if len(quota) == 2:
            bounds.append(math.ceil(quota[0] / quota[1]))
    return min(filter(None, bounds), default=1)


def usable_memory_mb() -> int:
    sizes = [os.sysconf("SC_PHYS_PAGES") * os.sysconf("SC_PAGE_SIZE")]
    for folder in _cgroups("memory"):
        sizes += _numbers(folder, "memory.max", "memory.high", "memory.limit_in_bytes")
    granted = _variable("SLURM_MEM_PER_NODE") or _variable("SLURM_MEM_PER_CPU") * usable_cores()
    return min(filter(None, [min(sizes) >> 20, granted]))


def address_space_gb() -> float | None:
    """The cap of `ulimit -v`, if there is one."""
    cap = resource.getrlimit(resource.RLIMIT_AS)[0]
    return None if cap == resource.RLIM_INFINITY else cap / 2**30


def oom_kills() -> int:
    """How many processes of our own cgroup the kernel has killed for lack of memory."""
    for folder in _cgroups("memory"):
        for name in ("memory.events", "memory.oom_control"):
            with suppress(OSError):
                if count := re.search(r"^oom_kill (\d+)", (folder / name).read_text(), re.M):
                    return int(count[1])
    return 0


def slurm_end_time() -> int:
    """When the Slurm job that we are in reaches its limit. 0 outside one, or before Slurm 23.02."""
    return _variable("SLURM_JOB_END_TIME")


def hold_thread_pools() -> None:
    """Steps run their own threads. This has to come before numpy is imported.

    A library's pool would overrun a job's cores, and BLAS's sums would depend on their number. On
    a large node, the pools alone would also fill a capped address space.
    """
    for library in ("OMP", "OPENBLAS", "MKL", "BLIS", "NUMEXPR"):
        os.environ[f"{library}_NUM_THREADS"] = "1"
    os.environ["VECLIB_MAXIMUM_THREADS"] = os.environ["TOKIO_WORKER_THREADS"] = "1"
    # Snakemake waits for each job in a thread, and glibc would reserve 64 MB for every one.
    if platform.libc_ver()[0] == "glibc":
        ctypes.CDLL(None).mallopt(_M_ARENA_MAX, 8)


def cache_folder() -> Path:
    """It may not exist, nor be writable."""
    return Path(os.environ.get("XDG_CACHE_HOME") or os.path.expanduser("~/.cache"))  # noqa: PTH111


def _variable(name: str) -> int:
    text = os.environ.get(name, "")
    return int(text) if text.isdecimal() else 0


def _cgroups(controller: str) -> Iterator[Path]:
    """Our own group and all above it, in either version of Linux's interface."""
    with suppress(OSError):
        for line in _OWN_CGROUPS.read_text().splitlines():
            _, controllers, path = line.split(":", 2)
            if not controllers or controller in controllers.split(","):
                group = Path(path.lstrip("/"))
                yield from (_CGROUPS / controllers / part for part in (group, *group.parents))


def _numbers(folder: Path, *names: str) -> list[int]:
    """Those in whichever of the files exist. No limit is written as max or as -1."""
    words = []
    for name in names:
        with suppress(OSError):
            words += (folder / name).read_text().split()
    return [int(word) for word in words if word.isdecimal()]
