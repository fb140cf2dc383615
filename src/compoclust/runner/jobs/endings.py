"""Why a process ended before its work did. Each text follows "The step …", and claims no more than
the evidence shows."""

import re
import resource
import signal
import time

from compoclust.runner import machine

_OUT_OF_MEMORY = (
    "was killed for lack of memory, as {} reports. Allow more, run fewer jobs at once with "
    "--cores, or cluster fewer rows."
)
_TIME_LIMIT = "reached Slurm's time limit. Allow more time, and run the same command again."
_CPU_LIMIT = "used up its limit of CPU time (ulimit -t). Raise that, or run on a compute node."
_SLURM_DELAY = 120  # seconds from a job's limit within which Slurm's signals come
_CRASHES = (signal.SIGABRT, signal.SIGBUS, signal.SIGFPE, signal.SIGILL, signal.SIGSEGV)
_SLURM_SAYS = {
    "DUE TO TIME LIMIT|'TIMEOUT'": _TIME_LIMIT,
    "Detected [0-9]+ oom.kill|'OUT_OF_MEMORY'|Exceeded job memory limit": (
        _OUT_OF_MEMORY.format("Slurm")
    ),
}


class Witness:
    """Made before a child process starts, so that it can tell what changed meanwhile."""

    def __init__(self) -> None:
        self._oom_kills, self._seconds = machine.oom_kills(), _childrens_cpu_seconds()

    def ending(self, status: int) -> str:
        """`status` is negative for a signal. The child has been waited for."""
        if status >= 0:
            return crashed(f"exit status {status}")
        if status == -signal.SIGKILL:
            if machine.oom_kills() > self._oom_kills:
                return _OUT_OF_MEMORY.format("the kernel")
            # `ulimit -t` sets the hard limit too, at which no SIGXCPU comes first.
            limit = resource.getrlimit(resource.RLIMIT_CPU)[1]
            used = _childrens_cpu_seconds() - self._seconds
            if limit != resource.RLIM_INFINITY and used > 0.9 * limit:
                return _CPU_LIMIT
        return by_signal(signal.Signals(-status))


def by_signal(received: signal.Signals) -> str:
    if received in _CRASHES:
        return crashed(received.name)
    if received == signal.SIGXCPU:
        return _CPU_LIMIT
    if 0 <= time.time() - machine.slurm_end_time() < _SLURM_DELAY:
        return _TIME_LIMIT
    if received == signal.SIGKILL:
        return (
            "was killed (SIGKILL), and nothing shows by whom. The system's or the scheduler's log "
            "may say. Run the same command again to go on."
        )
    return f"was stopped from outside ({received.name}). Run the same command again to go on."


def by_slurm(account: str) -> str | None:
    """`account` is Slurm's log of the job, and the state that Snakemake got for it."""
    return next((text for mark, text in _SLURM_SAYS.items() if re.search(mark, account)), None)


def crashed(how: str) -> str:
    return f"crashed ({how}).{cap_as_suspect()}"


def cap_as_suspect() -> str:
    """Under a cap, libraries fail in many ways that do not name it."""
    if cap := machine.address_space_gb():
        return f" The cap of {cap:.3g} GB on the address space (ulimit -v) may be the cause."
    return ""


def _childrens_cpu_seconds() -> float:
    usage = resource.getrusage(resource.RUSAGE_CHILDREN)
    return usage.ru_utime + usage.ru_stime
