"""Linear models, tests and false discovery rates."""
