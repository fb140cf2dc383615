import json
import re
from dataclasses import FrozenInstanceError
from typing import get_type_hints

import numpy as np
import pytest

import compoclust as cc
from compoclust.analysis.stages import STAGES
from compoclust.analysis.study import analyses
from compoclust.applications.multiomics.settings import MultiomicsConfig
from compoclust.applications.transit.settings import TransitConfig
from compoclust.cli import main
from compoclust.config.plan import resolve
from compoclust.config.schema import leaves, load_schema
from compoclust.config.settings import ReadSettings, Sections
from compoclust.readers.config_file import read_config
from compoclust.runner.folder import resolved_config

from helpers import ROOT, TOY


@pytest.mark.parametrize(
    ("given", "message"),
    [
        ({"kmax": 3}, "Unknown setting 'kmax'. Did you mean 'k_max'?"),
        ({"enrichment": {"algoritm": "elim"}}, "Did you mean 'enrichment.algorithm'?"),
        ({"transforms": ["lgclr"]}, "Did you mean 'logclr'?"),
        ({"selection": "slop"}, "Did you mean 'slope'?"),
        ({"enrichment": {"ontology": "go.obo"}}, "Set enrichment.annotation"),
        ({"k_max": "many"}, "k_max must be a whole number, not 'many'"),
        ({"k_max": True}, "k_max must be a whole number"),
        ({"k_max": 10**6}, "at most 1000"),
        ({"min_mean": float("nan")}, "finite"),
        ({"k_min": 9, "k_max": 5}, "k_min (9) is above k_max (5)"),
        ({"k_max": 8}, "Set k_max to 11 or more, or set selection to a whole number"),
        ({"selection": 50}, "outside k_min..k_max"),
        ({"model": "gaussian", "selection": "ddse"}, "Set selection to bic or icl"),
        ({"input_type": "values", "transforms": ["clr"]}, "cannot be transformed"),
        ({"study": {"sead": [1]}}, "Did you mean 'seed'?"),
        ({"study": {"counts": ["a"]}}, "cannot vary 'counts'"),
        ({"study": {"seed": 1}}, "must be a list"),
        ({"study": {"min_mean": [5, 5.0]}}, "a value twice"),
        ({"study": {"k_max": [40, 5]}}, "Analysis identity__k_max-5: Slope"),
        (
            {"study": {key: list(range(1000)) for key in ("seed", "min_mean", "pseudocount")}},
            "the limit is 5,000",
        ),
    ],
)
def test_refusals(given, message):
    with pytest.raises(cc.InputError, match=re.escape(message)):
        analyses(resolve(given))


def test_loose_spellings_are_understood():
    config = resolve(
        {"transforms": "logCLR", "min_mean": "1e2", "selection": "dbi", "k_max": 20.0, "layer": 1}
    )
    assert [config[key] for key in ("transforms", "min_mean", "selection", "k_max", "layer")] == [
        ["logclr"],
        100,
        "DBI",
        20,
        "1",
    ]


def test_study_names_are_stable_and_stages_shared():
    study = {"selection": ["slope", 5], "min_mean": [None, 0.5]}
    planned = analyses(resolve({"transforms": ["clr"], "study": study}))
    assert [a.name for a in planned] == [
        f"clr__min_mean-{m}__selection-{s}" for m in ("null", "0.5") for s in ("slope", "5")
    ]
    assert [
        len({a.key(stage) for a in planned}) for stage in ("normalize", "profiles", "cluster")
    ] == [1, 2, 2]
    wider = analyses(
        resolve(
            {
                "transforms": ["clr"],
                "study": {"min_mean": [9, 0.5, None], "selection": [5, "slope"]},
            }
        )
    )
    assert all(analysis in wider for analysis in planned)


def test_a_setting_without_effect_changes_no_stage():
    before, after = (
        analyses(resolve({"transforms": ["clr"], "power": power}))[0] for power in (0.5, 1)
    )
    assert before.key("cluster") == after.key("cluster")


def test_paths_follow_the_file(tmp_path):
    (tmp_path / "c.yaml").write_bytes(
        "counts: a.tsv\r\nseed: 010\r\nenrichment: {annotation: x/../b}\r\n".encode("utf-16")
    )
    config = resolve(read_config(tmp_path / "c.yaml", load_schema()))
    assert (config["counts"], config["enrichment"]["annotation"]) == (
        str(tmp_path / "a.tsv"),
        str(tmp_path / "b"),
    )
    assert config["seed"] == 10


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("k_max: 20\nk_max: 30\n", "line 2: this is not valid YAML: 'k_max' is set twice"),
        ("study:\n\tseed: [1]\n", "Indent with spaces"),
        ("k_max:\u00a020\nseed: 2\n", "no-break spaces"),
        ("- a\n", "KEY: VALUE"),
        ("kmax: 3\n", "Did you mean"),
        ("seed: !!python/object/apply:os.getpid []\n", "not valid YAML"),
    ],
)
def test_bad_files_are_named(text, message, tmp_path, capsys):
    (tmp_path / "c.yaml").write_text(text)
    assert main(["check", str(TOY / "counts.tsv"), "--config", str(tmp_path / "c.yaml")]) == 2
    error = capsys.readouterr().err
    assert "c.yaml" in error
    assert message in error


@pytest.mark.parametrize("name", ["config", "patterns", "study", "rnaseq", "bikeshare"])
def test_the_examples_are_fit_to_run(name, capsys):
    assert main(["check", "--config", str(ROOT / f"config/{name}.yaml")]) == 0
    assert "fit to run" in capsys.readouterr().out


def section(name):
    configs = {"transit": TransitConfig, "multiomics": MultiomicsConfig}
    return getattr(configs.get(name, Sections)(resolve({})), name)


def test_the_typed_settings_are_the_schemas():
    rules, seen = load_schema()["properties"], {"input_type"}

    def stage_keys(stage):
        return {key for key in rules if rules[key].get("stage") == stage}

    assert set(ReadSettings.names()) == stage_keys("read")
    for stage in ("normalize", "profiles", "transform", "cluster", "select", "assign"):
        seen |= {key.replace("transforms", "transform") for key in stage_keys(stage)}
        assert set(STAGES[stage].settings.names()) - {"name"} == seen
    for key in rules.keys() - {"study", "defaults"}:
        if "properties" in rules[key]:
            assert set(section(key).names()) == set(rules[key]["properties"])
        else:
            assert rules[key]["stage"] in STAGES


def test_the_types_admit_what_the_schema_does():
    config = resolve({})
    sections = [key for key, rule in load_schema()["properties"].items() if "properties" in rule]
    typed = {"": [Sections(config).read, analyses(config)[0].settings]}
    typed |= {key: [section(key)] for key in sections}
    words = {"string": "str", "integer": "int", "number": "float", "boolean": "bool"}
    words |= {"array": "tuple", "object": "Mapping", "null": "None"}
    for dotted, rule in leaves(load_schema()):
        parent, _, key = dotted.rpartition(".")
        kinds = rule.get("type", [])
        for settings in (each for each in typed[parent] if hasattr(each, key)):
            hint = str(get_type_hints(type(settings))[key])
            assert all(words[kind] in hint for kind in np.atleast_1d(kinds)), dotted
            with pytest.raises(FrozenInstanceError):
                setattr(settings, key, None)


def test_a_preset_only_changes_defaults():
    keys = ("changing", "min_fold", "replicates", "transforms", "selection")
    config = resolve({"preset": "patterns", "input_type": "values"})
    assert [config[key] for key in keys] == [0.05, 2, "average", ["shape"], "gain"]
    config = resolve({"preset": "patterns", "min_fold": None, "selection": "slope"})
    assert [config[key] for key in keys] == [0.05, None, "average", ["shape"], "slope"]
    assert resolve(config) == config


@pytest.mark.parametrize("clip", [True, False])
def test_a_saved_config_with_a_removed_setting_still_runs(clip, tmp_path, capsys):
    record = json.loads((ROOT / "tests/saved/0.3.0/results/provenance.json").read_text())
    saved = record["config"] | {"counts": str(TOY / "counts.tsv"), "samples": None}
    saved |= {key: resolve({})[key] for key in ReadSettings.names() if key != "counts"}
    saved |= {
        "preset": "paper",
        "changing": None,
        "min_fold": None,
        "reference": None,
        "test": "any",
    }
    assert saved["multiomics"]["clip"] is True
    saved["multiomics"]["clip"] = clip
    resolved_config.write(path := tmp_path / "config.resolved.yaml", saved)
    assert main(["check", "--config", str(path)]) == 0
    assert ("multiomics.clip was removed" in capsys.readouterr().err) != clip
    assert main(["check", "--config", str(path), "--set", "multiomics.clip=false"]) == 2
