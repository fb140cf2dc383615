"""Whether to believe the clusters."""
