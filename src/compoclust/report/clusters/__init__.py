"""What the clusters are: their cards, rows, heatmap and terms."""
