REPORT_SETTINGS = RUN.section(
    "report",
    "enrichment",
    "forestogram",
    "encoding",
    files=RUN.report_files,
    failures=True,
)


rule summary:
    """Set the analyses side by side."""
    input:
        step(
            "export:summary",
            RUN.section("study", failures=True),
            reads=[TABLE, RUN.each(own("outcome"))],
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
    conda:
        ENVIRONMENT
    resources:
        **RUN.overall_resources(),
    params:
        runner=runner,
    shell:
        COMMAND


rule workbook:
    """The tables again, for spreadsheet users."""
    input:
        step(
            "export:workbook",
            RUN.section(failures=True),
            reads=[
                TABLE,
                COMPARISON,
                RUN.each(own("outcome"), *RUN.optional("enrichment")),
            ],
        ),
    output:
        "results/results.xlsx",
    log:
        f"{LOGS}/workbook.log",
    conda:
        ENVIRONMENT
    resources:
        **RUN.overall_resources(),
    params:
        runner=runner,
    shell:
        COMMAND


rule drawing_library:
    """The script that draws a report's figures. It needs no input, so it fills an idle core."""
    input:
        step("report:library"),
    output:
        LIBRARY,
    log:
        f"{LOGS}/drawing_library.log",
    conda:
        ENVIRONMENT
    resources:
        **sized_resources([], copies=0, minutes=0),
    params:
        runner=runner,
    shell:
        COMMAND


rule report_page:
    """One page that opens offline."""
    input:
        step(
            "report:page",
            REPORT_SETTINGS,
            reads=[
                LIBRARY,
                TABLE,
                COMPARISON,
                RUN.each(own("outcome"), *RUN.optional("enrichment", "forest")),
            ],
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
    conda:
        ENVIRONMENT
    resources:
        **RUN.overall_resources(),
    params:
        runner=runner,
    shell:
        COMMAND


rule figures:
    """The report's figures as SVG, PDF and PNG. It is the default target, and these too."""
    input:
        step(
            "report:figures",
            REPORT_SETTINGS,
            reads=[
                "results/provenance.json",
                TABLE,
                COMPARISON,
                RUN.each(own("outcome"), *RUN.optional("enrichment", "forest")),
            ],
        ),
    output:
        with_neighbours(CAPTIONS),
    log:
        f"{LOGS}/figures.log",
    conda:
        ENVIRONMENT
    threads: 4
    resources:
        **RUN.overall_resources(),
    params:
        runner=runner,
    shell:
        COMMAND


rule provenance:
    """The config, the versions and the checksums of the input. It comes last, to mark a run as whole."""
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
    conda:
        ENVIRONMENT
    resources:
        **RUN.resources(copies=0),
    params:
        runner=runner,
    shell:
        COMMAND
