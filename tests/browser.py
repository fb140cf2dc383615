"""Build a report without the workflow, and open it in Chromium."""

import shutil
from contextlib import ExitStack, contextmanager
from functools import cache
from pathlib import Path

import numpy as np

from compoclust.analysis.clustering.forestogram import grow_forest
from compoclust.analysis.enrichment.gene_sets import join_gene_sets
from compoclust.analysis.enrichment.over_representation import enrich_outcome
from compoclust.analysis.study import analyses
from compoclust.analysis.summaries.comparison import compare
from compoclust.config.plan import resolve
from compoclust.config.settings import Sections
from compoclust.readers.annotations.sources import read_sources
from compoclust.report.main import Parts, build_page
from compoclust.report.render import drawing_library, to_html
from compoclust.results.provenance import versions

from helpers import analyse, read

LAPTOP, PHONE = {"width": 1280, "height": 900}, {"width": 375, "height": 800}
library = cache(drawing_library)
running = ExitStack()  # one browser for all of a worker's tests, which conftest.py closes


def built(counts, samples, table=None, **settings):
    """The page, and the outcomes. A `table` takes the place of the counts and samples."""
    config = resolve({"k_max": 8, "transforms": ["clr"]} | settings)
    table = table or read(objects={"counts": counts, "samples": samples}, **settings)
    sections, parts = Sections(config), []
    for analysis in analyses(config):
        outcome, enriched, forest = analyse(table, analysis), None, None
        if sections.enrichment.wanted:
            sources = read_sources([*table.ids, *table.names], sections.enrichment, None)
            sets = join_gene_sets(table.ids, table.names, sources)
            enriched = enrich_outcome(table, sets, outcome, sections.enrichment)[1]
        if sections.forestogram.enabled:
            forest = grow_forest(outcome, sections.forestogram)
        parts.append(Parts(outcome, enriched, forest))
    outcomes = [own.outcome for own in parts]
    return build_page(table, compare(table, outcomes, {}), parts, sections, versions()), outcomes


def written(page, folder):
    (folder / "report.html").write_text(to_html(page, library()), encoding="utf-8")
    return folder / "report.html"


def gene_sets(experiment, path, name="function {}"):
    ids = np.array(experiment.ids)
    lines = [
        "\t".join([f"set{own}", name.format(own), *ids[experiment.truth == own]])
        for own in set(experiment.truth)
    ]
    path.write_text("\n".join(lines))
    return {"annotation": str(path)}


def chromium():
    return shutil.which("chromium") or shutil.which("chromium-browser")


@cache
def _browser():
    from playwright.sync_api import sync_playwright

    playwright = running.enter_context(sync_playwright())
    flags = ["--disable-background-networking", "--disable-component-update", "--disable-quic"]
    return running.enter_context(playwright.chromium.launch(executable_path=chromium(), args=flags))


@contextmanager
def opened(report, size=LAPTOP):
    """The page, drawn. On leaving, checks its layout with every fold open, on a laptop and a
    phone, and that it logged no problem and asked for nothing."""
    problems, own = [], (report.as_uri(), "data:", "blob:")
    with _browser().new_context(offline=True, viewport=size) as context:
        page = context.new_page()
        page.set_default_timeout(120_000)
        page.on("console", lambda message: problems.append(message.text))
        page.on("pageerror", lambda error: problems.append(str(error)))
        page.on("request", lambda r: r.url.startswith(own) or problems.append(r.url))
        page.goto(report.as_uri())
        settle(page)
        yield page
        unfold(page)
        for screen in (LAPTOP, PHONE):
            page.set_viewport_size(screen)
            problems += [f"at {screen['width']} px, {fault}" for fault in layout_faults(page)]
    assert not problems, "\n".join(problems)


def settle(page):
    """Wait for the figures, and check that each one showing has marks in it."""
    page.wait_for_selector("body[data-state=ready]")
    marks = page.locator(".chart:visible").evaluate_all(
        "charts => charts.map(c => [c.dataset.name, c.querySelectorAll('.role-mark > *').length])"
    )
    assert marks
    assert [name for name, count in marks if not count] == []


def unfold(page):
    page.evaluate("document.querySelectorAll('details').forEach(fold => fold.open = true)")
    page.wait_for_function(
        "[...document.querySelectorAll('.chart')].every(c => c.asked || !c.checkVisibility())"
    )
    settle(page)


def layout_faults(page):
    return page.evaluate(Path(__file__).with_name("layout.js").read_text())
