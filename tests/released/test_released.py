"""What a release made public must stay. Each JSON file here describes one: never renew it."""

import argparse
import inspect
import json
import re
from pathlib import Path

import numpy as np
import pytest
from openpyxl import load_workbook

import compoclust as cc
from compoclust.cli.arguments import _parser
from compoclust.config.plan import resolve
from compoclust.config.schema import leaves, load_schema

from helpers import TOY, blobs, run_cli, sets, tsv

SAVED = Path(__file__).parents[1] / "saved/format_1"


@pytest.fixture(params=sorted(Path(__file__).parent.glob("*.json")), ids=lambda path: path.stem)
def released(request):
    return json.loads(request.param.read_text())


def signatures():
    callables = {name: getattr(cc, name) for name in cc.__all__ if name != "InputError"}
    for name in ("fit", "predict", "predict_proba"):
        callables[f"SweepKMeans.{name}"] = getattr(cc.SweepKMeans, name)
    return {
        name: [
            f"{p.kind.name.lower()} {p.name}" + ("" if p.default is p.empty else f"={p.default!r}")
            for p in inspect.signature(function).parameters.values()
        ]
        for name, function in callables.items()
    }


def returned():
    X, ks = blobs([20, 20], 3)[0], np.arange(1, 21)
    return {
        "kmeans_sweep": cc.kmeans_sweep(X, [2]),
        "ddse": cc.ddse(ks, np.sqrt(ks), -np.sqrt(ks)),
        "djump": cc.djump(ks, np.sqrt(ks), -np.sqrt(ks)),
        "SweepKMeans": cc.SweepKMeans(2).fit(X),
        "gaussian_mixture": cc.gaussian_mixture(X, 2, "EII"),
        "bicluster": cc.bicluster(X),
        "load": cc.load(SAVED),
        "load[]": cc.load(SAVED)["logclr"],
        "cluster": cc.cluster(SAVED / "counts.tsv", k_max=4, selection=4),
    }


def flags():
    (commands,) = (x for x in _parser()._actions if isinstance(x, argparse._SubParsersAction))
    found = {}
    for name, parser in {"": _parser(), **commands.choices}.items():
        places = iter(range(len(parser._actions)))
        for action in parser._actions:
            for flag in action.option_strings or [f"argument {next(places)}"]:
                found[f"{name} {flag}".strip()] = [action.nargs, action.required]
    return found


def settings():
    config, found = resolve({}), {}
    for key, rule in leaves(load_schema()):
        section, _, last = key.rpartition(".")
        choices = rule.get("anyOf", [rule.get("items", rule)])[0].get("enum", [])
        found[key] = {"default": (config[section] if section else config)[last], "choices": choices}
    return found


@pytest.fixture
def headers(once, toy_run, patterns, models, datasets, transit_run, multiomics_run, tmp_path):
    """Every table's columns. These runs have every optional table and column among them."""
    counts = tsv(TOY / "counts.tsv")[:200].assign(gene_name="name", kind=["a", "b"] * 100)
    counts.to_csv(tmp_path / "named.csv", index=False)
    more = {"transforms": "alpha", "alpha": [0.5, 1], "k_max": 4, "labels": "kind", "stability": 1}
    named = once(
        "named", "run", tmp_path / "named.csv", *sets(more | {"forestogram.enabled": "true"})
    )
    runs = {"toy": toy_run, "patterns": patterns, "models": models, "named": named}
    runs["datasets"] = datasets
    found = {}
    for name, run in (runs | {"transit": transit_run, "multiomics": multiomics_run}).items():
        for path in sorted((run / "results").rglob("*.tsv")):
            found[f"{name}/{path.relative_to(run / 'results')}"] = list(tsv(path, nrows=0))
    for name, run in runs.items():
        for sheet in load_workbook(run / "results/results.xlsx", read_only=True):
            found[f"{name}/results.xlsx/{sheet.title}"] = list(next(sheet.values))
    predicted = run_cli("predict", named, tmp_path / "named.csv").stdout
    return found | {"predict": predicted.partition("\n")[0].split("\t")}


def test_signatures(released):
    now = signatures()
    for name, parameters in released["signatures"].items():
        by_place = [text for text in parameters if text.startswith("positional")]
        assert now[name][: len(by_place)] == by_place
        assert set(parameters) <= set(now[name])
        assert all(re.search("=|^var_", text) for text in set(now[name]) - set(parameters))
    assert issubclass(cc.InputError, ValueError)


def test_attributes_of_what_is_returned(released):
    objects = returned()
    for name, attributes in released["attributes"].items():
        assert [each for each in attributes if not hasattr(objects[name], each)] == []


def test_flags(released):
    now = flags()
    assert {flag: now.get(flag) for flag in released["flags"]} == released["flags"]
    commands = {flag.split()[0] for flag in released["flags"]}
    new = [flag for flag in now.keys() - released["flags"].keys() if flag.split()[0] in commands]
    assert [flag for flag in new if now[flag][1]] == []  # a new one cannot be required


def test_settings(released):
    now = settings()
    for key, rule in released["settings"].items():
        assert now[key]["default"] == rule["default"], key
        assert set(rule["choices"]) <= set(now[key]["choices"]), key


def test_columns(released, headers):
    for table, columns in released["columns"].items():
        # Scripts take a centre's profile by position, so nothing may follow it.
        fixed = table.endswith(("centers", "centers.tsv"))
        assert headers[table][: None if fixed else len(columns)] == columns, table
