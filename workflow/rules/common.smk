import compoclust
from compoclust import folder, layout
from compoclust.config import plan
from compoclust.layout import ANALYSIS, COMPARISON, GENE_SETS, LIBRARY, TABLE
from compoclust.layout import declarable, own, shared

# This checks the config against workflow/schemas/config.schema.yaml and fills in its defaults.
RUN = layout.load_layout(config, workflow.configfiles)
TARGETS = RUN.targets()
FOLDERS = []  # that the optional workflows write into
VERSION = compoclust.__version__
LOGS = "logs/compoclust"
ENVIRONMENT = "../../envs/compoclust.yaml"
R_ENVIRONMENT = "../../envs/r.yaml"
STEP = layout.step_command(conda="conda" in map(str, workflow.deployment_settings.deployment_method))


wildcard_constraints:
    analysis="[^/]+",
    key="[^/]+",


def runner(wildcards, output):
    """Taking `output` tells Snakemake not to track this, so a moved Python reruns nothing."""
    return STEP


def step(name):
    """The shell command for a step, named as module:function within the package."""
    return (
        f"{{params.runner}} {name} --version {{params.version}} --settings {{params.settings:q}}"
        " --threads {threads} --log {log:q} --input {input:q} --output {output:q}"
    )


onstart:
    RUN.start(FOLDERS)


onsuccess:
    folder.release()


onerror:
    folder.release()
