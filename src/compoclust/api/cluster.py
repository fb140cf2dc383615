"""One analysis in memory."""

import os
import warnings
from collections.abc import Mapping
from pathlib import Path
from typing import Any

import numpy as np
from threadpoolctl import threadpool_limits

from compoclust.analysis.checks.cautions import cautions
from compoclust.analysis.checks.verdict import rows_noun, verdict
from compoclust.analysis.datasets.joining import naming
from compoclust.analysis.datasets.reading import read_dataset
from compoclust.analysis.stages import Key, make, validate
from compoclust.analysis.study import analyses
from compoclust.config import plan
from compoclust.config.schema import Config, load_schema
from compoclust.config.settings import ReadSettings, Sections
from compoclust.config.sources import anchored
from compoclust.config.unused import unused_settings
from compoclust.config.workflows import APPLICATIONS, MAIN
from compoclust.errors import InputError, listing
from compoclust.results.archive import archive_bytes
from compoclust.results.loading import AnalysisResult, in_memory
from compoclust.results.tables import (
    changes_files,
    datasets_files,
    decision_files,
    enrichment_files,
    outcome_files,
)

_WORKFLOW_ONLY = {"study", "forestogram", "report", *APPLICATIONS}


def cluster(counts: Any, samples: Any = None, **settings: Any) -> AnalysisResult:
    """Run one analysis as the workflow does, and write nothing.

    `counts` is a DataFrame of rows × samples, an AnnData, or a path. `samples` is the sample sheet
    as a DataFrame or a path, or a Series or dict of conditions by sample. The other arguments are
    the config's settings for input, analysis and enrichment, with `transform` naming one
    transform: by default the last of those that the workflow would run. The result is of the kind
    that ``load(folder)[name]`` gives. For several data sets, `counts` is None, and each of the
    `datasets` has its own `counts` and `samples`, in any of those forms.

    >>> import pandas as pd
    >>> table = pd.DataFrame({"a": [9, 8, 1, 2], "b": [1, 2, 9, 8]}, index=list("wxyz"))
    >>> one = cluster(table, input_type="proportions", transform="clr", k_max=2, selection=2)
    >>> one.centers["size"].tolist()
    [2, 2]
    """
    given = _plain(settings)
    for key, table in (("counts", counts), ("samples", samples)):
        given[key] = os.fspath(table) if isinstance(table, os.PathLike) else table
    objects = _set_aside(given)
    config = _config(given)
    if not ("counts" in objects.get("", ()) or MAIN.is_on(config)):
        raise InputError("counts must be a DataFrame, an AnnData or a path, not None.")
    if "" in objects and config["datasets"]:
        raise InputError("With `datasets`, give None for `counts`, and a table under each.")
    sections, (analysis,), store = Sections(config), analyses(config), dict[Key, Any]()
    with threadpool_limits(1):  # as in a step: BLAS's sums depend on its threads
        for dataset in analysis.datasets:
            with naming(dataset.dataset):
                tables = objects.get(dataset.dataset, {})
                store[dataset.key("read")] = read_dataset(ReadSettings.of(dataset.values), **tables)
        validate(analysis, store)
        table, outcome = (make(stage, analysis, store) for stage in ("join", "assign"))
    files = decision_files(outcome.decision) | outcome_files(table, outcome)
    files |= changes_files(table, outcome.profiles) | datasets_files(outcome)
    noun = rows_noun(outcome.settings.input_type)
    doubts = [x.sentences(python=True) for x in (*table.findings, *cautions(outcome, noun))]
    # With a sheet in memory, the config has none.
    doubts += unused_settings(
        config | {"samples": config["samples"] or samples is not None}, [analysis.settings]
    )
    if (judged := verdict(outcome, noun)).kind in ("noise", "unchanged", "doubtful"):
        doubts.insert(0, judged.sentences(python=True))
    if sections.enrichment.wanted:
        from compoclust.analysis.enrichment.gene_sets import join_gene_sets
        from compoclust.analysis.enrichment.over_representation import enrich_outcome
        from compoclust.readers.annotations.sources import read_sources

        sources = read_sources([*table.ids, *table.names], sections.enrichment, sections.encoding)
        sets = join_gene_sets(table.ids, table.names, sources)
        files |= enrichment_files(enrich_outcome(table, sets, outcome, sections.enrichment)[0])
        doubts += sets.warnings
    for text in doubts:
        warnings.warn(text, stacklevel=2)
    return in_memory(analysis.name, files, archive_bytes(table, outcome))


def _set_aside(given: Config) -> dict[str, Config]:
    """Take the tables in memory out of the settings. They go by data set, or else by ""."""
    objects: dict[str, Config] = {}
    datasets = given["datasets"] if isinstance(given.get("datasets"), dict) else {}
    for name, section in {**datasets, "": given}.items():
        for key in ("counts", "samples") if isinstance(section, dict) else ():
            if not isinstance(section.get(key), str | None):
                objects.setdefault(str(name), {})[key], section[key] = section[key], None
    return objects


def _config(given: Config) -> Config:
    if others := _WORKFLOW_ONLY & given.keys():
        raise InputError(f"{listing(sorted(others))} needs the workflow: use `compoclust run`.")
    if "transform" in given:
        if "transforms" in given:
            raise InputError("Give `transform` or `transforms`, not both.")
        given["transforms"] = given.pop("transform")
    config = plan.resolve(anchored(given, load_schema(), Path.cwd()))
    if "transforms" in given and len(config["transforms"]) > 1:
        raise InputError("cluster runs one analysis. Call it once for each transform.")
    return config | {"transforms": config["transforms"][-1:]}


def _plain(value: Any) -> Any:
    """As YAML would have given it."""
    if isinstance(value, Mapping):
        return {key: _plain(each) for key, each in value.items()}
    if isinstance(value, np.ndarray | np.generic):
        return value.tolist()
    if isinstance(value, list | tuple | range):
        return [_plain(each) for each in value]
    return os.fspath(value) if isinstance(value, os.PathLike) else value
