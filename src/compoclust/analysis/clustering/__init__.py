"""Fit every K, choose one, and assign rows to its clusters."""
