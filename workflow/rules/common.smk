import compoclust
from compoclust.runner.planning import reruns
from compoclust.runner.folder import tidying
from compoclust.runner.paths import ANALYSIS, COMPARISON, FOREST_FILES, GENE_SETS, LIBRARY, LOGS, TABLE, WORK
from compoclust.runner.paths import own, shared
from compoclust.runner.planning.resources import sized_resources
from compoclust.runner.planning.run import exit_on_bad_input, load_run, step_command

# This checks the config against workflow/schemas/config.schema.yaml and fills in its defaults.
RUN = load_run(config, workflow.configfiles, bool(workflow.storage_settings.default_storage_provider))
TARGETS = RUN.targets()
FOLDERS = []  # that the optional workflows write into
ENVIRONMENT = "../../envs/compoclust.yaml"
R_ENVIRONMENT = "../../envs/r.yaml"
DEPLOYMENT = set(map(str, workflow.deployment_settings.deployment_method))
RUNNER = step_command("conda" in DEPLOYMENT, None if DEPLOYMENT else RUN.server)
COMMAND = (
    "{params.runner} {params.step} --version {params.version} --settings {params.settings:q}"
    " --threads {threads} --log {log:q} --input {input:q} --output {output:q}"
)


wildcard_constraints:
    analysis="[^/]+",
    key="[^/]+",


def runner(wildcards, output):
    """Taking `output` tells Snakemake not to track this, so a moved Python reruns nothing."""
    return RUNNER


def step(name, settings=RUN.section()):
    """The params of COMMAND. `name` is module:function, in runner/steps unless it has a dot."""
    return dict(runner=runner, step=name, version=compoclust.__version__, settings=settings)


def declarable(files):
    """The user's files, which steps read where they are, whatever storage the outputs go to.

    Snakemake reads braces in a path as wildcards. The checksums still cover such files.
    """
    return [local(file) if RUN.stored else file for file in files if not set(file) & set("{}")]


def with_neighbours(path):
    """For a step that writes more files beside this one, under names that depend on the data.

    A storage plugin sends only what is declared, so there the output is the folder. Elsewhere it
    is not, since Snakemake would empty it of the user's own files too.
    """
    return directory(path.rpartition("/")[0]) if RUN.stored else path


reruns.watch(runner, tidying.starter(RUN, FOLDERS, module=len(workflow.modifier_stack) > 1))
