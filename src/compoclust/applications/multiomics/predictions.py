"""Gather the folds' held-out predictions into tables."""

from collections.abc import Iterable, Sequence
from typing import Any

import numpy as np
from scipy.special import expit

from compoclust.analysis.columns import Columns, columns_of
from compoclust.applications.multiomics.design import Design
from compoclust.applications.multiomics.fitted import Fit
from compoclust.applications.multiomics.inputs import STACKED, Study
from compoclust.applications.multiomics.outliers import find_outliers
from compoclust.applications.multiomics.scores import score
from compoclust.methods.arrays import Floats

ELASTIC_NET = "elastic_net"


def prediction_tables(study: Study, fits: Sequence[Fit], seed: int) -> dict[str, Columns]:
    """`fits` are in the folds' order."""
    design, fits = study.design, fits[: study.design.folds]
    ablated = {
        (first, removed): _predicted(design, (fit.stacks[first][removed] for fit in fits))
        for first in fits[0].stacks
        for removed in range(len(study.omics))
    }
    models = {(STACKED, ELASTIC_NET): ablated["weakest", 0]}
    for at, omic in enumerate(study.omics):
        models[omic.name, ELASTIC_NET] = _predicted(design, (fit.nets[at].held_out for fit in fits))
        for name in fits[0].baselines[at]:
            models[omic.name, name] = _by_sample(design, (fit.baselines[at][name] for fit in fits))

    def scored(predicted: dict[tuple[str, Any], Floats], *headings: str) -> Columns:
        y = design.outcome.values
        return columns_of(
            [
                dict(zip(headings, key, strict=True)) | score(values, y, design.subject, seed)
                for key, values in predicted.items()
            ]
        )

    return {
        "predictions.tsv": _listed(design, models),
        "performance.tsv": scored(models, "omic", "model"),
        "ablation.tsv": scored(ablated, "removed_first", "removed"),
        "outliers.tsv": find_outliers(study, fits),
    }


def _by_sample(design: Design, by_fold: Iterable[Floats]) -> Floats:
    values = np.empty(len(design.fold))
    values[np.argsort(design.fold, kind="stable")] = np.concatenate(list(by_fold))
    return values


def _predicted(design: Design, by_fold: Iterable[Floats]) -> Floats:
    values = _by_sample(design, by_fold)
    return np.asarray(expit(values)) if design.outcome.classes else values


def _listed(design: Design, models: dict[tuple[str, str], Floats]) -> Columns:
    y, classes, count = design.outcome.values, design.outcome.classes, len(models)
    table = {
        "omic": [omic for omic, _ in models for _ in y],
        "model": [model for _, model in models for _ in y],
        "sample": design.samples * count,
        "subject": [design.subjects[at] for at in design.subject] * count,
        "outcome": np.tile(y, count),
        "prediction": np.concatenate(list(models.values())),
        "fold": np.tile(design.fold + 1, count),
    }
    return table | ({"class": [classes[int(code)] for code in y] * count} if classes else {})
