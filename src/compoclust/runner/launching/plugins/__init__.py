"""The launcher puts this folder on the path, where Snakemake looks for its plugins."""
