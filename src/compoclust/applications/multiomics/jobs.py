"""What the jobs read, and how many there are. The rules import this, so it imports little."""

import math
from pathlib import Path

from compoclust.applications.multiomics.design import read_design
from compoclust.applications.multiomics.settings import MultiomicsConfig
from compoclust.config.settings import ReadSettings
from compoclust.runner.jobs.early_results import Checked, EarlyResults
from compoclust.runner.paths import WORK
from compoclust.runner.planning.run import Lookup, Run
from compoclust.runner.planning.stages import PlannedJob

STUDY = f"{WORK}/multiomics/study.npz"
_FITS_A_JOB = 300  # a few seconds, against one to start


def read_settings(run: Run) -> Lookup:
    return run.section("multiomics", "seed", *ReadSettings.names(), files=run.sources("multiomics"))


def count_jobs(run: Run) -> int:
    """It follows the input and not the cores, so that a rerun elsewhere finds its work done."""
    config = MultiomicsConfig(run.config)
    options, folds = config.multiomics, read_design(config).folds
    files = [Path(file) for file in options.tables.values()]
    # A megabyte of table costs about as much again as a small omic, and a baseline 30 nets.
    size = len(files) + sum(file.stat().st_size for file in files if file.is_file()) / 1e6
    fits = folds * (folds * len(options.l1_ratios) + 30 * len(options.baselines))
    return min(folds + 1, 2 * math.ceil(fits * size / _FITS_A_JOB / 2))  # even, as cores are


def check(early: EarlyResults) -> Checked:
    study = early.result(PlannedJob("multiomics:read", read_settings(early.run)(None), STUDY))
    design = study.design
    size = f"{len(design.samples)} samples, {len(design.subjects)} subjects"
    read = [f"{omic.name}: {note}" for omic in study.omics for note in omic.reader_notes]
    return [f"{size}, outcome {design.outcome.name}", *study.notes, *read], study.warnings
