rule annotate:
    """Read the annotation and the ontology, once for all analyses."""
    input:
        TABLE,
        declarable(RUN.annotation_files),
    output:
        GENE_SETS,
    log:
        f"{LOGS}/annotate.log",
    conda:
        R_ENVIRONMENT if RUN.config["enrichment"]["orgdb"] else ENVIRONMENT
    threads: 1
    resources:
        **layout.sized_resources([*RUN.table_files, *RUN.annotation_files], copies=3, minutes=0.2),
    params:
        runner=runner,
        version=VERSION,
        settings=RUN.section("enrichment", "encoding", files=RUN.annotation_files),
    shell:
        step("steps.enrich:annotate")


rule enrich:
    """Test every cluster for over-represented terms."""
    input:
        TABLE,
        GENE_SETS,
        own("outcome"),
    output:
        report(
            f"{ANALYSIS}/enrichment.tsv",
            caption="../report/enrichment.rst",
            category="Analyses",
            labels={"analysis": "{analysis}", "table": "enrichment"},
        ),
        own("enrichment"),
    log:
        f"{LOGS}/enrich/{{analysis}}.log",
    conda:
        ENVIRONMENT
    threads: 1
    resources:
        **RUN.resources(),
    params:
        runner=runner,
        version=VERSION,
        settings=RUN.section("enrichment"),
    shell:
        step("steps.enrich:run")


rule handoff:
    """Gene lists and maps for g:Profiler, clusterProfiler, topGO and REVIGO."""
    input:
        TABLE,
        own("outcome"),
        RUN.optional("enrichment"),
    output:
        f"{ANALYSIS}/handoff/universe.txt",
    log:
        f"{LOGS}/handoff/{{analysis}}.log",
    conda:
        ENVIRONMENT
    threads: 1
    resources:
        **RUN.resources(),
    params:
        runner=runner,
        version=VERSION,
        settings=RUN.section(),
    shell:
        step("steps.handoff:run")
