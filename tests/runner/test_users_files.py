"""A run touches only what it recorded as its own, and never its own input."""

import shutil

import pytest

from compoclust.cli import main
from compoclust.errors import InputError
from compoclust.runner.folder import ownership

from helpers import QUICK, TOY, quick_run, sets, stamps

HANDOFF = "results/analyses/clr/handoff"


@pytest.fixture
def out(once, tmp_path):
    return shutil.copytree(once("quick", "run", TOY / "counts.tsv", *sets(QUICK)), tmp_path / "out")


@pytest.mark.parametrize(
    ("key", "name", "more"),
    [
        ("subset", f"{HANDOFF}/cluster_1.txt", {}),
        ("subset", "link.txt", {}),
        ("subset", f"{HANDOFF}/mine.txt", {"transforms": "sqrt"}),  # clr is then set aside
        ("samples", "results/analyses/clr/samples.tsv", {}),
        ("report.coordinates", "results/consistency.tsv", {}),
        ("enrichment.annotation", f"{HANDOFF}/gene_clusters.tsv", {}),
    ],
)
def test_an_input_that_the_run_would_replace_is_refused(key, name, more, out, capsys):
    (out / "link.txt").symlink_to(out / HANDOFF / "universe.txt")
    shutil.copy(out / "link.txt", out / HANDOFF / "mine.txt")
    before, settings = stamps(out), sets(QUICK | more | {key: out / name})
    assert main(["run", str(TOY / "counts.tsv"), *settings, "--out", str(out)]) == 2
    assert f"{out / name} is an input, but this run would replace" in capsys.readouterr().err
    assert stamps(out) == before


@pytest.mark.slow
def test_the_users_files_outlive_a_rerun_and_the_deletion_of_all_output(out):
    names = [f"{HANDOFF}/cluster_99.txt", f"{HANDOFF}/topgo.R", "results/figures/captions.tsv"]
    (out / "results/figures").mkdir()
    for name in names:
        shutil.copy(out / HANDOFF / "universe.txt", out / name)
    mine = {path: time for path, time in stamps(out).items() if str(path.relative_to(out)) in names}

    quick_run(out, selection=2, subset=out / names[0])
    assert not (out / HANDOFF / "cluster_3.txt").exists()
    said = quick_run(out, "--", "figures", selection=2, status=2).stderr
    assert "captions.tsv', which compoclust did not write" in said.splitlines()[-1]

    (out / "results/provenance.json").unlink()
    quick_run(out, "--", "-n", "--delete-all-output", selection=2)
    assert (out / HANDOFF / "cluster_2.txt").exists()
    quick_run(out, "--", "--delete-all-output", selection=2)
    assert stamps(out / "results") == mine


def test_a_step_stops_before_it_replaces_a_users_file(out):
    (mine := out / HANDOFF / "topgo.R").write_text("mine")
    with (
        pytest.raises(InputError, match=r"'topgo\.R', which compoclust did not write"),
        ownership.relisting(mine.parent, [mine, mine.with_name("cluster_1.txt")]),
    ):
        mine.unlink()
    assert mine.read_text() == "mine"


def test_an_earlier_releases_files_are_known_without_a_list(out, toy_run, tmp_path):
    enriched = shutil.copytree(toy_run / HANDOFF, tmp_path / "enriched")
    for place in (out / HANDOFF, enriched):
        ours = ownership.listed(place)
        (place / ".written").unlink()
        (place / "cluster_99.txt").touch()
        assert {path for path in ownership.listed(place) if path.exists()} == ours


def test_an_old_run_nearby_does_not_make_a_users_file_ours(tmp_path):
    shutil.copytree(TOY.parent / "tests/saved/format_1", tmp_path / "results/old")
    assert '"0.1.0"' in next(tmp_path.rglob("provenance.json")).read_text()
    (mine := tmp_path / "results/summary.tsv").write_text("mine")
    assert "which compoclust did not write" in quick_run(tmp_path, status=2).stderr
    assert mine.read_text() == "mine"
