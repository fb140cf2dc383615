import html
import os
import re
import resource
import signal
import subprocess
import sys
import time
from contextlib import contextmanager, suppress

import psutil
import pytest

import compoclust as cc
from compoclust.cli import terminal
from compoclust.config.plan import resolve
from compoclust.runner import machine
from compoclust.runner.launching.events import Status
from compoclust.runner.paths import EARLY
from compoclust.runner.planning.run import Run
from compoclust.runner.planning.stages import work_file_of

from helpers import CLI, QUICK, TOY, environment, quick_run, run_cli, run_command, sets, tables

TABLE = work_file_of("read", "table")


@pytest.fixture
def undisturbed(once):
    return tables(once("quick", "run", TOY / "counts.tsv", *sets(QUICK)))


@contextmanager
def running_until(out, pattern):
    """A run, frozen with all its jobs as soon as a file appears. Leaving kills them."""
    command = [*CLI, "run", TOY / "counts.tsv", *sets(QUICK), "--out", out]
    with subprocess.Popen(command, start_new_session=True, stderr=subprocess.DEVNULL) as process:
        try:
            while not any(out.glob(pattern)):
                assert process.poll() is None
                time.sleep(0.005)
            os.killpg(process.pid, signal.SIGSTOP)
            yield process
        finally:
            with suppress(ProcessLookupError):
                os.killpg(process.pid, signal.SIGKILL)


@pytest.mark.slow
@pytest.mark.parametrize(
    "points",
    [
        [".snakemake/locks/*", "logs/*/cluster/*", "results/analyses/*/clusters.tsv"],
        [TABLE, "logs/*/workbook.log"],
    ],
)
def test_killed_runs_resume(points, undisturbed, tmp_path):
    for pattern in points:
        with running_until(tmp_path, pattern):
            pass
    quick_run(tmp_path)
    assert tables(tmp_path) == undisturbed
    assert not list(tmp_path.rglob("*partial*"))


@pytest.mark.slow
def test_a_live_runs_lock_is_respected(undisturbed, tmp_path):
    with running_until(tmp_path, "logs/*/read/table.log") as process:
        config = (tmp_path / "config.resolved.yaml").read_text()
        waiting = set(tmp_path.glob(f"{EARLY}/*"))
        assert f"process {process.pid}" in quick_run(tmp_path, seed=5, status=2).stderr
        assert (tmp_path / "config.resolved.yaml").read_text() == config
        assert waiting <= set(tmp_path.glob(f"{EARLY}/*"))
        os.killpg(process.pid, signal.SIGCONT)
        assert process.wait() == 0
    assert tables(tmp_path) == undisturbed


@pytest.mark.slow
@pytest.mark.needs("mount")
def test_a_full_disk(undisturbed, tmp_path):
    script = """
        out=$1/disk; mkdir "$out"; mount -t tmpfs -o size=2600k tmpfs "$out"; cd "$1"; shift
        "$@" --out "$out" 2> errors; echo $? > status
        mkdir full; cp -r "$out/results" full
        mount -o remount,size=50m "$out"; "$@" --out "$out" && cp -r "$out" freed
    """
    run_command(
        "unshare",
        "-rm",
        "sh",
        "-c",
        script,
        "sh",
        tmp_path,
        *CLI,
        "run",
        TOY / "counts.tsv",
        *sets(QUICK),
    )
    errors = (tmp_path / "errors").read_text()
    assert (tmp_path / "status").read_text() == "2\n"
    assert "No space left on device. The disk or quota is full" in errors.splitlines()[-1]
    assert "Traceback" not in errors
    for path in (tmp_path / "full/results").rglob("*"):
        whole = tmp_path / "freed" / path.relative_to(tmp_path / "full")
        assert path.is_dir() or path.stat().st_size == whole.stat().st_size
    assert tables(tmp_path / "freed") == undisturbed


def test_awkward_paths_and_the_users_own_files(undisturbed, tmp_path):
    folder = tmp_path / 'it\'s "my" {data} $(touch x) é基'
    (folder / "results").mkdir(parents=True)
    own = {
        "config.yaml": "counts: c {1}.tsv\n",
        "results/notes.txt": "mine",
        "c {1}.tsv": (TOY / "counts.tsv").read_text(),
    }
    for name, text in own.items():
        (folder / name).write_text(text)
    run_cli("run", "--config", folder / "config.yaml", *sets(QUICK), "--out", folder)
    assert tables(folder) == undisturbed
    assert {name: (folder / name).read_text() for name in own} == own
    assert not list(tmp_path.rglob("x"))


@pytest.mark.parametrize(
    "name",
    ["results/summary.tsv", "config.resolved.yaml", "results/analyses/clr/handoff/cluster_1.txt"],
)
def test_a_users_file_in_our_place_stops_the_run(name, tmp_path):
    (tmp_path / name).parent.mkdir(parents=True, exist_ok=True)
    (tmp_path / name).write_text("mine")
    assert "did not write and will not replace" in quick_run(tmp_path, status=2).stderr
    assert [path.read_text() for path in tmp_path.rglob("*") if path.is_file()] == ["mine"]


def test_a_jobs_own_refusal_is_the_last_word(tmp_path):
    done = quick_run(tmp_path, selection="DBI", k_min=70, k_max=70, effort=0.01, status=2)
    assert done.stderr.splitlines()[-1].startswith("error: DBI cannot choose")


def test_a_study_outlives_one_analysis(tmp_path):
    settings = {"selection": "DBI", "k_max": 70, "effort": 0.01, "study.k_min": "2,70"}
    done = quick_run(tmp_path, **settings, status=2)
    sentence = "Analysis 'clr__k_min-70' failed: DBI cannot choose"
    assert done.stderr.splitlines()[-1].startswith(f"error: {sentence}")
    assert sentence in html.unescape((tmp_path / "results/report.html").read_text())
    with pytest.warns(UserWarning, match="'clr__k_min-70' failed"):
        results = cc.load(tmp_path)
    assert results.summary["k_min"].tolist() == [2, 70]
    assert [text[:10] for text in results.summary.iloc[:, -1]] == ["", "DBI cannot"]
    assert [path.name for path in (tmp_path / "results/analyses").iterdir()] == list(results)
    with pytest.raises(cc.InputError, match=sentence):
        results["clr__k_min-70"]


@contextmanager
def during_a_long_step(out, *extra, **more):
    """The run, the log of its job `cluster`, and all its processes."""
    settings = QUICK | {"k_max": 100, "effort": 100}
    command = [*CLI, "run", TOY / "counts.tsv", *sets(settings), "--out", out, "--cores", "1"]
    command += extra
    options = {"stderr": subprocess.PIPE, "text": True, "start_new_session": True} | more
    with subprocess.Popen(command, **options) as process:
        try:
            while not (logs := [log for log in out.glob("logs/*/cluster/*") if log.read_text()]):
                assert process.poll() is None
                time.sleep(0.02)
            children = psutil.Process(process.pid).children(recursive=True)
            yield process, logs[0], children
        finally:
            with suppress(ProcessLookupError):
                os.killpg(process.pid, signal.SIGKILL)


def writer_of(log, children):
    (worker,) = (
        child
        for child in children
        if child.is_running() and str(log) in [file.path for file in child.open_files()]
    )
    return worker


@pytest.mark.slow
def test_a_long_step_tells_its_time_left_and_a_killed_one_says_why(tmp_path):
    with during_a_long_step(tmp_path) as (process, log, children):
        status = Status(tmp_path, running={1: str(log)})
        while "left" not in terminal._doing(status):
            assert process.poll() is None
            time.sleep(0.05)
        assert re.fullmatch(r"cluster clr, \d+%, about \d+ (s|min) left", terminal._doing(status))
        writer_of(log, children).kill()
        errors = process.communicate()[1]
    assert process.returncode == 2
    assert "The step cluster was killed (SIGKILL)" in errors.splitlines()[-1]
    assert "memory" not in errors


@pytest.mark.parametrize(
    ("whom", "sent", "words"),
    [
        ("step", "SIGTERM", "The step cluster was stopped from outside (SIGTERM)."),
        ("client", "SIGTERM", "The step cluster was stopped from outside (SIGTERM)."),
        ("step", "SIGXCPU", "The step cluster used up its limit of CPU time"),
        ("step", "SIGUSR2", "The step cluster was stopped from outside (SIGUSR2)."),
        ("step", "SIGSEGV", "The step cluster crashed (Segmentation fault)."),
    ],
)
@pytest.mark.slow
def test_each_signal_has_its_own_words(whom, sent, words, tmp_path):
    with during_a_long_step(tmp_path) as (process, log, children):
        target = writer_of(log, children)
        target.rlimit(resource.RLIMIT_CORE, (0, 0))
        if whom == "client":
            name = str(log.relative_to(tmp_path))
            (target,) = (x for x in children if x.is_running() and name in x.cmdline())
        target.send_signal(signal.Signals[sent])
        errors = process.communicate()[1]
    assert process.returncode == 2
    assert errors.splitlines()[-1].startswith(f"error: {words}")
    assert "memory" not in errors


@pytest.mark.parametrize(
    ("left", "words"), [(3600, "was stopped from outside (SIGTERM)"), (0, "reached Slurm's time")]
)
def test_sigterm_for_all_ends_a_whole_study(left, words, tmp_path):
    in_a_job = environment(SLURM_JOB_END_TIME=str(int(time.time()) + left))
    study = sets({"study.seed": "1,2"})
    with during_a_long_step(tmp_path, *study, env=in_a_job) as (process, _, _):
        os.killpg(process.pid, signal.SIGTERM)
        errors = process.communicate(timeout=20)[1]
    assert process.returncode == 2
    assert errors.splitlines()[-1].startswith(f"error: The run {words}")


@pytest.mark.slow
def test_ulimit_t_is_told_from_another_sigkill(tmp_path):
    with during_a_long_step(
        tmp_path, preexec_fn=lambda: resource.setrlimit(resource.RLIMIT_CPU, (6, 6))
    ) as (process, _, _):
        errors = process.communicate()[1]
    assert "The step cluster used up its limit of CPU time" in errors.splitlines()[-1]


@pytest.mark.slow
@pytest.mark.needs("slurm")
def test_slurms_time_limit(tmp_path):
    passed = (
        "--until select --retries 0 --set-resources cluster:runtime=1 select:runtime=0 "
        "--slurm-status-command squeue --slurm-init-seconds-before-status-checks 2 "
        "--seconds-between-status-checks 2"
    )
    slurm = ["--cores", 1, "--slurm", "--", *passed.split()]
    done = quick_run(tmp_path, *slurm, k_max=500, effort=100, status=2)
    assert "The step cluster reached Slurm's time limit" in done.stderr.splitlines()[-1]


def test_ctrl_c_stops_everything_at_once(tmp_path):
    with during_a_long_step(tmp_path) as (process, log, children):
        process.send_signal(signal.SIGINT)
        errors = process.communicate()[1]
        assert not psutil.wait_procs(children, timeout=10)[1]
    assert (process.returncode, errors.splitlines()[-1]) == (130, "Interrupted")
    assert "Traceback" not in errors
    assert "done in" not in log.read_text()


@pytest.mark.slow
@pytest.mark.parametrize("server", [True, False])
def test_no_job_outlives_a_killed_run(server, tmp_path):
    (temporary := tmp_path / ("t" * 110)).mkdir()  # too long for a socket
    options = {"env": environment(TMPDIR=str(temporary))} if not server else {}
    with during_a_long_step(tmp_path / "out", **options) as (process, log, children):
        assert any("--serve" in child.cmdline() for child in children) == server
        process.kill()
        alive = psutil.wait_procs(children, timeout=3)[1]
        assert [child for child in alive if child.status() != psutil.STATUS_ZOMBIE] == []
    assert "done in" not in log.read_text()


def test_a_job_on_another_node_writes_nothing_once_its_run_is_over(once, tmp_path):
    finished = once("quick", "run", TOY / "counts.tsv", *sets(QUICK))
    (task,) = finished.glob(".compoclust/tasks/stage.read-*/*.json")
    job = [sys.executable, "-m", "compoclust.runner", task, "--alive", "run", "--log", "log"]
    job += ["--output", TABLE]
    run_command(*job, cwd=tmp_path, status=1)
    assert list(tmp_path.iterdir()) == []
    (tmp_path / "run").touch()
    run_command(*job, cwd=tmp_path)
    assert (tmp_path / TABLE).read_bytes() == (finished / TABLE).read_bytes()


@pytest.mark.slow
def test_no_home_and_folders_that_look_like_profiles(undisturbed, tmp_path):
    for folder in ("default", "profiles/default"):
        (tmp_path / folder).mkdir(parents=True)
        (tmp_path / folder / "config.yaml").write_text("dry-run: true\n")
    (tmp_path / "home").touch()  # so that not even root can write in it
    without = environment(HOME=str(tmp_path / "home"), XDG_CACHE_HOME="", SLURM_CPUS_PER_TASK="1")
    done = run_cli(
        "run", TOY / "counts.tsv", *sets(QUICK), "--out", "out", cwd=tmp_path, env=without
    )
    assert tables(tmp_path / "out") == undisturbed
    assert len((done.stdout + done.stderr).splitlines()) <= 15
    log = (tmp_path / "out/logs/compoclust/snakemake.log").read_text()
    assert all(text in log for text in ("Provided cores: 1", "resources: mem_mb", "rule select:"))


@pytest.mark.parametrize(
    ("own", "files"),
    [
        ("0::/job/step", {"job/cpu.max": "50000 100000", "job/step/memory.max": "max"}),
        (
            "3:cpu,cpuacct:/job\n2:memory:/",
            {
                "cpu,cpuacct/cpu.cfs_quota_us": "-1",
                "cpu,cpuacct/cpu.cfs_period_us": "100",
                "cpu,cpuacct/job/cpu.cfs_quota_us": "90",
                "cpu,cpuacct/job/cpu.cfs_period_us": "100",
            },
        ),
    ],
)
def test_cgroups_limit_the_cores_and_the_memory(own, files, tmp_path, monkeypatch):
    limit = "job/memory.max" if own[0] == "0" else "memory/memory.limit_in_bytes"
    for name, text in (files | {"own": own, limit: str(700 << 20)}).items():
        (tmp_path / name).parent.mkdir(parents=True, exist_ok=True)
        (tmp_path / name).write_text(text)
    monkeypatch.setattr(machine, "_CGROUPS", tmp_path)
    monkeypatch.setattr(machine, "_OWN_CGROUPS", tmp_path / "own")
    assert (machine.usable_cores(), machine.usable_memory_mb()) == (1, 700)
    monkeypatch.setenv("SLURM_MEM_PER_CPU", "300")
    assert machine.usable_memory_mb() == 300


def test_resources_follow_the_input_and_the_attempt(tmp_path):
    with (tmp_path / "big.tsv").open("wb") as stream:
        stream.truncate(200_000_000)
    small, big = (
        Run(resolve({"counts": str(path)})).resources(by_model=True)
        for path in (TOY / "counts.tsv", tmp_path / "big.tsv")
    )
    job = {"analysis": "clr"}
    for name in ("mem_mb", "runtime"):
        assert small[name](job, 1) < small[name](job, 2) < big[name](job, 1)
