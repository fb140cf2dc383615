"""The features that the nets select, and how they and the omics relate."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from compoclust.analysis.columns import Columns
from compoclust.applications.multiomics.fitted import Fit
from compoclust.applications.multiomics.inputs import Study
from compoclust.applications.multiomics.relations import (
    Network,
    correlations,
    rgcca,
    rgcca_by_chance,
    spearman_network,
)
from compoclust.methods.arrays import Floats

_MOST_FEATURES = 300  # in the network and the forestogram


@dataclass(frozen=True)
class Relations:
    features: Columns  # largest coefficient first
    values: Floats  # samples × the first of them
    network: Network  # of those
    omics: list[str]
    between: Floats  # the correlations of the omics' components
    by_chance: Floats

    def tables(self) -> dict[str, Columns]:
        network = self.network
        kept = network.in_tree | (network.p_bonferroni < 0.05)
        ends = {
            f"{heading}_{side}": [self.features[heading][at] for at in nodes[kept]]
            for side, nodes in ((1, network.first), (2, network.second))
            for heading in ("omic", "feature")
        }
        measures = (
            "rho",
            "p_value",
            "p_bonferroni",
            "in_tree",
            "partial_within",
            "partial_between",
        )
        first, second = np.triu_indices(len(self.omics), 1)
        return {
            "features.tsv": self.features,
            "network.tsv": ends | {name: getattr(network, name)[kept] for name in measures},
            "rgcca.tsv": {
                "omic_1": [self.omics[at] for at in first],
                "omic_2": [self.omics[at] for at in second],
                "correlation": self.between[first, second],
                "by_chance": self.by_chance[first, second],
            },
        }


def relate_features(study: Study, fits: Sequence[Fit], seed: int) -> Relations:
    """`fits` are in the folds' order, so the last saw every subject."""
    rows = []
    for at, omic in enumerate(study.omics):
        *others, net = (fit.nets[at] for fit in fits)
        shares = np.mean([np.isin(net.selected, other.selected) for other in others], axis=0)
        rows += [
            (omic.name, omic.features[feature], weight, share, omic.values[:, feature])
            for feature, weight, share in zip(
                net.selected, net.coefficients.tolist(), shares.tolist(), strict=True
            )
        ]
    rows.sort(key=lambda row: -abs(row[2]))
    headings = ("omic", "feature", "coefficient", "share_of_folds")
    top = np.reshape([row[4] for row in rows[:_MOST_FEATURES]], (-1, len(study.design.samples)))
    blocks, design = [omic.values for omic in study.omics], study.design
    return Relations(
        {name: [row[at] for row in rows] for at, name in enumerate(headings)},
        top.T,
        spearman_network(top.T, design.subject, design.outcome.values),
        [omic.name for omic in study.omics],
        correlations(rgcca(blocks)),
        rgcca_by_chance(blocks, design.subject, design.outcome.values, seed),
    )
