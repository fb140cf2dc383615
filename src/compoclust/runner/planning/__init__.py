"""What the Snakefile asks: the analyses, their files and resources, and which jobs are due."""
