"""What the server imports while Snakemake starts, in the order of need. Only speed rests on it."""

from compoclust.config.workflows import APPLICATIONS
from compoclust.runner.planning.run import Run

_STEPS = "compoclust.runner.steps"


def modules_for(run: Run, workflow: str) -> list[str]:
    settings = [analysis.settings for analysis in run.analyses.values()]
    main = workflow == "config"
    wanted = {
        "encodings.cp437": True,  # for the names in a zip
        **{f"{x.package}.{x.heaviest_module}": x.name == workflow for x in APPLICATIONS.values()},
        "numpy.ma": True,
        f"{_STEPS}.stage": main,
        "compoclust.methods.statistics.moderated_test": any(each.changing for each in settings),
        "scipy.special": main,  # for the p-values of traits
        f"{_STEPS}.enrich": main and run.sections.enrichment.wanted,
        f"{_STEPS}.export": main,
        "compoclust.results.archive": main,
        "compoclust.results.handoff": main,
        "compoclust.results.workbook": main,
        f"{_STEPS}.report": True,
    }
    return [name for name, needed in wanted.items() if needed]
