"""What the report says of a sweep over K."""

from collections.abc import Iterator

from compoclust.analysis.design.reference import reference_of
from compoclust.analysis.records import Outcome
from compoclust.analysis.summaries.cluster_profiles import ClusterProfile
from compoclust.methods.profiles.transforms import TRANSFORMS
from compoclust.methods.statistics.rotation_test import ROTATIONS
from compoclust.methods.validation.held_out import REPRODUCED
from compoclust.report.text.wording import fate

_SELECTIONS = {
    "slope": (
        "by slope heuristics (Baudry et al. 2012), as the median of the data-driven slope "
        "estimate over 400 copies of the curve with 0.2% noise"
    ),
    "ddse": "by slope heuristics with data-driven slope estimation (Baudry et al. 2012)",
    "djump": "by slope heuristics with the dimension jump (Baudry et al. 2012)",
    "gap": "by the gap statistic (Tibshirani et al. 2001)",
    "bic": "by BIC",
    "icl": "by ICL (Biernacki et al. 2000)",
}
_MODELS = {
    "kmeans": "k-means",
    "spherical": "spherical k-means",
    "gaussian": "Gaussian mixtures (Celeux and Govaert 1995)",
    "poisson": "Poisson mixtures of the raw counts (Rau et al. 2015)",
}


def reproducibility(outcome: Outcome, noun: str) -> str:
    return (outcome.fit.k > 1) * (
        f"Reproducibility is 1 if both halves of the samples put the same {noun} in the cluster, "
        f"and 0 by chance. A card is grey if that is below {REPRODUCED}, and most of its {noun} do "
        "not pass a test for change either."
    )


def trust(cluster: ClusterProfile, score: str, noun: str) -> str:
    if (cluster.reproducibility or 0) >= REPRODUCED:
        return f"Both halves of the samples put much the same {noun} in it {score}."
    start = f"The halves of the samples disagree on which {noun} belong in it {score}."
    if cluster.neighbor is None:
        return start
    if cluster.weak:
        nearest = f"its nearest neighbour, cluster {cluster.neighbor}"
        return f"{start} It may be noise, or shade into {nearest}."
    return f"{start} Its {noun} do change, but it shades into cluster {cluster.neighbor}."


def methods(outcome: Outcome, noun: str) -> Iterator[str]:
    yield fate(outcome, noun)
    if outcome.fit.k:
        yield from _clustering(outcome, noun)
        yield from _evidence(outcome, noun)


def _clustering(outcome: Outcome, noun: str) -> Iterator[str]:
    s, choice, k = outcome.settings, outcome.choice, outcome.fit.k
    if s.replicates == "average":
        yield "Replicates were averaged by condition."
    if s.reference is not None and not s.datasets:
        scaled = ", scaled to unit length without centring" * (s.transform == "shape")
        reference = reference_of(outcome.profiles.experiment, s)
        base = (
            f"{reference.column} {reference.value}, all else equal"
            if reference.column
            else reference.value
        )
        yield f"Profiles were log2 ratios to {base}{scaled}."
    elif not s.datasets and s.model != "poisson" and (s.input_type != "values" or s.by_shape):
        yield _transform(outcome)
    ks = [candidate.fit.k for candidate in choice.candidates]
    tried = f"{min(ks)} to {max(ks)}" if len(set(ks)) > 1 else ks[0]
    trimmed = f", trimming {s.trim:.1%} of the {noun}" if s.trim else ""
    yield (
        f"Clusters were fitted by {_MODELS[s.model]} for K = {tried}{trimmed} (seed {s.seed}, "
        f"effort {s.effort})."
    )
    spread = " (10–90% range {} to {})".format(*choice.k_range)
    spread *= choice.method == "slope" or (choice.method == "gain" and len(set(choice.k_range)) > 1)
    if choice.method == "fixed":
        yield f"K was set to {k}."
    elif choice.method == "gain" and outcome.gain:
        share = (
            "the share of reproducible variation explained in held-out replicates"
            if outcome.gain.held_out
            else "the share of variation explained, noise included"
        )
        middle = ", as the weighted mean of the K that scored near the best" * bool(spread)
        yield f"K = {k}{spread} was chosen by {share}, less {s.min_gain:g} a cluster{middle}."
    else:
        how = _SELECTIONS.get(choice.method, f"by the {choice.method} validity index")
        yield f"K = {k}{spread} was chosen {how}."
    if s.model == "gaussian":
        yield (
            f"The best of {len(s.covariances or ())} covariance models was "
            f"{outcome.fit.scores['covariance']}."
        )


def _evidence(outcome: Outcome, noun: str) -> Iterator[str]:
    k = outcome.fit.k
    if (p := outcome.signal_p_value) is not None:
        timing = (outcome.evidence.checked_by == "times") * (
            ", and for shared timing against random signs of each curve's cosine waves"
        )
        yield (
            f"The table as a whole was tested against {ROTATIONS} random designs, as in a rotation "
            f"test (Langsrud 2005){timing}; p was {p:.2g}."
        )
    if outcome.evidence.obstacle:
        yield f"The clusters were not checked against noise, as {outcome.evidence.obstacle}."
    else:
        supported = (
            f"K = {outcome.k_supported}, which explained {outcome.explained:.0%} of the variation "
            "shared by the halves"
            if outcome.k_supported != 1
            else "no grouping"
        )
        halves = (
            "the samples were split into alternate times, each interpolated to all times"
            if outcome.evidence.checked_by == "times"
            else "each condition's replicates were split into halves"
        )
        whole = ", with every subject kept whole" * bool(outcome.profiles.experiment.subjects)
        yield (
            f"As a check against noise, {halves}{whole}, and "
            f"k-means clusters of one half were scored on the other; this supported {supported}."
        )
    if k > 1 and not outcome.evidence.obstacle:
        yield (
            f"With the {noun} assigned to the final clusters from each half alone, "
            f"{outcome.reproduced} of the {k} clusters were reproduced (Cohen's κ ≥ {REPRODUCED})."
        )
    if k > 1 and outcome.settings.stability:
        yield (
            f"Stability, the mean best Jaccard overlap over {outcome.settings.stability} bootstrap "
            "refits (Hennig 2007), shows only how well the fit repeats, and was not taken as "
            "evidence of signal."
        )


def _transform(outcome: Outcome) -> str:
    s, transform = outcome.settings, TRANSFORMS[outcome.settings.transform]
    added = f", after adding a pseudocount of {s.pseudocount:g}," if s.pseudocount else ""
    start = f"Each row{added} was scaled to sum to 1"
    if s.transform == "shape":
        before = "Each row was centred" if s.input_type == "values" else f"{start}, logged, centred"
        return f"{before} and scaled to unit length (compoclust's shape transform)."
    if s.transform == "identity":
        return f"{start} and not transformed further (Godichon-Baggioni et al. 2019)."
    value = f"{transform.parameter} = {outcome.space.parameter:g}; " if transform.parameter else ""
    source = (
        "Tsagris et al. 2025"
        if transform.parameter in ("alpha", "power") or s.transform == "sqrt"
        else "Godichon-Baggioni et al. 2019"
    )
    grid = len({candidate.alpha for candidate in outcome.choice.candidates})
    scaled = (
        " Coordinates were scaled to unit variance."
        if s.transform == "alpha" and s.model == "kmeans"
        else ""
    )
    chosen = (
        f" α was the best of {grid} values by {outcome.choice.method.upper()}." if grid > 1 else ""
    )
    return f"{start} and transformed with the {transform.title} ({value}{source}).{scaled}{chosen}"
