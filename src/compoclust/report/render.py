"""A page as one HTML file, and its figures as image files."""

import base64
import gzip
import json
import re
from collections.abc import Iterator, Sequence
from importlib.resources import files
from itertools import count, groupby

import jinja2

from compoclust import __version__
from compoclust.privacy import hide_folders
from compoclust.report.blocks import Block, Figure, Fold, Page
from compoclust.results.drawing import vega
from compoclust.results.drawing.images import to_files

_SCRIPTS = (
    "dom",
    "figures",
    "rows",
    "charts",
    "listing",
    "cards",
    "traits",
    "cluster",
    "finder",
    "page",
)


def drawing_library() -> str:
    """Vega and Vega-Lite as one script. Bundling takes seconds, so it is a rule of its own."""
    import vl_convert

    # Without a snippet, vl-convert starts V8, which aborts under a cap on the address space.
    bundle = vl_convert.javascript_bundle("window.vegaEmbed = vegaEmbed;")
    return bundle.replace("</script", r"<\/script")


def to_html(page: Page, library: str) -> str:
    specs = [vega.finished(figure.spec) for _, figure in figures_of(page)]
    # Compressed, the data are a fifth of the size, and no text in them can end the script element.
    payload = json.dumps(
        {"specs": specs, "rows": page.data}, separators=(",", ":"), allow_nan=False
    )
    environment = jinja2.Environment(
        autoescape=True, undefined=jinja2.StrictUndefined, trim_blocks=True, lstrip_blocks=True
    )
    return environment.from_string(_asset("page.html")).render(
        page=page,
        runs=_runs,
        hide_folders=hide_folders,
        around_settings=re.compile(r"`((?:--)?[a-z][][\w.,:= -]*)`").split,
        next_figure=count().__next__,  # the template meets them in the order of `specs`
        analyses=list(
            dict.fromkeys(section.analysis for section in page.sections if section.analysis)
        ),
        titles=list(dict.fromkeys(section.title for section in page.sections if section.title)),
        payload=base64.b64encode(gzip.compress(payload.encode(), 4, mtime=0)).decode(),
        library=library,
        style=_asset("page.css"),
        script="".join(_asset(f"{name}.js") for name in _SCRIPTS),
        version=__version__,
    )


def figures_of(page: Page) -> Iterator[tuple[str, Figure]]:
    """Each with its analysis, if it has one."""
    for section in page.sections:
        yield from ((section.analysis, figure) for figure in _figures_in(section.blocks))


def _figures_in(blocks: list[Block]) -> Iterator[Figure]:
    for block in blocks:
        if isinstance(block, Figure):
            yield block
        elif isinstance(block, Fold):
            yield from _figures_in(block.blocks)


def images_of(figures: Sequence[Figure], cores: int) -> Iterator[dict[str, bytes]]:
    """Each one's files, by their ending."""
    return to_files([vega.finished(figure.spec) for figure in figures], cores)


def _runs(blocks: list[Block]) -> list[tuple[str, list[Block]]]:
    """Neighbouring blocks of one kind, which are laid out together."""

    def kind(block: Block) -> str:
        return "Views" if isinstance(block, Figure) and block.view else type(block).__name__

    return [(name, list(run)) for name, run in groupby(blocks, kind)]


def _asset(name: str) -> str:
    return files("compoclust.report").joinpath("assets", name).read_text("utf-8")
