"""NAME.resolved.yaml: the settings that the results in a folder were made with."""

from pathlib import Path

import yaml

from compoclust.config.schema import Config
from compoclust.config.sources import parse_yaml
from compoclust.errors import InputError
from compoclust.results.writing import replacing

_HEADER = (
    "# Written by compoclust: the settings of the last run here, with every default filled in.\n"
)


def path_of(folder: Path, name: str) -> Path:
    return folder / f"{name}.resolved.yaml"


def is_ours(path: Path) -> bool:
    return path.is_file() and path.read_bytes().startswith(_HEADER.encode())


def write(path: Path, config: Config) -> None:
    if not path.is_file() or differs(path, config):
        with replacing(path) as partial:
            partial.write_text(_text(config), "utf-8")


def differs(path: Path, config: Config) -> bool:
    return path.is_file() and path.read_bytes() != _text(config).encode()


def read(path: Path) -> Config:
    """Empty if there is none to read."""
    try:
        saved = parse_yaml(path.read_text("utf-8"), path.name) if is_ours(path) else {}
    except (InputError, UnicodeError):
        return {}
    return saved if isinstance(saved, dict) else {}


def _text(config: Config) -> str:
    return _HEADER + yaml.safe_dump(config, sort_keys=False)
