"""Files that repeat one another must agree."""

import re
import runpy
import sys
import tomllib
from importlib import import_module
from pathlib import Path

import pytest
import yaml

import compoclust as cc
from compoclust.analysis.stages import STAGES
from compoclust.methods.profiles.transforms import TRANSFORMS
from compoclust.runner.planning.run import step_command

from helpers import ROOT, TOY, run_command

PROJECT = tomllib.loads((ROOT / "pyproject.toml").read_text())["project"]


def test_the_version():
    assert cc.__version__ == PROJECT["version"]
    assert yaml.safe_load((ROOT / "CITATION.cff").read_text())["version"] == cc.__version__


def test_the_public_names():
    assert sorted(cc.__all__) == sorted(cc._HOMES)
    assert all(getattr(cc, name).__doc__ for name in cc.__all__)
    manual = (ROOT / "docs/python.md").read_text()
    assert [name for name in cc.__all__ if f"`{name}" not in manual] == []


def test_the_conda_environments():
    plain, with_r = (
        yaml.safe_load((ROOT / f"envs/{name}.yaml").read_text())["dependencies"]
        for name in ("compoclust", "r")
    )
    assert plain == ["python" + PROJECT["requires-python"], *PROJECT["dependencies"]]
    assert {*plain, *PROJECT["optional-dependencies"]["r"]} <= set(with_r)


def test_the_pins_meet_the_requirements():
    from packaging.requirements import Requirement

    pins = dict(
        re.findall(
            r"^([\w.-]+)==(\S+)$", (ROOT / "envs/requirements.txt").read_text().lower(), re.M
        )
    )
    for requirement in map(Requirement, PROJECT["dependencies"]):
        assert pins[requirement.name] in requirement.specifier


def test_a_conda_job_finds_this_installation(tmp_path):
    run_command(sys.executable, "-m", "venv", "--without-pip", tmp_path)
    activated = {"PATH": str(tmp_path / "bin"), "CONDA_PREFIX": str(tmp_path)}
    (tmp_path / "bin/python").unlink()
    (tmp_path / "bin/python").write_text(
        f'#!/bin/sh\necho its own; exec {tmp_path}/bin/python3 "$@"'
    )
    (tmp_path / "bin/python").chmod(0o755)
    (tmp_path / "bin/python3").unlink()
    (tmp_path / "bin/python3").symlink_to(Path(sys.executable).resolve())
    done = run_command("/bin/sh", "-c", step_command() + " --help", env=activated)
    assert done.stdout.startswith("its own")
    assert "a task file" in done.stdout


def rules():
    text = "".join(path.read_text() for path in (ROOT / "workflow/rules").glob("*.smk"))
    return dict(re.findall(r"^use rule \w+ as (\w+) with:\n((?: .*\n)+)", text, flags=re.M))


def test_every_rule_is_complete():
    assert len(rules()) > 20
    for name, rule in rules().items():
        assert re.search(r"input:\s+(step|stage)\(.*output:", rule, re.S)
        assert re.search(rf'log:\s+f"{{LOGS}}/{name}[./]', rule)


def test_the_rules_read_what_their_stages_need():
    """`make` would otherwise compute it again. `check` runs in the job of `assign`."""
    makers = {"TABLES": "read", "FACTORS": "normalize", "TESTED": "test", "TABLE": "join"}
    makers |= {"PROFILES": "profiles", "POINTS": "transform", "FITS": "cluster"}
    makers |= {"DECISION": "select"}
    for name in STAGES.keys() - {"check"}:
        (call,) = re.findall(rf'stage\("{name}".*', rules()[name])
        reads = [makers[word] for word in re.findall("[A-Z]+", call)]
        assert reads == [need for need in STAGES[name].needs if need != "check"]


def test_slurm_groups_every_rule_of_a_table():
    groups = yaml.safe_load((ROOT / "workflow/profiles/slurm/config.yaml").read_text())["groups"]
    others = ("transit", "omics", "figures")
    assert groups.keys() == {name for name in rules() if not name.startswith(others)}


@pytest.mark.parametrize("part", ["", "transit", "multiomics"])
def test_the_toy_data_come_from_the_simulators(part, tmp_path):
    import_module(
        f"compoclust.applications.{part}.simulate" if part else "compoclust.toy.counts"
    ).write_toy_data(tmp_path)
    for path in tmp_path.rglob("*.*"):
        assert path.read_text() == (TOY / part / path.relative_to(tmp_path)).read_text()


def test_the_docs_list_every_setting_and_transform():
    page = runpy.run_path(str(ROOT / "docs/write_config.py"))["page"]()
    assert (ROOT / "docs/config.md").read_text() == page
    assert [
        name for name in TRANSFORMS if f"`{name}`" not in (ROOT / "docs/methods.md").read_text()
    ] == []


def test_links_in_the_docs_lead_somewhere():
    for page in [*ROOT.glob("*.md"), ROOT / "config/README.md", *(ROOT / "docs").glob("*.md")]:
        for target in re.findall(r"\]\((?!http)([^)#]+)", page.read_text()):
            assert (page.parent / target).exists(), f"{page.name}: {target}"
