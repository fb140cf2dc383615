"""Where a run keeps its files, within the output folder."""

WORK, RECEIPTS, TASKS, EARLY, RUNS = (
    f".compoclust/{name}" for name in ("work", "receipts", "tasks", "early", "runs")
)
LOGS = "logs/compoclust"
FIGURES, CAPTIONS = "results/figures", "results/figures/captions.tsv"
EARLIER = "earlier"  # for the analyses that the config no longer has
ANALYSIS = "results/analyses/{analysis}"
TABLE, GENE_SETS, COMPARISON = (
    f"{WORK}/{name}.npz" for name in ("table", "genesets", "comparison")
)
DATASET_TABLE = f"{WORK}/datasets/{{dataset}}/table.npz"
LIBRARY = f"{WORK}/library.npz"
FOREST_FILES = tuple(
    f"forestogram/{name}"
    for name in (
        "row_groups.tsv",
        "column_groups.tsv",
        "block_means.tsv",
        "merges.tsv",
        "rows.nwk",
        "columns.nwk",
        "clusters.nwk",
    )
)

PRODUCTS = {
    "normalize": "factors",
    "profiles": "profiles",
    "transform": "points",
    "cluster": "fits",
}


def shared(stage: str) -> str:
    """The output of a stage that analyses can share."""
    return f"{WORK}/{stage}/{{key}}/{PRODUCTS[stage]}.npz"


def of_dataset(stage: str) -> str:
    """Likewise, for one of several data sets."""
    return f"{WORK}/datasets/{{dataset}}/{stage}/{{key}}/{PRODUCTS[stage]}.npz"


def own(name: str) -> str:
    """A work file of one analysis."""
    return f"{WORK}/analyses/{{analysis}}/{name}.npz"
