"""Find, before any job starts, whatever would stop one."""

import json
from collections.abc import Sequence
from functools import cache
from pathlib import Path
from types import SimpleNamespace

import numpy as np

from compoclust.analysis.clustering.choosing_k import check_clusterable
from compoclust.analysis.datasets.joining import naming
from compoclust.analysis.datasets.profiles import join_profiles
from compoclust.analysis.datasets.scores import check_traits
from compoclust.analysis.preparation.profiles import Profiles, make_profiles
from compoclust.analysis.preparation.transformation import make_spaces
from compoclust.config.plan import Analysis
from compoclust.config.settings import Sections
from compoclust.errors import InputError
from compoclust.methods.arrays import Floats
from compoclust.methods.kmeans.engine import kernel_path
from compoclust.methods.profiles.coordinates import Space
from compoclust.methods.selection.validity_indices import INDICES
from compoclust.readers.tables.extras import read_coordinates
from compoclust.readers.tables.table import Table
from compoclust.runner.jobs.early_results import EarlyResults
from compoclust.runner.paths import GENE_SETS, TABLE, of_dataset, shared
from compoclust.runner.planning.datasets import Datasets
from compoclust.runner.planning.run import Lookup, Run

# These take a determinant or an inverse of the clusters' scatter.
_NEED_FULL_RANK = ("DRI", "LDRI", "SSI", "TWBI", "KWI")


def read_table(run: Run, early: EarlyResults) -> Table:
    if not (sets := run.datasets):
        table: Table = early.result("prepare:read", run.read_settings(), TABLE)
        return table
    for name, output in zip(sets.names, sets.tables, strict=True):
        with naming(name):
            early.result("datasets:read", _as_of(sets.read_settings, dataset=name), output)
    joined: Table = early.result("datasets:join", sets.join_settings, TABLE, sets.tables)
    return joined


def describe(table: Table) -> list[str]:
    size = f"{len(table.ids)} rows, {len(table.samples)} samples"
    return [f"{table.source}: {table.format}", size, *table.notes]


def check_analyses(table: Table, run: Run, early: EarlyResults) -> tuple[list[str], list[str]]:
    """Raise InputError, or return notes on the enrichment's input, and warnings."""
    config, warnings = run.sections, list[str]()
    kernel_path()
    groups: dict[str, list[Analysis]] = {}
    for analysis in run.analyses.values():
        groups.setdefault(analysis.key("profiles"), []).append(analysis)
    factors: dict[str, Floats] = {}
    universes = []
    for group in groups.values():
        settings, key = group[0].settings, group[0].key("normalize")
        if run.datasets:
            profiles: Profiles = _joint_profiles(table, group[0], run.datasets, early)
        else:
            if key not in factors:
                factors[key] = _size_factors(group[0], early)
            profiles = make_profiles(table, factors[key], settings)
        _check_group(table, profiles, group, config)
        for analysis in group:
            check_traits(table, analysis.settings)
        warnings += map(str, profiles.findings)
        expressed = profiles.changes.rows if profiles.changes else profiles.rows
        universes.append((np.isin(np.arange(len(table.ids)), expressed), bool(profiles.changes)))

    if config.report.coordinates:
        read_coordinates(Path(config.report.coordinates), table.ids, config.encoding)
    if not config.enrichment.wanted:
        return [], warnings
    sets = early.result("enrich:annotate", run.annotation_settings(), GENE_SETS, [TABLE])
    overlaps = dict.fromkeys(sets.check_overlap(table.ids, *each) for each in universes)
    return [*sets.notes, *overlaps], [*warnings, *sets.warnings]


def _joint_profiles(
    table: Table, analysis: Analysis, sets: Datasets, early: EarlyResults
) -> Profiles:
    each = []
    for name, read in zip(sets.names, sets.tables, strict=True):
        reads = [read]
        for stage in ("normalize", "profiles"):
            job = {"dataset": name, "key": analysis.of_dataset(name).key(stage)}
            output, settings = of_dataset(stage).format(**job), _as_of(sets.settings(stage), **job)
            with naming(name):
                made = early.result(f"prepare:{stage}", settings, output, reads)
            reads = [*reads, output]
        each.append(made)
    return join_profiles(table, each, analysis.settings)


def _as_of(settings: Lookup, **wildcards: str) -> Lookup:
    return lambda _: settings(SimpleNamespace(**wildcards))


def _size_factors(analysis: Analysis, early: EarlyResults) -> Floats:
    output = shared("normalize").format(key=analysis.key("normalize"))
    factors: Floats = early.result(
        "prepare:normalize", lambda _: json.dumps(analysis.upto("normalize")), output, [TABLE]
    )
    return factors


def _check_group(
    table: Table, profiles: Profiles, group: Sequence[Analysis], config: Sections
) -> None:
    sizes = {
        (s.k_max, s.trim, s.model, s.selection == "gain"): s for s in (a.settings for a in group)
    }
    for settings in sizes.values():
        check_clusterable(table, profiles, settings)
    for analysis in {analysis.key("transform"): analysis for analysis in group}.values():
        spaces = make_spaces(table, profiles, analysis.settings)
        columns, key = spaces[0].columns, analysis.key("transform")
        _check_indices(profiles, spaces, [a for a in group if a.key("transform") == key])
        for key, most in (("row_groups", len(profiles.rows)), ("column_groups", columns)):
            if (
                config.forestogram.enabled
                and most
                and (getattr(config.forestogram, key) or 0) > most
            ):
                raise InputError(f"forestogram.{key} must be at most {most:,} for {analysis.name}.")


def _check_indices(profiles: Profiles, spaces: list[Space], analyses: list[Analysis]) -> None:
    rows, columns = len(profiles.rows), spaces[0].columns

    @cache
    def singular() -> bool:
        return all(
            np.linalg.matrix_rank(np.cov(space.points(profiles.values).T), rtol=1e-13) < columns
            for space in spaces
        )

    for analysis in analyses if rows else ():
        index, k_min = analysis.settings.selection, analysis.settings.k_min
        start = f"Analysis {analysis.name}: {index} cannot choose K, as"
        if index in INDICES and rows < k_min * (columns + 1):
            raise InputError(
                f"{start} it needs more rows in every cluster than there are coordinates "
                f"({columns}), and there are {rows:,} for k_min = {k_min}. Use another selection."
            )
        if index in _NEED_FULL_RANK and singular():
            raise InputError(
                f"{start} one coordinate follows from the others, as the parts of a whole do. Set "
                "transforms to ilr, or use another selection, such as DBI."
            )
