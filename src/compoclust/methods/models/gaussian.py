"""Gaussian mixtures with 14 covariance models, started from our k-means."""

import math
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, replace

import numpy as np
from numpy.typing import ArrayLike

from compoclust.errors import InputError
from compoclust.methods.arrays import Floats, Ints, as_choice, as_matrix, as_whole
from compoclust.methods.kmeans.engine import Engine
from compoclust.methods.models.base import (
    Data,
    Fit,
    Options,
    Parameters,
    cluster_means,
    information_criteria,
    posterior,
)
from compoclust.methods.models.covariance import COVARIANCES, Covariances, count_parameters
from compoclust.methods.models.gaussian_em import Estimate, Mixture, Moments, Sample, run_em
from compoclust.methods.models.gaussian_starts import grown, mended, whitened_partitions
from compoclust.methods.progress import progress_bar

# Log-likelihood a row. Most fits only need ranking; the leaders are taken further.
_ROUGH, _FINE = 1e-4, 1e-8
_LEADERS = 3


@dataclass(frozen=True)
class GaussianMixture:
    log_likelihood: float
    n_parameters: int
    bic: float  # -2 log-likelihood + parameters × ln n: lower is better
    icl: float
    labels: Ints  # from 0
    probabilities: Floats
    weights: Floats
    means: Floats
    covariances: Floats


def gaussian_mixture(X: ArrayLike, k: int, model: str = "VVV", *, seed: int = 1) -> GaussianMixture:
    """Fit `k` Gaussians to the rows of X. `model` is one of mclust's 14 names, EII to VVV.

    Raises InputError if a component collapses, since its likelihood would be unbounded.

    >>> fit = gaussian_mixture([[0.0], [1.0], [2.0], [10.0], [11.0], [12.0]], k=2, model="EII")
    >>> fit.n_parameters, sorted(fit.means.ravel().round(6).tolist())
    (4, [1.0, 11.0])
    """
    as_choice(model, "covariance model", COVARIANCES)
    points, k = as_matrix(X, "X"), as_whole(k, "k", 1)
    options, sample = Options([k], seed), Sample(points)
    partitions = options.sweep(points), whitened_partitions(sample, options)
    best = _thorough(sample, [sample.moments(labels[0], k) for labels in partitions], model)
    if best is None:
        raise InputError(
            f"The {model} fit failed: a component collapsed onto a point or a plane. "
            "Try a smaller k or a simpler model, or drop columns that depend on others."
        )
    joint = sample.log_joint(best.mixture)
    labels = joint.argmax(axis=1)
    scores = information_criteria(joint, labels, count_parameters(model, k, sample.d))
    scores |= _parameters(sample, best.mixture)
    return GaussianMixture(**scores, labels=labels, probabilities=posterior(joint)[0])


def fit(data: Data, options: Options) -> list[Fit]:
    """A fit for each K and model. Only those that could be selected keep labels and parameters."""
    # EM magnifies the rounding of its sums, so the rows are put in an order of their own.
    order = np.lexsort(data.points.T)
    points, position = data.points[order], np.argsort(order)
    sample, several = Sample(points), len(options.ks) * len(options.covariances) > 1
    partitions = [replace(options, progress=False).sweep(points)]
    partitions += [whitened_partitions(sample, options)] if several else []
    with Engine(options.threads) as engine, progress_bar("EM", options.progress) as advance:
        search = _Search(engine, points, sample, options.covariances)
        for at, k in enumerate(options.ks):
            search.fit_models(k, [sample.moments(labels[at], k) for labels in partitions])
            # Time grows with K, and polishing the leaders takes about as long as one K more.
            advance(sum(options.ks[: at + 1]), sum(options.ks) + options.ks[-1])
        if several:
            search.polish_leaders()
    return [
        replace(fit, labels=fit.labels[position]) if len(fit.labels) else fit
        for fit in search.fits.values()
    ]


def assign(parameters: Parameters, data: Data) -> tuple[Ints, Floats]:
    variances, axes = np.linalg.eigh(parameters["covariances"])
    sample = Sample(data.points)
    means = parameters["means"] - sample.center
    joint = sample.log_joint(Mixture(parameters["weights"], means, Covariances(axes, variances)))
    return joint.argmax(axis=1), joint


class _Search:
    def __init__(
        self, engine: Engine, points: Floats, sample: Sample, models: Sequence[str]
    ) -> None:
        self.engine, self.points, self.sample, self.models = engine, points, sample, models
        self.fits: dict[tuple[int, str], Fit] = {}
        self.starts: dict[int, list[Moments]] = {}

    def fit_models(self, k: int, starts: list[Moments]) -> None:
        """The best model for K - 1 goes first. It gives the others a start, and a bar to beat."""
        first = self.models[-1]
        if before := _ranked([self.fits[key] for key in self.fits if key[0] == k - 1], "bic"):
            first = before[0].scores["covariance"]
            starts = [*starts, grown(self._moments(before[0]))]
        estimates, bar = self._race(k, [first], starts, math.inf), math.inf
        self.starts[k] = starts
        if not estimates[first].scores["failed"]:
            # A fit's ICL is above its BIC, so one whose BIC is above this loses by both.
            bar = estimates[first].scores["icl"]
            starts = [starts[0], self._moments(estimates[first])]
            self.starts[k] += starts[1:]
        estimates |= self._race(k, [model for model in self.models if model != first], starts, bar)
        winners = [fit for name in ("bic", "icl") for fit in _ranked(estimates.values(), name)[:1]]
        for model in self.models:
            fit = estimates[model]
            if not any(fit is winner for winner in winners):
                fit = replace(fit, labels=np.empty(0, dtype=np.int16), parameters={})
            self.fits[k, model] = fit

    def polish_leaders(self) -> None:
        def polish(fit: Fit) -> Fit:
            model = fit.scores["covariance"]
            polished = _thorough(self.sample, self.starts[fit.k], model)
            return _ranked([fit, self._as_fit(polished, fit.k, model)], "bic")[0]

        for fit in self.engine.map(polish, _ranked(self.fits.values(), "bic")[:_LEADERS]):
            self.fits[fit.k, fit.scores["covariance"]] = fit

    def _moments(self, fit: Fit) -> Moments:
        sizes = fit.parameters["weights"] * self.sample.n
        scatter = fit.parameters["covariances"] * sizes[:, None, None]
        return sizes, fit.parameters["means"] - self.sample.center, scatter

    def _race(
        self, k: int, models: Sequence[str], starts: list[Moments], bar: float
    ) -> dict[str, Fit]:
        """Each model's best fit. A run is dropped if its BIC will not get under the bar."""

        def run(task: tuple[str, Moments]) -> Estimate | None:
            model, start = task
            penalty = count_parameters(model, k, self.sample.d) * math.log(self.sample.n)
            return _rough(self.sample, start, model, goal=(penalty - bar) / 2)

        runs = self.engine.map(run, [(model, start) for model in models for start in starts])

        def best(at: int) -> Fit:
            of_model = _best_first(runs[at * len(starts) : (at + 1) * len(starts)])
            return self._as_fit(of_model[0] if of_model else None, k, models[at])

        return dict(zip(models, self.engine.map(best, range(len(models))), strict=True))

    def _as_fit(self, estimate: Estimate | None, k: int, model: str) -> Fit:
        scores = {"covariance": model, "failed": estimate is None}
        if estimate is None:
            return Fit(k, np.empty(0, dtype=np.int16), math.nan, scores=scores)
        joint = self.sample.log_joint(estimate.mixture)
        labels = joint.argmax(axis=1).astype(np.int16)
        scores |= information_criteria(joint, labels, count_parameters(model, k, self.sample.d))
        scores["dropped"] = estimate.dropped
        sse = float(cluster_means(self.points, labels, k)[1].sum())
        return Fit(k, labels, sse, _parameters(self.sample, estimate.mixture), scores)


def _rough(sample: Sample, start: Moments, model: str, goal: float = -math.inf) -> Estimate | None:
    estimate = run_em(sample, start, model, _ROUGH, goal)
    if estimate is None and (other := mended(start)):
        return run_em(sample, other, model, _ROUGH, goal)
    return estimate


def _thorough(sample: Sample, starts: list[Moments], model: str) -> Estimate | None:
    """The best of the rough fits that can be taken to the fine tolerance without collapsing."""
    for rough in _best_first([_rough(sample, start, model) for start in starts]):
        if refined := run_em(sample, rough.mixture, model, _FINE):
            return refined
    return None


def _best_first(estimates: Iterable[Estimate | None]) -> list[Estimate]:
    return sorted(filter(None, estimates), key=lambda estimate: -estimate.trace[-1])


def _ranked(fits: Iterable[Fit], score: str) -> list[Fit]:
    """Those that ran to their end, best first."""
    ended = [fit for fit in fits if not (fit.scores["failed"] or fit.scores["dropped"])]
    return sorted(ended, key=lambda fit: fit.scores[score])


def _parameters(sample: Sample, mixture: Mixture) -> Parameters:
    return {
        "weights": mixture.weights,
        "means": mixture.means + sample.center,
        "covariances": mixture.shape.matrices(),
    }
