"""What the report and `plot()` both draw with. A drawing is a Vega-Lite specification."""
