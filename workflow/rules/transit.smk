from compoclust.applications.transit import jobs as transit_jobs

TAPS = RUN.config["transit"]["taps"]
TRANSIT, DAYS = f"{WORK}/transit", transit_jobs.DAYS
TRANSIT_TABLES = [
    f"results/transit/{name}.tsv" for name in ("card_days", "patterns", "clusters")
]
TARGETS += [*TRANSIT_TABLES, "results/transit/report.html"]


# Read the taps, and gather them into card-days.
use rule job as transit_read with:
    input:
        step("transit:read", transit_jobs.read_settings(RUN)),
    output:
        DAYS,
    log:
        f"{LOGS}/transit_read.log",
    resources:
        **sized_resources([TAPS], copies=25, minutes=0.2, base_mb=2500),


# Project the distinct patterns, and cluster them with weights.
use rule transit_read as transit_cluster with:
    input:
        step("transit:cluster", RUN.section("transit"), reads=[DAYS]),
    output:
        f"{TRANSIT}/patterns.npz",
    log:
        f"{LOGS}/transit_cluster.log",


# Trip distances and the spatial-temporal forestogram, if there are coordinates.
use rule transit_read as transit_space with:
    input:
        step("transit:space", RUN.section("transit"), reads=[DAYS]),
    output:
        f"{TRANSIT}/space.npz",
    log:
        f"{LOGS}/transit_space.log",


# The tables, with the stop-by-hour counts if there are stops.
use rule transit_read as transit_tables with:
    input:
        step(
            "transit:tables",
            reads=[DAYS, f"{TRANSIT}/patterns.npz", f"{TRANSIT}/space.npz"],
        ),
    output:
        TRANSIT_TABLES,
        # A storage plugin sends only what is declared. They are empty if the log cannot give them.
        [
            touch(f"results/transit/{name}.tsv")
            for name in ("stop_counts", "hour_groups")
            if RUN.stored
        ],
    log:
        f"{LOGS}/transit_tables.log",


# The report, which has no card ids.
use rule transit_read as transit_report with:
    input:
        step(
            "transit:report",
            RUN.section(*RUN.config, files=[TAPS]),
            reads=[
                LIBRARY,
                TRANSIT_TABLES,  # provenance.json marks the run as whole
                DAYS,
                f"{TRANSIT}/patterns.npz",
                f"{TRANSIT}/space.npz",
            ],
        ),
    output:
        "results/transit/report.html",
        "results/transit/provenance.json",
    log:
        f"{LOGS}/transit_report.log",
