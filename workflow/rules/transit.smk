TAPS = RUN.config["transit"]["taps"]
TRANSIT = f"{layout.WORK}/transit"
TRANSIT_TABLES = [f"results/transit/{name}.tsv" for name in ("card_days", "patterns", "clusters")]
TARGETS += [*TRANSIT_TABLES, "results/transit/report.html"]
FOLDERS += ["results/transit/"]


rule transit_read:
    """Read the taps, and gather them into card-days."""
    input:
        declarable([TAPS]),
    output:
        f"{TRANSIT}/days.pkl",
    log:
        f"{LOGS}/transit_read.log",
    conda:
        ENVIRONMENT
    threads: 1
    resources:
        **layout.sized_resources([TAPS], copies=25, minutes=0.2, base_mb=2500),
    params:
        runner=runner,
        version=VERSION,
        settings=RUN.section("transit", "encoding", "sheet", files=[TAPS]),
    shell:
        step("transit.steps:read")


rule transit_cluster:
    """Project the distinct patterns, and cluster them with weights."""
    input:
        f"{TRANSIT}/days.pkl",
    output:
        f"{TRANSIT}/patterns.pkl",
    log:
        f"{LOGS}/transit_cluster.log",
    conda:
        ENVIRONMENT
    threads: 1
    resources:
        **layout.sized_resources([TAPS], copies=25, minutes=0.2, base_mb=2500),
    params:
        runner=runner,
        version=VERSION,
        settings=RUN.section("transit"),
    shell:
        step("transit.steps:cluster")


rule transit_space:
    """Trip distances and the spatial-temporal forestogram, if there are coordinates."""
    input:
        f"{TRANSIT}/days.pkl",
    output:
        f"{TRANSIT}/space.pkl",
    log:
        f"{LOGS}/transit_space.log",
    conda:
        ENVIRONMENT
    threads: 1
    resources:
        **layout.sized_resources([TAPS], copies=25, minutes=0.2, base_mb=2500),
    params:
        runner=runner,
        version=VERSION,
        settings=RUN.section("transit"),
    shell:
        step("transit.steps:space")


rule transit_tables:
    """The tables, with the stop-by-hour counts if there are stops."""
    input:
        f"{TRANSIT}/days.pkl",
        f"{TRANSIT}/patterns.pkl",
        f"{TRANSIT}/space.pkl",
    output:
        TRANSIT_TABLES,
    log:
        f"{LOGS}/transit_tables.log",
    conda:
        ENVIRONMENT
    threads: 1
    resources:
        **layout.sized_resources([TAPS], copies=25, minutes=0.2, base_mb=2500),
    params:
        runner=runner,
        version=VERSION,
        settings=RUN.section(),
    shell:
        step("transit.steps:tables")


rule transit_report:
    """The report, which has no card ids."""
    input:
        LIBRARY,
        f"{TRANSIT}/days.pkl",
        f"{TRANSIT}/patterns.pkl",
        f"{TRANSIT}/space.pkl",
    output:
        "results/transit/report.html",
        "results/transit/provenance.json",
    log:
        f"{LOGS}/transit_report.log",
    conda:
        ENVIRONMENT
    threads: 1
    resources:
        **layout.sized_resources([TAPS], copies=25, minutes=0.2, base_mb=2500),
    params:
        runner=runner,
        version=VERSION,
        settings=RUN.section(*RUN.config, files=[TAPS]),
    shell:
        step("transit.steps:report")
