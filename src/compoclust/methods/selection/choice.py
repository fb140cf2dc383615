"""Choose one fit among those for every K, α and covariance model."""

import math
from collections.abc import Sequence
from concurrent.futures import ThreadPoolExecutor
from dataclasses import dataclass, field
from typing import Any

import numpy as np

from compoclust.errors import InputError
from compoclust.findings import Finding
from compoclust.methods.arrays import Bools, Floats
from compoclust.methods.models import MIXTURES, get_model
from compoclust.methods.models.base import Data, Fit, Options, information_criteria
from compoclust.methods.selection import slope

Row = dict[str, Any]


@dataclass(frozen=True)
class Candidate:
    variant: int  # which of the analysis's sets of points: there is one for each α
    alpha: float | None
    fit: Fit

    def scores(self) -> Row:
        alpha = {} if self.alpha is None else {"alpha": self.alpha}
        return {"k": self.fit.k, "sse": self.fit.sse, **alpha, **self.fit.scores}


@dataclass
class Choice:
    method: str  # what was used, which for `slope` is not always what was asked
    candidates: list[Candidate]  # the best for each α and K
    rows: list[Row]  # selection.tsv, in the same order
    at: int = 0
    k_range: tuple[int, int] = (0, 0)
    kappa: float | None = None
    findings: list[Finding] = field(default_factory=list)
    by_index: dict[str, int] = field(default_factory=dict)  # each validity index's own choice

    @property
    def chosen(self) -> Candidate:
        return self.candidates[self.at]


def choose(
    candidates: Sequence[Candidate],
    variants: Sequence[Floats],
    model: str,
    selection: str | int,
    options: Options,
) -> Choice:
    method = _method(selection, model, len(variants))
    best = _best_of_each(candidates, "icl" if method == "icl" else "bic")
    rows = [
        dict.fromkeys(("k", "sse", "criterion", "selected"), math.nan) | c.scores() for c in best
    ]
    for row in rows:
        row.pop("dropped", None)  # the best for a K never is
    choice = Choice(method, best, rows)
    allowed = np.array([len(c.fit.labels) > 0 for c in best])
    if isinstance(selection, int):
        allowed &= [c.fit.k == selection for c in best]
    if not allowed.any():
        raise InputError(
            "Every fit that could be selected failed, as a component collapsed. "
            "Lower K, or add simpler `covariances` such as EII."
        )
    by_index = method.isupper()  # only the indices have upper-case names
    if by_index or best[0].alpha is not None:
        _add_indices(choice, variants, allowed, options.threads)

    if method in slope.SLOPE_METHODS:
        _by_slope(choice, variants[0])
    elif method == "gap":
        _by_gap(choice, variants[0], options)
    elif method in ("bic", "icl"):
        _by_likelihood(choice, variants, model, allowed)
    elif method == "fixed":
        choice.at = int(allowed.argmax())
    else:
        _by_index(choice, variants[0].shape[1])

    k, ks = choice.chosen.fit.k, options.ks
    choice.k_range = choice.k_range if any(choice.k_range) else (k, k)
    if not isinstance(selection, int) and len(ks) > 1 and k in (ks[0], ks[-1]) and k > 1:
        fix = "Raise k_max, or try" if k == ks[-1] else "Look at the curve, and try"
        text = (
            f"K = {k} is at an end of the range tried ({ks[0]}–{ks[-1]}), where some criteria land "
            f"whatever the data. {fix} another selection."
        )
        choice.findings.append(Finding("k_at_an_end", text))
    for at, row in enumerate(rows):
        row["selected"] = at == choice.at
    if failed := sum(bool(c.fit.scores.get("failed")) for c in candidates):
        text = (
            f"{failed:,} of {len(candidates):,} fits failed, as a component collapsed. They could "
            "not be chosen."
        )
        choice.findings.append(Finding("fits_failed", text))
    return choice


def _method(selection: str | int, model: str, variants: int) -> str:
    """Slope heuristics read one k-means curve. Where there is none, the default gives way."""
    if selection == "slope" or isinstance(selection, int):
        if model in MIXTURES:
            return "bic"
        if variants > 1:
            return "DBI"
    return "fixed" if isinstance(selection, int) else selection


def _best_of_each(candidates: Sequence[Candidate], score: str) -> list[Candidate]:
    groups: dict[tuple[int, int], list[Candidate]] = {}
    for candidate in candidates:
        groups.setdefault((candidate.variant, candidate.fit.k), []).append(candidate)
    return [
        min(group, key=lambda c: (not len(c.fit.labels), c.fit.scores.get(score, math.inf)))
        for group in groups.values()
    ]


def _by_slope(choice: Choice, points: Floats) -> None:
    ks, sse = (np.array([row[name] for row in choice.rows]) for name in ("k", "sse"))
    shape = slope.penalty_shape(ks, *points.shape)
    estimate = slope.SLOPE_METHODS[choice.method](ks, shape, sse)
    choice.at, choice.kappa = int(estimate.k - ks[0]), estimate.kappa
    for row, value in zip(choice.rows, sse + 2 * estimate.kappa * shape, strict=True):
        row["criterion"] = value
    if not isinstance(estimate, slope.SlopeChoice):
        return
    choice.k_range = (estimate.k_low, estimate.k_high)
    if not estimate.plateau:
        text = (
            "The SSE curve has no stable slope, so K comes from a straight line through its upper "
            "half. Treat it as a rough guide, and try a larger k_max."
        )
        choice.findings.append(Finding("no_stable_slope", text))
    elif estimate.k_high - estimate.k_low > max(3, 0.4 * estimate.k):
        text = (
            f"K is uncertain: anything from {estimate.k_low} to {estimate.k_high} fits the curve "
            "about as well. Setting selection to gain gives a steadier K."
        )
        choice.findings.append(Finding("k_uncertain", text))


def _by_gap(choice: Choice, points: Floats, options: Options) -> None:
    from compoclust.methods.selection.gap import first_flat, gap_statistic

    sse = np.array([row["sse"] for row in choice.rows])
    gaps, errors = gap_statistic(get_model("kmeans"), points, sse, options)
    for row, gap, error in zip(choice.rows, gaps, errors, strict=True):
        row |= {"criterion": gap, "gap_error": error}
    choice.at = first_flat(gaps, errors)


def _by_likelihood(choice: Choice, variants: Sequence[Floats], model: str, allowed: Bools) -> None:
    for candidate, row in zip(choice.candidates, choice.rows, strict=True):
        fit, points = candidate.fit, variants[candidate.variant]
        if model not in MIXTURES:  # k-means as spherical Gaussians
            kept = fit.labels >= 0
            _, joint = get_model(model).assign(fit.parameters, Data(points[kept]))
            row |= information_criteria(joint, fit.labels[kept], fit.k * (points.shape[1] + 2) - 1)
        row["criterion"] = row.get(choice.method, math.nan)
    choice.at = int(
        np.nanargmin(np.where(allowed, [row["criterion"] for row in choice.rows], np.nan))
    )


def _add_indices(choice: Choice, variants: Sequence[Floats], allowed: Bools, threads: int) -> None:
    from compoclust.methods.selection.validity_indices import INDICES, LOWER_IS_BETTER, all_indices

    def of_variant(variant: int) -> list[dict[str, float]]:
        return all_indices(
            variants[variant], [c.fit.labels for c in choice.candidates if c.variant == variant]
        )

    with ThreadPoolExecutor(threads) as pool:
        values = [row for rows in pool.map(of_variant, range(len(variants))) for row in rows]
    for candidate, row, indices in zip(choice.candidates, choice.rows, values, strict=True):
        # A cluster with no more rows than coordinates is flat, and flatters several indices.
        smallest = candidate.fit.sizes().min()
        row |= {"eligible": bool(smallest > variants[0].shape[1]), **indices}
    eligible = allowed & [row["eligible"] for row in choice.rows]
    for name in INDICES:
        scores = np.where(eligible, [row[name] for row in choice.rows], np.nan)
        if not np.isnan(scores).all():
            choice.by_index[name] = int(
                np.nanargmin(scores if name in LOWER_IS_BETTER else -scores)
            )


def _by_index(choice: Choice, coordinates: int) -> None:
    if choice.method not in choice.by_index:
        raise InputError(
            f"{choice.method} cannot choose: it is undefined, or every partition has a cluster of "
            f"at most {coordinates} rows (the number of coordinates). Lower k_min, set `trim`, or "
            "use another selection."
        )
    for row in choice.rows:
        row["criterion"] = row[choice.method]
    choice.at = choice.by_index[choice.method]
