"""The clusters against the sample sheet's columns: a heatmap, and each cluster's best traits."""

from collections.abc import Mapping
from typing import Any

import numpy as np

from compoclust.analysis.clustering.traits import Trait
from compoclust.analysis.enrichment.best_terms import Term
from compoclust.analysis.records import Outcome
from compoclust.analysis.summaries.cluster_profiles import ClusterProfile, axis_of
from compoclust.readers.tables.table import Table
from compoclust.report.blocks import Block, Figure, Fold, Text
from compoclust.report.text.wording import factor_names
from compoclust.results.drawing import vega
from compoclust.results.drawing.canvas import BLUE_TO_RED, FAINT, WIDEST, Colors, marks
from compoclust.results.drawing.labels import FONT, cut_to_fit, forms, text_width

_FDR, _STRONG = 0.05, 0.5  # a trait with no p-value is shown with a cluster if its effect is strong
_MOST_SHOWN, _MOST_PLOTTED = 36, 3  # traits in the heatmap, and in a cluster's view
_SIGNED, _UNSIGNED = Colors(-1, 1, BLUE_TO_RED), Colors(0, 1, ("#f8f8f8", "#b8a9d4", "#4a2f85"))
_LEFT, _TERMS, _CELL = 90, 250, 46  # in pixels


def traits_blocks(
    table: Table, outcome: Outcome, clusters: list[ClusterProfile], headings: Mapping[int, Term]
) -> list[Block]:
    if not (traits := outcome.traits.traits):
        return []
    figure = _heatmap(outcome, clusters, headings)
    if {trait.name for trait in traits} <= _on_cards(table, outcome):
        return [Fold("The clusters against the conditions", [figure])]
    related = sum(any(x.q_value[cluster.number - 1] < _FDR for x in traits) for cluster in clusters)
    return [
        Text(f"{related} of the {len(clusters)} clusters follow a trait at q < {_FDR}."),
        figure,
    ]


def traits_data(table: Table, outcome: Outcome, clusters: list[dict[str, Any]]) -> dict[str, Any]:
    """Give each of the page's `clusters` its best traits. Returns what they share."""
    traits, used = outcome.traits.traits, dict[int, int]()
    known = _on_cards(table, outcome)
    for cluster in clusters:
        j = cluster["number"] - 1
        best = [at for at in _by_strength(traits, j) if _worth_showing(traits[at], j, known)]
        cluster["traits"] = [
            {"at": used.setdefault(at, len(used)), "about": _about(traits[at], j)}
            for at in best[:_MOST_PLOTTED]
        ]
        cluster["scores"] = vega.plain(outcome.traits.scores[j].round(2)) if best else []
        news = [traits[at] for at in best if traits[at].name not in known]
        cluster["trait"] = _brief(news[0], j) if news else ""
    shown = [
        {
            "name": shown_trait.name,
            "levels": forms(shown_trait.levels),
            "values": vega.plain(shown_trait.values, 10),
        }
        for shown_trait in (traits[at] for at in used)
    ]
    return {"traits": shown, "hasTraits": any(trait.name not in known for trait in traits)}


def _on_cards(table: Table, outcome: Outcome) -> set[str]:
    """The columns that the profiles already show."""
    by_sample = axis_of(table, outcome).names == table.samples and not table.experiment.times
    return set() if by_sample and not table.joined else factor_names(table)


def _by_strength(traits: list[Trait], j: int) -> list[int]:
    keys = [(np.nan_to_num(x.p_value[j], nan=2), -abs(x.effect[j])) for x in traits]
    return sorted(range(len(traits)), key=keys.__getitem__)


def _worth_showing(trait: Trait, j: int, known: set[str]) -> bool:
    if [x for x in known if x.rpartition(":")[0] == trait.name.rpartition(":")[0]] == [
        trait.name
    ]:  # the profile again
        return False
    if np.isnan(trait.q_value[j]):
        return trait.name not in known and abs(trait.effect[j]) >= _STRONG
    return bool(trait.q_value[j] < _FDR)


def _brief(trait: Trait, j: int) -> str:
    if trait.highest[j]:
        word = "higher" if trait.signed else "highest"
        return f"{trait.name}: {word} {'in' if trait.levels else 'at'} {trait.highest[j]}"
    return f"{'Rises' if trait.effect[j] > 0 else 'Falls'} with {trait.name}"


def _about(trait: Trait, j: int) -> str:
    q = trait.q_value[j]
    test = "not tested, as it had a say in the clusters" if np.isnan(q) else f"q = {q:.1g}"
    return f"{_brief(trait, j)} (effect {_effect(trait.effect[j])}; {test})"


def _effect(value: float) -> str:
    return f"{round(value, 2) + 0:.2f}".replace("-", "−")


def _label(trait: Trait, room: float) -> str:
    name = trait.name
    if len(trait.levels) == 2:
        first, second = cut_to_fit(trait.levels, room / 3)
        name = f"{name}: {second} vs {first}"
    return cut_to_fit([name], room)[0] + "‡" * bool(np.isnan(trait.p_value).all())


def _heatmap(
    outcome: Outcome, clusters: list[ClusterProfile], headings: Mapping[int, Term]
) -> Figure:
    every, js = outcome.traits.traits, [cluster.number - 1 for cluster in clusters]
    least = [np.nan_to_num(trait.p_value[js], nan=2).min() for trait in every]
    traits = [every[at] for at in np.sort(np.argsort(least, kind="stable")[:_MOST_SHOWN])]
    step = 18 if len(js) <= 30 else 13
    cell = min(_CELL, (WIDEST - _LEFT - (_TERMS + 8) * bool(headings)) // len(traits))
    width, middles = cell * len(traits), step * (np.arange(len(js)) + 0.5)
    layers = []
    for colors, title in ((_SIGNED, "Correlation"), (_UNSIGNED, "Strength, without sign")):
        cells = [
            (cell * column, step * row, trait, j)
            for column, trait in enumerate(traits)
            if trait.signed == (colors is _SIGNED)
            for row, j in enumerate(js)
            if np.isfinite(trait.effect[j])
        ]
        if cells:
            layers += _cells(cells, cell, step, colors, title)
    text = {"type": "text", "fontSize": FONT, "align": "right"}
    inks = [FAINT if cluster.weak else vega.INK for cluster in clusters]
    numbers = [f"{cluster.number}{'†' * cluster.weak}" for cluster in clusters]
    sizes = [f"{len(cluster.members):,}" for cluster in clusters]
    labels = [_label(trait, 220) for trait in traits]
    level = all(text_width(label, FONT) < cell - 2 for label in labels)
    above = text | ({"align": "center"} if level else {"angle": 270, "align": "left"})
    layers += [
        marks(text | {"fontWeight": "bold"}, x=-6, y=middles, text=numbers, color=inks),
        marks(text | {"color": FAINT}, x=-36, y=middles, text=sizes),
        marks(above, x=cell * (np.arange(len(traits)) + 0.5), y=-4 - 5 * level, text=labels),
    ]
    if headings:
        names = [headings[j + 1].name if j + 1 in headings else "" for j in js]
        style = text | {"align": "left", "limit": _TERMS}
        layers.append(marks(style, x=width + 8, y=middles, text=names, color=inks))
    adjusted = " and ".join(outcome.traits.adjusted_for)
    notes = {
        "Each cell is the correlation of a cluster's score with a trait"
        f"{adjusted and f', allowing for {adjusted}'}. Beside each cluster is its size.": True,
        "For three or more levels or times it has no sign.": not all(x.signed for x in traits),
        f"* marks q < {_FDR}, over the whole table.": min(least) <= 1,
        "‡ marks a trait that had a say in the clusters, and so is not tested.": max(least) > 1,
        "† marks a cluster that is not reproduced.": any(cluster.weak for cluster in clusters),
        f"These are the best {len(traits)} of the {len(every):,} traits in traits.tsv.": (
            len(traits) < len(every)
        ),
    }
    spec = {
        "layer": layers,
        "width": width,
        "height": step * len(js),
        "resolve": {"scale": {"fill": "independent"}},
    }
    caption = " ".join(note for note in notes if notes[note])
    return Figure("traits_heatmap", "Clusters and traits", caption, spec)


def _cells(
    cells: list[tuple[int, int, Trait, int]], width: int, height: int, colors: Colors, title: str
) -> list[vega.Spec]:
    """Each is its left, its top, a trait and a cluster."""
    x, y = np.array([cell[:2] for cell in cells]).T
    effects = np.array([trait.effect[j] for *_, trait, j in cells])
    tips = [f"Cluster {j + 1}. {_about(trait, j)}" for *_, trait, j in cells]
    texts = [
        _effect(trait.effect[j]) * (width >= 40) + "*" * bool(trait.q_value[j] < _FDR)
        for *_, trait, j in cells
    ]
    boxes = marks(
        {"type": "rect"}, x=x, x2=x + width - 1, y=y, y2=y + height - 1, fill=effects, tooltip=tips
    )
    boxes["encoding"]["fill"] = colors.encoding(title, orient="bottom", padding=6) | {
        "field": "fill"
    }
    inks = np.where(np.abs(effects) > 0.6, "white", vega.INK)
    style = {"type": "text", "fontSize": FONT, "aria": False}
    return [
        boxes,
        marks(style, x=x + width / 2, y=y + height / 2, text=texts, color=inks, tooltip=tips),
    ]
