from compoclust.applications.multiomics import jobs as omics_jobs

with exit_on_bad_input():
    PARTS = omics_jobs.count_jobs(RUN)

OMICS_FILES = RUN.sources("multiomics")
OMICS = f"{WORK}/multiomics"
STUDY, PART_FITS = omics_jobs.STUDY, f"{OMICS}/{{part}}/fits.npz"
EVERY_FIT = expand(PART_FITS, part=[f"{part + 1}of{PARTS}" for part in range(PARTS)])
SCORES = expand(
    "results/multiomics/{name}.tsv",
    name=["predictions", "performance", "ablation", "outliers"],
)
RELATIONS = expand(
    "results/multiomics/{name}.tsv", name=["features", "network", "rgcca"]
)
TARGETS += [*SCORES, *RELATIONS, "results/multiomics/report.html"]


wildcard_constraints:
    part="[0-9]+of[0-9]+",


# Read the omics, in the sample sheet's order.
use rule job as omics_read with:
    input:
        step("multiomics:read", omics_jobs.read_settings(RUN)),
    output:
        STUDY,
    log:
        f"{LOGS}/omics_read.log",
    resources:
        **sized_resources(OMICS_FILES, copies=8, minutes=20),


# For some of the outer folds, fit every omic's net, the stack and its ablations.
use rule omics_read as omics_fit with:
    input:
        step("multiomics:fit", RUN.section("multiomics", "seed"), reads=[STUDY]),
    output:
        PART_FITS,
    log:
        f"{LOGS}/omics_fit/{{part}}.log",
    resources:
        **sized_resources(OMICS_FILES, copies=8, minutes=60),


# The held-out predictions, their scores, and the outlying samples.
use rule omics_read as omics_score with:
    input:
        step(
            "multiomics:score",
            RUN.section("multiomics", "seed"),
            reads=[STUDY, EVERY_FIT],
        ),
    output:
        SCORES,
        f"{OMICS}/scores.npz",
    log:
        f"{LOGS}/omics_score.log",


# The selected features, their network, and RGCCA.
use rule omics_read as omics_relate with:
    input:
        step(
            "multiomics:relate",
            RUN.section("multiomics", "seed"),
            reads=[STUDY, EVERY_FIT],
        ),
    output:
        RELATIONS,
        f"{OMICS}/relations.npz",
    log:
        f"{LOGS}/omics_relate.log",


# The report.
use rule omics_read as omics_report with:
    input:
        step(
            "multiomics:report",
            RUN.section(*RUN.config, files=OMICS_FILES),
            reads=[
                LIBRARY,
                [*SCORES, *RELATIONS],  # provenance.json marks the run as whole
                STUDY,
                f"{OMICS}/scores.npz",
                f"{OMICS}/relations.npz",
            ],
        ),
    output:
        "results/multiomics/report.html",
        "results/multiomics/provenance.json",
    log:
        f"{LOGS}/omics_report.log",
