"""One file a sample, in a folder or an archive."""
