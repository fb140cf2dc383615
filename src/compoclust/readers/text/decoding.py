"""Open any text file: decompressed, decoded, and within the limits."""

import codecs
import io
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import IO, TextIO

from xopen import xopen

from compoclust.errors import InputError, quoted
from compoclust.readers.text import limits

_CHUNK = 1 << 20
# The rule is that of webencodings, which lacks UTF-32, some code pages, and a stream to read.
_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
    (codecs.BOM_UTF8, "utf-8-sig"),
)
_SET_ENCODING = "Save it as UTF-8, or set `encoding` (cp1252 for Western Windows)."
_NOT_TEXT = "Save it as TSV or xlsx. If it is UTF-16, set `encoding` to utf-16-le or utf-16-be."


@contextmanager
def open_bytes(path: Path) -> Iterator[IO[bytes]]:
    """Names lie, so xopen is given a file without one, and tells the compression by content."""
    compressed = False
    try:
        with (
            path.open("rb") as named,
            open(named.fileno(), "rb", closefd=False) as raw,
            xopen(raw, "rb", threads=0) as stream,
        ):
            compressed = stream is not raw
            yield stream
    except FileNotFoundError:
        raise InputError(f"{path} does not exist. Check the path.") from None
    except Exception as error:  # the decompressors vary by platform, and so do their errors
        if isinstance(error, OSError) and error.errno:
            raise InputError(f"{path} cannot be read: {error.strerror}.") from None
        if not compressed or isinstance(error, ValueError | OverflowError | MemoryError):
            raise
        raise InputError(
            f"{path}: the compressed file is truncated or damaged ({error}). Copy it again."
        ) from None


def first_bytes(path: Path, size: int = 4096) -> bytes:
    with open_bytes(path) as stream:
        return stream.read(size)


def count_lines(path: Path, long_lines: bool = False) -> int:
    """One pass in constant memory, which also refuses a file that is over the limits."""
    size = feeds = returns = unbroken = 0
    with open_bytes(path) as stream:
        while chunk := stream.read(_CHUNK):
            size += len(chunk)
            limits.check_bytes(path, size)
            before = feeds + returns
            feeds += chunk.count(b"\n")
            returns += 0 if feeds else chunk.count(b"\r")
            unbroken = 0 if feeds + returns > before else unbroken + len(chunk)
            if unbroken > limits.LONGEST_LINE and not long_lines:
                raise InputError(
                    f"{path} has a line over the limit of {limits.LONGEST_LINE >> 20} MiB, "
                    "so it is too large or not a table."
                )
    return feeds or returns


@contextmanager
def open_text(path: Path, encoding: str | None = None, fix: str = "") -> Iterator[TextIO]:
    """Decoded as its byte-order mark says, or else as `encoding`, or else as UTF-8."""
    check_encoding(encoding)
    head = first_bytes(path)
    codec = next((codec for mark, codec in _MARKS if head.startswith(mark)), encoding or "utf-8")
    if "\0" in head.decode(codec, "replace"):  # as UTF-8, UTF-16 decodes without an error
        raise InputError(f"{path} is not text, nor a format that is known. {fix or _NOT_TEXT}")
    try:
        with open_bytes(path) as stream:
            yield io.TextIOWrapper(stream, codec)
    except UnicodeError:
        raise InputError(
            f"{path}, line {_undecodable(path, codec)}: its encoding is not {codec.upper()}. "
            f"{fix or _SET_ENCODING}"
        ) from None


def read_config_text(path: Path) -> str:
    with open_text(path, fix="Save it as UTF-8.") as stream:
        text = stream.read(limits.MOST_CONFIG + 1)
    if len(text) > limits.MOST_CONFIG:
        raise InputError(
            f"{path} is too large for a config file: the limit is {limits.MOST_CONFIG >> 20} MiB."
        )
    return text


def check_encoding(encoding: str | None) -> None:
    try:
        "".encode(encoding or "utf-8", "replace")
    except (LookupError, UnicodeError):
        raise InputError(
            f"encoding {quoted(encoding)} is unknown. Try cp1252 or latin-1."
        ) from None


def _undecodable(path: Path, codec: str) -> int:
    """The first line that does not decode, or 0."""
    decoder, line = codecs.getincrementaldecoder(codec)(), 1
    with open_bytes(path) as stream:
        try:
            while chunk := stream.read(_CHUNK):
                line += decoder.decode(chunk).count("\n")
            decoder.decode(b"", final=True)
        except UnicodeDecodeError as error:
            return line + error.object[: error.start].count(b"\n")
        except UnicodeError:  # the codec utf-16 demands a mark
            return line
    return 0


@contextmanager
def damage(path: Path, name: str) -> Iterator[None]:
    try:
        yield
    except (InputError, MemoryError, ImportError):
        raise
    except OverflowError as error:
        raise InputError(f"{path} is too large: {error}.") from None
    except Exception as error:  # each library has errors of its own for a broken file
        raise InputError(
            f"{path} is not a readable {name} file ({error}). Copy or write it again."
        ) from None
