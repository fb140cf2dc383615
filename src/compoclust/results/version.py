"""The saved format's version. A new file or a new column needs no new one."""

from pathlib import Path

from compoclust.errors import InputError

FORMAT_VERSION = 1


def check_version(path: Path, version: object) -> None:
    if not isinstance(version, int) or version > FORMAT_VERSION:
        raise InputError(
            f"{path} has format_version {version}, which is newer than this compoclust can read "
            f"({FORMAT_VERSION}). Upgrade compoclust."
        )
