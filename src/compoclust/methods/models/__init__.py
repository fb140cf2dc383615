"""The clustering models. Each module has a `fit` and an `assign`; see `base.Model`."""

from importlib import import_module
from typing import cast

from compoclust.methods.models.base import Model

MODELS = ("kmeans", "spherical", "gaussian", "poisson")
MIXTURES = ("gaussian", "poisson")


def get_model(name: str) -> Model:
    if name not in MODELS:
        raise KeyError(name)
    return cast(Model, import_module(f"{__name__}.{name}"))
