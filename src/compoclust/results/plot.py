"""`plot()`: the figure `cluster_profiles`, from a saved analysis."""

import json
import os
from dataclasses import dataclass
from pathlib import Path
from typing import TYPE_CHECKING

import numpy as np

from compoclust.analysis.enrichment.best_terms import headings, significant_terms
from compoclust.analysis.preparation.expression import log_scale
from compoclust.analysis.summaries.axis import Axis
from compoclust.analysis.summaries.cluster_profiles import Curves, centred
from compoclust.errors import InputError
from compoclust.methods.validation.held_out import REPRODUCED
from compoclust.results.archive import fitted_analysis
from compoclust.results.drawing import images, vega
from compoclust.results.drawing.profile_grid import Panel, profile_grid

if TYPE_CHECKING:
    from anndata import AnnData
    from pandas import DataFrame


@dataclass(frozen=True, repr=False)
class Picture:
    """Jupyter shows it."""

    _svg: str

    def save(self, path: str | os.PathLike[str]) -> None:
        """Write it as SVG, PDF or PNG, by the file's ending."""
        if (kind := Path(path).suffix.lower()[1:]) not in images.KINDS:
            raise InputError(f"{path} must end in .svg, .pdf or .png.")
        Path(path).write_bytes(images.to_file(self._svg, kind))

    def _repr_svg_(self) -> str:
        return self._svg

    def __repr__(self) -> str:
        return "<Picture: show it in Jupyter, or call .save('profiles.png')>"


def plot_profiles(
    archive: "AnnData", table: "DataFrame | None", evidence: "DataFrame | None"
) -> Picture:
    """`table` is the enrichment's."""
    if not archive.n_obs:
        raise InputError("No row was clustered, so there is nothing to plot.")
    numbers, sizes = np.unique(archive.obs["cluster"].to_numpy(), return_counts=True)
    terms = headings(significant_terms({} if table is None else dict(table)))
    curves = saved_curves(archive, evidence)
    panels = [
        Panel(number, size, number in curves.weak, terms[number].name if number in terms else "")
        for number, size in zip(numbers.tolist(), sizes.tolist(), strict=True)
    ]
    return Picture(images.to_svg(vega.finished(profile_grid(curves, panels))))


def saved_curves(archive: "AnnData", evidence: "DataFrame | None" = None) -> Curves:
    if "curves" in archive.uns:
        return Curves.from_json(archive.uns["curves"])
    # Releases up to 0.2.0 saved no curves, nor the times, but all else that they rest on.
    settings, samples = fitted_analysis(archive).settings, archive.var
    conditions = list(samples["condition"])
    groups = conditions if len(set(conditions)) > 1 else list(samples.index)
    logs = log_scale(np.asarray(archive.X) / samples["size_factor"].to_numpy(), settings)
    if batches := json.loads(archive.uns.get("batches", "{}")):
        own, *others = (np.equal.outer(x, np.unique(x)) for x in (conditions, *batches.values()))
        effects = np.hstack(others) - np.hstack(others).mean(axis=0)
        fitted = np.linalg.lstsq(np.hstack([effects, own]), logs.T)[0]
        logs = logs - (effects @ fitted[: effects.shape[1]]).T
    labels = archive.obs["cluster"].to_numpy()
    scores = [] if evidence is None or len(evidence) == 1 else list(evidence["reproducibility"])
    weak = [number for number, score in enumerate(scores, 1) if score < REPRODUCED]
    return Curves.of(centred(logs, groups, settings), labels, Axis.along(groups), settings, weak)
