"""How far clusters hold in other samples, other rows or other analyses."""
