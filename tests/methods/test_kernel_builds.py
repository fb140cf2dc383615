import os
import pty
import signal
import subprocess
import sys
import termios
from pathlib import Path

import pytest

from helpers import ROOT, run_command

KERNEL = ROOT / "src/compoclust/kernel"


@pytest.mark.slow
@pytest.mark.needs("arm")
def test_arm_gives_the_bits_of_avx2(tmp_path):
    sources = [KERNEL / name for name in ("trial.c", "arrange.c", "sketch.c")]
    sources += [Path(__file__).with_name("trials.c"), "-lm"]
    flags = ["-O3", "-ffp-contract=off", "-DTRIAL=trial_portable", "-I", KERNEL, *sources]
    run_command("cc", "-mavx2", "-mfma", *flags, "-o", tmp_path / "x86")
    run_command("aarch64-linux-gnu-gcc", "-static", *flags, "-o", tmp_path / "arm")
    expected = run_command(tmp_path / "x86").stdout
    assert len(set(expected.splitlines())) == 41
    assert run_command("qemu-aarch64", tmp_path / "arm").stdout == expected


def test_a_terminal_sees_progress_and_ctrl_c_ends_the_sweep():
    # Left alone, this sweep would take hours.
    code = (
        "import numpy as np, compoclust as cc\n"
        "X = np.random.default_rng(0).normal(size=(20_000, 30))\n"
        "cc.kmeans_sweep(X, threads=2, effort=100, progress=True)"
    )
    ours, theirs = pty.openpty()
    termios.tcsetwinsize(theirs, (24, 80))
    restore = lambda: signal.signal(signal.SIGINT, signal.SIG_DFL)  # noqa: E731
    with subprocess.Popen(
        [sys.executable, "-c", code], stderr=theirs, preexec_fn=restore
    ) as process:
        os.close(theirs)
        try:
            seen = b""
            while b"k-means" not in seen or b"%" not in seen:
                seen += os.read(ours, 1000)
            process.send_signal(signal.SIGINT)
            assert process.wait(60) == -signal.SIGINT
        finally:
            process.kill()
            os.close(ours)
