"""`datasets`, end to end."""

import shutil

import pytest
import yaml

import compoclust as cc
from compoclust.cli import main

from helpers import ROOT, TOY, run_cli, stamps


@pytest.mark.slow
def test_a_study_of_data_sets_recomputes_only_what_it_must(tmp_path, capsys):
    shutil.copytree(TOY / "datasets", tmp_path / "resources/datasets")
    (tmp_path / "config").mkdir()
    config, out = shutil.copy(ROOT / "config/datasets.yaml", tmp_path / "config"), tmp_path / "out"
    more = [
        "--set",
        f"enrichment.annotation={TOY / 'noisy/annotation.tsv'}",
        "--set",
        "stability=0",
    ]
    command = ["run", "--config", config, *more, "--set", "study.min_fold=[2, 3]", "--out", out]
    said = " ".join(run_cli(*command).stdout.split())
    assert "The replicates reproduce 6 of these 6 clusters" in said
    assert "In public, which was held out" in said
    saved = cc.load(out)["shape__min_fold-2"]
    settings = yaml.safe_load((out / "config.resolved.yaml").read_text())
    one = cc.cluster(None, preset="patterns", datasets=settings["datasets"])
    for name in ("clusters", "datasets", "scores", "samples"):
        assert getattr(one, name).equals(getattr(saved, name))
    assert saved.enrichment is not None

    work = out / ".compoclust/work"
    before = stamps(work)
    run_cli(*command, "--set", "datasets.growth.changing=0.01")
    after = stamps(work)
    changed = [path.relative_to(work).parts for path in after if after[path] != before.get(path)]
    own = [parts for parts in changed if parts[0] in ("read", "normalize", "test", "join")]
    assert {(stage, name.partition(".")[0]) for stage, name, _ in own} == {("test", "growth")}

    assert main(["predict", str(saved.path), str(TOY / "datasets/stress.tsv")]) == 2
    assert "joins several data sets" in capsys.readouterr().err
