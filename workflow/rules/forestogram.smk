rule forestogram:
    """Cluster the rows and the columns together."""
    input:
        TABLE,
        own("outcome"),
    output:
        [f"{ANALYSIS}/{name}" for name in layout.FOREST_FILES],
        own("forest"),
    log:
        f"{LOGS}/forestogram/{{analysis}}.log",
    conda:
        ENVIRONMENT
    threads: 1
    resources:
        **RUN.resources(base_mb=2500),
    params:
        runner=runner,
        version=VERSION,
        settings=RUN.section("forestogram"),
    shell:
        step("steps.forestogram:run")
