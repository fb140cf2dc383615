rule transform:
    """Identity, CLR, logCLR or another transform of the profiles."""
    input:
        step(
            "prepare:transform",
            RUN.settings("transform"),
            reads=RUN.upstream("transform", "read", "profiles"),
        ),
    output:
        shared("transform"),
    log:
        f"{LOGS}/transform/{{key}}.log",
    conda:
        ENVIRONMENT
    resources:
        **RUN.resources("transform", copies=8, minutes=0.02),
    params:
        runner=runner,
    shell:
        COMMAND


rule cluster:
    """Fit every K in one job: a job for each would spend its time starting up."""
    input:
        step(
            "cluster:fit",
            RUN.settings("cluster"),
            reads=RUN.upstream("cluster", "read", "profiles", "transform"),
        ),
    output:
        shared("cluster"),
    log:
        f"{LOGS}/cluster/{{key}}.log",
    priority: 2  # it needs several cores at once, and later steps would each hold on to one
    conda:
        ENVIRONMENT
    threads: 4
    resources:
        **RUN.resources("cluster", copies=12, minutes=1),
    params:
        runner=runner,
    shell:
        COMMAND


rule select:
    """Choose K, by slope heuristics unless the config says otherwise."""
    input:
        step(
            "cluster:select",
            RUN.settings("select"),
            reads=RUN.upstream("select", "read", "profiles", "transform", "cluster"),
        ),
    output:
        report(
            f"{ANALYSIS}/selection.tsv",
            caption="../report/selection.rst",
            category="Analyses",
            labels={"analysis": "{analysis}", "table": "selection"},
        ),
        own("decision"),
    log:
        f"{LOGS}/select/{{analysis}}.log",
    priority: 1  # like assign: the report waits for it
    conda:
        ENVIRONMENT
    threads: RUN.selection_threads
    resources:
        **RUN.resources("select", minutes=2),
    params:
        runner=runner,
    shell:
        COMMAND


rule list_fits:
    """The scores of every Gaussian fit, failed ones included."""
    input:
        step("cluster:list_fits", reads=[own("decision")]),
    output:
        f"{ANALYSIS}/fits.tsv",
    log:
        f"{LOGS}/list_fits/{{analysis}}.log",
    conda:
        ENVIRONMENT
    resources:
        **RUN.resources(),
    params:
        runner=runner,
    shell:
        COMMAND


rule list_changes:
    """Each row's test for a change between the conditions."""
    input:
        step("cluster:list_changes", reads=RUN.upstream("assign", "read", "profiles")),
    output:
        f"{ANALYSIS}/changes.tsv",
    log:
        f"{LOGS}/list_changes/{{analysis}}.log",
    conda:
        ENVIRONMENT
    resources:
        **RUN.resources(),
    params:
        runner=runner,
    shell:
        COMMAND


rule assign:
    """Describe the chosen clusters, and check them against the replicates."""
    input:
        step(
            "cluster:assign",
            RUN.settings("assign"),
            reads=[
                RUN.upstream("assign", "read", "profiles", "transform"),
                own("decision"),
            ],
        ),
    output:
        report(
            f"{ANALYSIS}/clusters.tsv",
            caption="../report/clusters.rst",
            category="Analyses",
            labels={"analysis": "{analysis}", "table": "clusters"},
        ),
        report(
            f"{ANALYSIS}/centers.tsv",
            caption="../report/centers.rst",
            category="Analyses",
            labels={"analysis": "{analysis}", "table": "centers"},
        ),
        f"{ANALYSIS}/samples.tsv",
        f"{ANALYSIS}/evidence.tsv",
        f"{ANALYSIS}/gain.tsv",
        f"{ANALYSIS}/scores.tsv",
        f"{ANALYSIS}/traits.tsv",
        own("outcome"),
    log:
        f"{LOGS}/assign/{{analysis}}.log",
    priority: 1
    conda:
        ENVIRONMENT
    threads: RUN.stability_threads()
    resources:
        **RUN.resources("assign", copies=12, minutes=0.5),
    params:
        runner=runner,
    shell:
        COMMAND


rule archive:
    """The whole analysis as AnnData."""
    input:
        step("export:archive", reads=[TABLE, own("outcome")]),
    output:
        f"{ANALYSIS}/result.h5ad",
    log:
        f"{LOGS}/archive/{{analysis}}.log",
    conda:
        ENVIRONMENT
    resources:
        **RUN.resources(copies=20),
    params:
        runner=runner,
    shell:
        COMMAND
