from compoclust.runner.paths import DATASET_TABLE, of_dataset


rule read_dataset:
    """Read and check one of several data sets."""
    input:
        step("datasets:read", RUN.datasets.read_settings),
    output:
        DATASET_TABLE,
    log:
        f"{LOGS}/read_dataset/{{dataset}}.log",
    conda:
        ENVIRONMENT
    resources:
        **RUN.resources(),
    params:
        runner=runner,
    shell:
        COMMAND


rule normalize_dataset:
    """Estimate its size factors."""
    input:
        step(
            "prepare:normalize",
            RUN.datasets.settings("normalize"),
            reads=[DATASET_TABLE],
        ),
    output:
        of_dataset("normalize"),
    log:
        f"{LOGS}/normalize_dataset/{{dataset}}/{{key}}.log",
    conda:
        ENVIRONMENT
    resources:
        **RUN.resources(),
    params:
        runner=runner,
    shell:
        COMMAND


rule test_dataset:
    """Filter and test its rows, by its own design."""
    input:
        step(
            "prepare:profiles",
            RUN.datasets.settings("profiles"),
            reads=RUN.datasets.before_profiles,
        ),
    output:
        of_dataset("profiles"),
    log:
        f"{LOGS}/test_dataset/{{dataset}}/{{key}}.log",
    conda:
        ENVIRONMENT
    resources:
        **RUN.resources(),
    params:
        runner=runner,
    shell:
        COMMAND


rule read:
    """Join the data sets' rows to those of the first."""
    input:
        step("datasets:join", RUN.datasets.join_settings, reads=RUN.datasets.tables),
    output:
        TABLE,
    log:
        f"{LOGS}/read.log",
    conda:
        ENVIRONMENT
    resources:
        **RUN.resources(),
    params:
        runner=runner,
    shell:
        COMMAND


rule profiles:
    """Set their profiles side by side, with the same say for each."""
    input:
        step(
            "datasets:profiles",
            RUN.settings("profiles"),
            reads=[TABLE, RUN.datasets.profiles],
        ),
    output:
        shared("profiles"),
    log:
        f"{LOGS}/profiles/{{key}}.log",
    conda:
        ENVIRONMENT
    resources:
        **RUN.resources(),
    params:
        runner=runner,
    shell:
        COMMAND


rule list_datasets:
    """Whether each cluster holds together in each data set."""
    input:
        step("cluster:list_datasets", reads=[own("outcome")]),
    output:
        f"{ANALYSIS}/datasets.tsv",
    log:
        f"{LOGS}/list_datasets/{{analysis}}.log",
    conda:
        ENVIRONMENT
    resources:
        **RUN.resources(),
    params:
        runner=runner,
    shell:
        COMMAND
