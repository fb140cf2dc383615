rule forestogram:
    """Cluster the rows and the columns together."""
    input:
        step(
            "export:forestogram",
            RUN.section("forestogram"),
            reads=[TABLE, own("outcome")],
        ),
    output:
        [f"{ANALYSIS}/{name}" for name in FOREST_FILES],
        own("forest"),
    log:
        f"{LOGS}/forestogram/{{analysis}}.log",
    conda:
        ENVIRONMENT
    resources:
        **RUN.resources(base_mb=2500),
    params:
        runner=runner,
    shell:
        COMMAND
