"""Put the main report together."""

import logging
from collections.abc import Iterable
from dataclasses import dataclass, replace
from itertools import chain
from pathlib import Path
from typing import TYPE_CHECKING, Any

from compoclust.analysis.checks.verdict import rows_noun
from compoclust.analysis.enrichment.best_terms import (
    best_terms,
    headed_terms,
    headings,
    significant_terms,
)
from compoclust.analysis.records import Comparison, Enriched, Outcome
from compoclust.analysis.summaries.cluster_profiles import profile_clusters
from compoclust.analysis.summaries.highlight import Highlight
from compoclust.config.settings import Sections
from compoclust.methods.arrays import Floats, Ints
from compoclust.privacy import file_name
from compoclust.readers.tables.table import Table
from compoclust.report.blocks import Block, Cards, Figure, Finder, Fold, Page, Section, Text
from compoclust.report.checks import comparison
from compoclust.report.checks.choice import choice_blocks
from compoclust.report.checks.inputs import input_blocks
from compoclust.report.clusters import cards, traits, views
from compoclust.report.clusters.heatmap import rows_heatmap
from compoclust.report.clusters.profiles import profiles_figure
from compoclust.report.clusters.rows import RowStore
from compoclust.report.clusters.terms import terms_blocks
from compoclust.report.text import summary
from compoclust.report.text.methods import methods
from compoclust.report.text.wording import counted
from compoclust.results.tables import centers_table

if TYPE_CHECKING:
    from compoclust.analysis.clustering.forestogram import Forestogram

MOST_ANALYSES = 60  # shown in detail
_TYPICAL = 10  # rows of each cluster whose own profiles the page keeps first
# For the profiles and the heatmaps of all analyses together.
_LINE_POINTS, _HEATMAP_CELLS = 400_000, 1_500_000


@dataclass(frozen=True)
class Parts:
    outcome: Outcome
    enriched: Enriched | None
    forest: "Forestogram | None"


def shown_analyses(compared: Comparison) -> set[str]:
    return set(list(dict.fromkeys([compared.first, *compared.verdicts]))[:MOST_ANALYSES])


def build_page(
    table: Table,
    compared: Comparison,
    analyses: Iterable[Parts],
    config: Sections,
    versions: dict[str, str],
) -> Page:
    """`analyses` is walked once, so that only one need be in memory."""
    shown = min(len(compared.summary), MOST_ANALYSES)
    coordinates = None
    if config.report.coordinates:
        from compoclust.readers.tables.extras import read_coordinates

        coordinates = read_coordinates(Path(config.report.coordinates), table.ids, config.encoding)
    first = next(analyses := iter(analyses))
    if first.enriched and first.enriched.symbols:
        table = replace(table, names=first.enriched.symbols)
    highlight = Highlight.of(table, config.report.highlight)
    store, blocks, data, partitions, errors = RowStore(table), {}, {}, {}, {}
    for parts in chain([first], analyses):
        outcome, name = parts.outcome, parts.outcome.name
        noun = config.report.rows or rows_noun(outcome.settings.input_type)
        blocks[name], data[name] = _describe(table, parts, highlight, noun, shown, coordinates)
        blocks[name]["Clusters"][:0] = summary.opening_blocks(
            table, outcome, parts.enriched, noun, compared
        )
        paragraph, references = methods(table, outcome, parts.enriched, config, noun, versions)
        blocks[name]["Methods"] = [Text(paragraph, "paste"), Text(references, "fine")]
        typical = [row for cluster in data[name]["clusters"] for row in cluster["rows"][:_TYPICAL]]
        data[name] |= store.add(outcome, [*highlight.labels, *typical])
        if outcome.fit.k:
            partitions[name] = outcome.labels()
            errors[name] = centers_table(outcome)["profile_error"]

    def titled(*titles: str) -> list[Section]:
        return [
            Section(title, by_title[title], name)
            for title in titles
            for name, by_title in blocks.items()
            if by_title.get(title)
        ]

    sections = [
        *titled("Clusters"),
        Section("Search", [Finder(noun)]),
        *titled("Heatmap", "Traits", "Map", "Functions", "Choice of K", "Forestogram"),
        *_comparison(compared, partitions, errors, noun),
        *titled("Input", "Methods"),
    ]
    title = config.report.title or f"Clusters of {noun} in {file_name(table.source)}"
    shared = {"noun": noun, "analyses": data, "first": compared.first}
    return Page(title, sections, store.data() | shared)


def _describe(
    table: Table,
    parts: Parts,
    highlight: Highlight,
    noun: str,
    shown: int,
    coordinates: Floats | None,
) -> tuple[dict[str, list[Block]], dict[str, Any]]:
    """One analysis's blocks by section, and its data for the page's script."""
    outcome, enriched, data = parts.outcome, parts.enriched, cards.analysis_data(parts.outcome)
    left_out = highlight.warnings(outcome)
    opening: list[Block] = [Text(text, "warning") for text in left_out]
    for text in left_out:
        logging.getLogger("compoclust").warning("warning: %s", text)
    checks = input_blocks(table, outcome, noun)
    if not outcome.fit.k:
        return {"Clusters": opening, "Input": checks}, data
    cluster_profiles = profile_clusters(table, outcome, highlight.labels)
    terms = significant_terms(enriched.notable if enriched else {})
    best, heads, axis = best_terms(terms), headings(terms), cluster_profiles.curves.axis
    lines = cards.lines_caption(table, outcome, cluster_profiles.curves, noun)
    count = counted(len(cluster_profiles.clusters), "clusters")
    more = views.cluster_blocks(table, outcome, axis, noun, min(20_000, _LINE_POINTS // shown))
    cells = min(300_000, _HEATMAP_CELLS // shown)
    blocks: dict[str, list[Block]] = {
        "Clusters": [
            *opening,
            Cards(count, cards.cards_caption(lines, outcome, axis, noun)),
            Fold(
                "These profiles as one figure, to save",
                [profiles_figure(cluster_profiles, heads, lines, left_out)],
            ),
        ],
        "Heatmap": [
            rows_heatmap(table, outcome, cluster_profiles, headed_terms(terms), noun, cells),
            Fold("Sizes and other views of the clusters", more),
        ],
        "Traits": traits.traits_blocks(table, outcome, cluster_profiles.clusters, heads),
        "Functions": terms_blocks(enriched, terms, outcome.fit.k, noun) if enriched else [],
        "Choice of K": choice_blocks(outcome, noun),
        "Forestogram": _forest_blocks(parts, noun),
        "Input": [Fold("Checks of the samples and the filter", checks)],
    }
    if coordinates is not None:
        blocks["Map"] = [views.cluster_map(outcome, table.ids, coordinates, noun)]
    described = cards.clusters_data(table, outcome, cluster_profiles, best, heads, noun)
    return blocks, data | {
        "clusters": described,
        "enriched": enriched is not None,
        **traits.traits_data(table, outcome, described),
        "ranked": cluster_profiles.curves.ranked,
    }


def _comparison(
    compared: Comparison, partitions: dict[str, Ints], errors: dict[str, Floats], noun: str
) -> list[Section]:
    """Of the analyses that have clusters."""
    listing = summary.analyses_listing(compared, MOST_ANALYSES, noun)
    if len(partitions) < 2:
        comparable = len(compared.summary) > 1 or "ari" in compared.summary[0]
        return [Section("Comparison", [listing])] if comparable else []
    overall = Fold("How far the analyses agree", comparison.overall_blocks(compared, errors, noun))
    sections = [Section("Comparison", [listing, overall])]
    ari = comparison.ari_among(compared, list(partitions))
    for name in partitions:
        figures = comparison.contingency_figures(name, partitions, ari, noun)
        sections.append(Section("", [Fold(f"Where the clusters of {name} go", figures)], name))
    return sections


def _forest_blocks(parts: Parts, noun: str) -> list[Block]:
    if not parts.forest:
        return []
    from compoclust.report.dendrogram import dendrogram, top_of
    from compoclust.report.forest import forest_blocks

    outcome, forest = parts.outcome, parts.forest.forest
    tree, numbers = parts.forest.cluster_tree, parts.forest.clusters
    points = outcome.points()
    names = outcome.space.coordinate_names(outcome.profiles.columns)
    blocks = forest_blocks(forest, points, names, noun)
    if tree.leaves > 1:
        tips = [numbers[leaf] for leaf in tree.leaf_order()]
        spec = dendrogram(top_of(tree, tree.leaves, even=True), tips, "Cluster")
        caption = "The selected clusters, merged by the same linkage and weighted by their sizes."
        blocks.append(Figure("cluster_tree", "A tree of the clusters", caption, spec))
    return blocks
