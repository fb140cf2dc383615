"""Config files."""

import copy
import glob
from collections.abc import Sequence
from pathlib import Path

from compoclust.config.migrations import upgraded
from compoclust.config.plan import stated_in
from compoclust.config.schema import Config, Schema, checked
from compoclust.config.sources import absolute, anchored, parse_yaml, paths_in
from compoclust.errors import InputError
from compoclust.readers.text.decoding import read_config_text


def read_config(path: Path, schema: Schema) -> Config:
    """A file's own settings, without defaults, its paths taken from its folder."""
    given = upgraded(parse_yaml(read_config_text(path), str(path)) or {})
    try:
        checked(given, schema)
    except InputError as error:
        raise InputError(f"{path}: {error}") from None
    return anchored(stated_in(given), schema, path.absolute().parent)


def anchored_for_snakemake(given: Config, schema: Schema, files: Sequence[Path]) -> Config:
    """Snakemake merges config files and forgets which path came from which. Work that out.

    A path is taken from its file's folder if something is there. Otherwise it stays relative to
    the working directory, where Snakemake's users expect it, and where another rule may make it.
    """
    result: Config = copy.deepcopy(upgraded(given))
    for file in reversed(files):
        in_file = parse_yaml(read_config_text(file), str(file)) or {}
        if "defaults" not in given and "defaults" in (saved := upgraded(in_file)):
            result["defaults"] = saved["defaults"]  # of the file's preset, which `given` may change
        written = {dotted: section[key] for dotted, section, key in paths_in(in_file, schema)}
        for dotted, section, key in paths_in(result, schema):
            beside = absolute(section[key], file.absolute().parent)
            exists = Path(beside).exists() or glob.glob(beside)  # noqa: PTH207 (a whole pattern)
            if written.get(dotted) == section[key] and exists:
                section[key] = beside
    return result
