"""Cluster an analysis's rows and coordinates together."""

from dataclasses import dataclass

import numpy as np

from compoclust.analysis.records import Outcome
from compoclust.config.settings import ForestSettings
from compoclust.methods.hierarchical.forestogram import Cut, Forest, bicluster_units
from compoclust.methods.hierarchical.trees import Tree, build_tree
from compoclust.methods.models.base import cluster_means


@dataclass(frozen=True)
class Forestogram:
    forest: Forest
    cluster_tree: Tree  # of the selected clusters that have rows
    clusters: list[str]  # their numbers


def grow_forest(outcome: Outcome, settings: ForestSettings) -> Forestogram:
    points = outcome.points()
    cut = Cut(settings.height, settings.blocks, settings.row_groups, settings.column_groups)
    forest = bicluster_units(points[:, :, None], settings.linkage, settings.criterion, cut)
    means, _, sizes = cluster_means(points, outcome.fit.labels, outcome.fit.k)
    tree = build_tree(means[sizes > 0], settings.linkage, sizes[sizes > 0].astype(np.float64))
    return Forestogram(forest, tree, [str(j + 1) for j in np.flatnonzero(sizes)])
