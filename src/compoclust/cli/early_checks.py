"""Find, before any job starts, whatever would stop one."""

from pathlib import Path

import numpy as np

from compoclust.analysis.clustering.method import method_of
from compoclust.analysis.clustering.traits import unused_trait_notes
from compoclust.analysis.preparation.profiles import Profiles
from compoclust.analysis.preparation.table_settings import settings_for
from compoclust.analysis.stages import Analysis, Key, digest, make, validate
from compoclust.config.settings import ForestSettings
from compoclust.errors import InputError
from compoclust.methods.kmeans.engine import kernel_path
from compoclust.readers.tables.extras import read_coordinates
from compoclust.readers.tables.table import Table
from compoclust.runner.jobs.early_results import Checked, EarlyResults
from compoclust.runner.paths import GENE_SETS
from compoclust.runner.planning.stages import PlannedJob

_MOST_KEPT = 4  # of a study's sets of profiles, each of which may be as large as the table


def read_table(early: EarlyResults) -> Table:
    table: Table = make("join", next(iter(early.run.analyses.values())), early)
    return table


def describe(table: Table) -> list[str]:
    size = f"{len(table.ids)} rows, {len(table.samples)} samples"
    return [f"{table.source}: {table.format}", size]


def check_input(early: EarlyResults) -> Checked:
    table = read_table(early)
    notes, warnings = check_analyses(table, early)
    return [*describe(table), *notes], [*table.warnings, *warnings]


def check_analyses(table: Table, early: EarlyResults) -> Checked:
    """Raise InputError, or return notes and warnings."""
    run, config, universes = early.run, early.run.sections, []
    notes, warnings = list[str](), list[str]()
    kernel_path()
    groups: dict[Key, dict[str, Analysis]] = {}
    for analysis in run.analyses.values():
        # No refusal depends on the seed, so one of a study's seeds stands for all.
        but_seed = digest(analysis.values | {"name": "", "seed": 0})
        groups.setdefault(analysis.key("profiles"), {}).setdefault(but_seed, analysis)
    notes += unused_trait_notes(table, next(iter(run.analyses.values())).settings.traits)
    for count, (key, group) in enumerate(groups.items()):
        for analysis in group.values():
            profiles = validate(analysis, early)
            _check_forestogram(table, profiles, analysis, config.forestogram)
        notes += (note for note in profiles.notes if note not in notes)
        warnings += map(str, profiles.findings)
        expressed = profiles.changes.rows if profiles.changes else profiles.rows
        universes.append((np.isin(np.arange(len(table.ids)), expressed), bool(profiles.changes)))
        if count >= _MOST_KEPT:
            for kept in (key, *(dataset.key("test") for dataset in analysis.datasets)):
                early.forget(kept)
    notes += table.notes  # after the others, since the terminal may cut a long list short

    if config.report.coordinates:
        read_coordinates(Path(config.report.coordinates), table.ids, config.encoding)
    if not config.enrichment.wanted:
        return notes, warnings
    needs = [run.stages.planned(analysis.key("join"))]
    sets = early.result(
        PlannedJob("enrich:annotate", run.annotation_settings()(None), GENE_SETS, needs)
    )
    overlaps = dict.fromkeys(sets.check_overlap(table.ids, *each) for each in universes)
    return [*notes, *sets.notes, *overlaps], [*warnings, *sets.warnings]


def _check_forestogram(
    table: Table, profiles: Profiles, analysis: Analysis, settings: ForestSettings
) -> None:
    if settings.enabled and len(profiles.rows) and (settings.row_groups or settings.column_groups):
        settled = settings_for(table, analysis.settings)
        space, *_ = method_of(settled).spaces(table, profiles, settled)
        for key, most in (("row_groups", len(profiles.rows)), ("column_groups", space.columns)):
            if (getattr(settings, key) or 0) > most:
                raise InputError(f"forestogram.{key} must be at most {most:,} for {analysis.name}.")
