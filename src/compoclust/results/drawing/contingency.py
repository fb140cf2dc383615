"""Two clusterings' contingency table, ordered so that agreement lies along the diagonal."""

import numpy as np

from compoclust.analysis.summaries.side_by_side import SideBySide
from compoclust.results.drawing import vega
from compoclust.results.drawing.vega import Spec, category, data, layer, number


def contingency_picture(both: SideBySide, titles: tuple[str, str]) -> Spec:
    table = both.table
    rows, columns = np.nonzero(table)
    first, second = (np.array(names, object) for names in both.names)
    share = table / np.maximum(table.sum(axis=1, keepdims=True), 1)
    order = np.lexsort((-table.max(axis=0), table.argmax(axis=0)))
    step = max(4, min(32, 1400 // max(table.shape)))
    place = {
        "x": category("b", f"B: {titles[1]}", list(second[order])),
        "y": category("a", f"A: {titles[0]}", list(first)),
    }
    shade = number("share", "Share of A's cluster", scale={"domain": [0, 1], "range": vega.BLUES})
    ink = {"condition": {"test": "datum.share > 0.6", "value": "white"}, "value": vega.INK}
    layers = [layer("rect", **place, color=shade)]
    if step >= 22:
        layers.append(layer({"type": "text", "fontSize": 10}, **place, text=number("n"), color=ink))
    return data(
        a=first[rows], b=second[columns], n=table[rows, columns], share=share[rows, columns]
    ) | {
        "title": f"{table.sum():,} rows that both cluster; ARI {both.ari:.3f}",
        "width": {"step": step},
        "height": {"step": step},
        "layer": layers,
    }
