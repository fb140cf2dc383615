"""Modules of rows that move together across samples. docs/statistics.md has the method."""
