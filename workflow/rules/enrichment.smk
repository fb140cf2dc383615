rule annotate:
    """Read the annotation and the ontology, once for all analyses."""
    input:
        step("enrich:annotate", RUN.annotation_settings(), reads=[TABLE]),
    output:
        GENE_SETS,
    log:
        f"{LOGS}/annotate.log",
    conda:
        R_ENVIRONMENT if RUN.config["enrichment"]["orgdb"] else ENVIRONMENT
    resources:
        **sized_resources(
            [*RUN.table_files, *RUN.annotation_files], copies=3, minutes=0.2
        ),
    params:
        runner=runner,
    shell:
        COMMAND


rule enrich:
    """Test every cluster for over-represented terms."""
    input:
        step(
            "enrich:enrich",
            RUN.section("enrichment"),
            reads=[TABLE, GENE_SETS, own("outcome")],
        ),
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
    resources:
        **RUN.resources(),
    params:
        runner=runner,
    shell:
        COMMAND


rule handoff:
    """Gene lists and maps for g:Profiler, clusterProfiler, topGO and REVIGO."""
    input:
        step(
            "export:handoff", reads=[TABLE, own("outcome"), RUN.optional("enrichment")]
        ),
    output:
        with_neighbours(f"{ANALYSIS}/handoff/universe.txt"),
    log:
        f"{LOGS}/handoff/{{analysis}}.log",
    conda:
        ENVIRONMENT
    resources:
        **RUN.resources(),
    params:
        runner=runner,
    shell:
        COMMAND
