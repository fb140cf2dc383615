"""The report. A figure is one Vega-Lite specification, drawn in the page and exported alike."""
