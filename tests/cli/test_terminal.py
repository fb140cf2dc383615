import os
import pty
import subprocess
import sys
import termios
from contextlib import suppress

import pytest

from helpers import environment, run_command

FOLLOW = """
import pathlib, time
from compoclust.cli import terminal
from compoclust.runner.launching.events import Status

with terminal.progress(status := Status(pathlib.Path())):
    time.sleep(0.3)
    status.done, status.total = 3, 15
    time.sleep(1.5)
"""


@pytest.mark.parametrize("size", [(24, 50), (0, 0)])
def test_a_terminal_sees_one_line_that_fits_and_is_cleared(size):
    ours, theirs = pty.openpty()
    termios.tcsetwinsize(theirs, size)
    seen = b""
    with subprocess.Popen(
        [sys.executable, "-c", FOLLOW], stderr=theirs, env=environment(TERM="xterm")
    ):
        os.close(theirs)
        with suppress(OSError), os.fdopen(ours, "rb", 0) as screen:  # Linux ends with an error
            while more := screen.read(1000):
                seen += more
    *frames, last = filter(None, seen.decode().split("\r"))
    assert all("3 of 15 steps" in x and len(x) <= (size[1] or 80) for x in frames)
    assert any("00:01 start" in frame for frame in frames)
    assert last.isspace()
    assert b"\n" not in seen


def test_a_log_gets_one_plain_line():
    said = run_command(sys.executable, "-c", FOLLOW).stderr
    assert said == "3 of 15 steps done. Now: starting the next job\n"
