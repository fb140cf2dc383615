"""Every job's command: hand the step to the server and wait, or else become the step's process.

This runs as a script without site-packages, so that it starts in a few milliseconds.
"""

import _signal  # type: ignore[import-not-found]
import _socket
import os
import sys


def main(parent: str, address: str, conda: str, packages: str, *words: str) -> int:
    """`conda` is the environment that Snakemake runs in, and `packages` are its site-packages."""
    step = [*words, "--parent", parent]
    if os.environ.get("CONDA_PREFIX", "") != conda:
        # The rule's environment brings the libraries, and Snakemake's brings compoclust.
        start = (
            f"import site, runpy; list(map(site.addsitedir, {packages.split(os.pathsep)!r})); "
            "runpy.run_module('compoclust.runner', run_name='__main__')"
        )
        os.execvp("python", ["python", "-P", "-c", start, *step])
    connection = _socket.socket(_socket.AF_UNIX)
    if not address or connection.connect_ex(address):
        os.execv(sys.executable, [sys.executable, "-P", "-m", "compoclust.runner", *step])
    request = b"\0".join(map(os.fsencode, [os.getcwd(), *words]))  # noqa: PTH109
    try:
        connection.sendall(len(request).to_bytes(8) + request)
        if worker := int.from_bytes(connection.recv(4)):
            # The step says why it ends before Snakemake hears that it has.
            _signal.signal(_signal.SIGTERM, lambda number, _: os.kill(worker, number))
        return (connection.recv(1) or b"\x89")[0]  # 137, as for any job that is killed
    except ProcessLookupError:  # the signal reached the step first
        return 143
    except KeyboardInterrupt:
        return 130


if __name__ == "__main__":
    os._exit(main(*sys.argv[1:]))
