"""Fast, repeatable clustering of RNA-seq profiles and other compositional data.

The names in ``__all__`` are the public interface. Every submodule is private.
"""

from importlib import import_module
from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    from compoclust.api.cluster import cluster
    from compoclust.api.enrich import enrich
    from compoclust.applications.transit.projection import semicircle_projection
    from compoclust.errors import InputError
    from compoclust.methods.estimator import SweepKMeans
    from compoclust.methods.hierarchical.forestogram import bicluster
    from compoclust.methods.kmeans.sweep import kmeans_sweep
    from compoclust.methods.models.gaussian import gaussian_mixture
    from compoclust.methods.profiles.size_factors import size_factors
    from compoclust.methods.profiles.transforms import transform
    from compoclust.methods.selection.slope import ddse, djump
    from compoclust.methods.selection.validity_indices import validity_indices
    from compoclust.results.loading import load

__version__ = "0.4.0"

__all__ = [
    "InputError",
    "SweepKMeans",
    "bicluster",
    "cluster",
    "ddse",
    "djump",
    "enrich",
    "gaussian_mixture",
    "kmeans_sweep",
    "load",
    "semicircle_projection",
    "size_factors",
    "transform",
    "validity_indices",
]

# Imported on first use: every workflow job imports this package, and most need only numpy.
_HOMES = {
    "InputError": "errors",
    "SweepKMeans": "methods.estimator",
    "ddse": "methods.selection.slope",
    "djump": "methods.selection.slope",
    "kmeans_sweep": "methods.kmeans.sweep",
    "size_factors": "methods.profiles.size_factors",
    "transform": "methods.profiles.transforms",
    "semicircle_projection": "applications.transit.projection",
    "bicluster": "methods.hierarchical.forestogram",
    "cluster": "api.cluster",
    "enrich": "api.enrich",
    "gaussian_mixture": "methods.models.gaussian",
    "load": "results.loading",
    "validity_indices": "methods.selection.validity_indices",
}


def __getattr__(name: str) -> Any:
    if name not in _HOMES:
        raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
    return getattr(import_module(f"{__name__}.{_HOMES[name]}"), name)


def __dir__() -> list[str]:
    return [*__all__, "__version__"]
