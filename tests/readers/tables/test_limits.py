"""Small files that declare a great deal are refused before it is made."""

import gzip
import io
import struct
import sys
import tarfile
import zipfile

import anndata
import h5py
import pytest
from openpyxl import Workbook
from scipy import sparse

import compoclust as cc
from compoclust.config.plan import resolve
from compoclust.readers.text.decoding import read_config_text

from helpers import environment, read, run_command

# One process for them all, under a cap that any of them would break.
CAPPED = """
import resource, sys
resource.setrlimit(resource.RLIMIT_AS, (2 << 30, 2 << 30))
from compoclust.cli import main
sys.exit(any(main(["check", path]) != 2 for path in sys.argv[1:]))
"""


def ods(path, rows):
    spaces = " ".join(
        f'xmlns:{x}="urn:oasis:names:tc:opendocument:xmlns:{x}:1.0"' for x in ("office", "table")
    )
    with zipfile.ZipFile(path, "w") as book:
        book.writestr("mimetype", "application/vnd.oasis.opendocument.spreadsheet")
        book.writestr("META-INF/manifest.xml", "<manifest/>")
        book.writestr(
            "content.xml",
            f"<office:document-content {spaces}><office:body><office:spreadsheet>"
            f'<table:table table:name="t">{rows}</table:table>'
            "</office:spreadsheet></office:body></office:document-content>",
        )


def row(*cells, down=1, across=1):
    values = {
        str: 'office:value-type="string" office:string-value="{}"',
        int: 'office:value-type="float" office:value="{}"',
        type(None): "",
    }
    inner = "".join(
        f'<table:table-cell table:number-columns-repeated="{across}" {values[type(x)].format(x)}/>'
        for x in cells
    )
    return f'<table:table-row table:number-rows-repeated="{down}">{inner}</table:table-row>'


def far_column(path):
    book = Workbook()
    for line in range(1, 1400):
        book.active.cell(line, 1, f"g{line}")
    book.active.cell(1, 16384, "stray")
    book.save(path)


def deep_tar(path):
    with tarfile.open(path, "w", format=tarfile.PAX_FORMAT) as archive:
        archive.addfile(tarfile.TarInfo("a/" * 1500 + "t"), io.BytesIO())


def r_sequence(path):
    """As R saves 1:1e9."""

    def numbers(*values):
        return struct.pack(f">{len(values)}i", *values)

    def symbol(name):
        return numbers(2, 1, 0x40009, len(name)) + name

    head = b"X\n" + numbers(3, 0x40300, 0x30500, 5) + b"UTF-8" + numbers(238)
    kind = symbol(b"compact_intseq") + symbol(b"base") + numbers(2, 13, 1, 13, 254)
    path.write_bytes(head + kind + numbers(14, 3) + struct.pack(">3d", 1e9, 1, 1) + numbers(254))


def h5ad(path, name, size):
    anndata.AnnData(sparse.eye(3).tocsr()).write_h5ad(path)
    with h5py.File(path, "a") as file:
        del file[name]
        file.create_dataset(name, (size,), "f8", chunks=True)


MAKERS = {
    "repeats.ods": lambda path: ods(path, row(7, down=90_000, across=1000)),
    "text.ods": lambda path: ods(path, row("x" * 10_000, down=1000, across=1000)),
    "far.xlsx": far_column,
    "deep.tar": deep_tar,
    "sequence.rds": r_sequence,
    "entries.h5ad": lambda path: h5ad(path, "X/data", 2 * 10**9),
    "indices.h5ad": lambda path: h5ad(path, "X/indices", 2 * 10**8),
    "names.h5ad": lambda path: h5ad(path, "var/_index", 2 * 10**9),
}


def test_each_is_refused_in_one_line(tmp_path):
    for name, make in MAKERS.items():
        make(tmp_path / name)
    files = [tmp_path / name for name in MAKERS]
    done = run_command(
        sys.executable, "-c", CAPPED, *files, env=environment(OPENBLAS_NUM_THREADS="1")
    )
    for file, line in zip(files, done.stderr.splitlines(), strict=True):
        assert str(file) in line
        assert "limit" in line


def test_an_ods_may_end_in_a_million_blank_rows(tmp_path):
    rows = row("id", "a", "b") + row("g", 1, 2) + row("h", 3, 4)
    ods(tmp_path / "t", rows + row(None, down=1_048_000, across=1024))
    assert read(tmp_path / "t").values.tolist() == [[1, 2], [3, 4]]


def test_a_config_is_read_no_further_than_its_limit(tmp_path):
    (tmp_path / "c").write_bytes(gzip.compress(b"#" * (1 << 20)) * 5000)
    with pytest.raises(cc.InputError, match="too large for a config file"):
        read_config_text(tmp_path / "c")


def test_an_unknown_setting_does_not_list_them_all():
    with pytest.raises(cc.InputError, match="The nearest of all") as caught:
        resolve({"qqqzzz": 1})
    assert len(str(caught.value)) < 150
