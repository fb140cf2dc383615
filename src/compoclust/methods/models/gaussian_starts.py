"""Where EM starts, other than from k-means itself."""

from dataclasses import replace

import numpy as np

from compoclust.methods.arrays import Ints
from compoclust.methods.models.base import Options
from compoclust.methods.models.gaussian_em import Moments, Sample


def grown(moments: Moments) -> Moments:
    """With one more component: the one that spreads furthest along an axis is cut across it."""
    sizes, means, scatter = moments
    spreads, axes = np.linalg.eigh(scatter)
    # Cutting a few outliers in two would only make them collapse.
    j = int(np.argmax(spreads[:, -1] * np.minimum(sizes / sizes.mean(), 1)))
    # Each half of a Gaussian has its mean √(2/π) standard deviations out.
    step = axes[j, :, -1] * np.sqrt(2 / np.pi * max(spreads[j, -1], 0) / sizes[j])
    sizes, means, scatter = (np.concatenate([x, x[j, None]]) for x in moments)
    scatter[[j, -1]] = (scatter[j] - sizes[j] * np.outer(step, step)) / 2
    means[[j, -1]] += [step, -step]
    sizes[[j, -1]] /= 2
    return sizes, means, scatter


def mended(moments: Moments) -> Moments | None:
    """With halves of large clusters in place of any too small to have a covariance of their own.

    K-means spends such clusters on outliers. None if there are none, or nothing else.
    """
    sizes, means, scatter = moments
    kept = sizes > 2 * means.shape[1]
    if kept.all() or not kept.any():
        return None
    moments = sizes[kept], means[kept], scatter[kept]
    for _ in range(len(kept) - kept.sum()):
        moments = grown(moments)
    return moments


def whitened_partitions(sample: Sample, options: Options) -> Ints:
    """K-means cuts long clusters across, but less so once the points are whitened."""
    spread, axes = np.linalg.eigh(sample.rows.T @ sample.rows)
    white = sample.rows @ (axes / np.sqrt(np.maximum(spread, sample.floor * sample.n) + 1e-300))
    return replace(options, effort=options.effort / 4, progress=False).sweep(white)
