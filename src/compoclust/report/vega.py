"""The shorthand for Vega-Lite, for the transit report."""

from compoclust.results.drawing.vega import *  # noqa: F403
