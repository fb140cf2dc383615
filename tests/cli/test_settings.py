"""Settings on the command line, and what is said of them before a run."""

import gzip

import pytest

from compoclust.analysis.study import analyses
from compoclust.cli import main
from compoclust.config.plan import resolve
from compoclust.config.schema import load_schema
from compoclust.config.sources import parse_assignment, parse_yaml
from compoclust.config.unused import unused_settings
from compoclust.errors import InputError

from helpers import TOY, sets


def check(capsys, settings, status=0):
    assert main(["check", str(TOY / "counts.tsv"), *sets(settings)]) == status
    return capsys.readouterr().err


@pytest.mark.parametrize(
    ("key", "text", "value"),
    [
        *(("report.title", x, x) for x in ("Run #3", "A: b, c", "[draft]", "no", "1.10", "'a' b")),
        ("report.title", "'null'", "null"),
        ("report.title", "null", None),
        ("multiomics.tables.rna", "a #1.tsv", "a #1.tsv"),
        ("transforms", "clr, logclr", ["clr", "logclr"]),
        ("transforms", "[clr]", ["clr"]),
        ("alpha", "0.5,1", [0.5, 1]),
        ("condition", "no,dose #", ["no", "dose #"]),
        ("condition", "'a,b'", ["a,b"]),
        ("study.selection", "slope,3", ["slope", 3]),
        ("study.min_mean", "null,10", [None, 10]),
        ("decimal", ",", ","),
    ],
)
def test_values_are_taken_as_typed(key, text, value):
    found = resolve(parse_assignment(f"{key}={text}", load_schema()))
    for part in key.split("."):
        found = found[part]
    assert found == value


@pytest.mark.parametrize(
    "text",
    [
        "[" * 5000 + "]" * 5000,
        "".join(" " * depth + "a:\n" for depth in range(2000)),
        "- &a0 [x]\n" + "".join(f"- &a{n + 1} [{f'*a{n},' * 9}]\n" for n in range(12)),
        "- &a0 [x]\n" + "".join(f"- &a{n + 1} [*a{n}]\n" for n in range(300)),
        "a: &a [*a]",
    ],
    ids=["brackets", "indents", "wide aliases", "deep aliases", "a loop"],
)
def test_endless_yaml_is_refused(text):
    with pytest.raises(InputError, match=r"line \d+: .*(too deeply|far too large)"):
        parse_yaml(text, "config.yaml")


def test_a_config_that_unpacks_to_megabytes_is_refused(tmp_path, capsys):
    (tmp_path / "config.yaml").write_bytes(gzip.compress(b"# padding\n" * 500_000))
    assert main(["check", "--config", str(tmp_path / "config.yaml")]) == 2
    assert "too large for a config file" in capsys.readouterr().err


def test_an_ordinary_alias_works():
    assert parse_yaml("a: &x [1]\nb: *x", "config.yaml") == {"a": [1], "b": [1]}


def test_settings_without_effect_draw_a_warning(capsys):
    idle = {
        "forestogram.row_groups": 5,
        "enrichment.min_size": 3,
        "covariances": "EII",
        "power": 2,
        "seed": 5,
        "sheet": "Counts",
        "transit.day_start": 1,
    }
    said = check(capsys, idle | {"study.seed": "1,2", "exponent": 3, "k_max": 20})
    warned = [line.split()[1] for line in said.splitlines() if "has no effect" in line]
    assert sorted(warned) == sorted(idle)


@pytest.mark.parametrize(
    "given", [{}, {"input_type": "values"}, {"preset": "patterns", "model": "spherical"}]
)
def test_defaults_draw_none(given):
    config = resolve(given)
    assert unused_settings(config, [each.settings for each in analyses(config)]) == []


@pytest.mark.parametrize("index", ["DRI", "LDRI", "SSI", "TWBI", "KWI"])
def test_an_index_that_cannot_work_is_refused_beforehand(index, capsys):
    said = check(capsys, {"selection": index, "transforms": "logclr,clr"}, status=2)
    assert f"With the clr transform, {index} cannot choose" in said
    assert "ilr" in said
    check(capsys, {"selection": index, "transforms": "ilr"})


def test_too_few_rows_for_any_index(capsys):
    assert "k_min = 100" in check(capsys, {"selection": "SI", "k_min": 100, "k_max": 100}, 2)
