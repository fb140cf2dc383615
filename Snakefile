from snakemake.utils import min_version

min_version("9.10")

# The toy config stands in only when there is no input, so that it never mixes with a user's.
if not {"counts", "samples", "transit", "multiomics"} & set(config):

    configfile: f"{workflow.current_basedir}/config/config.yaml"


report: "workflow/report/workflow.rst"


include: "workflow/rules/common.smk"
include: "workflow/rules/prepare.smk"
include: "workflow/rules/cluster.smk"
include: "workflow/rules/enrichment.smk"
include: "workflow/rules/forestogram.smk"
include: "workflow/rules/report.smk"


if RUN.config["transit"]["taps"]:

    include: "workflow/rules/transit.smk"


if RUN.config["multiomics"]["tables"]:

    include: "workflow/rules/multiomics.smk"


rule all:
    default_target: True
    input:
        TARGETS,
