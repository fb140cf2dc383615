"""What the clusters rest on: the input, the choice of K, and the other analyses."""
