"""`plot()`: the figure `cluster_profiles`, from a saved analysis."""

import os
from dataclasses import dataclass
from pathlib import Path
from typing import TYPE_CHECKING

import numpy as np

from compoclust.analysis.enrichment.best_terms import headings, significant_terms
from compoclust.analysis.summaries.cluster_profiles import Curves
from compoclust.errors import InputError
from compoclust.results.drawing import images, vega
from compoclust.results.drawing.profile_grid import Panel, profile_grid
from compoclust.results.migrations import rebuilt_curves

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
    saved = archive.uns.get("curves")
    return Curves.from_json(saved) if saved else rebuilt_curves(archive, evidence)
