"""What is said of finished clusters, and of analyses side by side."""
