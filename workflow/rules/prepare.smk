rule read:
    """Read and check the table and the sample sheet."""
    input:
        step("prepare:read", RUN.read_settings()),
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


rule normalize:
    """Estimate size factors: TMM, unless the config says otherwise."""
    input:
        step("prepare:normalize", RUN.settings("normalize"), reads=[TABLE]),
    output:
        shared("normalize"),
    log:
        f"{LOGS}/normalize/{{key}}.log",
    conda:
        ENVIRONMENT
    resources:
        **RUN.resources(),
    params:
        runner=runner,
    shell:
        COMMAND


rule profiles:
    """Filter the rows and scale each to sum to 1."""
    input:
        step(
            "prepare:profiles",
            RUN.settings("profiles"),
            reads=RUN.upstream("profiles", "read", "normalize"),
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
