"""Read the annotation once, then test each analysis's clusters."""

from compoclust.analysis.enrichment.gene_sets import join_gene_sets
from compoclust.analysis.enrichment.over_representation import enrich_outcome
from compoclust.readers.annotations.sources import read_sources
from compoclust.results.tables import enrichment_files
from compoclust.runner.jobs.job import Job, log


def annotate(job: Job) -> None:
    table, config = job.load("table"), job.sections
    sources = read_sources([*table.ids, *table.names], config.enrichment, config.encoding)
    sets = join_gene_sets(table.ids, table.names, sources)
    for note in sets.notes:
        log.info("%s", note)
    for warning in sets.warnings:
        log.warning("warning: %s", warning)
    job.save("genesets", sets)


def enrich(job: Job) -> None:
    table, sets, outcome = map(job.load, ("table", "genesets", "outcome"))
    terms, enriched = enrich_outcome(table, sets, outcome, job.sections.enrichment)
    log.info("%s", enriched.notes[-1])
    job.write(enrichment_files(terms))
    job.save("enrichment", enriched)
