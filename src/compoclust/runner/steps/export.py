"""The steps that write finished analyses in other forms."""

from dataclasses import replace

from compoclust.analysis.records import Comparison
from compoclust.config.plan import IN_UNITS
from compoclust.config.schema import Config
from compoclust.results.tables import changes_files, comparison_files, datasets_files, fits_files
from compoclust.runner.jobs.job import Job, load


def list_fits(job: Job) -> None:
    job.write(fits_files(job.load("decision")))


def list_changes(job: Job) -> None:
    job.write(changes_files(job.load("table"), job.load("profiles")))


def list_datasets(job: Job) -> None:
    job.write(datasets_files(job.load("outcome")))


def archive(job: Job) -> None:
    from compoclust.results.archive import archive_bytes

    job.output("result.h5ad").write_bytes(archive_bytes(job.load("table"), job.load("outcome")))


def handoff(job: Job) -> None:
    from compoclust.results.handoff import write_handoff

    table, outcome, enriched = map(job.load, ("table", "outcome", "enrichment"))
    write_handoff(job.undeclared(), table, outcome, enriched)


def forestogram(job: Job) -> None:
    from compoclust.analysis.clustering.forestogram import grow_forest
    from compoclust.results.forestogram import write_forestogram

    outcome = job.load("outcome")
    grown = grow_forest(outcome, job.sections.forestogram) if outcome.fit.k else None
    write_forestogram(job.output, job.load("table"), outcome, grown)
    job.save("forest", grown)


def summary(job: Job) -> None:
    from compoclust.analysis.summaries.comparison import compare

    table = job.load("table")
    compared = compare(table, job.each("outcome"), job.sections.study)
    job.write(comparison_files(table, _with_failures(compared, job)))
    job.save("comparison", compared)


def workbook(job: Job) -> None:
    from compoclust.results.workbook import workbook_bytes

    enriched = {path.parent.name: path for path in job.paths("enrichment.npz")}
    analyses = (
        (outcome, load(enriched[outcome.name]) if enriched else None)
        for outcome in job.each("outcome")
    )
    content = workbook_bytes(
        job.load("table"), _with_failures(job.load("comparison"), job), analyses
    )
    job.output("results.xlsx").write_bytes(content)


def provenance(job: Job) -> None:
    from compoclust.results.provenance import write_provenance

    config = {key: value for key, value in job.settings.items() if key != "failed"}
    compared = job.load("comparison")
    write_provenance(
        job.output,
        _as_read(config, compared.input_types),
        job.result_checksums(),
        kernel=compared.kernels,
    )


def _as_read(config: Config, input_types: dict[str, str]) -> Config:
    """With what each table turned out to hold."""
    if config["datasets"]:
        stated = config["datasets"].items()
        return config | {"datasets": {x: its | {"input_type": input_types[x]} for x, its in stated}}
    kind = input_types[""]
    # The defaults of these are for counts. result.h5ad has what was used.
    unused = set() if kind == "counts" else config["defaults"].keys() & IN_UNITS
    return {key: x for key, x in config.items() if key not in unused} | {"input_type": kind}


def _with_failures(compared: Comparison, job: Job) -> Comparison:
    failed = (row | {"recommended": False} for row in job.failed)
    return replace(compared, summary=[*compared.summary, *failed])
