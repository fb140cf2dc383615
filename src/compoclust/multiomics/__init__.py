"""Stacked elastic nets over several omics (Ghaemi 2017, chapter 6). The core never imports this."""
