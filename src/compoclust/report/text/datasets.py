"""What the report says of several data sets."""

from dataclasses import replace

import numpy as np

from compoclust.analysis.records import Outcome
from compoclust.analysis.summaries.cluster_profiles import FLAT_FOLD
from compoclust.readers.tables.table import Dataset, Table

_FDR = 0.05


def each_set(table: Table, outcome: Outcome) -> list[tuple[Dataset, Outcome]]:
    """With an outcome whose settings and profiles, but no more, are the set's own."""
    outcomes = []
    for dataset in table.datasets:
        settings = outcome.settings.of_dataset(dataset.name)
        profiles = outcome.profiles.by_dataset[dataset.name]
        outcomes.append((dataset, replace(outcome, profiles=profiles, settings=settings)))
    return outcomes


def pattern(outcome: Outcome, j: int, noun: str) -> dict[str, str]:
    """How a cluster fares in each set: in brief for its card, and in full."""
    brief, full = [], []
    for in_set in outcome.datasets:
        fold, q = in_set.fold[j], in_set.q_value[j]
        size = f"{fold:,.{1 if fold < 10 else 0}f}-fold"
        test = "" if np.isnan(q) else f" (coherence {in_set.coherence[j]:.2f}, q = {q:.2g})"
        if not in_set.rows[j]:
            word, sentence = "not measured", f"none of its {noun} is measured"
        elif fold <= FLAT_FOLD:
            word, sentence = "flat", f"it is flat, at {size}{test}"
        elif q > _FDR:
            word, sentence = "falls apart", f"it falls apart{test}"
        else:
            word, sentence = size, f"it moves {size}{test and f' and holds together{test}'}"
        brief.append(f"{in_set.dataset}: {word}")
        full.append(f"In {in_set.dataset}{', which was held out,' * in_set.held_out} {sentence}.")
    return {"brief": "; ".join(brief), "pattern": " ".join(full)}


def joining(outcome: Outcome, noun: str) -> str:
    """For the methods."""
    saying = [in_set.dataset for in_set in outcome.datasets if in_set.contributes]
    shape = outcome.settings.transform == "shape"
    return (
        f"The sets' {noun} were matched to those of the first. One was clustered if it passed the "
        f"filters in any of {' and '.join(saying)}. There, its log profile was centred (or taken "
        "as ratios to that set's reference) and divided by the size of a typical change in the "
        f"set. The profiles were joined side by side{' and scaled to unit length' * shape}."
    )


def preservation(outcome: Outcome, noun: str) -> str:
    """For the methods. Empty if nothing was tested."""
    if not any(np.isfinite(in_set.q_value).any() for in_set in outcome.datasets):
        return ""
    held = " and ".join(in_set.dataset for in_set in outcome.datasets if in_set.held_out)
    halves = any(
        in_set.contributes and np.isfinite(in_set.q_value).any() for in_set in outcome.datasets
    )
    return (
        f"In each set, the mean correlation of a cluster's {noun} was compared with that of 999 "
        f"draws of random {noun} of like expression (Benjamini and Hochberg 1995)."
        + f" Where a set had made the clusters, half of its samples assigned the {noun} and the "
        "other half was tested."
        * halves
        + f" No part in the clustering was given to {held}." * bool(held)
    )
