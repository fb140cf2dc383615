"""The sweep and the choice of K as a scikit-learn estimator."""

import warnings
from collections.abc import Iterator
from contextlib import contextmanager
from numbers import Integral, Real
from typing import Any, ClassVar, Self

import numpy as np
from numpy.typing import ArrayLike
from sklearn.base import BaseEstimator, ClusterMixin
from sklearn.utils import check_random_state
from sklearn.utils._param_validation import Interval, StrOptions
from sklearn.utils.validation import check_is_fitted, validate_data

from compoclust.errors import InputError
from compoclust.methods.arrays import Floats, Ints
from compoclust.methods.hierarchical.cluster_order import numbered_by_profile
from compoclust.methods.kmeans.sweep import kmeans_sweep
from compoclust.methods.models import kmeans
from compoclust.methods.models.base import Data, posterior
from compoclust.methods.selection.slope import FEWEST_MODELS, SLOPE_METHODS, penalty_shape


class _WrongType(InputError, TypeError):
    """scikit-learn's callers expect a TypeError here, and ours an InputError."""


@contextmanager
def _as_input_error() -> Iterator[None]:
    try:
        yield
    except TypeError as error:
        raise _WrongType(str(error)) from None
    except ValueError as error:
        raise InputError(str(error).partition("\nSweepKMeans does not accept")[0]) from None


class SweepKMeans(ClusterMixin, BaseEstimator):  # type: ignore[misc]
    """K-means that chooses its own number of clusters.

    `n_clusters` is "slope", "ddse", "djump" or a number. The first three sweep `k_min`..`k_max`,
    stopping at the number of rows. Fitting sets `labels_`, `cluster_centers_`, `n_clusters_`,
    `inertia_`, and the curve as `ks_` and `sse_`.

    >>> SweepKMeans(n_clusters=2).fit_predict([[0.0], [1.0], [2.0], [10.0]]).tolist()
    [0, 0, 0, 1]
    """

    _parameter_constraints: ClassVar[dict[str, Any]] = {
        "n_clusters": [StrOptions(set(SLOPE_METHODS)), Interval(Integral, 1, None, closed="left")],
        "k_min": [Interval(Integral, 1, None, closed="left")],
        "k_max": [Interval(Integral, 1, None, closed="left")],
        "effort": [Interval(Real, 0, None, closed="neither")],
        "threads": [Interval(Integral, 1, None, closed="left")],
        "random_state": ["random_state"],
    }

    def __init__(
        self,
        n_clusters: int | str = "slope",
        *,
        k_min: int = 2,
        k_max: int = 40,
        effort: float = 1.0,
        threads: int = 1,
        random_state: int | np.random.RandomState | None = 1,
    ) -> None:
        self.n_clusters = n_clusters
        self.k_min = k_min
        self.k_max = k_max
        self.effort = effort
        self.threads = threads
        self.random_state = random_state

    def fit(self, X: ArrayLike, y: object = None) -> Self:
        with _as_input_error():
            self._validate_params()
            points = validate_data(self, X, dtype=np.float64, order="C")
        n, d = points.shape
        method = self.n_clusters
        ks = range(self.k_min, min(self.k_max, n) + 1) if isinstance(method, str) else [method]
        if not ks or ks[0] > n:
            raise InputError(f"No K fits: n_samples={n}, k_min={self.k_min}, k_max={self.k_max}.")
        seed = self.random_state
        if not isinstance(seed, int | np.integer):
            seed = int(check_random_state(seed).randint(2**31 - 1))
        sweep = kmeans_sweep(points, ks, seed=int(seed), threads=self.threads, effort=self.effort)
        k = ks[0]
        if isinstance(method, str) and n < self.k_max and len(ks) < FEWEST_MODELS:
            warnings.warn(f"{n} rows are too few to choose K from; using k_min.", stacklevel=2)
        elif isinstance(method, str):
            k = SLOPE_METHODS[method](sweep.ks, penalty_shape(sweep.ks, n, d), sweep.sse).k
        fit = numbered_by_profile(kmeans.describe(points, sweep.labels[k - ks[0]], k), points)
        self.ks_, self.sse_ = sweep.ks, sweep.sse
        self.n_clusters_, self.inertia_ = k, fit.sse
        self.labels_ = fit.labels.astype(np.intp)
        self.cluster_centers_ = fit.parameters["means"]
        self._parameters = fit.parameters
        return self

    def predict(self, X: ArrayLike) -> Ints:
        """The nearest centre."""
        return self._assign(X)[0]

    def predict_proba(self, X: ArrayLike) -> Floats:
        """Membership probabilities under spherical Gaussians weighted by cluster size."""
        return posterior(self._assign(X)[1])[0]

    def _assign(self, X: ArrayLike) -> tuple[Ints, Floats]:
        check_is_fitted(self)
        with _as_input_error():
            points = validate_data(self, X, dtype=np.float64, reset=False)
        return kmeans.assign(self._parameters, Data(points))
