"""report.html, and the same figures as files."""

from contextlib import suppress
from dataclasses import replace
from inspect import getfile
from pathlib import Path

from compoclust.analysis.columns import columns_of
from compoclust.errors import InputError
from compoclust.findings import Finding
from compoclust.report.blocks import Page
from compoclust.report.main import Parts, build_page, shown_analyses
from compoclust.report.render import drawing_library, figures_of, images_of, to_html
from compoclust.results.provenance import versions
from compoclust.results.writing import replacing, write_tsv
from compoclust.runner.folder.receipts import checksum, digest
from compoclust.runner.jobs.failures import failure_sentences
from compoclust.runner.jobs.job import Job, load
from compoclust.runner.machine import cache_folder
from compoclust.runner.work_file import save


def library(job: Job) -> None:
    """Bundling takes seconds and always gives the same script, so the user's cache keeps it."""
    key = digest([versions()["vl-convert-python"], checksum(Path(getfile(drawing_library)))])
    kept = cache_folder() / f"compoclust/library-{key}.npz"
    try:
        script = load(kept)
    except (InputError, OSError):
        script = drawing_library()
        with suppress(OSError), replacing(kept) as partial:
            save(partial, script)
    job.save("library", script)


def page(job: Job) -> None:
    job.output("report.html").write_text(
        to_html(_build(job), job.load("library")), encoding="utf-8"
    )


def figures(job: Job) -> None:
    output, captions = job.undeclared(), []
    drawn = list(figures_of(_build(job)))
    images = images_of([figure for _, figure in drawn], job.threads)
    for (analysis, figure), files in zip(drawn, images, strict=True):
        stem = f"{analysis or 'comparison'}/{figure.name}"
        for ending, content in files.items():
            output(f"{stem}.{ending}").write_bytes(content)
        captions.append({"figure": stem, "title": figure.title, "caption": figure.caption})
    write_tsv(output("captions.tsv"), columns_of(captions))


def _build(job: Job) -> Page:
    declared = set(job.inputs)

    def parts(outcome: Path) -> Parts:
        optional = (outcome.with_name(name) for name in ("enrichment.npz", "forest.npz"))
        return Parts(
            load(outcome), *(load(path) if path in declared else None for path in optional)
        )

    shown = shown_analyses(compared := job.load("comparison"))
    analyses = (parts(path) for path in job.paths("outcome.npz") if path.parent.name in shown)
    table, failed = job.load("table"), {row["analysis"]: row["error"] for row in job.failed}
    failures = [Finding("analysis_failed", text) for text in failure_sentences(failed)]
    table = replace(table, findings=[*failures, *table.findings])
    return build_page(table, compared, analyses, job.sections, versions())
