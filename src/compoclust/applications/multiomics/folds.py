"""Fit every model of an outer fold."""

import numpy as np

from compoclust.applications.multiomics.fitted import Fit
from compoclust.applications.multiomics.inputs import Study
from compoclust.applications.multiomics.nets import Training
from compoclust.applications.multiomics.settings import MultiomicsConfig
from compoclust.methods.arrays import Floats


def fit_folds(study: Study, config: MultiomicsConfig, part: int, parts: int) -> list[Fit]:
    return [fit_fold(study, config, fold) for fold in range(part, study.design.folds + 1, parts)]


def fit_fold(study: Study, config: MultiomicsConfig, fold: int) -> Fit:
    design, options = study.design, config.multiomics
    held, logistic = design.fold == fold, bool(design.outcome.classes)
    y = design.outcome.values[~held]
    training = Training(y, design.fold[~held], options.l1_ratios, logistic)
    nets, baselines = [], []
    for omic in study.omics:
        X, new = omic.values[~held], omic.values[held]
        nets.append(training.tune(X, new))
        if held.any():
            baselines.append(_baselines(X, y, new, config, logistic))
    return Fit(fold, nets, baselines, training.ablation(nets) if held.any() else {})


def _baselines(
    X: Floats, y: Floats, new: Floats, config: MultiomicsConfig, logistic: bool
) -> dict[str, Floats]:
    models = {}
    for name in config.multiomics.baselines:
        from compoclust.applications.multiomics.baselines import baseline_predictions

        values = baseline_predictions(name, X, y, new, config.seed)
        models[name] = np.clip(values, 0, 1) if logistic else values
    return models
