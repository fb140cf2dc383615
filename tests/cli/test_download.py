"""Every test talks only to a server of its own, on loopback."""

import gzip
import hashlib
import json
import shlex
import threading
from http.server import BaseHTTPRequestHandler, ThreadingHTTPServer

import pandas as pd
import pytest
import yaml

import compoclust as cc
from compoclust.cli import download, main, organisms
from compoclust.config.schema import load_schema
from compoclust.config.sources import parse_assignment

from helpers import ROOT

GAF = "!gaf-version: 2.2\n!date-generated: 2025-06-02\n" + "".join(
    f"DB\tP{n}\tS{n}\tenables\tGO:1\tPMID:1\tIDA\t\tF\t\t\tprotein\ttaxon:1\t20200101\tDB\t\t\n"
    for n in range(5)
)
INFO = "#tax_id\tGeneID\n" + "".join(
    f"9606\t{n}\tS{n}\t-\t-\tEnsembl:ENSG0{n}" + "\t-" * 10 + "\n" for n in range(5)
)
OBO, HUMAN, MAP = "go-basic.obo", "HUMAN-uniprot.gaf.gz", "Homo_sapiens.gene_info.gz"
FILES = {
    OBO: b"format-version: 1.2\ndata-version: releases/2025-06-01\n\n[Term]\nid: GO:1\n",
    HUMAN: gzip.compress(GAF.encode()),
    MAP: gzip.compress(INFO.encode()),
}


class Handler(BaseHTTPRequestHandler):
    def do_GET(self):
        self.server.asked.append(self.path)
        name = self.path.rpartition("/")[2]
        fault = (self.server.faults.get(name) or [None]).pop(0)
        body = self.server.files.get(name)
        if body is None or isinstance(fault, int):
            self.send_error(fault or 404)
            return
        body = {"page": b"<html>\nSign in", "damaged": body[:-9]}.get(fault, body)
        self.send_response(200)
        self.send_header("Content-Length", str(len(body)))
        self.end_headers()
        self.wfile.write(body[:20] if fault in ("cut", "silent") else body)
        if fault == "silent":
            self.rfile.read()  # until the client gives up

    def log_message(self, *_):
        pass


@pytest.fixture
def server(monkeypatch):
    with ThreadingHTTPServer(("127.0.0.1", 0), Handler) as server:
        server.files, server.faults, server.asked = dict(FILES), {}, []
        server.url = f"http://127.0.0.1:{server.server_port}"
        for name in ("_PURL", "_GO", "_NCBI"):
            monkeypatch.setattr(organisms, name, f"{server.url}/{name}")
        monkeypatch.setenv("no_proxy", "*")
        monkeypatch.setattr(download, "_PAUSES", (0, 0, 0))
        threading.Thread(target=server.serve_forever, args=[0.01]).start()
        yield server
        server.shutdown()


def get(out, *more, organism="human"):
    return main(["download", organism, "--out", str(out), *more])


def contents(folder):
    return {x.name: x.read_bytes() for x in folder.iterdir() if x.name != "download.json"}


def test_the_printed_settings_serve_ensembl_ids(server, tmp_path, capsys):
    out = tmp_path / "my #1: go"
    assert get(out, "--mirror", f"{server.url}/m/", organism="Homo sapiens") == 0
    assert sorted(server.asked) == sorted(f"/m/{name}" for name in FILES)
    assert contents(out) == FILES
    record = json.loads((out / "download.json").read_text())
    assert {name: entry["sha256"] for name, entry in record.items()} == {
        name: hashlib.sha256(body).hexdigest() for name, body in FILES.items()
    }
    assert (record[OBO]["release"], record[HUMAN]["release"]) == ("2025-06-01", "2025-06-02")

    _, _, config, _, flags = capsys.readouterr().out.split("\n\n")
    settings = yaml.safe_load(config)["enrichment"]
    assert [parse_assignment(word, load_schema()) for word in shlex.split(flags)[1::2]] == [
        {"enrichment": {key: path}} for key, path in settings.items()
    ]
    labels = pd.Series(1, index=[f"ENSG0{n}.2" for n in range(5)])
    found = cc.enrich(labels, out / HUMAN, settings["ontology"], id_map=settings["id_map"])
    assert found["annotated"].tolist() == [5]


def test_the_earlier_address_is_tried_next(server, tmp_path):
    server.files["fb.gaf.gz"] = FILES[HUMAN]
    assert get(tmp_path, organism="fly") == 0
    assert server.asked == [
        "/_GO/annotations/gaf/DROME-mod.gaf.gz",
        "/_GO/annotations/fb.gaf.gz",
        "/_PURL/go-basic.obo",
    ]


def test_passing_faults_are_tried_again(server, tmp_path, monkeypatch, capsys):
    monkeypatch.setattr(download, "_TIMEOUT", 0.5)
    server.faults = {HUMAN: [503, "damaged"], OBO: ["cut"], MAP: ["silent"]}
    assert get(tmp_path) == 0
    assert contents(tmp_path) == FILES
    assert f"{HUMAN}: HTTP 503; trying again in 0 s" in capsys.readouterr().err


@pytest.mark.parametrize(
    ("fault", "tries", "message"),
    [(404, 1, "HTTP 404"), ("page", 1, "<html>"), (500, 4, "HTTP 500"), ("cut", 4, "broke off")],
)
def test_a_failure_leaves_nothing(fault, tries, message, server, tmp_path, capsys):
    server.faults = {MAP: [fault] * 9}
    assert get(tmp_path) == 2
    assert message in capsys.readouterr().err
    assert sum(MAP in path for path in server.asked) == tries
    assert list(tmp_path.iterdir()) == []


def test_nothing_is_replaced_and_a_folder_is_a_mirror(server, tmp_path, capsys):
    first, second = tmp_path / "first", tmp_path / "second"
    assert (get(first), get(first), get(second, "--mirror", str(first))) == (0, 0, 0)
    assert (len(server.asked), contents(second)) == (3, FILES)
    (first / OBO).write_text("mine")
    assert get(first) == 2
    assert "Remove it" in capsys.readouterr().err
    assert (first / OBO).read_text() == "mine"


def test_an_unknown_organism(server, tmp_path, capsys):
    assert get(tmp_path, organism="mose") == 2
    assert "Did you mean 'mouse'?" in capsys.readouterr().err


def test_the_docs_have_every_address():
    page = (ROOT / "docs/enrichment.md").read_text()
    for name, organism in organisms.ORGANISMS.items():
        (row,) = (line for line in page.splitlines() if line.startswith(f"| `{name}`"))
        assert all(part in row for part in vars(organism).values())
