"""`@pytest.mark.needs(...)` skips a test whose tools are missing, except in CI, where it fails."""

import os
import shutil
import subprocess
from functools import cache
from importlib.util import find_spec

import pytest

from browser import chromium, running
from helpers import ROOT, SHARED, TOY, run_cli, sets

_NEEDS = {
    "shared": ("the real data in ../shared", lambda: (SHARED / "data").is_dir()),
    "chromium": ("Chromium on PATH", chromium),
    "slurm": (
        "COMPOCLUST_TEST_SLURM=1 and a Slurm that may take test jobs",
        lambda: os.environ.get("COMPOCLUST_TEST_SLURM") and shutil.which("sbatch"),
    ),
    "arm": (
        "aarch64-linux-gnu-gcc and qemu-aarch64",
        lambda: shutil.which("aarch64-linux-gnu-gcc") and shutil.which("qemu-aarch64"),
    ),
    "storage": (
        "Snakemake's storage plugin fs, and rsync",
        lambda: find_spec("snakemake_storage_plugin_fs") and shutil.which("rsync"),
    ),
    "mount": ("the right to mount a tmpfs", lambda: _succeeds("unshare", "-rm", "true")),
    "R": ("R and rpy2", lambda: shutil.which("Rscript") and find_spec("rpy2")),
}


def _succeeds(*command):
    return shutil.which(command[0]) and not subprocess.run(command, capture_output=True).returncode


@cache
def _lacking(thing):
    if thing.startswith("R:"):
        test = "quit(status = !nzchar(system.file(package = commandArgs(TRUE))))"
        present = _succeeds("Rscript", "-e", test, thing[2:])
        return _lacking("R") or (None if present else f"the R package {thing[2:]}")
    description, present = _NEEDS[thing]
    return None if present() else description


def pytest_runtest_setup(item):
    for thing in (thing for mark in item.iter_markers("needs") for thing in mark.args):
        if missing := _lacking(thing):
            (pytest.fail if os.environ.get("CI") else pytest.skip)(f"needs {missing}")


def _rank(item):
    """Lower for a test that is likely to take longer."""
    needs = {thing.partition(":")[0] for mark in item.iter_markers("needs") for thing in mark.args}
    ranks = (
        "slurm" in needs,
        item.get_closest_marker("slow"),
        "chromium" in needs or item.path.parent.name in ("runner", "workflow", "released"),
        "R" in needs,
        True,
    )
    return next(rank for rank, holds in enumerate(ranks) if holds)


@pytest.hookimpl(trylast=True)  # after -m and -k have deselected
def pytest_collection_modifyitems(items):
    """Start the long tests first, so that no worker is left with one at the end.

    `--dist worksteal` gives each worker one stretch of the list, and idle workers take from the
    ends of the others'. So each stretch begins with its share of the long tests. R's tests stay
    together, since each worker that runs one must load Bioconductor.
    """
    workers = int(os.environ.get("PYTEST_XDIST_WORKER_COUNT", 1))
    if workers == 1:
        return
    ranked = sorted(items, key=_rank)
    count = sum(_rank(item) < 3 for item in ranked)
    long, short = ranked[:count], ranked[count:]
    items.clear()
    for worker in range(workers):
        own, size = long[worker::workers], (len(ranked) - len(items)) // (workers - worker)
        room = max(size - len(own), 0)
        items += own + short[:room]
        del short[:room]


def pytest_sessionfinish():
    running.close()


@pytest.fixture(scope="session")
def once(tmp_path_factory):
    """Run a command once for all tests and all of pytest's workers. Leave its folder as it is."""
    import fcntl

    base = tmp_path_factory.getbasetemp()
    base = base.parent if os.environ.get("PYTEST_XDIST_WORKER") else base

    def run(name, *arguments):
        with (base / f"{name}.lock").open("w") as lock:
            fcntl.flock(lock, fcntl.LOCK_EX)
            if not (base / f"{name}.done").exists():
                # Two runs get a new interpreter, so that forked ones are compared with real ones.
                run_cli(*arguments, "--out", base / name, fresh=name in ("toy", "quick"))
                (base / f"{name}.done").touch()
        return base / name

    return run


@pytest.fixture(scope="session")
def toy_run(once):
    return once("toy", "run", "--config", ROOT / "config/config.yaml", "--cores", 2)


@pytest.fixture(scope="session")
def patterns(once):
    return once("patterns", "run", "--config", ROOT / "config/patterns.yaml")


@pytest.fixture(scope="session")
def datasets(once):
    return once("datasets", "run", "--config", ROOT / "config/datasets.yaml")


@pytest.fixture(scope="session")
def models(once):
    settings = {
        "study.model": "[gaussian, poisson, spherical]",
        "transforms": "[sqrt]",
        "covariances": "[EII, VVI, VEE]",
        "k_max": 11,
        "stability": 2,
        "samples": TOY / "samples.tsv",
    }
    return once("models", "run", TOY / "counts.tsv", *sets(settings))


@pytest.fixture(scope="session")
def transit_run(once):
    return once("transit", "transit", "--config", ROOT / "config/transit.yaml")


@pytest.fixture(scope="session")
def multiomics_run(once):
    tables = [TOY / f"multiomics/{name}.tsv" for name in ("proteins", "microbes")]
    options = ["--samples", TOY / "multiomics/samples.tsv", "--set", "multiomics.baselines=svr"]
    return once("multiomics", "multiomics", *tables, *options)
