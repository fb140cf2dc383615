"""What is computed again, and what is left alone."""

import os
import shutil
import time

import pytest
import yaml

import compoclust as cc
from compoclust.results.provenance import versions
from compoclust.runner.folder import resolved_config
from compoclust.runner.launching.launch import is_current
from compoclust.runner.launching.snakemake_arguments import inspect
from compoclust.runner.planning.run import Run

from helpers import (
    QUICK,
    ROOT,
    SNAKEMAKE,
    TOY,
    quick_run,
    run_cli,
    run_command,
    sets,
    stamps,
    tables,
    tsv,
)


def test_another_selection_does_not_cluster_again(tmp_path):
    enrichment = {"enrichment.annotation": TOY / "annotation.tsv"}
    quick_run(tmp_path, selection=11, **enrichment)
    sweeps, folder = (
        stamps(tmp_path / ".compoclust/work/cluster"),
        tmp_path / "results/analyses/clr",
    )
    assert (folder / "enrichment.tsv").exists()
    for rule in ("read/*", "annotate", "normalize/*", "test/*"):
        (log,) = tmp_path.glob(f"logs/compoclust/{rule}.log")
        assert "taken over" in log.read_text()
    (folder / "handoff/mine.txt").write_text("notes")

    said = quick_run(tmp_path, selection=3).stdout
    assert "Changed since the last run here: selection: 11 -> 3; enrichment.annotation:" in said
    assert stamps(tmp_path / ".compoclust/work/cluster") == sweeps
    assert tsv(folder / "clusters.tsv")["cluster"].max() == 3
    # Nothing from the other K is left to mislead, and the user's file is still there.
    assert not (folder / "enrichment.tsv").exists()
    assert sorted(path.name for path in (folder / "handoff").glob("*.txt")) == [
        "cluster_1.txt",
        "cluster_2.txt",
        "cluster_3.txt",
        "mine.txt",
        "universe.txt",
    ]


@pytest.mark.slow
def test_a_study_grows_and_shrinks(tmp_path):
    def study(values):
        quick_run(tmp_path, **{"study.min_mean": values})
        return cc.load(tmp_path).summary

    study([50, 400])
    kept, dropped = (tmp_path / f"results/analyses/clr__min_mean-{mean}" for mean in (400, 50))
    before = stamps(kept) | stamps(tmp_path / ".compoclust/work/normalize")
    clusters = (dropped / "clusters.tsv").read_text()
    summary = study([400, 900])
    assert before.items() <= stamps(tmp_path).items()
    assert summary[["analysis", "min_mean"]].to_numpy().tolist() == [
        ["clr__min_mean-400", 400],
        ["clr__min_mean-900", 900],
    ]
    assert summary["mean_ari"].between(0.5, 1).all()
    assert tsv(tmp_path / "results/consistency.tsv")["consistency"].count() == summary["n"].min()
    assert not dropped.exists()
    assert (tmp_path / "earlier" / dropped.name / "clusters.tsv").read_text() == clusters
    assert "min_mean-50" not in (tmp_path / "results/report.html").read_text()


@pytest.mark.slow
def test_changed_input_with_an_older_time_is_noticed_and_bad_input_harms_nothing(tmp_path):
    counts, out = shutil.copy(TOY / "counts.tsv", tmp_path / "counts.tsv"), tmp_path / "out"
    quick_run(out, counts=counts)
    counts.write_text(counts.read_text().replace("toy0001", "new0001"))
    os.utime(counts, (1, 1))
    assert "the content of counts.tsv" in quick_run(out, counts=counts).stdout
    assert tsv(out / "results/analyses/clr/clusters.tsv")["id"][0] == "new0001"

    before = stamps(out)
    counts.write_text(counts.read_text().replace("new0001", "toy0002"))
    assert "Traceback" not in quick_run(out, counts=counts, status=2).stderr
    assert stamps(out) == before


def test_an_upgrade_reruns_everything(once, tmp_path):
    out = shutil.copytree(once("quick", "run", TOY / "counts.tsv", *sets(QUICK)), tmp_path / "out")
    code = (
        "import sys, compoclust.cli; compoclust.__version__ = '99'; sys.exit(compoclust.cli.main())"
    )
    plan = run_command(
        SNAKEMAKE[0], "-c", code, "run", TOY / "counts.tsv", *sets(QUICK), "--out", out, "--", "-n"
    )
    assert all(f"rule {name}:" in plan.stdout for name in ("read", "cluster", "report_page"))
    assert (
        "Nothing to be done"
        in run_cli("run", "--config", out / "config.resolved.yaml", "--out", out, "--", "-n").stdout
    )


def test_a_copy_is_kept_and_looking_changes_nothing(once, tmp_path):
    out = tmp_path / "copy"
    shutil.copytree(once("quick", "run", TOY / "counts.tsv", *sets(QUICK)), out)
    shutil.rmtree(out / ".snakemake")
    table = ".compoclust/work/read/table/table.npz"
    os.utime(out / table)  # now newer than all that came of it
    before = stamps(out / "results") | {"config": (out / "config.resolved.yaml").read_text()}
    assert "Nothing to be done" in quick_run(out).stdout
    assert "unfinished" in quick_run(out, "--", table, selection=3).stdout
    assert "rule cluster:" in quick_run(out, "--", "-n").stdout  # Snakemake goes by the times
    assert quick_run(out, "--", "--dag", selection=3).stdout.startswith("digraph")
    assert before == stamps(out / "results") | {
        "config": (out / "config.resolved.yaml").read_text()
    }

    quick_run(out, "--", "--touch", selection=3)  # which mends the times, and claims no more
    assert cc.load(out).provenance["config"]["selection"] == "slope"
    planned = quick_run(out, "--", "-pn", selection=3).stdout
    assert ("rule select:" in planned, "rule cluster:" in planned) == (True, False)


def test_snakemakes_own_settings_are_ours_too(once, tmp_path):
    out = shutil.copytree(once("quick", "run", TOY / "counts.tsv", *sets(QUICK)), tmp_path / "out")
    loaded = cc.load(out)["clr"]
    centers = loaded.centers
    said = quick_run(out, "--", "--config", "selection=3").stdout
    assert "selection: slope -> 3" in said
    assert "Report: " in said
    assert len(cc.load(out)["clr"].centers) == 3

    assert loaded.centers is centers
    for name in ("clusters", "enrichment", "anndata"):
        with pytest.raises(cc.InputError, match="has changed since it was loaded"):
            getattr(loaded, name)


@pytest.mark.parametrize(
    ("words", "local", "elsewhere"),
    [
        ("-n --forcerun read", True, False),
        ("-e local", True, False),
        *((x, False, True) for x in ("-e slurm", "-peslurm", "--exec=slurm", "--profile far")),
        ("--workflow-profile far", False, False),
    ],
)
def test_only_the_local_executor_gets_the_server_and_our_limits(words, local, elsewhere):
    passed = inspect(words.split())
    assert (passed.local, passed.elsewhere) == (local, elsewhere)


def test_another_library_version_is_not_claimed_for_old_results(once, monkeypatch):
    out = once("quick", "run", TOY / "counts.tsv", *sets(QUICK))
    run = Run(resolved_config.read(out / "config.resolved.yaml"))
    assert is_current(run, out, "config")
    monkeypatch.setitem(versions(), "numpy", "99")
    assert not is_current(run, out, "config")


@pytest.mark.slow
def test_figures_bring_the_results_with_them_and_go_when_outdated(tmp_path):
    quick_run(tmp_path, "--", "figures", selection=2, k_max=2)
    assert cc.load(tmp_path).summary["k"].tolist() == [2]
    assert list((tmp_path / "results/figures/clr").glob("*.svg"))
    (mine := tmp_path / "results/figures/mine.txt").touch()

    said = quick_run(tmp_path, "--", "results/summary.tsv", selection=3, k_max=3).stdout
    assert list(mine.parent.iterdir()) == [mine]
    assert "is unfinished" in said
    with pytest.raises(cc.InputError, match=r"To finish it: compoclust run --config .*\.yaml"):
        cc.load(tmp_path)
    for given in (tmp_path, tmp_path / "results/analyses/clr"):
        assert "unfinished" in run_cli("predict", given, TOY / "counts.tsv", status=2).stderr


def from_git(folder, path):
    """The workflow's files in a repository of their own, as the catalog would fetch them."""
    shutil.copytree(ROOT / "workflow", folder / "workflow")
    shutil.copytree(ROOT / "envs", folder / "envs")
    shutil.copy(ROOT / "Snakefile", folder)
    git = ["git", "-C", folder, "-c", "user.name=test", "-c", "user.email=test@example.org"]
    for words in ("init", "add .", "commit -m workflow", "tag v1"):
        run_command(*git, *words.split())
    return f"gitfile({str(folder)!r}, path={path!r}, tag='v1')"


@pytest.mark.slow
@pytest.mark.parametrize(("path", "git"), [("Snakefile", False), ("workflow/Snakefile", True)])
def test_as_a_module_of_another_workflow(path, git, once, tmp_path):
    source = from_git(tmp_path / "repository", path) if git else repr(str(ROOT / path))
    (tmp_path / "Snakefile").write_text(f"""
module compoclust:
    snakefile: {source}
    config: {QUICK | {"counts": "made.tsv"}!r}

use rule * from compoclust as compoclust_*

rule count:
    input: {str(TOY / "counts.tsv")!r}
    output: "made.tsv"
    shell: "cp {{input:q}} {{output}}"

rule everything:
    default_target: True
    input: rules.compoclust_all.input
""")
    run_command(*SNAKEMAKE, "--cores", 2, cwd=tmp_path)
    assert tables(tmp_path) == tables(once("quick", "run", TOY / "counts.tsv", *sets(QUICK)))
    shutil.rmtree(tmp_path / ".snakemake")
    again = run_command(*SNAKEMAKE, "--cores", 2, cwd=tmp_path)
    assert "Nothing to be done" in again.stdout + again.stderr
    if not git:
        (tmp_path / "Snakefile").write_text(
            (tmp_path / "Snakefile")
            .read_text()
            .replace("'stability'", "'selection': 3, 'stability'")
        )
        assert "rule compoclust_select:" in run_command(*SNAKEMAKE, "-n", cwd=tmp_path).stdout


@pytest.mark.slow
def test_a_module_with_a_prefix_is_never_stale_for_one_target(tmp_path):
    """Not even without .snakemake/, and with time stamps from a clock that was fast."""

    def run(*targets, **settings):
        config = QUICK | {"counts": str(TOY / "counts.tsv")} | settings
        (tmp_path / "Snakefile").write_text(f"""
module compoclust:
    snakefile: {str(ROOT / "workflow/Snakefile")!r}
    config: {config!r}
    prefix: "part"

use rule * from compoclust
""")
        run_command(*SNAKEMAKE, *targets, "--cores", 2, cwd=tmp_path)

    run("all", selection=4)
    shutil.rmtree(tmp_path / ".snakemake")
    for path in stamps(tmp_path / "part"):
        os.utime(path, (time.time() + 3600,) * 2)
    run(table := "part/results/analyses/clr/centers.tsv", selection=3)
    assert len(tsv(tmp_path / table)) == 3
    with pytest.raises(cc.InputError, match="unfinished"):
        cc.load(tmp_path / "part")


@pytest.mark.slow
@pytest.mark.needs("storage")
def test_every_file_arrives_through_a_storage_plugin(once, tmp_path):
    storage = ["--default-storage-provider", "fs", "--default-storage-prefix", tmp_path / "far"]
    quick_run(tmp_path / "near", "--", *storage)
    local = once("quick", "run", TOY / "counts.tsv", *sets(QUICK))
    assert tables(tmp_path / "far") == tables(local)
    far, here = (
        {path.name for path in out.glob("results/analyses/clr/handoff/[!.]*")}
        for out in (tmp_path / "far", local)
    )
    assert far == here
    recorded = cc.load(tmp_path / "far").provenance["results"]
    assert recorded.keys() == cc.load(local).provenance["results"].keys()
    assert len(cc.load(tmp_path / "far")["clr"].clusters) == len(cc.load(local)["clr"].clusters)

    shutil.rmtree(tmp_path / "near/.snakemake")
    assert "rule select:" in quick_run(tmp_path / "near", "--", "-n", *storage, selection=3).stdout


@pytest.mark.parametrize("snakefile", ["Snakefile", "workflow/Snakefile"])
def test_with_no_config_the_toy_data_are_planned(snakefile, tmp_path):
    plan = run_command(*SNAKEMAKE, "-n", "--snakefile", ROOT / snakefile, "--directory", tmp_path)
    assert "results/analyses/logclr/enrichment.tsv" in plan.stdout


@pytest.mark.parametrize(
    ("setting", "message"), [("kmax=3", "Did you mean 'k_max'?"), ("transit={}", "No input is set")]
)
def test_plain_snakemake_refuses_a_bad_config_cleanly(setting, message, tmp_path):
    done = run_command(
        *SNAKEMAKE, "-c1", "--directory", tmp_path, "--config", setting, cwd=ROOT, status=2
    )
    assert message in done.stderr
    assert "Traceback" not in done.stderr


@pytest.mark.needs("slurm")
def test_a_study_on_slurm_equals_the_local_run(tmp_path):
    settings = QUICK | {"counts": str(TOY / "counts.tsv"), "study": {"seed": [1, 2]}}
    (tmp_path / "study.yaml").write_text(yaml.safe_dump(settings))
    command = ["run", "--config", tmp_path / "study.yaml", "--cores", 2]
    run_cli(*command, "--out", tmp_path / "local")
    polling = (
        "--slurm-status-command squeue --slurm-init-seconds-before-status-checks 2 "
        "--seconds-between-status-checks 2"
    )
    done = run_cli(
        *command,
        "--out",
        tmp_path / "slurm",
        "--slurm",
        "--verbose",
        "--",
        *polling.split(),
        timeout=400,
    )
    assert tables(tmp_path / "slurm") == tables(tmp_path / "local")
    assert (done.stdout + done.stderr).count("has been submitted with SLURM jobid") == 4
