"""Pure functions on arrays. Nothing here knows of files, config or Snakemake."""
