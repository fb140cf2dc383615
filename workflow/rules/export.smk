# The scores of every Gaussian fit, failed ones included.
use rule job as list_fits with:
    input:
        step("export:list_fits", reads=[DECISION]),
    output:
        f"{ANALYSIS}/fits.tsv",
    log:
        f"{LOGS}/list_fits/{{analysis}}.log",


# Each row's test for a change between the conditions.
use rule job as list_changes with:
    input:
        step("export:list_changes", reads=[TABLE, PROFILES]),
    output:
        f"{ANALYSIS}/changes.tsv",
    log:
        f"{LOGS}/list_changes/{{analysis}}.log",


# Whether each cluster holds together in each data set.
use rule job as list_datasets with:
    input:
        step("export:list_datasets", reads=[OUTCOME]),
    output:
        f"{ANALYSIS}/datasets.tsv",
    log:
        f"{LOGS}/list_datasets/{{analysis}}.log",


# The whole analysis as AnnData.
use rule job as archive with:
    input:
        step("export:archive", reads=[TABLE, OUTCOME]),
    output:
        f"{ANALYSIS}/result.h5ad",
    log:
        f"{LOGS}/archive/{{analysis}}.log",
    resources:
        **RUN.resources(copies=20),


# Gene lists and maps for g:Profiler, clusterProfiler, topGO and REVIGO.
use rule job as handoff with:
    input:
        step("export:handoff", reads=[TABLE, OUTCOME, RUN.optional("enrichment")]),
    output:
        with_neighbours(f"{ANALYSIS}/handoff/universe.txt"),
    log:
        f"{LOGS}/handoff/{{analysis}}.log",


# Cluster the rows and the columns together.
use rule job as forestogram with:
    input:
        step("export:forestogram", RUN.section("forestogram"), reads=[TABLE, OUTCOME]),
    output:
        [f"{ANALYSIS}/{name}" for name in FOREST_FILES],
        of_analysis("forest"),
    log:
        f"{LOGS}/forestogram/{{analysis}}.log",
    resources:
        **RUN.resources(base_mb=2500),
