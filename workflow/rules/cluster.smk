# Identity, CLR, logCLR or another transform of the profiles.
use rule job as transform with:
    input:
        stage("transform", reads=[TABLE, PROFILES]),
    output:
        work_file_of("transform"),
    log:
        f"{LOGS}/transform/{{key}}.log",
    resources:
        **RUN.resources(copies=8, minutes=0.02, by_model=True),


# Fit every K in one job: a job for each would spend its time starting up.
use rule job as cluster with:
    input:
        stage("cluster", reads=[TABLE, PROFILES, POINTS]),
    output:
        work_file_of("cluster"),
    log:
        f"{LOGS}/cluster/{{key}}.log",
    priority: 2  # it needs several cores at once, and later steps would each hold on to one
    threads: 4
    resources:
        **RUN.resources(copies=12, minutes=1, by_model=True),


# Choose K, by slope heuristics unless the config says otherwise.
use rule job as select with:
    input:
        stage("select", reads=[TABLE, PROFILES, POINTS, FITS]),
    output:
        reported_table("selection"),
        DECISION,
    log:
        f"{LOGS}/select/{{analysis}}.log",
    priority: 1  # like assign: the report waits for it
    threads: RUN.selection_threads
    resources:
        **RUN.resources(minutes=2, by_model=True),


# Check the chosen clusters against halves of the samples (the stage `check`), and describe them.
use rule job as assign with:
    input:
        stage("assign", reads=[TABLE, PROFILES, POINTS, DECISION]),
    output:
        reported_table("clusters"),
        reported_table("centers"),
        f"{ANALYSIS}/samples.tsv",
        f"{ANALYSIS}/evidence.tsv",
        f"{ANALYSIS}/gain.tsv",
        f"{ANALYSIS}/scores.tsv",
        f"{ANALYSIS}/traits.tsv",
        OUTCOME,
    log:
        f"{LOGS}/assign/{{analysis}}.log",
    priority: 1
    threads: RUN.stability_threads()
    resources:
        **RUN.resources(copies=12, minutes=0.5, by_model=True),
