rule summary:
    """Set the analyses side by side."""
    input:
        TABLE,
        RUN.each(own("outcome")),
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
    threads: 1
    resources:
        **RUN.overall_resources(),
    params:
        runner=runner,
        version=VERSION,
        settings=RUN.section("study"),
    shell:
        step("steps.summary:run")


rule workbook:
    """The tables again, for spreadsheet users."""
    input:
        TABLE,
        COMPARISON,
        RUN.each(own("outcome"), *RUN.optional("enrichment")),
    output:
        "results/results.xlsx",
    log:
        f"{LOGS}/workbook.log",
    conda:
        ENVIRONMENT
    threads: 1
    resources:
        **RUN.overall_resources(),
    params:
        runner=runner,
        version=VERSION,
        settings=RUN.section(),
    shell:
        step("steps.workbook:run")


rule drawing_library:
    """The script that draws a report's figures. It needs no input, so it fills an idle core."""
    output:
        LIBRARY,
    log:
        f"{LOGS}/drawing_library.log",
    conda:
        ENVIRONMENT
    threads: 1
    resources:
        **layout.sized_resources([], copies=0, minutes=0),
    params:
        runner=runner,
        version=VERSION,
        settings=RUN.section(),
    shell:
        step("steps.report:library")


rule report_page:
    """One page that opens offline."""
    input:
        LIBRARY,
        TABLE,
        COMPARISON,
        RUN.each(own("outcome"), *RUN.optional("enrichment", "forest")),
        declarable(RUN.report_files),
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
    threads: 1
    resources:
        **RUN.overall_resources(),
    params:
        runner=runner,
        version=VERSION,
        settings=RUN.section("report", "enrichment", "forestogram", "encoding", files=RUN.report_files),
    shell:
        step("steps.report:page")


rule figures:
    """The report's figures as SVG, PDF and PNG. Not part of the default target."""
    input:
        TABLE,
        COMPARISON,
        RUN.each(own("outcome"), *RUN.optional("enrichment", "forest")),
        declarable(RUN.report_files),
    output:
        "results/figures/captions.tsv",
    log:
        f"{LOGS}/figures.log",
    conda:
        ENVIRONMENT
    threads: 1
    resources:
        **RUN.overall_resources(),
    params:
        runner=runner,
        version=VERSION,
        settings=RUN.section("report", "enrichment", "forestogram", "encoding", files=RUN.report_files),
    shell:
        step("steps.report:figures")


rule provenance:
    """The config, the versions and the checksums of the input."""
    input:
        COMPARISON,
    output:
        "results/provenance.json",
    log:
        f"{LOGS}/provenance.log",
    conda:
        ENVIRONMENT
    threads: 1
    resources:
        **RUN.resources(copies=0),
    params:
        runner=runner,
        version=VERSION,
        settings=RUN.section(
            *RUN.config, files=[*RUN.table_files, *RUN.annotation_files, *RUN.report_files]
        ),
    shell:
        step("steps.provenance:run")
