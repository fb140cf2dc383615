EVERY_ANALYSIS = RUN.each(OUTCOME, *RUN.optional("enrichment", "forest"))
REPORT_SETTINGS = RUN.section(
    "report",
    "enrichment",
    "forestogram",
    "encoding",
    files=RUN.report_files,
    failures=True,
)


# Set the analyses side by side.
use rule job as summary with:
    input:
        step(
            "export:summary",
            RUN.section("study", failures=True),
            reads=[TABLE, RUN.each(OUTCOME)],
        ),
    output:
        report(
            "results/summary.tsv",
            caption="../report/summary.rst",
            category="Overview",
            labels={"file": "summary"},
        ),
        "results/agreement.tsv",
        "results/consistency.tsv",
        COMPARISON,
    log:
        f"{LOGS}/summary.log",
    resources:
        **RUN.overall_resources(),


# The tables again, for spreadsheet users.
use rule job as workbook with:
    input:
        step(
            "export:workbook",
            RUN.section(failures=True),
            reads=[TABLE, COMPARISON, RUN.each(OUTCOME, *RUN.optional("enrichment"))],
        ),
    output:
        "results/results.xlsx",
    log:
        f"{LOGS}/workbook.log",
    resources:
        **RUN.overall_resources(),


# The script that draws a report's figures. It needs no input, so it fills an idle core.
use rule job as drawing_library with:
    input:
        step("report:library"),
    output:
        LIBRARY,
    log:
        f"{LOGS}/drawing_library.log",
    resources:
        **sized_resources([], copies=0, minutes=0),


# One page that opens offline.
use rule job as report_page with:
    input:
        step(
            "report:page",
            REPORT_SETTINGS,
            reads=[LIBRARY, TABLE, COMPARISON, EVERY_ANALYSIS],
        ),
    output:
        report(
            "results/report.html",
            caption="../report/page.rst",
            category="Overview",
            labels={"file": "report"},
        ),
    log:
        f"{LOGS}/report_page.log",
    resources:
        **RUN.overall_resources(),


# The report's figures as SVG, PDF and PNG. It is the default target, and these too.
use rule job as figures with:
    input:
        step(
            "report:figures",
            REPORT_SETTINGS,
            reads=["results/provenance.json", TABLE, COMPARISON, EVERY_ANALYSIS],
        ),
    output:
        with_neighbours(CAPTIONS),
    log:
        f"{LOGS}/figures.log",
    threads: 4
    resources:
        **RUN.overall_resources(),


# The config, the versions and the checksums of the input. It comes last, to mark a run as whole.
use rule job as provenance with:
    input:
        step(
            "export:provenance",
            RUN.section(*RUN.config, files=RUN.sources("config"), failures=True),
            reads=[RUN.results(), COMPARISON],
        ),
    output:
        "results/provenance.json",
    log:
        f"{LOGS}/provenance.log",
    resources:
        **RUN.resources(copies=0),
