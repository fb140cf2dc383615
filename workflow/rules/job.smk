# Every other rule inherits from this one. It cannot share its log, whose name has its wildcards.
rule job:
    """A pattern for the other rules, and no job itself."""
    log:
        f"{LOGS}/job.log",
    conda:
        ENVIRONMENT
    resources:
        **RUN.resources(),
    params:
        runner=runner,
    shell:
        "{params.runner} {input.task:q} --threads {threads} --log {log:q}"
        " --input {input.reads:q} --output {output:q}"
