"""Whatever was done to a folder, a finished run leaves the results that a fresh run gives.

COMPOCLUST_TEST_SEEDS=20 tries more sequences.
"""

import os
import random
import shutil
import signal
import subprocess
import time

import pytest
import yaml

import compoclust as cc

from helpers import CLI, SNAKEMAKE, TOY, run_command

BASE = {"counts": "counts.tsv", "samples": str(TOY / "samples.tsv"), "k_max": 11, "stability": 1}
EDITS = {
    "rows": [150, 170],
    "transforms": [["clr"], ["sqrt"], ["sqrt", "clr"]],
    "selection": [3, 4, 11],
    "min_mean": [50, 200],
    "changing": [None, 0.05],
    "enrichment": [{}, {"annotation": str(TOY / "annotation.tsv")}],
    "forestogram": [{}, {"enabled": True}],
    "report": [{}, {"title": "Other"}],
}


def contents(out):
    files = (path for path in (out / "results").rglob("*") if path.is_file())
    return {str(path.relative_to(out)): hash(path.read_bytes()) for path in files}


class Folder:
    def __init__(self, base, seed):
        self.base, self.out, self.random = base, base / "out", random.Random(seed)
        self.state = {key: values[0] for key, values in EDITS.items()}

    def edit(self):
        for key in self.random.sample(sorted(EDITS), 2):
            self.state[key] = self.random.choice([x for x in EDITS[key] if x != self.state[key]])
        config = BASE | self.state
        lines = (TOY / "counts.tsv").read_text().splitlines(keepends=True)
        (self.base / "counts.tsv").write_text("".join(lines[: config.pop("rows")]))
        os.utime(self.base / "counts.tsv", (1, 1))
        (self.base / "config.yaml").write_text(yaml.safe_dump(config))

    def command(self, out, plain=False):
        if plain:
            how = ["--snakefile", TOY.parent / "Snakefile", "--rerun-incomplete", "--nolock"]
            return [*SNAKEMAKE, *how, "--configfile", self.base / "config.yaml", "-c2", "-d", out]
        return [*CLI, "run", "--config", self.base / "config.yaml", "--out", out]

    def aim_at_one_target(self):
        targets = ["summary", "results/report.html", "--until=cluster", "--omit-from=archive"]
        run_command(*self.command(self.out), "--", self.random.choice(targets))

    def kill(self):
        shutil.rmtree(self.out / "logs", ignore_errors=True)
        jobs = self.random.randint(1, 8)
        with subprocess.Popen(self.command(self.out), start_new_session=True) as process:
            while process.poll() is None and len(list(self.out.glob("logs/**/*.log"))) < jobs:
                time.sleep(0.01)
            if process.poll() is None:
                os.killpg(process.pid, signal.SIGKILL)

    def copy(self):
        hidden = self.random.random() < 0.5
        names = [path for path in self.out.iterdir() if hidden or path.name[0] != "."]
        self.random.shuffle(names)
        (copy := self.out.with_name(f"{self.out.name}+")).mkdir()
        run_command("cp", "-r", *names, copy)
        self.out = copy

    def delete_a_folder(self):
        names = [".snakemake", ".compoclust/work", ".compoclust/receipts", "results/analyses"]
        shutil.rmtree(self.out / self.random.choice(names), ignore_errors=True)

    def damage_files(self):
        """Plain Snakemake leaves a result that was edited by hand, so it only loses some."""
        files = sorted(
            path
            for part in ("results", ".compoclust/work", ".compoclust/receipts")
            for path in (self.out / part).rglob("[!.]*.*")
        )
        for path in self.random.sample(files, min(3, len(files))):
            then = path.stat()
            path.write_bytes(path.read_bytes()[:-2] + b"??")
            os.utime(path, ns=(then.st_atime_ns, then.st_mtime_ns))
            by_hand = self.plain and path.is_relative_to(self.out / "results")
            if self.random.random() < 0.3 or by_hand:
                path.unlink()


@pytest.mark.slow
@pytest.mark.parametrize("seed", range(int(os.environ.get("COMPOCLUST_TEST_SEEDS", 2))))
def test_a_folder_is_whole_or_refused(seed, tmp_path):
    folder, expected = Folder(tmp_path, seed), None
    for turn in range(3):
        folder.edit()
        run_command(*folder.command(fresh := tmp_path / f"fresh{turn}"))
        earlier, expected = expected, contents(fresh)
        if not turn:
            shutil.copytree(fresh, folder.out)
            continue

        folder.random.choice([folder.aim_at_one_target, folder.kill])()
        if (folder.out / "results/provenance.json").exists():
            assert contents(folder.out) in (earlier, expected)
        else:
            with pytest.raises(cc.InputError, match="unfinished"):
                cc.load(folder.out)

        folder.plain = folder.random.random() < 0.25
        for mishap in folder.random.sample(["copy", "delete_a_folder", "damage_files"], 2):
            getattr(folder, mishap)()
        run_command(*folder.command(folder.out, folder.plain))
        assert contents(folder.out) == expected
        assert (folder.out / "config.resolved.yaml").read_text() == (
            fresh / "config.resolved.yaml"
        ).read_text()
