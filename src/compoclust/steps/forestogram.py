"""Cluster an analysis's rows and coordinates together."""

import numpy as np

from compoclust.files import Columns, write_tsv
from compoclust.methods.forest import Forest, bicluster, group_counts
from compoclust.methods.models.base import cluster_means
from compoclust.methods.trees import Tree, build_tree
from compoclust.outcome import Outcome
from compoclust.steps.job import Job, log


def run(job: Job) -> None:
    outcome: Outcome = job.load("outcome")
    table, points = job.load("table"), outcome.space.points(outcome.profiles.values)
    options = {key: value for key, value in job.settings["forestogram"].items() if key != "enabled"}
    forest = bicluster(points, **options)
    ids = [table.ids[row] for row in outcome.profiles.rows]
    columns = outcome.space.coordinate_names(outcome.profiles.columns)
    log.info(
        "%d × %d blocks; %d rows on %d leaves",
        *forest.block_means.shape,
        len(ids),
        len(forest.row_tree) + 1,
    )

    sides = (
        ("row", "id", ids, Tree(forest.row_tree, forest.row_leaves), forest.row_labels),
        (
            "column",
            "column",
            columns,
            Tree(forest.column_tree, forest.column_leaves),
            forest.column_labels,
        ),
    )
    for side, heading, names, tree, labels in sides:
        leaves = names if tree.exact else [f"center-{leaf + 1}" for leaf in range(tree.leaves)]
        groups = {
            heading: names,
            "group": labels + 1,
            "leaf": [leaves[leaf] for leaf in tree.leaf_of],
        }
        write_tsv(job.output(f"{side}_groups.tsv"), groups)
        job.output(f"{side}s.nwk").write_text(tree.newick(leaves), encoding="utf-8")
    write_tsv(job.output("block_means.tsv"), _blocks(forest))
    write_tsv(job.output("merges.tsv"), _merges(forest))

    means, _, sizes = cluster_means(points, outcome.fit.labels, outcome.fit.k)
    clusters = build_tree(means[sizes > 0], options["linkage"], sizes[sizes > 0].astype(np.float64))
    numbers = [str(j + 1) for j in np.flatnonzero(sizes)]
    job.output("clusters.nwk").write_text(
        clusters.newick([f"cluster-{j}" for j in numbers]), encoding="utf-8"
    )
    job.save("forest", (forest, clusters, numbers))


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
