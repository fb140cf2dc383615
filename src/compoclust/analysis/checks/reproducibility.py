"""Check an analysis by what one half of its samples says of the other. See docs/statistics.md."""

from concurrent.futures import ThreadPoolExecutor

import numpy as np

from compoclust.analysis.checks.halves import Halves, splits_of
from compoclust.analysis.preparation.profiles import Profiles
from compoclust.analysis.preparation.transformation import distinct_points, placed
from compoclust.analysis.records import Evidence, Gain
from compoclust.config.settings import ClusterSettings, TransformSettings
from compoclust.errors import listing
from compoclust.findings import Finding
from compoclust.methods.arrays import Bools, Floats, Ints
from compoclust.methods.kmeans.sweep import kmeans_sweep
from compoclust.methods.models.base import Fit, cluster_means
from compoclust.methods.profiles.coordinates import Space
from compoclust.methods.validation import held_out
from compoclust.readers.tables.table import Table

_SWEPT = 6  # of the splits, for the gain
_EFFORT = 0.1
HANDFUL = 10  # fewer rows are a list, which a few false discoveries could make


def measure_gain(
    table: Table, profiles: Profiles, space: Space, settings: ClusterSettings, threads: int
) -> Gain | None:
    """The share of reproducible variation that K clusters explain. None without halves."""
    splits = splits_of(table, profiles, settings)
    if not (splits.pairs and len(profiles.rows)):
        return None
    halves = Halves(profiles.expression(table, settings), profiles, splits)
    most = min(settings.k_max, len(profiles.rows))

    def sums(split: tuple[Ints, Ints]) -> tuple[Floats, float, float]:
        rows = halves.rows_chosen_by(split[0]) if halves.filter_saw_noise else halves.firm_rows()
        a, b = halves.profiles(rows, split[0]), halves.profiles(halves.partners(rows), split[1])
        own = halves.space(a, space)
        (a, distinct), b = distinct_points(own, a), placed(own, b)
        ks = range(1, min(most, distinct) + 1)
        sweep = kmeans_sweep(a, ks, seed=settings.seed, effort=_EFFORT)
        gains, shared = held_out.held_out_gains(a, b, list(sweep.labels))
        flat = placed(own, halves.flat())[0]
        common = len(a) * float((a.mean(axis=0) - flat) @ (b.mean(axis=0) - flat))
        return np.pad(gains, (0, most - len(ks)), "edge"), shared, common

    with ThreadPoolExecutor(threads) as pool:
        found = zip(*pool.map(sums, splits.pairs[:_SWEPT]), strict=True)
        gains, shared, common = (np.mean(each, axis=0) for each in found)
    share = 0.0
    if common > 0 and halves.confirmed[profiles.rows].mean() > 0.5 and _has_flat_point(settings):
        share = round(float(common / (common + max(shared, gains.max(), 0))), 9)
    explained = held_out.explained_shares(gains, float(shared))
    return Gain(np.arange(1, most + 1), explained, held_out=True, common=share)


def check_clusters(
    table: Table, profiles: Profiles, space: Space, fit: Fit, settings: TransformSettings
) -> Evidence:
    """Assign the rows to the final clusters from each half alone, and compare."""
    splits, support = splits_of(table, profiles, settings), np.full(len(profiles.rows), np.nan)
    scores, kept = np.full(fit.k, np.nan), fit.labels >= 0
    confirmed = np.bincount(fit.labels[kept], profiles.audit.confirmed[profiles.rows[kept]], fit.k)
    responds = confirmed > fit.sizes() / 2
    if not (splits.pairs and fit.k):
        return Evidence(scores, support, responds, splits.obstacle, splits.checked_by, ())
    halves = Halves(profiles.expression(table, settings), profiles, splits)
    own = halves.space(halves.profiles(profiles.rows[kept], None), space)

    def points(rows: Ints, half: Ints | None, blind: bool = True) -> Floats:
        return placed(own, halves.profiles(rows, half, blind=blind))

    centers, _, sizes = cluster_means(points(profiles.rows[kept], None), fit.labels[kept], fit.k)
    flat, unseen = placed(own, halves.flat())[0], np.zeros(fit.k, dtype=bool)
    if splits.single:
        seen = cluster_means(points(profiles.rows[kept], None, False), fit.labels[kept], fit.k)[0]
        unseen = responds & _apart_only_in(seen, centers, flat, sizes > 0)
        kept &= ~unseen[fit.labels]
    if not kept.any():
        text = f"the clusters stand out only in {listing(splits.single)}, without replicates"
        return Evidence(
            scores, support, responds, Finding("only_unreplicated", text), "", splits.single
        )
    rows, labels = profiles.rows[kept], fit.labels[kept]
    present = np.flatnonzero((sizes > 0) & ~unseen)
    alone = len(present) == 1 and responds[present[0]] and _has_flat_point(settings)
    if alone := alone and len(rows) >= HANDFUL:  # its only rival is its mirror image
        centers, present = (
            np.vstack([centers, 2 * flat - centers[present]]),
            np.append(present, fit.k),
        )

    def assigned(rows: Ints, half: Ints) -> Ints:
        return held_out.nearest(points(rows, half), centers, present)

    found, votes = [], []
    for split in splits.pairs:
        a, b = (assigned(rows, half) for half in split)
        votes += [a == labels, b == labels]
        if halves.filter_saw_noise or not table.chosen.all():
            chosen = halves.rows_chosen_by(split[0]) if halves.filter_saw_noise else rows
            a, b = assigned(chosen, split[0]), assigned(halves.partners(chosen), split[1])
        if alone:  # each row once as it is and once mirrored
            a, b = (np.append(x, present.sum() - x) for x in (a, b))
        found.append(held_out.agreement_beyond_chance(a, b, len(centers))[: fit.k])
    scores[~unseen] = np.mean(found, axis=0)[~unseen].round(6) + 0
    support[kept] = np.mean(votes, axis=0).round(6)
    return Evidence(scores, support, responds, None, splits.checked_by, splits.single)


def _has_flat_point(settings: TransformSettings) -> bool:
    """Values that are clustered as they are may be flat at any level."""
    return settings.closed or settings.relative or settings.by_shape


def _apart_only_in(seen: Floats, blind: Floats, flat: Floats, present: Bools) -> Bools:
    """The centres that lose most of their distance from another, or from flat, when blind."""

    def distances(centers: Floats) -> Floats:
        return np.asarray(
            ((centers[:, None] - np.vstack([centers[present], flat])) ** 2).sum(axis=2)
        )

    return np.asarray((distances(blind) < distances(seen) / 4).any(axis=1))
