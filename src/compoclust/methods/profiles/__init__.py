"""Size factors, condition means and transforms."""
