"""Under `ulimit -v`, as on login nodes."""

import sys

import pytest

from browser import opened, unfold
from helpers import CLI, QUICK, ROOT, SNAKEMAKE, TOY, environment, run_command, sets, tables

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
