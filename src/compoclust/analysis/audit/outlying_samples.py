"""Name the samples that are far noisier than the rest, and see whether one drives the clusters."""

from dataclasses import replace
from itertools import combinations

import numpy as np

from compoclust.analysis.design.model import design_of
from compoclust.analysis.design.time_models import time_ranks
from compoclust.analysis.preparation.expression import Expression, log_scale
from compoclust.analysis.preparation.weights import typical_rows
from compoclust.errors import listing, quoted
from compoclust.findings import Finding
from compoclust.methods.arrays import Bools, Floats, Ints

_NOISIER = 3  # times the median sample's variance
_SHALLOW = 0.1  # of the median sample's depth
_DRIVING = 0.2  # of the variation that is clustered
_FEWEST_ROWS, _MOST_TRIED = 100, 6


def judge_samples(
    used: Expression, precisions: Floats, rows: Ints, clustered: Ints
) -> tuple[list[int], list[Finding]]:
    """The outlying samples, the noisiest first, and what to say of them."""
    if len(rows) < _FEWEST_ROWS:
        return [], []
    names, noise = used.experiment.samples, np.median(precisions) / precisions
    depth = used.size_factors / np.median(used.size_factors)
    shallow = (depth < _SHALLOW) & (used.settings.input_type == "counts")
    order = np.lexsort((np.array(names), depth, -noise)).tolist()
    outliers = [at for at in order if noise[at] >= _NOISIER]
    findings = [_describe(used, outliers, noise, shallow, rows)] if outliers else []
    ends = _ends_of_curves(used)  # where a quick change looks like noise
    suspects = [at for at in order if (at in outliers and not ends[at]) or shallow[at]][
        :_MOST_TRIED
    ]
    shares = {
        at: _share(used, at, typical_rows(used, clustered)) for at in suspects if len(clustered)
    }
    if shares and shares[worst := max(shares, key=shares.__getitem__)] >= _DRIVING:
        cause = (
            f"has only {used.table.complete_values[:, worst].sum():,.0f} reads"
            if depth[worst] < 0.5 and used.settings.input_type == "counts"
            else f"is {noise[worst]:.0f} times as noisy as the others"
        )
        text = (
            f"The sample {quoted(names[worst])} {cause}, and makes up {shares[worst]:.0%} of "
            "the variation that was clustered. Leave it out of the sheet, and run again."
        )
        findings.append(Finding("driving_sample", text, blocks_verdict=True))
    return outliers, findings


def _describe(
    used: Expression, outliers: list[int], noise: Floats, shallow: Bools, rows: Ints
) -> Finding:
    names, many = [used.experiment.samples[at] for at in outliers], len(outliers) > 1
    times = " to ".join(dict.fromkeys(f"{noise[outliers[end]]:.0f}" for end in (-1, 0)))
    text = (
        f"The {'samples' if many else 'sample'} {listing(names)} {'have' if many else 'has'} "
        f"{times} times the usual variance"
    )
    if used.experiment.weights:
        text += f", and {'count' if many else 'counts'} for less"
    code = "noisy_samples"
    advice = f"Check the {'depth and ' * bool(shallow[outliers].any())}quality."
    if used.experiment.curves and not used.experiment.windows:
        advice = "That is noise, or a change too quick for a curve through its neighbours."
    elif pair := _swapped(used, outliers[:_MOST_TRIED], rows):
        code = "swapped_labels"
        advice = f"The labels of {' and '.join(map(quoted, pair))} look swapped."
    return Finding(code, f"{text}. {advice}")


def _ends_of_curves(used: Expression) -> Bools:
    lines = np.array(used.experiment.line_names)
    ends = np.zeros(len(lines), dtype=bool)
    for on_line in (lines == line for line in used.experiment.curves):
        ranks = time_ranks(used.experiment)
        ends |= on_line & np.isin(ranks, [ranks[on_line].min(), ranks[on_line].max()])
    return ends


def _swapped(used: Expression, outliers: list[int], rows: Ints) -> list[str]:
    """Two of them that fit as well as any, in each other's places."""
    experiment = replace(used.experiment, weights=[])
    design, everyone = design_of(experiment), np.arange(len(experiment.samples))
    if not design.residual_freedom:
        return []

    def misfits(order: Ints) -> Floats:
        return np.asarray((design.fit(*used.measured(rows, order)).residuals ** 2).sum(axis=0))

    before = misfits(everyone)
    for pair in map(list, combinations(outliers, 2)):
        order = everyone.copy()
        order[pair] = pair[::-1]
        after = misfits(order)
        if after[pair].sum() < before[pair].sum() / 2 and after[pair].max() < _NOISIER * np.median(
            after
        ):
            return sorted(experiment.samples[at] for at in pair)
    return []


def _share(used: Expression, sample: int, rows: Ints) -> float:
    """How much of the profiles' variation goes if the other samples stand in for this one."""
    without = used.condition_means(rows, used.sample_order[used.sample_order != sample])
    if used.settings.replicates == "average":
        actual = used.condition_means(rows)
    else:
        actual = used.levels(rows)
        stand_in = without[:, used.conditions.index(used.experiment.conditions[sample])]
        without = np.where(np.arange(len(actual.T)) == sample, stand_in[:, None], actual)
    actual, without = (log_scale(each, used.settings) for each in (actual, without))
    return min(_variation(actual - without) / (_variation(actual) or 1), 1)


def _variation(logs: Floats) -> float:
    return float(logs.var(axis=1).sum())
