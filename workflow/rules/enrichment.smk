# Read the annotation and the ontology, once for all analyses.
use rule job as annotate with:
    input:
        step("enrich:annotate", RUN.annotation_settings(), reads=[TABLE]),
    output:
        GENE_SETS,
    log:
        f"{LOGS}/annotate.log",
    conda:
        R_ENVIRONMENT if RUN.config["enrichment"]["orgdb"] else ENVIRONMENT
    resources:
        **sized_resources(
            [*RUN.stages.files, *RUN.annotation_files], copies=3, minutes=0.2
        ),


# Test every cluster for over-represented terms.
use rule job as enrich with:
    input:
        step(
            "enrich:enrich",
            RUN.section("enrichment"),
            reads=[TABLE, GENE_SETS, OUTCOME],
        ),
    output:
        reported_table("enrichment"),
        of_analysis("enrichment"),
    log:
        f"{LOGS}/enrich/{{analysis}}.log",
