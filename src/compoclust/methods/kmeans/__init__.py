"""K-means for every K at once: `points` prepares, `search` explores, `sweep` is the front."""
