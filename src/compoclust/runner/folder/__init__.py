"""The output folder: its lock, the files that are ours, and the record of what made them."""
