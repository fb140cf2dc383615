rule read:
    """Read and check the table and the sample sheet."""
    input:
        declarable(RUN.table_files),
    output:
        TABLE,
    log:
        f"{LOGS}/read.log",
    conda:
        R_ENVIRONMENT if str(RUN.config["counts"]).lower().endswith(".rds") else ENVIRONMENT
    threads: 1
    resources:
        **RUN.resources(),
    params:
        runner=runner,
        version=VERSION,
        settings=RUN.section(*plan.stage_keys("read"), files=RUN.table_files),
    shell:
        step("steps.prepare:read")


rule normalize:
    """Estimate size factors: TMM, unless the config says otherwise."""
    input:
        TABLE,
    output:
        shared("normalize"),
    log:
        f"{LOGS}/normalize/{{key}}.log",
    conda:
        ENVIRONMENT
    threads: 1
    resources:
        **RUN.resources(),
    params:
        runner=runner,
        version=VERSION,
        settings=RUN.settings("normalize"),
    shell:
        step("steps.prepare:normalize")


rule profiles:
    """Filter the rows and scale each to sum to 1."""
    input:
        RUN.upstream("profiles", "read", "normalize"),
    output:
        shared("profiles"),
    log:
        f"{LOGS}/profiles/{{key}}.log",
    conda:
        ENVIRONMENT
    threads: 1
    resources:
        **RUN.resources(),
    params:
        runner=runner,
        version=VERSION,
        settings=RUN.settings("profiles"),
    shell:
        step("steps.prepare:profiles")


rule transform:
    """Identity, CLR, logCLR or another transform of the profiles."""
    input:
        RUN.upstream("transform", "read", "profiles"),
    output:
        shared("transform"),
    log:
        f"{LOGS}/transform/{{key}}.log",
    conda:
        ENVIRONMENT
    threads: 1
    resources:
        **RUN.resources("transform", copies=8, minutes=0.02),
    params:
        runner=runner,
        version=VERSION,
        settings=RUN.settings("transform"),
    shell:
        step("steps.prepare:transform")
