"""Trees of rows, of columns and of clusters."""
