"""A job's command when there is a server: ask it to run the step, and wait.

This runs as a script without site-packages, so that it starts in a few milliseconds.
"""

import _socket
import os
import sys


def main(address: str, *words: str) -> int:
    connection = _socket.socket(_socket.AF_UNIX)
    try:
        connection.connect(address)
    except OSError:  # as on another node
        os.execv(sys.executable, [sys.executable, "-P", "-m", "compoclust.runner", *words])
    request = b"\0".join(map(os.fsencode, [os.getcwd(), *words]))  # noqa: PTH109
    try:
        connection.sendall(len(request).to_bytes(8) + request)
        return (connection.recv(1) or b"\x89")[0]  # 137, as for any job that is killed
    except KeyboardInterrupt:
        return 130


if __name__ == "__main__":
    os._exit(main(*sys.argv[1:]))
