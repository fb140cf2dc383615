"""What several test files share."""

import base64
import gzip
import html
import os
import re
import subprocess
import sys
import zipfile
from functools import cache
from pathlib import Path

import numpy as np
import pandas as pd

import compoclust as cc
from compoclust.analysis.checks.cautions import cautions
from compoclust.analysis.datasets.reading import read_dataset
from compoclust.analysis.stages import make
from compoclust.analysis.study import analyses
from compoclust.config.plan import resolve
from compoclust.config.settings import Sections
from compoclust.readers.rbridge import start_r

from forking import run_module

ROOT = Path(__file__).parents[1]
SHARED = ROOT.parent / "shared"
DATA, REFERENCE, TOY = SHARED / "data", SHARED / "reference", ROOT / "resources"
CLI = [sys.executable, "-m", "compoclust"]
SNAKEMAKE = [sys.executable, "-m", "snakemake"]
# One small analysis, for tests of the machinery.
QUICK = {"transforms": "clr", "k_max": 12, "stability": 2}


def sets(settings):
    return [word for key, value in settings.items() for word in ("--set", f"{key}={value}")]


def run_command(*command, status=0, fresh=False, **options):
    """The CLI and Snakemake are forked, unless `fresh` or an option needs a new interpreter."""
    words = list(map(str, command))
    # On other systems, libraries do not survive a fork.
    may_fork = sys.platform == "linux" and not fresh and options.keys() <= {"cwd"}
    if may_fork and words[:3] in (CLI, SNAKEMAKE):
        done = run_module(*words[2:], **options)
    else:
        done = subprocess.run(words, capture_output=True, text=True, **options)
    assert done.returncode == status, done.stdout[-2000:] + done.stderr[-5000:]
    return done


def run_cli(*arguments, **options):
    return run_command(*CLI, *arguments, **options)


def quick_run(out, *extra, counts=TOY / "counts.tsv", status=0, **settings):
    return run_cli("run", counts, *sets(QUICK | settings), "--out", out, *extra, status=status)


def tsv(path, **options):
    return pd.read_csv(path, sep="\t", **options)


def tables(out):
    """Every result table's bytes, by its path."""
    folder = out / "results"
    found = {str(path.relative_to(folder)): path.read_bytes() for path in folder.rglob("*.tsv")}
    assert found
    return found


def stamps(folder):
    return {path: path.stat().st_mtime_ns for path in folder.rglob("*") if path.is_file()}


def read(counts=None, objects=None, **settings):
    given = {
        key: str(x) if isinstance(x, Path) else x
        for key, x in {"counts": counts, **settings}.items()
    }
    return read_dataset(Sections(resolve(given)).read, **objects or {})


def profiles_of(table, **settings):
    analysis = analyses(resolve(settings))[0]
    return make("test", analysis, {analysis.key("read"): table})


def frames(experiment):
    counts = pd.DataFrame(experiment.counts, experiment.ids, experiment.sheet["sample"])
    return counts, pd.DataFrame(experiment.sheet)


def analyse(table, analysis, threads=1):
    pairs = zip(analysis.datasets, table.datasets, strict=True)
    store = {planned.key("read"): dataset.table for planned, dataset in pairs}
    return make("assign", analysis, store, threads)


def analysed(counts, samples=None, threads=1, **settings):
    """The Outcome of the last analysis, from files or data frames."""
    given = {"counts": counts, "samples": samples}
    files = {key: x for key, x in given.items() if isinstance(x, Path)}
    table = read(objects={key: given[key] for key in given.keys() - files}, **files, **settings)
    return analyse(table, analyses(resolve(settings))[-1], threads)


@cache
def real_points(dataset, transform):
    settings = {"normalization": "none", "min_mean": None} if dataset == "velib" else {}
    return cc.transform(
        profiles_of(read(DATA / dataset / "counts.tsv"), **settings).values, transform
    )


def blobs(sizes, d, seed=0, apart=8):
    random = np.random.default_rng(seed)
    labels = np.repeat(np.arange(len(sizes)), sizes)
    return random.normal(0, apart, (len(sizes), d))[labels] + random.normal(
        size=(len(labels), d)
    ), labels


def call_r(source, *arguments):
    """Apply an R function to numpy arrays and plain values."""
    robjects = start_r()
    from rpy2.robjects import numpy2ri

    function = robjects.r(source)
    return function(*(numpy2ri.numpy2rpy(x) if isinstance(x, np.ndarray) else x for x in arguments))


def environment(**changes):
    return os.environ | changes


def findings(outcome):
    """An analysis's warnings, by code."""
    return {each.code: each for each in cautions(outcome, "genes")}


def unpacked(folder):
    """All that the files in it say, with the page's data and the workbook unpacked."""
    texts = []
    for file in filter(Path.is_file, folder.rglob("*")):
        texts.append(text := file.read_text(errors="replace"))
        if file.suffix == ".html":
            packed = re.search(r'id="payload"[^>]*>([^<]*)', text)[1]
            texts += [html.unescape(text), gzip.decompress(base64.b64decode(packed)).decode()]
        elif file.suffix == ".xlsx":
            with zipfile.ZipFile(file) as book:
                texts += [book.read(name).decode() for name in book.namelist()]
    return "".join(texts)
