"""Read the annotation once, then test each analysis's clusters."""

from compoclust.enrichment.genesets import load_gene_sets
from compoclust.enrichment.table import COLUMNS, enrichment_rows
from compoclust.files import write_tsv
from compoclust.outcome import Enriched
from compoclust.steps.job import Job, log


def annotate(job: Job) -> None:
    table = job.load("table")
    sets = load_gene_sets(
        table.ids, table.names, job.settings["enrichment"], job.settings["encoding"]
    )
    for note in sets.notes:
        log.info("%s", note)
    job.save("genesets", sets)


def run(job: Job) -> None:
    table, sets, labels = job.load("table"), job.load("genesets"), job.load("outcome").labels()
    overlap = sets.check_overlap(table.ids, labels >= 0)
    log.info("%s", overlap)
    options = job.settings["enrichment"]
    algorithm = options["algorithm"] if sets.has_ontology else "classic"
    rows = enrichment_rows(sets, table.ids, labels, algorithm, options["min_size"])
    columns = {name: [row[at] for row in rows] for at, name in enumerate(COLUMNS)}
    columns["cluster"] = [cluster + 1 for cluster in columns["cluster"]]
    write_tsv(job.output("enrichment.tsv"), columns)

    # Later steps get plain lists, and so need not import scipy.
    notable = [
        at for at, p in enumerate(columns["p_value"]) if min(p, columns["q_value"][at]) < 0.05
    ]
    direct = sets.direct.T.tocsr().sorted_indices()
    terms_of = {
        table.ids[row]: [
            sets.terms[term] for term in direct.indices[direct.indptr[row] : direct.indptr[row + 1]]
        ]
        for row in (labels >= 0).nonzero()[0]
    }
    table_of_notable = {name: [cells[at] for at in notable] for name, cells in columns.items()}
    job.save("enrichment", Enriched(table_of_notable, terms_of, algorithm, [*sets.notes, overlap]))
