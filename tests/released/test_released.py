"""What the manual shows equals surface.yaml. `make expected` renews that, for a diff to review."""

import argparse
import inspect
import json
import os
import re
from pathlib import Path

import numpy as np
import pytest
import yaml
from openpyxl import load_workbook
from sklearn.base import BaseEstimator

import compoclust as cc
from compoclust.cli.arguments import _parser
from compoclust.config.plan import resolve
from compoclust.config.schema import leaves, load_schema

from helpers import TOY, blobs, run_cli, sets, tsv

SAVED = Path(__file__).parents[1] / "saved/format_1"
SURFACE = Path(__file__).with_name("surface.yaml")


def assert_as_recorded(part, found):
    recorded = yaml.safe_load(SURFACE.read_text())
    if os.environ.get("COMPOCLUST_RENEW"):
        recorded[part] = found
        # Through text, so that equal lists are written out and not as YAML's aliases.
        plain = json.loads(json.dumps(recorded))
        SURFACE.write_text(yaml.safe_dump(plain, default_flow_style=None, width=10_000))
    assert found == recorded[part], "If the change is meant, run `make expected`."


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
                # Python 3.11 calls a list of arguments required even if it may be empty.
                required = action.required and action.nargs != "*"
                found[f"{name} {flag}".strip()] = {"nargs": action.nargs, "required": required}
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


def test_signatures():
    assert_as_recorded("signatures", signatures())
    assert issubclass(cc.InputError, ValueError)


def test_attributes_of_what_is_returned():
    inherited = dir(BaseEstimator)  # these change with scikit-learn's version
    found = {
        name: [x for x in dir(value) if not x.startswith("_") and x not in inherited]
        for name, value in returned().items()
    }
    assert_as_recorded("attributes", found)


def test_flags():
    assert_as_recorded("flags", flags())


def test_settings():
    assert_as_recorded("settings", settings())


def test_columns(headers):
    # A column for each cluster is listed once, since K is a result and no part of the surface.
    found = {
        table: list(dict.fromkeys(re.sub(r"^(probability_)?\d+$", r"\1N", x) for x in columns))
        for table, columns in headers.items()
    }
    assert_as_recorded("columns", found)
