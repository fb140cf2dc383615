from functools import partial

from compoclust.runner.paths import ANALYSIS, CAPTIONS, COMPARISON, FOREST_FILES
from compoclust.runner.paths import GENE_SETS, LIBRARY, LOGS, WORK, of_analysis
from compoclust.runner.planning.reruns import Reruns
from compoclust.runner.planning.resources import sized_resources
from compoclust.runner.planning.run import exit_on_bad_input, load_run, step_command
from compoclust.runner.planning.stages import work_file_of

# This checks the config against workflow/schemas/config.schema.yaml and fills in its defaults.
RUN = load_run(
    config,
    workflow.configfiles,
    bool(workflow.storage_settings.default_storage_provider),
)
TARGETS = RUN.targets()
ENVIRONMENT = "../../envs/compoclust.yaml"
R_ENVIRONMENT = "../../envs/r.yaml"
RUNNER = step_command(RUN.server, RUN.alive)

# What earlier stages made for a job. TABLES, FACTORS and TESTED have a file for each data set.
TABLES, FACTORS, TESTED, TABLE, PROFILES, POINTS, FITS = (
    partial(RUN.stages.products, stage)
    for stage in "read normalize test join profiles transform cluster".split()
)
DECISION, OUTCOME = of_analysis("decision"), of_analysis("outcome")


wildcard_constraints:
    analysis="[^/]+",
    key="[^/]+",


def runner(wildcards, output):
    """Taking `output` tells Snakemake not to track this, so a moved Python reruns nothing."""
    return RUNNER


def prefix():
    """What a `module` statement puts before our paths."""
    for each in WORKFLOWS.values():
        if hasattr(rules, each.first_rule):
            return str(getattr(rules, each.first_rule).output[0]).rpartition(WORK)[0]
    return ""


RERUNS = Reruns(RUN, prefix)


def step(name, settings=RUN.section(), reads=()):
    """A rule's input: what it `reads` of other rules, the user's files that its `settings` name,
    and its task file. `name` is module:function, as `Job.run` takes it.
    """

    def inputs(wildcards):
        found = RERUNS.inputs(name, settings, reads, wildcards)
        return {
            "reads": found.reads,
            "sources": [local(file) for file in found.sources],
            "task": local(found.task if found.due else ancient(found.task)),
        }

    return unpack(inputs)


def stage(name, reads=()):
    """The input of a rule that runs one of the stages in analysis/stages.py."""
    return step(f"stage:{name}", partial(RUN.stages.settings, name), reads)


def reported_table(name):
    """One of an analysis's tables that `snakemake --report` shows."""
    return report(
        f"{ANALYSIS}/{name}.tsv",
        caption=f"../report/{name}.rst",
        category="Analyses",
        labels={"analysis": "{analysis}", "table": name},
    )


def with_neighbours(path):
    """For a step that writes more files beside this one, under names that depend on the data.

    A storage plugin sends only what is declared, so there the output is the folder. Elsewhere it
    is not, since Snakemake would empty it of the user's own files too.
    """
    return directory(path.rpartition("/")[0]) if RUN.stored else path
