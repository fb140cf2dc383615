"""Where a run keeps its files, within the output folder."""

WORK, RECEIPTS, TASKS, EARLY, RUNS = (
    f".compoclust/{name}" for name in ("work", "receipts", "tasks", "early", "runs")
)
LOGS = "logs/compoclust"
FIGURES, CAPTIONS = "results/figures", "results/figures/captions.tsv"
EARLIER = "earlier"  # for the analyses that the config no longer has
ANALYSIS = "results/analyses/{analysis}"
GENE_SETS, COMPARISON = f"{WORK}/genesets.npz", f"{WORK}/comparison.npz"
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


def of_analysis(name: str) -> str:
    """A work file of one analysis."""
    return f"{WORK}/analyses/{{analysis}}/{name}.npz"
