"""Drawings as SVG, PDF and PNG, in a size to print.

As a script, this reads a JSON list of specs, and writes a pickle for each: the SVG, and the files
of the kinds that its arguments name. It imports nothing of ours, so that it starts quickly.
"""

import json
import os
import pickle
import re
import sys

_WIDEST = 180 / 25.4 * 72  # a journal's full width, in points
_POINT = 0.75  # of a pixel, as in a browser
_SIZE = re.compile(r'width="([\d.]+)" height="([\d.]+)"')


def to_file(svg: str, kind: str) -> bytes:
    """At most 180 mm wide. Text stays text, except in a PNG. This needs no V8."""
    import vl_convert

    def printed(size: re.Match[str]) -> str:
        width, height = map(float, size.groups())
        scale = min(_POINT, int(_WIDEST) / width)
        unit = "pt" * (kind == "svg")  # the converters take a bare number for points
        return f'width="{width * scale:.2f}{unit}" height="{height * scale:.2f}{unit}"'

    svg = _SIZE.sub(printed, svg, count=1)
    if kind == "svg":
        return svg.encode()
    return vl_convert.svg_to_pdf(svg) if kind == "pdf" else vl_convert.svg_to_png(svg, ppi=300)


def _main(kinds: list[str]) -> None:
    import vl_convert

    answers = os.fdopen(os.dup(1), "wb")
    os.dup2(2, 1)  # Vega's console must not write among them
    for spec in json.load(sys.stdin):
        svg = vl_convert.vegalite_to_svg(json.dumps(spec), allowed_base_urls=[])
        # One at a time, so that a broken pipe ends this soon after its parent.
        pickle.dump((svg, {kind: to_file(svg, kind) for kind in kinds}), answers)
        answers.flush()


if __name__ == "__main__":
    _main(sys.argv[1:])
