"""Whether to believe the clusters, the samples and the sheet."""
