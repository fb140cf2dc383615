"""A tar archive of per-sample files, as GEO and GDC give them, stands for a folder."""

import tarfile
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path, PurePosixPath
from shutil import copyfileobj
from tempfile import TemporaryDirectory
from typing import IO, cast

from compoclust.errors import InputError
from compoclust.readers.text import limits
from compoclust.readers.text.decoding import first_bytes, open_bytes


def is_tar(path: Path) -> bool:
    return path.is_file() and first_bytes(path, 262)[257:] == b"ustar"


@contextmanager
def unpacked(path: Path) -> Iterator[Path]:
    """A temporary folder with its files. Refusals name the archive in the folder's place."""
    with TemporaryDirectory(prefix="compoclust-") as folder:
        with open_bytes(path) as stream:
            _unpack(path, stream, Path(folder))
        try:
            yield Path(folder)
        except InputError as error:
            raise InputError(str(error).replace(folder, str(path))) from None


def _unpack(path: Path, stream: IO[bytes], folder: Path) -> None:
    """tarfile's `data` filter needs Python 3.11.4, and Debian 12's 3.11.2 lacks it."""
    size = 0
    try:
        with tarfile.open(fileobj=stream, mode="r|") as archive:
            for member in archive:
                limits.check_bytes(path, size := size + max(member.size, 4096))
                name = PurePosixPath(member.name)
                if member.isdir():
                    continue
                if not member.isfile() or name.is_absolute() or ".." in name.parts:
                    raise tarfile.TarError(f"{member.name!r} is a link, or lies outside it")
                if len(name.parts) > limits.MOST_FOLDERS:
                    raise InputError(
                        f"{path} has a file {len(name.parts):,} folders deep, over the limit of "
                        f"{limits.MOST_FOLDERS}. Pack the samples' files in one folder."
                    )
                (folder / name).parent.mkdir(parents=True, exist_ok=True)
                with (folder / name).open("wb") as target:
                    copyfileobj(cast(IO[bytes], archive.extractfile(member)), target)
            # tarfile ends quietly where a header is cut short, or where no end is marked.
            if stream.tell() < archive.offset + tarfile.BLOCKSIZE:
                raise tarfile.TarError("it is cut short")
    except tarfile.TarError as error:
        raise InputError(
            f"{path} is a tar archive that cannot be read ({error}). Copy it again, or unpack it "
            "and name the folder."
        ) from None
