# No job itself: every other rule inherits from it, and would inherit a docstring too.
# They cannot share its log, whose name must have their wildcards.
rule job:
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
