"""Import once what the steps need, and fork a process for each job.

Starting Python and numpy takes longer than most steps do. Snakemake still schedules every job, and
runs `client` as its command. The server and its jobs end when the process that started it does.
"""

import gc
import os
import signal
import socket
import subprocess
import sys
import tempfile
import traceback
from collections.abc import Sequence
from contextlib import suppress
from importlib import import_module
from pathlib import Path
from select import select
from typing import IO, NoReturn

from compoclust.runner.jobs.endings import Witness
from compoclust.runner.jobs.failures import note_ending


class Server:
    def __init__(self, modules: Sequence[str], errors: IO[bytes] | None) -> None:
        """`address` is None where there can be no server. Each job then starts by itself."""
        self.address, self._process = None, None
        if sys.platform != "linux":  # elsewhere, system libraries do not survive a fork
            return
        with suppress(OSError), socket.socket(socket.AF_UNIX) as listener:
            self._folder = tempfile.TemporaryDirectory(prefix="compoclust-")  # for this user alone
            listener.bind(address := f"{self._folder.name}/socket")
            listener.listen(socket.SOMAXCONN)
            command = [sys.executable, "-P", "-m", "compoclust.runner", "--serve"]
            self._process = subprocess.Popen(
                [*command, str(listener.fileno()), *modules],
                stdin=subprocess.PIPE,
                stderr=errors,
                pass_fds=[listener.fileno()],
            )
            self.address = address

    def close(self) -> None:
        if self._process:
            self._process.communicate()
            self._folder.cleanup()


def serve(descriptor: str, *modules: str) -> int:
    signal.signal(signal.SIGINT, signal.SIG_IGN)
    gc.disable()
    listener, waiting = (
        socket.socket(fileno=int(descriptor)),
        ["compoclust.runner.jobs.execution", *modules],
    )
    while True:
        # Jobs come first, and imports fill the time between them.
        ready, _, _ = select([listener, sys.stdin], [], [], 0 if waiting else None)
        if sys.stdin in ready:
            break
        if not ready:
            import_module(waiting.pop(0))
            continue
        with listener.accept()[0] as connection:
            import_module("compoclust.results.provenance").versions()  # once, for all jobs
            if not os.fork():
                listener.close()
                _attend(connection)
        with suppress(ChildProcessError):
            while os.waitpid(-1, os.WNOHANG)[0]:
                pass
    with suppress(ChildProcessError):
        while True:
            os.wait()
    return 0


def _attend(connection: socket.socket) -> NoReturn:
    """Wait for the job, since only its parent learns which signal ended it."""
    try:
        with connection.makefile("rb") as stream:
            request = stream.read(int.from_bytes(stream.read(8)))
        folder, *words = map(os.fsdecode, request.split(b"\0"))
        os.chdir(folder)
        witness = Witness()
        if not (worker := os.fork()):
            _work(connection, words)
        status = os.waitstatus_to_exitcode(os.waitpid(worker, 0)[1])
        if status < 0:
            note_ending(Path(words[words.index("--log") + 1]), witness.ending(status))
        with suppress(OSError):
            connection.send(bytes([128 - status if status < 0 else status]))
    except Exception:
        traceback.print_exc()
    finally:
        os._exit(0)


def _work(connection: socket.socket, words: list[str]) -> NoReturn:
    status = 1
    try:
        from compoclust.runner.jobs.execution import main

        gc.freeze()
        gc.enable()
        connection.send(os.getpid().to_bytes(4))
        status = main(words, lambda: bool(select([connection, sys.stdin], [], [], 0)[0]))
    except Exception:
        traceback.print_exc()
    finally:
        with suppress(OSError):
            connection.send(bytes([status]))  # the client need not wait for this process's end
        os._exit(status)
