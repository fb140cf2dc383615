"""provenance.json: what it takes to repeat the run."""

import json
import platform
from importlib.metadata import PackageNotFoundError, version
from typing import Any

from compoclust import __version__
from compoclust.files import FORMAT_VERSION
from compoclust.steps.job import Job

_LIBRARIES = (
    "snakemake",
    "numpy",
    "scipy",
    "pandas",
    "anndata",
    "scikit-learn",
    "vl-convert-python",
    "rpy2",
)


def run(job: Job) -> None:
    write_provenance(job, kernel=job.load("comparison").kernels)


def write_provenance(job: Job, **more: Any) -> None:
    """The job's settings must be the whole config, with the input's checksums."""
    settings: dict[str, Any] = dict(job.settings)
    inputs = [
        {"path": path, "sha256": digest} for path, digest in settings.pop("checksums").items()
    ]
    record = {
        "format_version": FORMAT_VERSION,
        "versions": versions(),
        "platform": platform.platform(),
        "inputs": inputs,
        "config": settings,
        **more,
    }
    text = json.dumps(record, indent=2, ensure_ascii=False)
    job.output("provenance.json").write_text(text + "\n", encoding="utf-8")


def versions() -> dict[str, str]:
    found = {"compoclust": __version__, "python": platform.python_version()}
    for name in _LIBRARIES:
        try:
            found[name] = version(name)
        except PackageNotFoundError:
            continue
    return found
