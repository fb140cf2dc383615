"""The cards' profiles as one figure, for a paper."""

from collections.abc import Mapping

from compoclust.analysis.enrichment.best_terms import Term
from compoclust.analysis.summaries.cluster_profiles import ClusterProfiles
from compoclust.report.blocks import Figure
from compoclust.results.drawing.profile_grid import Panel, profile_grid


def profiles_figure(
    profiles: ClusterProfiles, headings: Mapping[int, Term], caption: str, remarks: list[str]
) -> Figure:
    """`caption` says what the lines are, and `remarks` which rows could not be highlighted."""
    panels = [
        Panel(
            cluster.number,
            len(cluster.members),
            cluster.weak,
            headings[cluster.number].name if cluster.number in headings else "",
            [(row.label, row.mean) for row in cluster.highlighted],
        )
        for cluster in profiles.clusters
    ]
    notes = {
        "Each panel has its own scale.": len(panels) > 1,
        "In italics is an enriched term.": bool(headings),
        "Each thin line is one of those named above it.": any(panel.rows for panel in panels),
        "† marks a cluster that is not reproduced.": any(panel.weak for panel in panels),
    }
    caption = " ".join([caption, *(note for note in notes if notes[note]), *remarks])
    spec = profile_grid(profiles.curves, panels)
    return Figure("cluster_profiles", "The clusters' profiles", caption, spec)
