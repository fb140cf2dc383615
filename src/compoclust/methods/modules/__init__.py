"""Modules of rows that move together across samples. docs/modules.md has the method."""
