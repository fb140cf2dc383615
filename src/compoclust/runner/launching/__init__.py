"""How the command line starts Snakemake and follows it."""
