"""Run `python -m MODULE` in a fork of a process that has done the slow imports.

Imports take over a third of a small run's time. pytest's own process will not do, since Snakemake
keeps global state and cannot share a thread with Playwright's event loop.
"""

import multiprocessing
import os
import runpy
import sys
import tempfile
from pathlib import Path
from subprocess import CompletedProcess

_CONTEXT = multiprocessing.get_context("forkserver")
# Only speed rests on these. pytest is among them because each fork imports the main script.
_CONTEXT.set_forkserver_preload(
    [
        *("pytest", "anndata", "jinja2", "jsonschema", "scipy.stats", "smart_open"),
        *(f"snakemake.{name}" for name in ("api", "cli", "report")),
        *(f"compoclust.cli.{name}" for name in ("commands", "early_checks")),
    ]
)


def run_module(module, *words, cwd=None):
    with tempfile.TemporaryDirectory() as folder:
        streams = Path(folder, "stdout"), Path(folder, "stderr")
        arguments = module, words, cwd or Path.cwd(), dict(os.environ), streams
        (process := _CONTEXT.Process(target=_work, args=arguments)).start()
        try:
            process.join()
        finally:
            process.kill()
        return CompletedProcess([module, *words], process.exitcode, *map(Path.read_text, streams))


def _work(module, words, cwd, environment, streams):
    for descriptor, path in enumerate(streams, 1):
        with path.open("w") as file:
            os.dup2(file.fileno(), descriptor)
    os.chdir(cwd)
    os.environ.clear()
    os.environ.update(environment)
    sys.argv = [module, *words]
    runpy.run_module(module, run_name="__main__", alter_sys=True)
