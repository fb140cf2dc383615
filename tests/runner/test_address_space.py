"""Under `ulimit -v`, as on login nodes."""

import sys
from pathlib import Path

import pytest

from browser import opened, unfold
from helpers import CLI, QUICK, ROOT, SNAKEMAKE, TOY, environment, run_command, sets, stamps, tables

pytestmark = pytest.mark.skipif(sys.platform != "linux", reason="only Linux enforces the cap")
RUN = ["run", TOY / "counts.tsv", *sets(QUICK)]


@pytest.fixture
def capped(tmp_path):
    """Run a command in `tmp_path` under a cap of 8 GB, for a user who has no cache yet."""
    (tmp_path / "home").mkdir()
    new_user = environment(HOME=str(tmp_path / "home"), XDG_CACHE_HOME="")
    shell = ["bash", "-c", f'ulimit -c 0 -v {8 << 20} && exec "$@"', "bash"]

    def run(*command, status=0, **variables):
        return run_command(*shell, *command, status=status, cwd=tmp_path, env=new_user | variables)

    return run


@pytest.mark.needs("chromium")
def test_a_first_run_gives_every_table_and_a_page_that_draws(capped, once, tmp_path):
    capped(*CLI, *RUN, "--out", "out")
    assert tables(tmp_path / "out") == tables(once("quick", *RUN))
    with opened(tmp_path / "out/results/report.html") as page:
        unfold(page)
        assert page.locator(".chart svg").count() > 3


@pytest.mark.slow
@pytest.mark.needs("chromium")
@pytest.mark.parametrize("name", ["transit", "multiomics"])
def test_the_applications_under_bare_snakemake(name, capped, tmp_path):
    files = ["--snakefile", ROOT / "Snakefile", "--configfile", ROOT / f"config/{name}.yaml"]
    capped(*SNAKEMAKE, *files, "--cores", 2, "--scheduler", "greedy")
    with opened(tmp_path / f"results/{name}/report.html") as page:
        assert page.locator(".chart svg").count() > 1


def assert_blames_the_cap(message):
    assert "capped at 8 GB (ulimit -v)" in message
    assert "ulimit -v unlimited" in message
    assert "memory" not in message


def test_figure_files_name_the_cap_and_can_be_made_elsewhere(capped, tmp_path):
    command = [*CLI, *RUN, "--out", tmp_path / "out", "--", "figures"]
    assert_blames_the_cap(capped(*command, status=2).stderr.splitlines()[-1])
    before = stamps(tmp_path / "out/results")
    assert tmp_path / "out/results/provenance.json" in before
    run_command(*command)
    assert (tmp_path / "out/results/figures/clr/cluster_profiles.pdf").stat().st_size
    assert before.items() <= stamps(tmp_path / "out/results").items()


def test_plot_raises_and_python_lives_on(capped, once):
    script = """
import sys, compoclust as cc
try:
    cc.load(sys.argv[1])["clr"].plot()
except cc.InputError as error:
    print(error)
"""
    assert_blames_the_cap(capped(sys.executable, "-c", script, once("quick", *RUN)).stdout)


def test_a_picture_of_a_comparison_names_the_cap(capped, once, tmp_path):
    run = once("quick", *RUN)
    done = capped(*CLI, "compare", run, run, "--picture", "both.png", status=2)
    assert_blames_the_cap(done.stderr.splitlines()[-1])
    assert not list(tmp_path.glob("*.png"))


def test_an_allocation_that_fails_names_the_cap(capped):
    script = """
import numpy, pathlib
from compoclust.runner.jobs.failures import explain
try:
    numpy.empty(9 << 30, "u1")
except MemoryError as error:
    print(explain(error, pathlib.Path()))
"""
    said = capped(sys.executable, "-c", script).stdout
    assert said.startswith("Out of memory, with the address space capped at 8 GB")


@pytest.fixture
def many_cores(tmp_path):
    """The variables that make a node of 128 cores, where glibc allows 8 arenas for each."""
    source, built = Path(__file__).with_name("many_cores.c"), tmp_path / "many_cores.so"
    run_command("cc", "-shared", "-fPIC", source, "-o", built, "-ldl")
    return {"LD_PRELOAD": str(built), "MALLOC_ARENA_MAX": "1024", "OPENBLAS_NUM_THREADS": "128"}


def test_many_cores_leave_the_address_space_to_the_data(capped, many_cores):
    """After a run, as many threads as Snakemake would need to wait for a job on each core."""
    script = """
import sys, threading, psutil
from compoclust.cli import main
assert main(sys.argv[1:]) == 0
together = threading.Barrier(129)
for _ in range(128):
    threading.Thread(target=together.wait, daemon=True).start()
print(psutil.Process().memory_info().vms / 2**30)
"""
    done = capped(sys.executable, "-c", script, *RUN, "--out", "out", **many_cores)
    assert float(done.stdout.split()[-1]) < 2.5
