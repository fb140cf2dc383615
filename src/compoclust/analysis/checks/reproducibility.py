"""Check an analysis by what one half of its samples says of the other. See docs/statistics.md."""

from dataclasses import replace

import numpy as np

from compoclust.analysis.checks.halves import Centers, Halves, averaged, space_like
from compoclust.analysis.checks.splits import Split
from compoclust.analysis.preparation.transformation import distinct_points, placed
from compoclust.analysis.records import Evidence, Gain
from compoclust.config.settings import ClusterSettings, TransformSettings
from compoclust.errors import listing
from compoclust.findings import Finding
from compoclust.methods.arrays import Bools, Floats, Ints
from compoclust.methods.kmeans.rounding import rounded
from compoclust.methods.kmeans.sweep import sweep_labels
from compoclust.methods.models.base import Fit, cluster_means
from compoclust.methods.profiles.coordinates import Space
from compoclust.methods.validation import held_out

_SWEEPS = 12  # for the gain
_FULL_EFFORT, _LEAST_EFFORT = 4000, 0.1  # the effort falls beyond so many rows
HANDFUL = 10  # fewer rows are a list, which a few false discoveries could make


def measure_gain(
    halves: Halves, space: Space, settings: ClusterSettings, threads: int
) -> Gain | None:
    """The share of reproducible variation that K clusters explain. None without halves."""
    profiles = halves.whole
    if not (halves.splits.pairs and len(profiles.rows)):
        return None
    most, candidates = min(settings.k_max, len(profiles.rows)), halves.clearly_changing_rows()

    # Each split serves both ways. If there are few, they are swept again from other starts.
    both_ways = [way for a, b in halves.splits.pairs for way in ((a, b), (b, a))]
    effort = max(min(_FULL_EFFORT / len(candidates), 1) ** 2, _LEAST_EFFORT)

    def sums(number: int) -> tuple[Floats, float, float]:
        split = both_ways[number % len(both_ways)]
        a, b = map(halves.profiles, halves.unbiased_rows(candidates, split[0]), split)
        space_of_a = space_like(space, a)
        (a, distinct), b = distinct_points(space_of_a, a), placed(space_of_a, b)
        ks = range(1, min(most, distinct) + 1)
        partitions = sweep_labels(rounded(a, max(ks)), ks, settings.seed + number, 1, effort, False)
        gains, shared = held_out.held_out_gains(a, b, list(partitions))
        flat = placed(space_of_a, halves.flat())[0]
        common = len(a) * float((a.mean(axis=0) - flat) @ (b.mean(axis=0) - flat))
        return np.pad(gains, (0, most - len(ks)), "edge"), shared, common

    (gains, shared, common), share = averaged(sums, range(_SWEEPS), threads), 0.0
    confirmed = profiles.audit.confirmed[profiles.rows].mean() > 0.5
    if common > 0 and confirmed and _has_flat_point(settings):
        share = round(float(common / (common + max(shared, gains.max(), 0))), 9)
    explained = held_out.explained_shares(gains, float(shared))
    return Gain(np.arange(1, most + 1), explained, held_out=True, common=share)


def check_clusters(halves: Halves, space: Space, fit: Fit, settings: TransformSettings) -> Evidence:
    """Assign the rows to the final clusters from each half alone, and compare."""
    profiles, splits, kept = halves.whole, halves.splits, fit.labels >= 0
    confirmed = np.bincount(fit.labels[kept], profiles.audit.confirmed[profiles.rows[kept]], fit.k)
    evidence = Evidence.unchecked(fit, splits, responds=confirmed > fit.sizes() / 2)
    if not (splits.pairs and fit.k):
        return evidence
    centers, unseen = Centers.of(halves, space, fit), np.zeros(fit.k, dtype=bool)
    flat = placed(centers.space, halves.flat())[0]
    if splits.single:
        points = placed(centers.space, halves.profiles(profiles.rows[kept], None))
        seen = cluster_means(points, fit.labels[kept], fit.k)[0]
        unseen = evidence.responds & _apart_only_in(seen, centers.means, flat, centers.present)
        kept &= ~unseen[fit.labels]
    if not kept.any():
        text = f"the clusters stand out only in {listing(splits.single)}, without replicates"
        obstacle = Finding("only_unreplicated", text)
        return replace(evidence, obstacle=obstacle, checked_by="", single=splits.single)
    rows, labels = profiles.rows[kept], fit.labels[kept]
    means, present = centers.means, centers.present[~unseen[centers.present]]
    alone = len(present) == 1 and evidence.responds[present[0]] and _has_flat_point(settings)
    if alone := alone and len(rows) >= HANDFUL:  # its only rival is its mirror image
        means, present = np.vstack([means, 2 * flat - means[present]]), np.append(present, fit.k)
    centers = replace(centers, means=means, present=present)

    def agreement(split: Split) -> tuple[Floats, Floats]:
        a, b = (centers.assign(rows, half) for half in split)
        votes = np.mean([a == labels, b == labels], axis=0)
        unbiased = halves.unbiased_rows(rows, split[0])
        if any(chosen is not rows for chosen in unbiased):
            a, b = map(centers.assign, unbiased, split)
        if alone:  # each row once as it is and once mirrored
            a, b = (np.append(x, present.sum() - x) for x in (a, b))
        return held_out.agreement_beyond_chance(a, b, len(means))[: fit.k], votes

    scores, votes = averaged(agreement, splits.pairs, threads=1)
    evidence.reproducibility[~unseen] = scores[~unseen].round(6) + 0
    evidence.support[kept] = votes.round(6)
    return replace(evidence, single=splits.single)


def _has_flat_point(settings: TransformSettings) -> bool:
    """Values that are clustered as they are may be flat at any level."""
    return settings.closed or settings.relative or settings.by_shape


def _apart_only_in(seen: Floats, blind: Floats, flat: Floats, present: Ints) -> Bools:
    """The centres that lose most of their distance from another, or from flat, when blind."""

    def distances(centers: Floats) -> Floats:
        return np.asarray(
            ((centers[:, None] - np.vstack([centers[present], flat])) ** 2).sum(axis=2)
        )

    return np.asarray((distances(blind) < distances(seen) / 4).any(axis=1))
