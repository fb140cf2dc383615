"""provenance.json: what it takes to repeat the run."""

import json
import platform
from collections.abc import Mapping
from functools import cache
from importlib.metadata import PackageNotFoundError, version
from typing import Any

from compoclust import __version__
from compoclust.results.version import FORMAT_VERSION
from compoclust.results.writing import Output

_LIBRARIES = (
    "snakemake",
    "numpy",
    "scipy",
    "pandas",
    "anndata",
    "h5py",
    "scikit-learn",
    "vl-convert-python",
    "rpy2",
)


def write_provenance(output: Output, config: Mapping[str, Any], **more: Any) -> None:
    """`config` is the whole of it, with the input's `checksums`."""
    settings = dict(config)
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
    output("provenance.json").write_text(text + "\n", encoding="utf-8")


@cache
def versions() -> dict[str, str]:
    installed = {"compoclust": __version__, "python": platform.python_version()}
    for name in _LIBRARIES:
        try:
            installed[name] = version(name)
        except PackageNotFoundError:
            continue
    return installed
