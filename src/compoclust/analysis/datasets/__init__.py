"""Several data sets, each prepared by itself and then clustered side by side."""
