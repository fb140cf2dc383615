"""Lack of memory is named only on evidence. test_faults.py sends real signals to real runs."""

import signal

import pytest

from compoclust.runner import machine
from compoclust.runner.jobs.endings import Witness
from compoclust.runner.jobs.failures import reason_in

STARTED = "2025-01-01 10:00:00,000 compoclust 1.0: stage:cluster on 1 thread(s)\n"


@pytest.mark.parametrize(
    ("own", "file"), [("0::/job", "job/memory.events"), ("4:memory:/", "memory/memory.oom_control")]
)
def test_sigkill_means_memory_only_if_the_cgroups_count_rose(own, file, tmp_path, monkeypatch):
    (tmp_path / "own").write_text(own)
    (counts := tmp_path / file).parent.mkdir()
    counts.write_text("oom_kill_disable 0\noom_kill 3\n")
    monkeypatch.setattr(machine, "_CGROUPS", tmp_path)
    monkeypatch.setattr(machine, "_OWN_CGROUPS", tmp_path / "own")
    witness = Witness()
    assert "memory" not in witness.ending(-signal.SIGKILL)
    counts.write_text("oom_kill_disable 0\noom_kill 4\n")
    assert "lack of memory, as the kernel reports" in witness.ending(-signal.SIGKILL)
    assert "memory" not in witness.ending(-signal.SIGTERM)


@pytest.mark.parametrize(
    ("account", "words"),
    [
        ("", "ended without a word"),
        ("*** JOB 7 ON n1 CANCELLED AT 2025-01-01T10:01:00 ***", "ended without a word"),
        ("*** JOB 7 ON n1 CANCELLED AT 2025-01-01T10:01:00 DUE TO TIME LIMIT ***", "time limit"),
        ("SLURM-job '7' failed, SLURM status is: 'TIMEOUT'.", "time limit"),
        ("error: Detected 1 oom-kill event(s) in StepId=7.batch.", "lack of memory, as Slurm"),
        ("SLURM-job '7' failed, SLURM status is: 'OUT_OF_MEMORY'.", "lack of memory, as Slurm"),
    ],
)
def test_slurms_account_explains_a_log_that_just_ends(account, words, tmp_path):
    (log := tmp_path / "log").write_text(STARTED)
    reason = reason_in(log, "cluster", account)
    assert words in reason
    assert ("memory" in reason) == ("memory" in words)
    log.write_text(STARTED + "2025-01-01 10:00:01,000 done in 1.00 s\n")
    assert reason_in(log, "cluster", account) is None
