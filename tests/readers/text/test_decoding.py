"""Files are opened by their content, and a damaged one is refused."""

import gzip
import random
import subprocess
import tarfile

import pytest
from xopen import xopen

import compoclust as cc
from compoclust.readers.text.decoding import open_text

from helpers import read

TEXT = "gene\ta\tb\n" + "".join(f"g{n}\t{n + 1}\t{n * n}\n" for n in range(3000))


def text_of(path, encoding=None):
    with open_text(path, encoding) as stream:
        return stream.read()


def written(path):
    with xopen(path, "w", threads=0) as stream:
        stream.write(TEXT)
    return path


@pytest.mark.parametrize("real", ["tsv", "gz", "bz2", "xz", "zst"])
@pytest.mark.parametrize("claimed", ["tsv", "gz", "xz"])
def test_a_name_may_lie_and_no_program_is_started(real, claimed, tmp_path, monkeypatch):
    path = written(tmp_path / f"a.{real}").rename(tmp_path / f"b.{claimed}")
    monkeypatch.setattr(subprocess, "Popen", lambda *_, **__: pytest.fail("a program started"))
    assert text_of(path) == TEXT


@pytest.mark.parametrize("kind", ["gz", "bz2", "xz", "zst"])
def test_a_damaged_file_is_refused(kind, tmp_path):
    whole, rng = (path := written(tmp_path / f"t.{kind}")).read_bytes(), random.Random(0)
    for at in [12, *rng.sample(range(20, len(whole)), 20)]:
        for damaged in (whole[:at], whole[:at] + b"\xff" * 50):
            path.write_bytes(damaged)
            with pytest.raises(cc.InputError, match="truncated or damaged"):
                read(path)


def test_a_readers_own_refusal_is_not_blamed_on_the_compression(tmp_path):
    with tarfile.open(tmp_path / "t.tgz", "w:gz") as archive:
        archive.add(written(tmp_path / "a"), "../outside")
    with pytest.raises(cc.InputError, match=r"is a tar archive .* lies outside it"):
        read(tmp_path / "t.tgz")
    (tmp_path / "t").write_bytes(gzip.compress(TEXT.encode() + b"\xe9\t1\t2\n"))
    with pytest.raises(cc.InputError, match="line 3002: its encoding"):
        read(tmp_path / "t")


@pytest.mark.parametrize(("last", "read_as"), [(b"\xe9", "é"), (b"\xc3\xa9", "Ã©")])
def test_a_stated_encoding_is_used(last, read_as, tmp_path):
    (tmp_path / "t").write_bytes(TEXT.encode() * 50 + last)
    assert text_of(tmp_path / "t", "cp1252") == TEXT * 50 + read_as


@pytest.mark.parametrize("encoding", ["cp1252x", "hex", "idna"])
def test_an_unknown_encoding(encoding, tmp_path):
    with pytest.raises(cc.InputError, match="is unknown"):
        text_of(written(tmp_path / "t"), encoding)
