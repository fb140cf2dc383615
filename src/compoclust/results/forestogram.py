"""The files in forestogram/."""

import numpy as np

from compoclust.analysis.clustering.forestogram import Forestogram
from compoclust.analysis.columns import Columns
from compoclust.analysis.records import Outcome
from compoclust.methods.hierarchical.forestogram import Forest, group_counts, trees_of
from compoclust.methods.hierarchical.overview import overview_level
from compoclust.readers.tables.table import Table
from compoclust.results.writing import Output, write_tsv

_HEADERS = {
    "row_groups.tsv": "id group leaf overview_group",
    "column_groups.tsv": "column group leaf overview_group",
    "block_means.tsv": "row_group column_group rows columns mean",
    "merges.tsv": "step direction first second height row_groups column_groups criterion",
    **dict.fromkeys(("rows.nwk", "columns.nwk", "clusters.nwk"), ""),
}


def write_forestogram(
    output: Output, table: Table, outcome: Outcome, grown: Forestogram | None
) -> None:
    if grown is None:  # no row changes
        for name, header in _HEADERS.items():
            output(name).write_text(header and header.replace(" ", "\t") + "\n", encoding="utf-8")
        return
    forest = grown.forest
    ids = [table.ids[row] for row in outcome.profiles.rows]
    columns = outcome.space.coordinate_names(outcome.profiles.columns)
    trees, overview = trees_of(forest), overview_level(forest, outcome.points())
    sides = (
        ("row", "id", ids, trees[0], forest.row_labels, overview.row_labels),
        ("column", "column", columns, trees[1], forest.column_labels, overview.column_labels),
    )
    for side, heading, names, tree, labels, coarse in sides:
        leaves = names if tree.exact else [f"center-{leaf + 1}" for leaf in range(tree.leaves)]
        groups = {
            heading: names,
            "group": labels + 1,
            "leaf": [leaves[leaf] for leaf in tree.leaf_of],
            "overview_group": coarse + 1,
        }
        write_tsv(output(f"{side}_groups.tsv"), groups)
        output(f"{side}s.nwk").write_text(tree.newick(leaves), encoding="utf-8")
    write_tsv(output("block_means.tsv"), _blocks(forest))
    write_tsv(output("merges.tsv"), _merges(forest))
    newick = grown.cluster_tree.newick([f"cluster-{j}" for j in grown.clusters])
    output("clusters.nwk").write_text(newick, encoding="utf-8")


def _blocks(forest: Forest) -> Columns:
    row, column = np.indices(forest.block_means.shape).reshape(2, -1)
    return {
        "row_group": row + 1,
        "column_group": column + 1,
        "rows": np.bincount(forest.row_labels)[row],
        "columns": np.bincount(forest.column_labels)[column],
        "mean": forest.block_means.ravel(),
    }


def _merges(forest: Forest) -> Columns:
    nodes = np.empty((len(forest.heights), 2), dtype=int)
    nodes[forest.merges_rows], nodes[~forest.merges_rows] = (
        forest.row_tree[:, :2],
        forest.column_tree[:, :2],
    )
    row_groups, column_groups = group_counts(forest.merges_rows)
    return {
        "step": np.arange(1, len(nodes) + 1),
        "direction": np.where(forest.merges_rows, "row", "column"),
        "first": nodes[:, 0],
        "second": nodes[:, 1],
        "height": forest.heights,
        "row_groups": row_groups[1:],
        "column_groups": column_groups[1:],
        "criterion": forest.criterion[1:],
    }
