"""From an annotation to each cluster's terms."""
