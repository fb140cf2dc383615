"""provenance.json: what it takes to repeat the run."""

import copy
import json
import platform
from collections.abc import Iterable, Mapping
from functools import cache
from importlib.metadata import PackageNotFoundError, version
from pathlib import Path
from typing import Any

from compoclust import __version__
from compoclust.config.schema import load_schema
from compoclust.config.sources import paths_in
from compoclust.privacy import file_name, without_folders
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


def write_provenance(
    output: Output, config: Mapping[str, Any], results: Mapping[str, str | None], **more: Any
) -> None:
    """`config` is the whole of it, with the input's `checksums`. `results` are those of the files
    beside this one."""
    settings = copy.deepcopy(dict(config))
    checksums = settings.pop("checksums")
    inputs = [
        {"path": name, "sha256": digest}
        for name, digest in zip(input_names(checksums), checksums.values(), strict=True)
    ]
    for _, section, key in paths_in(settings, load_schema()):
        section[key] = file_name(section[key])
    record = {
        "format_version": FORMAT_VERSION,
        "versions": versions(),
        "platform": platform.platform(),
        "inputs": inputs,
        "results": dict(sorted(results.items())),
        "config": settings,
        **more,
    }
    text = json.dumps(record, indent=2, ensure_ascii=False)
    output("provenance.json").write_text(text + "\n", encoding="utf-8")


def input_names(paths: Iterable[str]) -> list[str]:
    return without_folders(str(Path(path).absolute()) for path in paths)


@cache
def versions() -> dict[str, str]:
    installed = {"compoclust": __version__, "python": platform.python_version()}
    for name in _LIBRARIES:
        try:
            installed[name] = version(name)
        except PackageNotFoundError:
            continue
    return installed
